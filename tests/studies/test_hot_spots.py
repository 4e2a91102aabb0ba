"""Several hot spots from one set of simulations, each with its own component."""

import dataclasses
import itertools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import rainflow
from scipy.special import gamma
from support import CURVE, quiet

import fatjax as fj
from fatjax._studies.site.sampling import Goal, Population, sample

pytestmark = quiet
YEAR = 365.25 * 86400
DETAIL = fj.Component(CURVE, design_fatigue_factor=2.0)
SITE = fj.Site(fj.SeaState([1.0, 3.0, 6.0], [5.0, 9.0, 15.0]), [0.6, 0.35, 0.05])
QUICK = {"methods": "NB", "control": "TB", "sensitivities": False, "tolerance": 0.02}
FREQUENCY = np.linspace(0.04, 0.4, 289)
SHAPES = {
    "fairlead": 10 + 0 * FREQUENCY,
    "touchdown": 60 * np.exp(-(((FREQUENCY - 0.2) / 0.02) ** 2)),
    "anchor": 200 * np.exp(-(((FREQUENCY - 0.065) / 0.01) ** 2)),
}


def rao(name, unit="MPa"):
    return fj.models.RAO(FREQUENCY, SHAPES[name], unit=unit, duration=3000.0)


def narrow_band(name, per_unit=1.0, slope=3.0, intercept=1.2e11):
    """The annual damage, in plain NumPy."""
    f = np.linspace(0.04, 0.4, 4001)
    density = SITE.sea_states.psd(f).density * (per_unit * np.interp(f, FREQUENCY, SHAPES[name])) ** 2
    m0, m2 = np.trapezoid(density, f), np.trapezoid(density * f**2, f)
    return YEAR * SITE.probability @ (np.sqrt(m2 / m0) * (8 * m0) ** (slope / 2)) * gamma(1 + slope / 2) / intercept


def by_name(result):
    return {life.name: life for life in result.outcome.hot_spots}


@pytest.fixture(scope="module")
def together():
    raos = {"fairlead": rao("fairlead"), "anchor": rao("anchor", "kN"), "touchdown": rao("touchdown")}
    rope = fj.component("stranded_rope", area_mm2=8000.0, design_fatigue_factor=2.0)
    components = {"ANCHOR": rope, "*": DETAIL}
    return raos, components, fj.site_fatigue(fj.models.RAOSet(raos), SITE, components, **QUICK)


def test_each_hot_spot_has_its_own_load_unit_and_component(together):
    *_, result = together
    exact = {"fairlead": narrow_band("fairlead"), "touchdown": narrow_band("touchdown")}
    exact["anchor"] = narrow_band("anchor", 1 / 8, 4.0, 3.4e14)
    lives = by_name(result)
    assert list(lives) == ["fairlead", "anchor", "touchdown"]
    assert {name: life.annual_damage_by_method["NB"] for name, life in lives.items()} == pytest.approx(exact, rel=0.01)
    for name in ("anchor", "touchdown"):  # whose bands are narrow, and lie in different sea states
        assert lives[name].annual_damage == pytest.approx(exact[name], rel=0.06)
    summary = result.summary
    assert summary["governing"] == max(exact, key=exact.get) == "touchdown"
    assert summary["life_years"] == summary["hot_spots"][2]["life_years"] == 1 / summary["annual_damage"]["RFC"]
    assert np.ptp(summary["annual_damage_interval"]) / 2 <= 0.02 * summary["annual_damage"]["RFC"]
    np.testing.assert_allclose(
        YEAR * result["hot_spot_damage_rate"] @ SITE.probability, [life.annual_damage for life in lives.values()]
    )


def test_the_order_of_the_hot_spots_changes_nothing(together):
    raos, components, result = together
    reordered = fj.site_fatigue(fj.models.RAOSet(dict(reversed(raos.items()))), SITE, components, **QUICK)
    assert reordered.outcome.governing == result.outcome.governing
    for name, life in by_name(result).items():
        assert by_name(reordered)[name].annual_damage_interval == pytest.approx(life.annual_damage_interval, rel=1e-9)


def test_gradients_reach_every_hot_spot():
    def damages(diameter):
        chains = {
            "a": fj.component("stud_chain", diameter_mm=diameter),
            "b": fj.component("stud_chain", diameter_mm=80),
        }
        model = fj.models.RAOSet({"a": rao("fairlead", "kN"), "b": rao("fairlead", "kN")})
        return jnp.log(fj.annual_damage(model, SITE, chains, "NB"))

    np.testing.assert_allclose(jax.jacfwd(damages)(100.0), [-6 / 100, 0], atol=1e-9)


class Pair(fj.models.Structure):
    """A user's own structure with no spectra: a drag load, and half of it."""

    hot_spots = (fj.models.HotSpot("top", "MPa"), fj.models.HotSpot("foot", "kPa", "at the mudline"))

    @property
    def noise_size(self):
        return self.samples

    def responses(self, sea, noise):
        wave = fj.synthesise(sea.psd(jnp.linspace(0.03, 0.6, 200)), noise, self.dt)
        return fj.models.Response(jnp.outer(jnp.array([5.0, 10_000.0]), wave * abs(wave)))


def test_a_users_structure_and_a_factor_that_decides_which_governs():
    components = {"top": dataclasses.replace(DETAIL, design_fatigue_factor=20.0), "foot": DETAIL}
    options = QUICK | {"tolerance": 0.1, "sensitivities": True}
    result = fj.site_fatigue(Pair(duration=600.0), SITE, components, **options)
    top, foot = result.outcome.hot_spots
    assert (foot.annual_damage / top.annual_damage, foot.place) == (pytest.approx(8), "at the mudline")
    assert (result.outcome.governing, result.outcome.design.utilisation) == ("top", top.utilisation)
    assert result.outcome.sensitivities["hs"] == pytest.approx(-6)


def test_a_subclass_with_a_load_of_its_own_keeps_it():
    class Doubled(Pair):
        def __call__(self, sea, noise):
            return fj.models.Response(2 * super().__call__(sea, noise).fluctuation)

    options = QUICK | {"tolerance": 0.5}
    pair, doubled = (fj.site_fatigue(kind(duration=300.0), SITE, DETAIL, **options) for kind in (Pair, Doubled))
    assert list(by_name(doubled)) == ["Doubled"]
    assert doubled.outcome.life_years == pytest.approx(by_name(pair)["top"].life_years / 8)


def test_every_hot_spots_interval_covers_and_the_governing_one_meets_the_tolerance():
    """The control is poor, it ranks the hot spots wrongly, and the third is damaged where the others are not."""
    random, states = np.random.default_rng(0), np.arange(60)
    probability = random.dirichlet(np.full(60, 5.0))
    truth = np.column_stack([1.0 * (states < 40), 0.9 * (states < 40), 0.2 * (states >= 52)])
    truth *= random.lognormal(0, 0.5, (60, 1))
    control = truth * [1.0, 1.5, 1.0] * random.lognormal(0, 0.2, (60, 3))

    def simulate(drawn, done):
        return truth[drawn] * random.gamma(25, 1 / 25, (drawn.size, 3)), control[drawn]

    population, covered = Population(probability, np.ones(60), states, control), np.zeros(3)
    for seed in range(200):
        rates, widths, *_ = sample(simulate, population, Goal(0.03, 10_000, np.ones(3), np.zeros(3)), seed)
        assert np.max(rates + widths) <= 1.03 * rates.max()
        covered += abs(rates - probability @ truth) <= widths
    assert covered.min() >= 180


def runs(names):
    random = np.random.default_rng(0)
    loads = {name: size * random.normal(size=(6, 500)).cumsum(axis=1) for name, size in (("A", 1), ("B", 3), ("C", 2))}
    records = [[fj.Record(loads[name][run], 0.5, "MPa", channel=name) for name in names(run)] for run in range(6)]
    sea = fj.SeaState(np.repeat([1.0, 3.0, 6.0], 2), np.repeat([5.0, 9.0, 15.0], 2))
    return loads, fj.Simulations(sea, records)


def test_the_channels_of_simulations_are_matched_by_name_in_any_order():
    orders = list(itertools.permutations("ABC"))
    loads, simulations = runs(lambda run: orders[run])
    result = fj.site_fatigue(simulations, SITE, DETAIL, methods="NB")
    for name, life in by_name(result).items():
        damages = [sum(count * size**3 for size, count in rainflow.count_cycles(load)) for load in loads[name]]
        expected = YEAR * np.repeat(SITE.probability, 2) @ damages / 2 / 249.5 / 1.2e11
        own = [run for run in result.outcome.runs if run.hot_spot == name]
        assert life.annual_damage == pytest.approx(expected) == sum(run.damage * run.times_a_year for run in own)
    assert result.outcome.governing == "B"


@pytest.mark.parametrize(
    ("names", "components", "message"),
    [
        (lambda run: "AB" if run == 3 else "ABC", DETAIL, "lacks C"),
        (lambda run: "ABC" if run == 3 else "A", DETAIL, "has B, C, which the first run lacks"),
        (lambda run: "AB", {"A": DETAIL}, "Nothing is given for the hot spot 'B'"),
        (lambda run: "AB", {"*": DETAIL, "D": DETAIL}, "'D' applies to no hot spot"),
    ],
)
def test_no_hot_spot_goes_missing(names, components, message):
    with pytest.raises(fj.InputError, match=message):
        fj.site_fatigue(runs(names)[1], SITE, components, methods="NB")


def test_too_many_hot_spots_are_refused_at_once():
    with pytest.raises(fj.InputError, match="500 hot spots"):
        fj.site_fatigue(fj.models.RAOSet(dict.fromkeys(map(str, range(501)), rao("anchor"))), SITE, DETAIL)


def square(amplitude, channel, unit, file="a", cycles=50):
    return fj.Record(amplitude * (-1.0) ** np.arange(2 * cycles + 1), 1.0, unit, file=file, channel=channel)


def test_assess_takes_a_component_and_slopes_for_each_channel():
    loads = [square(5, "RootMyb1", "kNm"), square(10, "Tower", "MPa"), square(100, "FAIRTEN1", "kN")]
    components = {"Root*": None, "tower": DETAIL, "FAIR*": fj.component("studless_chain", area_mm2=10_000.0)}
    outcome = fj.assess(loads, components, slopes={"Root*": [10]}, methods="NB").outcome
    blade, tower, line = outcome.totals
    assert (blade.equivalent_load, blade.annual_damage) == (pytest.approx({"10": 10 * 0.5**0.1}), None)
    assert list(tower.equivalent_load) == ["3", "4", "5"]
    assert line.annual_damage["RFC"] == pytest.approx(YEAR * 0.5 * 20**3 / 6e10) == 2 * tower.annual_damage["RFC"]
    # The two have the same utilisation, so the name decides, whichever comes first.
    assert outcome.governing == fj.assess(loads[::-1], components, methods="NB").outcome.governing == "FAIRTEN1"


def test_records_of_one_file_and_channel_share_its_probability():
    parts = [square(10, "T", "MPa", cycles=50), square(20, "T", "MPa", cycles=150)]
    (total,) = fj.assess(parts, DETAIL, methods="NB", probabilities=[1.0]).outcome.totals
    assert total.time_covered == 1
    assert total.annual_damage["RFC"] == pytest.approx(YEAR * 0.5 * (0.25 * 20**3 + 0.75 * 40**3) / 1.2e11)


@pytest.mark.parametrize("probabilities", [None, [0.9, 0.1]])
def test_a_channel_that_a_file_lacks_is_serious(probabilities):
    loads = [square(10, "T1", "MPa"), square(10, "T2", "MPa"), square(30, "T1", "MPa", file="b")]
    finding = fj.assess(loads, DETAIL, methods="NB", probabilities=probabilities).findings[0]
    assert (finding.code, finding.severity, finding.hot_spots) == ("channel_missing", "serious", ("T2",))


@pytest.mark.parametrize("caught", [fj.InputError, TypeError])
def test_a_mistyped_option_is_named(caught):
    with pytest.raises(caught, match="Did you mean residue"):
        fj.Simulations(fj.SeaState(1.0, 8.0), [], {"residu": "half"})
    with pytest.raises(caught, match="Did you mean residue"):
        fj.Cases.from_records([square(10, "T", "MPa")], DETAIL, residu="half")
