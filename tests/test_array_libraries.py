"""Every formula takes NumPy, JAX and PyTorch arrays, and returns the same kind and precision."""

import functools
import importlib

import jax
import numpy as np
import pytest
from support import BIMODAL, quiet

import fatjax as fj
from fatjax import _arrays as ar
from fatjax import environment as env
from fatjax import multiaxial as mx
from fatjax._arrays import to_numpy

pytestmark = quiet
CURVE = fj.SNCurve((3.0, 5.0), 1e12, knee_cycles=1e8)
INPUTS = BIMODAL.frequency[::10], BIMODAL.density[::10], np.random.default_rng(0).standard_normal((2, 600))

FORMULAS = {
    "jonswap": lambda f, s, x: fj.jonswap(f, 3.0, 9.0, cutoff=5.0).density,
    "torsethaugen": lambda f, s, x: env.torsethaugen(f, 3.0, 12.0).density,
    "ochi_hubble": lambda f, s, x: env.ochi_hubble(f, 3.0, 12.0).density,
    "kaimal": lambda f, s, x: env.kaimal(f, 10.0, 2.0).density,
    "froya": lambda f, s, x: env.froya(f, 10.0).density,
    "ochi_shin": lambda f, s, x: env.ochi_shin(f, 10.0, 20.0, 0.4).density,
    "simiu_leigh": lambda f, s, x: env.simiu_leigh(f, 10.0, 80.0, 0.4).density,
    "mann": lambda f, s, x: env.mann(f, 10.0, 2.0).density,
    "synthesise": lambda f, s, x: fj.synthesise(fj.PSD(f, s), x, 1.0),
    "welch": lambda f, s, x: fj.welch(x, 0.5, 32).density,
    "multitaper": lambda f, s, x: fj.multitaper(x, 0.5).density,
    "moment": lambda f, s, x: fj.PSD(f, s).moment(0.75),
    "curve": lambda f, s, x: CURVE.damage(s),
    "auto split": lambda f, s, x: fj.damage_rate(fj.PSD(f, s), CURVE, "LB", "auto"),
    "combined": lambda f, s, x: fj.combined_spectrum(x, 0.5, 0.1, "filter").damage_rate(CURVE),
    "hermite": lambda f, s, x: fj.Hermite(0.3, 4.0)(x),
    "rainflow": lambda f, s, x: fj.miner(fj.rainflow(x, "repeat", peaks="parabolic"), CURVE),
    "rainflow_damage": lambda f, s, x: fj.rainflow_damage(x, CURVE),
    "equivalent_load": lambda f, s, x: fj.equivalent_load(fj.rainflow(x), 4.0, 100.0),
    "loss": lambda f, s, x: fj.losses.paper_score(x[0, :] ** 2 + 5, x[1, :] ** 2 + 5),
} | {name: lambda f, s, x, name=name: fj.damage_rate(fj.PSD(f, s), CURVE, name, 0.05) for name in fj.methods.NAMES}

UNIT_STRESS = np.random.default_rng(1).standard_normal((2, 6, 2)).tolist()
LIMITS = {"tension_limit": 161.0, "torsion_limit": 97.0}
CONSTANTS = {"lemaitre": {"poisson_ratio": 0.3}} | dict.fromkeys(
    ("max_normal_and_shear", "carpinteri_spagnoli", "nieslony"), LIMITS
)


def stress(x):
    return ar.like(UNIT_STRESS, x) @ x[:, :30]


def equivalent(x, name):
    criterion = mx.criterion_named(name, **CONSTANTS.get(name, {}))
    return mx.equivalent_psd(mx.cross_welch(x, 0.5, 16), criterion, unit_stress=ar.like(UNIT_STRESS, x)).density


MULTIAXIAL = {
    "correlated": lambda x: mx.synthesise_correlated(mx.cross_multitaper(x, 0.5), x, 0.5),
    "mapped": lambda x: mx.cross_welch(x, 0.5, 16).mapped(ar.like(UNIT_STRESS, x)).covariance,
    "combined": lambda x: mx.cross_welch(x, 0.5, 16).combined(x[:, :2]).density,
    "principal": lambda x: mx.equivalent_stress(stress(x), "largest_principal"),
    "flips": lambda x: mx.sign_flip_share(stress(x)),
    "amplitude": lambda x: ar.real_part(mx.equivalent_amplitude(ar.complex_of(stress(x), stress(x**2)))),
    "critical plane": lambda x: mx.critical_plane(stress(x), CURVE).damage,
} | {name: lambda x, name=name: equivalent(x, name) for name in mx.NAMES}


@functools.cache
def multiaxial_in_numpy(name):
    return MULTIAXIAL[name](INPUTS[2])


@pytest.mark.parametrize("precision", ["float64", "float32"])
@pytest.mark.parametrize("library", ["numpy", "torch", "array_api_strict"])
def test_multiaxial_formulas_keep_kind_and_precision(library, precision):
    """tests/multiaxial runs them in JAX."""
    xp = pytest.importorskip(library)
    x = xp.asarray(INPUTS[2].astype(precision))
    for name, formula in MULTIAXIAL.items():
        found, expected = formula(x), multiaxial_in_numpy(name)
        assert isinstance(found, type(x)) and found.dtype == x.dtype, name
        tolerance = (1e-7 if precision == "float64" else 1e-3) * abs(expected).max()
        np.testing.assert_allclose(to_numpy(found), expected, rtol=0, atol=tolerance, err_msg=name)


def test_torch_gradients_flow_through_multiaxial_formulas():
    torch = pytest.importorskip("torch")
    x = torch.asarray(INPUTS[2])
    for name, formula in MULTIAXIAL.items():

        def total(factor, formula=formula):
            return (formula(x + factor * x.roll(1)) ** 2).sum()

        factor = torch.tensor(0.7, dtype=torch.float64, requires_grad=True)
        total(factor).backward()
        difference = (total(factor.detach() + 1e-6) - total(factor.detach() - 1e-6)) / 2e-6
        assert (factor.grad / difference).item() == pytest.approx(1, rel=1e-3), name


@pytest.mark.parametrize("precision", ["float64", "float32"])
@pytest.mark.parametrize("library", ["numpy", "jax.numpy", "torch", "array_api_strict"])
def test_kind_and_precision_are_kept(library, precision):
    xp = pytest.importorskip(library) if library == "torch" else importlib.import_module(library)
    inputs = [xp.asarray(array.astype(precision)) for array in INPUTS]
    for name, formula in FORMULAS.items():
        if library == "jax.numpy" and name in fj.methods.NAMES[1:-1]:
            continue  # tests/methods runs them all in JAX
        # One program for each formula compiles far faster than JAX's operations one by one.
        found, expected = (jax.jit(formula) if library == "jax.numpy" else formula)(*inputs), formula(*INPUTS)
        assert isinstance(found, (np.ndarray, np.generic) if library == "numpy" else type(inputs[0])), name
        assert found.dtype == inputs[0].dtype, name
        tolerance = (1e-7 if precision == "float64" else 1e-3) * abs(expected).max()
        np.testing.assert_allclose(to_numpy(found), expected, rtol=0, atol=tolerance, err_msg=name)


def test_numpy_keeps_float64_whatever_jaxs_setting(float32):
    record = 1e9 + np.array([0.0, 3, 1, 2, 0])
    assert fj.rainflow(record).trimmed().range.tolist() == [1, 3, 3]
    assert all(formula(*INPUTS).dtype == np.float64 for formula in FORMULAS.values())


def test_torch_gradients_flow_through_methods_and_rainflow():
    torch = pytest.importorskip("torch")
    f, s, x = map(torch.asarray, INPUTS)
    for name in (*fj.methods.NAMES, "rainflow"):

        def damage(factor, name=name):
            return FORMULAS[name](f, s * (1 + factor * (f > 0.05)), x * factor).sum()

        factor = torch.tensor(0.7, dtype=torch.float64, requires_grad=True)
        damage(factor).backward()
        difference = (damage(factor.detach() + 1e-6) - damage(factor.detach() - 1e-6)) / 2e-6
        assert (factor.grad / difference).item() == pytest.approx(1, rel=1e-4), name
