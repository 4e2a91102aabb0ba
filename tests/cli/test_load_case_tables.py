"""Tables of runs as engineers write them, and the sites that come of them."""

from pathlib import Path

import numpy as np
import pytest

import fatjax as fj
from fatjax._data.wind_bins import with_independent_wind
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.runs import simulation_table, site_of_runs

YEAR = 365.25 * 86400
KEYS = ("simulations=runs.csv", "unit=MPa", "dt=0.5", "methods=NB")
WINDS = np.arange(4, 25, 4)
SIZES = np.array([5.0, 14, 26, 14, 15, 18])


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(heading, rows, sizes=None):
    """Each run is 20 whole cycles of 10 s."""
    for run, size in enumerate(np.ones(len(rows)) if sizes is None else sizes):
        np.save(f"{run}.npy", size * np.cos(np.arange(401) * np.pi / 10))
    Path("runs.csv").write_text(f"file,{heading}\n" + "".join(f"{run}.npy,{row}\n" for run, row in enumerate(rows)))


def annual(sizes):
    return YEAR / 10 * (2 * np.asarray(sizes)) ** 3 / 1.2e11


def codes(findings, severity):
    return [finding.code for finding in findings if finding.severity == severity]


@pytest.mark.parametrize(
    ("heading", "rows", "options", "shares"),
    [
        (
            "state,probability",
            ["2,8,operating,0.665", "2,8,idling,0.035", "4,9,operating,0.3"],
            {},
            [0.665, 0.035, 0.3],
        ),
        ("probability", ["2,8,0.3", "2,8,0.3", "4,9,0.4"], {}, [0.3, 0.3, 0.4]),
        ("probability", ["2,8,60", "2,8,60", "4,9,40"], {}, [0.3, 0.3, 0.4]),
        ("probability", ["2,8,0.5", "2,8,0.5", "2,8,0.1", "2,8,0.1", "4,9,0.4"], {}, [0.25, 0.25, 0.05, 0.05, 0.4]),
        ("mode,seed,p", ["2,8,a,1,0.5", "2,8,a,2,0.5", "2,8,b,1,0.5"], {}, [0.25, 0.25, 0.5]),
        ("status,p", ["2,8,ok,0.6", "2,8,rerun,0.6", "4,9,ok,0.4"], {}, [0.3, 0.3, 0.4]),
        ("yaw,p", ["2,8,-8,0.5", "2,8,-8,0.5", "2,8,8,0.5"], {}, [0.25, 0.25, 0.5]),
        ("hours", ["2,8,6000", "2,8,6000", "4,9,2760"], {}, np.array([3000, 3000, 2760]) / 8760),
        ("Hours per year", ["2,8,6000", "2,8,", "4,9,2760"], {}, np.array([3000, 3000, 2760]) / 8760),
        ("probability", ["2,8,0.5", "2,8,0.5", "4,9,0.3"], {"total": 1}, [0.25, 0.25, 0.3]),
    ],
)
def test_the_total_tells_whether_seeds_repeat_a_probability(heading, rows, options, shares):
    write(f"hs,tp,{heading}", rows)
    reading = SiteReading(**options)
    table = simulation_table("runs.csv", reading)
    covered = site_of_runs(table, "runs.csv", reading).probability.sum()
    np.testing.assert_allclose(covered * table.by_case / table.by_case.sum(), shares)
    assert not codes(table.findings, "serious")


@pytest.mark.parametrize(
    ("heading", "rows", "severity", "words"),
    [
        ("count", ["2,8,7", "2,8,7", "4,9,3"], "serious", "does not tell whether seeds repeat"),
        ("WindHub [m/s]", ["2,8,7", "3,8,9", "4,9,13"], "serious", "columns.wind_speed=WindHub"),
        ("state,p", ["2,8,operating,0.6", "2,8,idling,", "4,9,operating,0.4"], "serious", "1 runs have no probability"),
        ("yaw", ["2,8,0", "2,8,8", "4,9,0"], "caution", "differ in yaw were taken for its seeds"),
    ],
)
def test_what_a_table_leaves_open_is_a_finding(heading, rows, severity, words):
    write(f"hs,tp,{heading}", rows)
    findings = simulation_table("runs.csv", SiteReading()).findings
    assert any(words in finding for finding in findings if finding.severity == severity)


@pytest.mark.parametrize("shares", [(0.9, 0.9, 0.9, 0.1), (0.3, 0.3, 0.3, 0.1)])
def test_shares_within_each_sea_state_repeated_or_not(shares):
    runs = list(zip(["operating"] * 3 + ["idling"], shares, strict=True))
    write("hs,tp,state,p", [f"{hs},8,{state},{share}" for hs in (2, 3, 4) for state, share in runs])
    table = simulation_table("runs.csv", SiteReading(), beside_a_site=True)
    np.testing.assert_allclose(table.by_case, [0.3, 0.3, 0.3, 0.1] * 3)
    assert not codes(table.findings, "serious")
    assert codes(site_of_runs(table, "runs.csv", SiteReading()).notes, "serious") == ["rows_equal"]


def test_runs_at_one_heading_cannot_answer_for_a_hindcast_with_several(cli):
    write("hs,tp,direction", ["2,8,0", "2,8,0"], [1.0, 1.01])
    days = np.arange("2020-01-01", "2021-01-01", dtype="datetime64[D]")
    Path("waves.csv").write_text(
        "time,hs,tp,mwd\n" + "".join(f"{day},2,8,{at % 4 * 90}\n" for at, day in enumerate(days))
    )
    summary = cli("site", "waves.csv", *KEYS).summary
    assert (summary["findings"][0]["code"], summary["design"]["passes"]) == ("direction_assumed", None)
    Path("waves.csv").write_text("time,hs,tp,mwd,dir\n" + "".join(f"{day},2,8,90,120\n" for day in days))
    summary = cli("site", "waves.csv", *KEYS).summary
    assert summary["design"]["passes"] is None and "Both mwd and dir" in summary["findings"][0]["text"]


def test_a_table_with_numbered_runs_and_a_gamma_ignores_the_keys_of_the_sites_file():
    write("run,hs,tp,gamma", ["1,2,8,1.0", "2,4,9,2.5"])
    table = simulation_table("runs.csv", SiteReading(labels="lower", columns={"hs": "VHM0"}), beside_a_site=True)
    assert (table.files, table.sea_states.hs.tolist()) == (["0.npy", "1.npy"], [2, 4])
    assert table.sea_states.gamma.tolist() == [1.0, 2.5]


def test_operating_and_idling_keep_their_shares_with_and_without_a_sites_file(cli):
    sizes = [10, 3, 20, 8]
    write(
        "hs,tp,state,p", ["2,8,operating,0.665", "2,8,idling,0.035", "4,10,operating,0.27", "4,10,idling,0.03"], sizes
    )
    assert cli("site", *KEYS).summary["annual_damage"]["RFC"] == pytest.approx(
        annual(sizes) @ [0.665, 0.035, 0.27, 0.03]
    )
    Path("site.csv").write_text("hs,tp,probability\n2,8,0.5\n4,10,0.5\n")
    summary = cli("site", "site.csv", *KEYS).summary
    assert summary["annual_damage"]["RFC"] == pytest.approx(annual(sizes) @ [0.475, 0.025, 0.45, 0.05])
    assert "What was simulated" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("site", [["site.csv"], []])
def test_a_weibull_wind_goes_to_the_runs_by_the_mass_of_their_bins(cli, site):
    Path("site.csv").write_text("hs,tp,probability\n2,8,1\n")
    write("hs,tp,wind_speed", [f"{2 if site else wind / 6},8,{wind}" for wind in WINDS], SIZES)
    summary = cli("site", *site, *KEYS, "weibull.scale=10").summary
    masses = -np.diff(np.exp(-((np.array([0, 6, 10, 14, 18, 22, np.inf]) / 10) ** 2)))
    assert summary["annual_damage"]["RFC"] == pytest.approx(annual(SIZES) @ masses)
    assert {finding["code"]: finding["severity"] for finding in summary["findings"]}["wind_tails"] == "caution"
    assert {finding["code"]: finding["severity"] for finding in summary["findings"]}["wind_assumed"] == "caution"


def test_a_weibull_wind_between_runs_that_lie_far_apart_is_serious():
    def found(speeds):
        site = with_independent_wind(fj.Site(fj.SeaState(2.0, 8.0)), np.array(speeds), 10.0, 2.0)
        return codes(site.notes, "serious")

    assert (found([4.0, 14, 24]), found([*range(4, 25, 2), 32.0])) == (["wind_assumed"], [])


def test_a_trend_and_a_weibull_wind_keep_the_slow_cycles_and_the_calendar():
    hs = 3 + 2 * np.sin(np.arange(400) / 3)
    site = fj.Site(fj.SeaState(hs, 9.0), time=86400.0 * np.arange(400))
    model = fj.models.RAO([0.03, 0.6], [2.0, 2.0], unit="MPa", mean_per_hs2=30.0, duration=1000.0)
    curve = fj.SNCurve(3.0, 1e12)
    options = {"methods": "TB", "control": "TB", "sensitivities": False, "tolerance": 0.1, "ranges": True}

    def life(site):
        return fj.site_fatigue(model, site, fj.Component(curve), **options)

    today, growing = life(site), life(site.with_trend(20, hs=1e-6).with_weibull_wind(10.0))
    slow = today.summary["slow_cycles_annual_damage"]
    assert slow > today.summary["annual_damage"]["RFC"]
    assert growing.summary["slow_cycles_annual_damage"] == pytest.approx(slow, rel=1e-4)
    by_ranges = growing["cycles_per_year"] @ curve.damage(growing["range"])
    assert by_ranges == pytest.approx(slow + growing.summary["annual_damage"]["RFC"], rel=0.03)
    np.testing.assert_allclose(growing["damage_by_month"], today["damage_by_month"], rtol=0.03)


def test_a_scatter_table_in_parts_per_100000():
    Path("iacs.csv").write_text("Hs/Tz,5.5,6.5,SUM\n0.5,20000.3,30000.1,50000\n1.5,10000.2,39999.3,50000\n")
    np.testing.assert_allclose(fj.read_site("iacs.csv").probability, [0.2, 0.3, 0.1, 0.4], rtol=1e-4)
