"""Mean-stress corrections and bent curves by spectral methods, against rainflow counts of seeded records."""

import functools

import numpy as np
import pytest
from support import bells, simulated_cycles

import fatjax as fj
from fatjax._methods.effective import spectral_factor

GRID = np.linspace(0, 0.3, 601)
SHAPES = {
    "narrow": bells((1, 0.1, 0.01), frequency=GRID),
    "wide": fj.PSD([0.005, 0.2], [1, 0.01], interpolation="log"),
    "two modes": bells((12, 0.014, 0.004), (1, 0.13, 0.025), frequency=GRID),
    "ripple": bells((40, 0.01, 0.003), (1, 0.15, 0.02), frequency=GRID),
}
each_shape = pytest.mark.parametrize("shape", SHAPES)


@functools.cache
def counts(shape):
    """The PSD at unit variance, and its cycles' ranges, means and numbers per second."""
    psd = SHAPES[shape]
    psd = fj.PSD(psd.frequency, psd.density / psd.variance, interpolation=psd.interpolation)
    cycles, duration = simulated_cycles(psd, 0.5, records=4)
    used = cycles.count > 0
    return psd, cycles.range[used], cycles.mean[used], cycles.count[used] / (4 * duration)


@each_shape
def test_the_factor_for_the_mean_gives_the_damage_of_each_cycles_own(shape):
    psd, ranges, means, rates = counts(shape)
    rules = {
        fj.MeanStress("swt"): lambda m: np.sqrt(ranges * np.clip(ranges + 2 * m, 0, None)),
        fj.MeanStress("walker", exponent=0.7): lambda m: ranges**0.7 * np.clip(ranges + 2 * m, 0, None) ** 0.3,
        fj.MeanStress("goodman", 12.0): lambda m: ranges / (1 - np.clip(m, 0, None) / 12),
    }
    for rule, corrected in rules.items():
        for curve in (fj.SNCurve(3.0, 1.0), fj.SNCurve((3.0, 5.0), 1e7 * 3.0**3, knee_cycles=1e7)):
            for mean, tolerance in ((-2.5, 0.35 if curve.knees else 0.25), (-1.0, 0.05), (0.0, 0.04), (5.0, 0.07)):
                factor = spectral_factor(fj.Component(curve, mean_stress=rule), psd, mean)
                ratio = rates @ curve.damage(factor * ranges) / (rates @ curve.damage(corrected(mean + means)))
                assert -min(tolerance, 0.1) < ratio - 1 < tolerance, (rule.rule, mean, ratio)


def test_deep_compression_is_reported():
    detail = fj.Component(fj.SNCurve(3.0, 1.0), mean_stress=fj.MeanStress("swt"))
    for mean, expected in ((0.0, []), (-2.5, ["method_out_of_range"])):
        result = fj.assess(fj.LoadSpectrum(counts("two modes")[0], "MPa", mean=mean), detail, methods="learned")
        assert [finding.code for finding in result.findings] == expected


@pytest.mark.parametrize("shape", ["wide", "two modes", "ripple"])
def test_learned_and_its_interval_hold_on_knees_and_limits(shape):
    psd, ranges, _, rates = counts(shape)
    for bend in (2.0, 3.0, 4.0, 5.0):
        for curve in (fj.SNCurve((3, 5), 1e7 * bend**3, knee_cycles=1e7), fj.SNCurve(3, 1, fatigue_limit=bend)):
            counted, (low, high) = rates @ curve.damage(ranges), fj.damage_interval(psd, curve)
            chance = 3 * np.sqrt(rates**2 @ curve.damage(ranges) ** 2)
            assert low - chance < counted < high + chance
            assert abs(fj.damage_rate(psd, curve, "learned") - counted) < 0.01 * counted + chance


def test_a_knee_far_from_the_ranges_leaves_the_interval():
    psd = counts("two modes")[0]
    for knee, leg in ((0.2, fj.SNCurve(3, 1e7 * 0.2**3)), (20.0, fj.SNCurve(5, 1e7 * 20.0**5))):
        curve = fj.SNCurve((3, 5), 1e7 * knee**3, knee_cycles=1e7)
        assert fj.damage_interval(psd, curve) == pytest.approx(fj.damage_interval(psd, leg), rel=1e-4, abs=0)
        assert not fj.out_of_range(psd, curve, "learned")
