from importlib import resources

import jax
import numpy as np
import pytest
from support import BIMODAL, CURVE, FREQUENCY, bells, quiet, simulated_cycles

import fatjax as fj
from fatjax import reliability as rel
from fatjax._spectra.estimators import Prefix
from fatjax._spectra.psd import EstimatedPSD

TRIANGLES = fj.PSD(FREQUENCY, np.interp(FREQUENCY, [0.01, 0.02, 0.03, 0.06, 0.07, 0.12, 0.2], [0, 9, 0, 0, 1, 0, 0]))


def ratio(psd, slope=3.0):
    curve = fj.SNCurve(slope, 1e12)
    return fj.damage_rate(psd, curve, "learned") / fj.damage_rate(psd, curve, "NB")


@pytest.mark.parametrize("psd", [BIMODAL, TRIANGLES, fj.jonswap(FREQUENCY, 4.0, 10.0)])
def test_it_matches_fresh_rainflow_counts(psd):
    cycles, duration = simulated_cycles(psd, 0.25, records=24)
    for slope, tolerance in ((3.0, 0.012), (4.5, 0.025)):
        curve = fj.SNCurve(slope, 1e12)
        counted = fj.miner(cycles, curve).mean() / duration
        assert fj.damage_rate(psd, curve, "learned") / counted == pytest.approx(1, abs=tolerance)


def test_it_scales_exactly():
    scaled = fj.PSD(7 * FREQUENCY, 1e6 * BIMODAL.density / 7)
    assert fj.damage_rate(scaled, CURVE, "learned") / fj.damage_rate(BIMODAL, CURVE, "learned") == pytest.approx(
        7e9, rel=1e-9
    )


@quiet
def test_it_tends_to_the_narrow_band_and_never_exceeds_it():
    assert ratio(bells((1, 0.2, 0.0005)), 8.0) == pytest.approx(1, abs=1e-4)
    random = np.random.default_rng(0)
    densities = random.random((200, 40)) ** random.uniform(1, 30, (200, 1))
    for slope in (2.0, 3.3, 10.0):
        assert ratio(fj.PSD(np.geomspace(0.01, 1, 40), densities), slope).max() <= 1


def test_its_interval_holds_its_estimate_and_widens_with_the_slope():
    widths = []
    for slope in (3.0, 8.0):
        low, high = fj.damage_interval(BIMODAL, fj.SNCurve(slope, 1.0))
        assert low < fj.damage_rate(BIMODAL, fj.SNCurve(slope, 1.0), "learned") < high
        widths.append(high / low - 1)
    assert 0 < widths[0] < 0.05 and widths[1] > widths[0]


def test_an_unfamiliar_spectrum_is_flagged():
    frequency = np.geomspace(1e-4, 100, 4000)
    comb = sum(
        np.exp(-((np.log(frequency / centre) / 0.01) ** 2)) / centre**1.7 for centre in np.geomspace(1e-3, 10, 14)
    )
    with pytest.warns(fj.OutOfRangeWarning, match="novelty"):
        fj.damage_rate(fj.PSD(frequency, comb), CURVE, "learned")
    with pytest.warns(fj.OutOfRangeWarning, match="novelty"):
        fj.range_distribution(fj.PSD(frequency, comb), "learned")
    with pytest.warns(fj.OutOfRangeWarning, match="slope"):
        fj.damage_interval(BIMODAL, fj.SNCurve(14.0, 1.0))
    assert not fj.out_of_range(BIMODAL, CURVE, "learned")


def test_its_gradient_in_the_slope():
    difference = (ratio_ := jax.jit(ratio))(BIMODAL, 4.001) - ratio_(BIMODAL, 3.999)
    assert float(jax.grad(ratio, 1)(BIMODAL, 4.0)) == pytest.approx(float(difference) / 0.002, rel=1e-4)


def test_the_weights_are_small():
    files = [file for file in resources.files("fatjax._methods.learned").iterdir() if file.name.endswith(".npz")]
    assert len(files) == 3 and sum(len(file.read_bytes()) for file in files) < 1_000_000


def test_a_fit_knows_its_weights(tmp_path):
    psds = fj.PSD(FREQUENCY, np.array([BIMODAL.density, TRIANGLES.density] * 2))
    cases = fj.Cases(psds, 1.1 * fj.damage_rate(psds, CURVE, "learned"), CURVE)
    fj.calibrate("learned", cases, folds=2, bootstrap=0)[0].save(tmp_path / "fit.json")
    ranges = fj.range_distribution(BIMODAL, tmp_path / "fit.json")
    assert ranges.damage_rate(CURVE) / fj.damage_rate(BIMODAL, CURVE, "learned") == pytest.approx(1.1, rel=1e-3)
    later = (tmp_path / "fit.json").read_text().replace('"_edition": 2', '"_edition": 3')
    (tmp_path / "later.json").write_text(later)
    with pytest.raises(fj.InputError, match="edition 3 of learned"):
        fj.methods.get(tmp_path / "later.json")


@pytest.mark.parametrize("psd", [BIMODAL, TRIANGLES])
def test_its_ranges_match_fresh_rainflow_counts(psd):
    cycles, duration = simulated_cycles(psd, 0.25, records=24)
    levels = np.sqrt(psd.variance) * np.array([0.5, 1, 2, 3, 4, 5, 6])
    counted = [cycles.count[cycles.range > level].sum() / (24 * duration) for level in levels]
    assert fj.range_distribution(psd, "learned").exceedance(levels) == pytest.approx(counted, rel=0.05)


def test_a_crack_grows_as_under_counted_cycles():
    cycles, duration = simulated_cycles(BIMODAL, 0.25, records=24)
    crack = rel.Crack(rel.CrackLaw(5.21e-13, 3.0, threshold=63.0, units="mm"), 0.5, 20.0)
    by_ranges = rel.Loading.from_distribution(fj.range_distribution(BIMODAL, "learned"))
    assert crack.life(by_ranges) == pytest.approx(crack.life(rel.Loading.from_cycles(cycles, 24 * duration)), rel=0.02)


@pytest.mark.parametrize(
    ("sizes", "message"), [(1e12, "in MPa"), (np.ones((2, 1)), "of one PSD"), (np.ones((1, 1)), "of one PSD")]
)
def test_a_loading_refuses_pascals_and_batches(sizes, message):
    with pytest.raises(fj.InputError, match=message):
        rel.Loading.from_distribution(fj.range_distribution(fj.PSD(FREQUENCY, sizes * BIMODAL.density), "learned"))


@quiet
def test_any_psd_has_positive_ranges_with_a_gaussians_tail():
    random = np.random.default_rng(0)
    psd = fj.PSD(np.geomspace(0.01, 1, 40), random.random((200, 40)) ** random.uniform(1, 30, (200, 1)))
    psd, levels = fj.PSD(psd.frequency, psd.density / psd.variance[:, None]), np.linspace(0.01, 20, 60)
    ranges = fj.range_distribution(psd, "learned")
    assert (ranges.density(levels) > 0).all() and (np.diff(ranges.exceedance(levels)) < 0).all()
    assert ranges.rate == pytest.approx(psd.zero_crossing_rate / psd.alpha(2), rel=0.1)  # a cycle for each peak
    over_rayleigh = ranges.exceedance(levels) / fj.range_distribution(psd, "NB").exceedance(levels)
    assert over_rayleigh[:, levels > 8].min() > 1e-3 and over_rayleigh[:, levels > 8].max() < 1.2


def test_a_narrow_bands_ranges_are_rayleighs():
    psd = bells((1, 0.2, 0.0005))
    levels = np.array([0.5, 2, 5, 9])
    exceedance = fj.range_distribution(psd, "learned").exceedance(levels * np.sqrt(psd.variance))
    assert exceedance == pytest.approx(0.2 * np.exp(-(levels**2) / 8), rel=2e-3)


def test_the_chance_in_a_short_records_psd_is_taken_out():
    """Damage is convex in the PSD, so the mean over short records would be too high."""
    curve, noise = fj.SNCurve(5.0, 1.0), np.random.default_rng(0).standard_normal(2**22)
    as_true = fj.welch(fj.synthesise(BIMODAL, noise, 0.5).reshape(-1, 4096), 0.5, 2048)
    estimates = EstimatedPSD(
        as_true.frequency, as_true.density, record_s=Prefix.of(4096, 4096, 2048).effective_samples / 2
    )
    long_term = fj.damage_rate(fj.PSD(as_true.frequency, as_true.density.mean(axis=0)), curve, "learned")
    left, excess = (fj.damage_rate(psd, curve, "learned").mean() / long_term - 1 for psd in (estimates, as_true))
    assert excess > 0.04 and abs(left) < 0.5 * excess


def test_its_gradient_in_the_knee_and_the_load():
    def damage(sizes):
        curve = fj.SNCurve((3.0, 5.0), 1e7 * sizes[0] ** 3, knee_cycles=1e7)
        return jax.numpy.log(fj.damage_rate(fj.PSD(FREQUENCY, BIMODAL.density ** sizes[1]), curve, "learned"))

    at, run = np.array([20.0, 1.0]), jax.jit(damage)
    differences = [(run(at + step) - run(at - step)) / 2e-5 for step in 1e-5 * np.eye(2)]
    assert np.asarray(jax.jit(jax.grad(damage))(at)) == pytest.approx(np.array(differences), rel=1e-4)
