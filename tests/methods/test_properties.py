"""What holds for every method."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from support import BIMODAL, CURVE, bells, quiet

import fatjax as fj

GRID = np.linspace(0, 0.6, 601)
MODES = bells((4000, 0.014, 0.004), (300, 0.13, 0.025), frequency=GRID).density
EDGE_CASES = np.stack(
    [
        np.zeros(601),
        1e5 * np.eye(601)[130],  # one line
        1e5 * np.eye(601)[20],
        bells((1e4, 0.13, 0.001), frequency=GRID).density,
        MODES * (GRID < 0.04),
        MODES * (GRID > 0.06),
        1e5 * (np.eye(601)[20] + np.eye(601)[130]),
        MODES,
    ]
)
each_method = pytest.mark.parametrize("method", fj.methods.NAMES)


@quiet
@each_method
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_values_and_gradients_are_finite_at_the_edges(method, dtype):
    def rate(density, slope):
        return fj.damage_rate(fj.PSD(GRID, density), fj.SNCurve(slope, 1e6), method, split=0.05)

    with jax.enable_x64(dtype == np.float64):
        both = jax.jit(jax.vmap(jax.value_and_grad(rate, (0, 1)), (0, None)))
        values, gradients = both(jnp.asarray(EDGE_CASES, dtype), dtype(3.5))
    assert values.dtype == dtype
    assert values[0] == 0
    assert (np.asarray(values[1:]) > 0).all()
    assert all(np.isfinite(part).all() for part in (values, *gradients))
    if dtype == np.float64:
        step = (rate(MODES * (1 + 1e-6 * GRID), 3.5 + 1e-6) - rate(MODES * (1 - 1e-6 * GRID), 3.5 - 1e-6)) / 2e-6
        assert gradients[0][-1] @ (MODES * GRID) + gradients[1][-1] == pytest.approx(step, 1e-5)


@quiet
@pytest.mark.parametrize("method", sorted(set(fj.methods.NAMES) - {"GM", "PZ"}))
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_narrow_band_gives_the_rayleigh_closed_form(method, dtype):
    """WU's and JP's fits end about 1% low, and ZB's at its line's end. GM and PZ have no such limit."""
    rate = fj.damage_rate(fj.PSD(GRID, EDGE_CASES[1].astype(dtype)), CURVE, method, split=0.05)
    expected = 0.13 * (2 * np.sqrt(2 * 100)) ** 3 * 0.75 * np.sqrt(np.pi) / 1.2e11
    expected *= 1.392 - 0.4154 if method == "ZB" else 1
    assert rate == pytest.approx(expected, 0.015 if method in ("WU", "JP") else 3e-3, 0)


@quiet
@each_method
def test_scales_with_stress_and_frequency(method):
    curve = fj.SNCurve(4.8, 1e15)
    scaled = fj.PSD(BIMODAL.frequency * 50, BIMODAL.density * 3.0**2 / 50)
    expected = fj.damage_rate(BIMODAL, curve, method, 0.05) * 50 * 3**4.8
    assert fj.damage_rate(scaled, curve, method, 2.5) == pytest.approx(expected, 1e-9, 0)


@quiet
@each_method
def test_batches_of_psds_slopes_and_splits_broadcast(method):
    densities, slopes, splits = (
        np.stack([MODES, MODES[::-1] + MODES]),
        np.array([[3.0], [4.5]]),
        np.array([0.05, 0.08]),
    )
    together = fj.damage_rate(fj.PSD(GRID, densities), fj.SNCurve(slopes, 1e12), method, splits)
    for i, j in np.ndindex(2, 2):
        alone = fj.damage_rate(fj.PSD(GRID, densities[j]), fj.SNCurve(slopes[i, 0], 1e12), method, splits[j])
        assert together[i, j] == pytest.approx(alone, 1e-10, 0)


@each_method
def test_carries_its_reference_and_range(method):
    found = fj.methods.get(method.lower())
    assert found.name == method
    assert found.reference and found.title and found.limits


@quiet
def test_known_bands_equal_a_split_in_the_gap():
    low, high = bells((4000, 0.014, 0.004)), bells((300, 0.16, 0.02))
    whole = fj.PSD(low.frequency, low.density + high.density)
    for method in ("JM", "LWB", "GZ"):
        expected = fj.damage_rate(whole, CURVE, method, 0.05)
        assert fj.damage_rate(whole, CURVE, method, (low, high)) == pytest.approx(expected, 1e-9, 0)


@quiet
def test_tabulated_methods_interpolate_their_result():
    def over_narrow_band(slope):
        curve = fj.SNCurve(slope, 1e12)
        return fj.damage_rate(BIMODAL, curve, "WU") / fj.damage_rate(BIMODAL, curve, "NB")

    assert over_narrow_band(5.5) == pytest.approx(0.75 * over_narrow_band(5) + 0.25 * over_narrow_band(7))


def test_leaving_the_range_is_reported():
    steep = fj.SNCurve(9.0, 1e20)
    with pytest.warns(fj.OutOfRangeWarning, match=r"IBM is outside its range \(slope 3 to 5\)"):
        fj.damage_rate(BIMODAL, steep, "IBM", 0.05)
    with pytest.warns(fj.OutOfRangeWarning, match="empty band.* 1 of 2"):
        fj.damage_rate(fj.PSD(GRID, EDGE_CASES[[4, 7]]), CURVE, "DNB", 0.05)
    flags = jax.jit(lambda d: fj.out_of_range(fj.PSD(GRID, d), CURVE, "LOW", 0.05))(EDGE_CASES[[0, 4, 7]])
    assert flags.tolist() == [False, True, False]


def test_a_formula_that_breaks_down_gives_the_upper_bound_and_says_so():
    class Negative(fj.methods.Method):
        name = "NEG"

        def correction(self, spectrum, slope):
            return -spectrum.alpha2

    with pytest.warns(fj.OutOfRangeWarning, match="no positive damage"):
        rate = fj.damage_rate(fj.PSD(GRID, EDGE_CASES[3]), CURVE, Negative())
    assert rate == pytest.approx(fj.damage_rate(fj.PSD(GRID, EDGE_CASES[3]), CURVE, "NB"), 1e-12, 0)


@quiet
def test_pascals_at_slope_13_do_not_overflow_float32(float32):
    curve = fj.SNCurve(13.0, 1e110)
    for method in ("TB", "LWB"):
        exact = fj.damage_rate(fj.PSD(GRID, MODES * 1e12), curve, method, 0.05)
        assert fj.damage_rate(fj.PSD(GRID, jnp.asarray(MODES * 1e12)), curve, method, 0.05) == pytest.approx(
            exact, 1e-3, 0
        )


def test_bad_input():
    with pytest.raises(fj.InputError, match="JM needs two bands"):
        fj.damage_rate(BIMODAL, CURVE, "JM")
    with pytest.raises(fj.InputError, match="Did you mean MTB"):
        fj.damage_rate(BIMODAL, CURVE, "MTBB")
    with pytest.raises(fj.InputError, match="split must be"):
        fj.damage_rate(BIMODAL, CURVE, "JM", -1.0)
