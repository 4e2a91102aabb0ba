import jax
import jax.numpy as jnp
import numpy as np
import pytest
from support import CURVE

import fatjax as fj
from fatjax._counting import host

BILINEAR = fj.SNCurve((3.0, 4.7), 1e3, knee_cycles=50, fatigue_limit=0.5)
RANDOM = np.random.default_rng(0)
SWELLING = np.arange(300) * (-1.0) ** np.arange(300)
RECORDS = np.vstack(
    [RANDOM.normal(size=(7, 300)), RANDOM.integers(0, 4, (7, 300)), SWELLING, SWELLING[::-1], np.ones(300)]
)


@pytest.mark.parametrize("peaks", ["sampled", "parabolic"])
@pytest.mark.parametrize("residue", ["half", "repeat"])
def test_it_equals_the_sum_over_cycles(residue, peaks, monkeypatch):
    expected = fj.miner(fj.rainflow(RECORDS, residue, peaks=peaks), BILINEAR)
    np.testing.assert_allclose(
        fj.rainflow_damage(jnp.asarray(RECORDS), BILINEAR, residue, peaks=peaks), expected, rtol=1e-12
    )
    monkeypatch.setattr(host, "_FEW_REVERSALS", 8)
    monkeypatch.setattr(host, "_SAMPLES_A_BLOCK", 1500)
    np.testing.assert_allclose(fj.rainflow_damage(RECORDS, BILINEAR, residue, peaks=peaks), expected, rtol=1e-12)
    singly = [fj.rainflow_damage(record, BILINEAR, residue, peaks=peaks) for record in RECORDS]
    np.testing.assert_allclose(singly, expected, rtol=1e-12)


def test_its_gradients_are_those_of_the_cycles():
    def gradients(way):
        return jax.grad(lambda x, slope: way(x, fj.SNCurve(slope, 1.0)).sum(), (0, 1))(jnp.asarray(RECORDS[:3]), 3.5)

    for ours, expected in zip(
        gradients(fj.rainflow_damage), gradients(lambda x, c: fj.miner(fj.rainflow(x), c)), strict=True
    ):
        np.testing.assert_allclose(ours, expected, rtol=1e-12)


def test_a_gap_is_never_counted():
    record = jnp.asarray(RECORDS[0]).at[5].set(jnp.nan)
    assert jnp.isnan(jax.jit(fj.rainflow_damage)(record, CURVE))
    with pytest.raises(fj.InputError, match="index 5"):
        fj.rainflow_damage(record, CURVE)
