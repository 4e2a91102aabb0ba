import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
import rainflow
from scipy import signal
from support import quiet

import fatjax as fj
from fatjax._engine.program import noise
from fatjax._engine.runner import Grid
from fatjax._methods.registry import get_all
from fatjax._studies.damage_job import DamageJob

MODEL = fj.models.RM3(duration=1500.0)
CHAIN = fj.component("stud_chain", diameter_mm=144.0)
SEAS = fj.SeaState(np.array([1.0, 4.0, 12.0]), np.array([6.0, 10.0, 16.0]))
ANALYSIS = fj.Analysis(segment=1024, peaks="sampled")
JOB = DamageJob(MODEL, CHAIN, ANALYSIS, get_all(["TB", "DNB"]))


@pytest.fixture(scope="module")
def grid():
    return Grid(fj.Engine(), JOB, SEAS, 5)


@pytest.mark.parametrize("options", [{"chunk": 1, "devices": 1}, {"chunk": 3}, {"chunk": 64}])
def test_chunks_and_devices_change_nothing(grid, options):
    other, reference = Grid(fj.Engine(**options), JOB, SEAS, 7).run(), grid.run()
    np.testing.assert_allclose(other.rainflow[:, :5], reference.rainflow, rtol=1e-12)
    np.testing.assert_allclose(other.methods[:, :5], reference.methods, rtol=1e-12)


def test_every_record_has_its_own_noise(grid):
    same_sea = fj.SeaState(np.full(3, 4.0), 10.0)
    damages = [Grid(fj.Engine(seed=seed), JOB, same_sea, 5).run().rainflow for seed in (0, 1, 2**32)]
    assert np.unique(damages).size == 45


@quiet
@pytest.mark.parametrize("samples", [3000, 1700, 400])
def test_the_program_equals_independent_tools(grid, samples):
    sea = jax.tree.map(lambda leaf: leaf[1], SEAS)
    response = MODEL(sea, noise(jnp.zeros(2, jnp.uint32), 1, 3, MODEL.noise_size))
    whole, low = (np.asarray(part)[:samples] / (np.pi * 144**2 / 2) for part in (response.fluctuation, response.low))
    psds = [
        fj.PSD(*signal.welch(x, 2, nperseg=min(samples, 1024), nfft=1024), interpolation="bins")
        for x in (whole, low, whole - low)
    ]
    damages = grid.run(JOB.first(samples / 2))
    counted = sum(count * size**3 for size, count in rainflow.count_cycles(whole)) / 1.2e11 / (samples / 2)
    np.testing.assert_allclose(damages.rainflow[1, 3], counted, rtol=1e-9)
    expected = [fj.damage_rate(psds[0], CHAIN.curve, name, tuple(psds[1:])) for name in ("TB", "DNB")]
    np.testing.assert_allclose(damages.methods[1, 3], expected, rtol=1e-9)


def test_rm3_has_the_stated_sizes():
    model = fj.models.RM3()
    draws = jax.random.normal(jax.random.key(0), (200, model.noise_size))
    response = jax.vmap(lambda each: model(fj.SeaState(5.0, 10.0), each))(draws)
    np.testing.assert_allclose(4 * (response.fluctuation - response.low).std(axis=1), 5 * 3.5e3, rtol=1e-3)
    heights = 4 * response.low.std(axis=1)
    assert (heights.min(), heights.max()) == pytest.approx((20e3, 40e3), rel=0.03)


class Diverging(fj.models.RM3):
    def __call__(self, sea, noise):
        return fj.models.Response(super().__call__(sea, noise).fluctuation * jnp.sqrt(10 - sea.hs))


def test_a_model_that_diverges_is_reported():
    with pytest.raises(fj.InputError, match="not finite at Hs = 12 m"):
        fj.benchmark(Diverging(duration=200.0), SEAS, CHAIN, methods="TB", realisations=1, scores=False)


def test_damage_is_differentiable_through_a_model():
    draw = noise(jnp.zeros(2, jnp.uint32), 0, 0, MODEL.noise_size)

    @eqx.filter_jit
    def damage(hs):
        return 1e12 * JOB.record(fj.SeaState(hs, 9.0), draw)[0]

    difference = (damage(jnp.array(5.000001)) - damage(jnp.array(4.999999))) / 2e-6
    assert jax.grad(damage)(5.0) == pytest.approx(float(difference), rel=1e-4)
