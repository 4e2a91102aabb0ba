import jax
import numpy as np
import pytest
from scipy.special import gamma, gammainc, gammaincc
from support import BIMODAL, bells, quiet, simulated_cycles

import fatjax as fj
from fatjax._methods.effective import spectral_factor
from fatjax._resistance.presets import _C203_2016


def c203(detail, environment="air", edition=2016, **options):
    return fj.component("c203", detail=detail, environment=environment, edition=edition, **options)


@pytest.mark.parametrize(("detail", "stress"), [("B1", 106.97), ("C", 73.10), ("D", 52.63), ("W3", 21.05)])
def test_c203_at_ten_million_cycles(detail, stress):
    assert c203(detail).curve.knees[0] == pytest.approx(stress, rel=5e-4)


@pytest.mark.parametrize("edition", [2016, 2024])
@pytest.mark.parametrize("environment", ["air", "cathodic"])
def test_c203_legs_meet_at_their_knees(environment, edition):
    for detail in _C203_2016:
        curve = c203(detail, environment, edition).curve
        above, below = curve.cycles(curve.knees[0] * np.array([1 + 1e-9, 1 - 1e-9]))
        assert above == pytest.approx(below, rel=0.015), detail


def test_geometry():
    chain = fj.component("studless_chain", diameter_mm=104.0, corrosion_allowance_mm=8.0, stress_concentration=1.5)
    assert chain.stress_per("kN") == pytest.approx(1.5e3 / (2 * np.pi * 50**2))
    assert fj.component("spiral_rope", diameter_mm=100.0).stress_per("MN") == pytest.approx(1e6 / (np.pi * 50**2))
    assert c203("D", section_modulus_mm3=2e6).stress_per("kN-m") == pytest.approx(0.5)
    orq = 0.0211 * 76**2 * (44 - 0.08 * 76)
    assert fj.component("api_studless_chain", diameter_mm=76.0).stress_per("kN") == pytest.approx(1 / orq)


def test_thickness_only_ever_raises_the_stress():
    assert c203("F", thickness_mm=50.0).effective_range(10.0, 0.0) == pytest.approx(10 * 2**0.25)
    assert c203("F", thickness_mm=10.0).effective_range(10.0, 0.0) == 10


@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        (fj.MeanStress("goodman", 800.0), 100 / 0.75),
        (fj.MeanStress("gerber", 800.0), 100 / (15 / 16)),
        (fj.MeanStress("soderberg", 400.0), 200),
        (fj.MeanStress("swt"), 2 * np.sqrt(250 * 50)),
        (fj.MeanStress("walker", exponent=0.7), 2 * 250**0.3 * 50**0.7),
    ],
)
def test_mean_stress(correction, expected):
    assert correction(100.0, np.array([200.0, 0.0])) == pytest.approx([expected, 100])


def test_curves_with_a_mean_load_term():
    chain = fj.component("chain_mean_load", diameter_mm=90.0, grade="R4", corrosion_grade=1)
    mean = 0.2 * 8167 * chain.stress_per("kN")
    assert np.log10(chain.curve.cycles(chain.effective_range(1.0, mean))) == pytest.approx(10.726, abs=1e-3)
    rope = fj.component("api_spiral_rope", breaking_load_n=1e7)
    assert rope.curve.cycles(rope.effective_range(0.1, 0.3)) == pytest.approx(10 ** (3.25 - 3.43 * 0.3) / 0.1**5.05)


def test_the_spectral_factor_stands_for_the_correction_of_each_cycle():
    chain = fj.component("stud_chain", diameter_mm=90.0, mean_stress=fj.MeanStress("swt"))
    ranges = 2 * np.random.default_rng(0).rayleigh(20.0, 1_000_000)
    ratio = (chain.effective_range(ranges, 100.0) ** 3).sum() / (ranges**3).sum()
    assert spectral_factor(chain, fj.PSD([0.099, 0.1, 0.101], [0, 4e5, 0]), 100.0) ** 3 == pytest.approx(
        ratio, rel=3e-3
    )


def test_damage_is_differentiable_in_the_diameter():
    def damage(diameter):
        chain = fj.component("stud_chain", diameter_mm=diameter)
        return chain.curve.damage(100 * chain.stress_per("kN"))

    assert jax.grad(damage)(80.0) / damage(80.0) == pytest.approx(-6 / 80)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fj.component("stud_chian"), "Did you mean stud_chain"),
        (lambda: fj.component("stud_chain").stress_per("N"), "diameter_mm"),
        (lambda: fj.component("stud_chain", diameter_mm=-1.0), "positive"),
        (lambda: fj.component("stud_chain", slope=5.0), "does not apply"),
        (lambda: fj.component("c203", detail="D"), "edition"),
        (lambda: c203("D", edition=2024, thickness_mm=60.0), "thickness_exponent"),
        (lambda: fj.component("polyester_rope").stress_per("kN"), "breaking_load_n"),
        (lambda: fj.component("stud_chain", diameter_mm=80.0).stress_per("mN"), "not a unit"),
        (lambda: fj.MeanStress("goodman", 100.0)(1.0, 120.0), "below 1"),
    ],
)
def test_bad_components(make, message):
    with pytest.raises(fj.InputError, match=message):
        make()


@quiet
def test_bilinear_narrow_band_closed_form():
    curve, scale = c203("D").curve, np.sqrt(8 * BIMODAL.variance)
    x = (curve.knees[0] / scale) ** 2
    upper = scale**3 / 10**12.164 * gamma(2.5) * gammaincc(2.5, x)
    lower = scale**5 / 10**15.606 * gamma(3.5) * gammainc(3.5, x)
    assert fj.damage_rate(BIMODAL, curve, "NB") / (BIMODAL.zero_crossing_rate * (upper + lower)) == pytest.approx(1)


@quiet
def test_bilinear_damage_follows_rainflow():
    psd, curve = bells((15000, 0.014, 0.004), (1500, 0.13, 0.025)), c203("D").curve
    cycles, duration = simulated_cycles(psd, 0.5)
    counted = fj.miner(cycles, curve).mean() / duration
    for method in ("TB", "JP", "LOW"):
        assert fj.damage_rate(psd, curve, method, 0.05) / counted == pytest.approx(1, abs=0.12), method
