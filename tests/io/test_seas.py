"""Directions, partitions, directional spectra, and one site from several files."""

import jax
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.special import gamma

import fatjax as fj

TIME = pd.date_range("2021-01-15", periods=12, freq="730h")
HS, TP = np.linspace(1, 4, 12), np.linspace(6, 11, 12)
FROM, WIND_FROM, BEARING = np.arange(12) * 25.0 + 20, np.arange(12) * 20.0, 40.0
BOTH = ["wind_speed", "direction"]
FREQUENCY = np.linspace(0.02, 0.6, 1161)
HEADINGS = np.arange(0.0, 360, 30)
GAINS = 10 + np.arange(12.0) ** 1.5
LINE = fj.models.RAO([0.02, 0.6], np.outer(GAINS, [1, 1]), unit="MPa", headings=HEADINGS)
STEEL = fj.component("custom", slope=3.0, intercept=1e12)


@pytest.fixture
def saved(tmp_path):
    def saved(content, name="site.csv"):
        pd.DataFrame(content).to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return saved


def codes(findings, severity="serious"):
    return [finding.code for finding in findings if finding.severity == severity]


def heading_of(from_north):
    """By vectors in east and north."""
    travel = -np.array([np.sin(np.radians(from_north)), np.cos(np.radians(from_north))])
    east, north = np.sin(np.radians(BEARING)), np.cos(np.radians(BEARING))
    return np.degrees(np.arctan2(np.array([-north, east]) @ travel, np.array([east, north]) @ travel)) % 360


def narrow_band_damage(*systems):
    """Of LINE in a year, by plain NumPy. Each system is the waves' spectra and where they come from."""
    stress = sum(np.interp(heading_of(way), HEADINGS, GAINS**2, period=360)[:, None] * waves for waves, way in systems)
    m0, m2 = (np.trapezoid(stress * FREQUENCY**k, FREQUENCY) for k in (0, 2))
    return np.mean(np.sqrt(m2 / m0) * (8 * m0) ** 1.5) * gamma(2.5) / 1e12 * 365.25 * 86400


def waves(hs, tp):
    return fj.jonswap(FREQUENCY, hs, tp).density


def components(speed, from_north):
    return {"u100": -speed * np.sin(np.radians(from_north)), "v100": -speed * np.cos(np.radians(from_north))}


TOWARDS, WIND_TOWARDS = (FROM + 180) % 360, (WIND_FROM + 180) % 360
CONVENTIONS = {
    "NDBC": ({"MWD": FROM, "WSPD": 9, "WDIR": WIND_FROM}, {}),
    "ERA5": ({"mwd": FROM} | components(9, WIND_FROM), {}),
    "CMEMS": ({"VMDR": FROM, "wind_speed": 9, "wind_from_direction": WIND_FROM}, {}),
    "NORA3": ({"thq": TOWARDS, "Pdir": 0, "wind_speed_100m": 9, "wind_direction_100m": WIND_FROM}, {}),
    "CF": ({"sea_surface_wave_to_direction": TOWARDS, "wind_speed": 9, "wind_to_direction": WIND_TOWARDS}, {}),
    "SWAN": ({"Dir": (270 - FROM) % 360, "ws": 9, "wind_dir": 270 - WIND_FROM}, {"directions": "cartesian"}),
    "from": ({"dir [degrees_true]": FROM, "ws": 9, "wind_dir [rad]": np.radians(WIND_FROM)}, {"directions": "from"}),
    "from north": (
        {"Wave direction relative to north": FROM, "ws": 9, "wd (deg from N)": WIND_FROM},
        {"directions": "from"},
    ),
    "towards": (
        {"dir": TOWARDS, "ws": 9, "wd": WIND_TOWARDS},
        {"directions": "towards", "wind_directions": "towards"},
    ),
    "structure": ({"heading": heading_of(FROM), "ws": 9, "wd": heading_of(WIND_FROM)}, {"directions": "structure"}),
}


@pytest.mark.parametrize("name", CONVENTIONS)
def test_one_sea_in_each_convention_gives_one_life(saved, name):
    content, keys = CONVENTIONS[name]
    site = fj.read_site(saved({"time": TIME, "hs": HS, "tp": TP} | content), needs=BOTH, bearing=BEARING, **keys)
    assert fj.annual_damage(LINE, site, STEEL, "NB") == pytest.approx(narrow_band_damage((waves(HS, TP), FROM)), 2e-3)
    assert np.exp(1j * np.radians(site.sea_states.wind_direction - heading_of(WIND_FROM))) == pytest.approx(1)
    assert not codes(site.notes)


def test_an_unknown_convention_or_bearing_is_serious(saved):
    sea = {"time": TIME, "hs": HS, "tp": TP}
    for column, values, code in (("dir", FROM, "direction_convention"), ("thq", TOWARDS, "bearing_assumed")):
        site = fj.read_site(saved(sea | {column: values}), needs=["direction"])
        assert (site.sea_states.direction.tolist(), codes(site.notes)) == (FROM.tolist(), [code])
    with pytest.raises(fj.InputError, match=r"does not say how dir is measured. Pass directions="):
        fj.read_site(saved(sea | {"dir": FROM}), needs=["direction"], bearing=0)
    with pytest.raises(fj.InputError, match=r"wave_to_direction is going towards.*but directions=from"):
        fj.read_site(saved(sea | {"wave_to_direction": FROM}), needs=["direction"], directions="from")


def test_sectors_wrap_round_north_and_may_be_compass_points(saved):
    table = {"hs": 2, "tp": 8, "probability": [0.5, 0.25, 0.25]}
    for sectors in (["315-45", "45-135", "135-225"], ["-45 to 45", "45 to 135", "135 to 225"], ["N", "E", "S"]):
        site = fj.read_site(saved(table | {"direction": sectors}), directions="from", bearing=90)
        assert site.sea_states.direction.tolist() == [270, 180, 90]


PARTS = {"hs_sea": HS, "tp_sea": TP, "thq_sea": TOWARDS, "hs_swell": 2.0, "tp_swell": 14.0, "thq_swell": 100.0}


def test_wind_sea_and_swell_each_meet_their_own_heading(saved):
    right = narrow_band_damage((waves(HS, TP), FROM), (waves(2 + 0 * HS, 14.0), 280 + 0 * HS))
    whole = {"hs": np.hypot(HS, 2), "tp": 14.0, "thq": 100.0}
    for content, keys in ((PARTS, {}), (whole | PARTS, {"partitions": True})):
        site = fj.read_site(saved({"time": TIME} | content), needs=["direction"], bearing=BEARING, **keys)
        assert fj.annual_damage(LINE, site, STEEL, "NB") == pytest.approx(right, 2e-3) and not codes(site.notes)
    assert fj.annual_damage(LINE, site.shifted(hs=1.1), STEEL, "NB") == pytest.approx(right * 1.1**3, 2e-3)
    second = {"hs_swell2": 1.5, "tp_swell_2": 11.0}
    assert fj.read_site(saved(PARTS | second)).sea_states.hs == pytest.approx(np.sqrt(HS**2 + 2**2 + 1.5**2))
    unasked = fj.read_site(saved({"time": TIME} | whole | PARTS))
    assert unasked.sea_states.parts is None and "partitions" in codes(unasked.notes, "caution")
    short = fj.read_site(saved({"time": TIME} | whole | {"hs": 1.2 * whole["hs"]} | PARTS), partitions=True)
    assert codes(short.notes) == ["partitions"]


def test_a_record_has_the_variance_of_both_parts():
    sea = fj.SeaState.from_parts(fj.SeaState([3.0, 2.0], [8.0, 14.0], direction=[30.0, 240.0]))
    record = jax.jit(lambda: LINE(sea, np.ones(LINE.noise_size)).fluctuation)()
    assert record.var() == pytest.approx((GAINS[1] * 3 / 4) ** 2 + (GAINS[8] * 2 / 4) ** 2, rel=5e-3)


def test_a_directional_spectrum_is_used_whole(tmp_path):
    towards = np.arange(0.0, 360, 15)
    by_direction = [waves(HS / (1 + at % 5), TP + at / 4) / 6 for at in range(towards.size)]
    density = np.stack(by_direction, axis=-1)[:, ::4] / np.radians(15)
    spectra = {"standard_name": "sea_surface_wave_directional_variance_spectral_density", "units": "m2 s rad-1"}
    coordinates = {
        "time": TIME,
        "frequency": ("frequency", FREQUENCY[::4], {"units": "s-1"}),
        "direction": ("direction", towards, {"units": "degree", "standard_name": "sea_surface_wave_to_direction"}),
    }
    xr.Dataset({"efth": (list(coordinates), density, spectra)}, coordinates).to_netcdf(tmp_path / "ww3.nc")
    site = fj.read_site(tmp_path / "ww3.nc", needs=["direction"], bearing=BEARING)
    right = narrow_band_damage(*((own, way + 180 + 0 * HS) for own, way in zip(by_direction, towards, strict=True)))
    assert fj.annual_damage(LINE, site, STEEL, "NB") == pytest.approx(right, 3e-3)


HOURS = pd.date_range("2020-01-01", "2021-12-31", freq="36h")
HEIGHTS = np.random.default_rng(0).uniform(1, 4, HOURS.size).round(2)


def stretch(rows, **changes):
    return {"time": HOURS[rows], "hs": HEIGHTS[rows], "tp": 9.0} | changes


def test_years_are_joined_and_overlaps_count_once(saved):
    later = {"date": HOURS[200:] - pd.Timedelta("10min"), "Hm0": HEIGHTS[200:], "Tz": 7.0}
    site = fj.read_site([saved(later, "b.csv"), saved(stretch(slice(260)), "a.csv")])
    assert site.sea_states.hs.tolist() == HEIGHTS.tolist() and site.sea_states.tp == pytest.approx(9, 1e-3)
    assert any("60 rows are at times that an earlier file has" in note for note in site.notes)
    dense = {"time": pd.date_range(HOURS[300], periods=90, freq="12h"), "hs": 1.0, "tp": 9.0}
    assert fj.read_site([saved(stretch(slice(300)), "a.csv"), saved(dense, "b.csv")]).probability.size == 330


def test_files_that_are_not_one_site_are_refused(saved):
    first = saved(stretch(slice(None)), "a.csv")
    with pytest.raises(fj.InputError, match=r"b\.csv has other waves at the same times"):
        fj.read_site([first, saved(stretch(slice(None), hs=1.5 * HEIGHTS), "b.csv")])
    with pytest.raises(fj.InputError, match=r"b\.csv is no dated series"):
        fj.read_site([first, saved({"hs": [2], "tp": [9], "probability": [1]}, "b.csv")])
    points = [
        saved(stretch(rows, lat=56, lon=rows.stop / 100), f"{rows.stop}.csv") for rows in (slice(200), slice(200, 500))
    ]
    assert codes(fj.read_site(points).notes) == ["station"]
    buoys = [saved(stretch(slice(200)), "46042h2020.txt"), saved(stretch(slice(200, None)), "46097h2021.txt")]
    assert codes(fj.read_site(buoys).notes) == ["station"]


def test_files_of_two_conventions_cannot_both_be_the_structures(saved):
    files = [saved(stretch(slice(200), mwd=270), "a.csv"), saved(stretch(slice(200, None), thq=90), "b.csv")]
    assert not fj.read_site(files, needs=["direction"], bearing=90).sea_states.direction.any()
    with pytest.raises(fj.InputError, match="measure directions in different ways"):
        fj.read_site(files, needs=["direction"], directions="structure")


def test_the_wind_may_have_a_file_of_its_own(saved):
    wind = {"time": HOURS[5:], "tp": 1e-4} | components(3 * HEIGHTS[5:], 270.0)
    files = [saved(wind, "wind.csv"), saved(stretch(slice(None), mwd=0.0), "waves.csv")]
    sea = fj.read_site(files, needs=BOTH, bearing=90, columns={"wind_speed": "u100"}).sea_states
    assert sea.wind_speed == pytest.approx(3 * sea.hs) and sea.hs.size == HOURS.size - 5
    assert (sea.direction[0], np.cos(np.radians(sea.wind_direction[0]))) == (270, 1)


def test_the_command_turns_the_site_and_draws_its_roses(cli, saved):
    sea = {"time": TIME, "hs": HS, "tp": TP, "MWD": FROM, "WDIR": WIND_FROM}
    halves = [saved(pd.DataFrame(sea)[rows], f"{rows.stop}.csv") for rows in (slice(7), slice(5, 12))]
    rao = saved({"f [Hz]": [0.02, 0.6]} | {f"heading {h:g} [MPa/m]": g for h, g in zip(HEADINGS, GAINS, strict=True)})
    keys = "component=custom component.slope=3 component.intercept=1e12 methods=NB control=NB sensitivities=false"
    run = cli("site", *halves, f"rao={rao}", f"bearing={BEARING}", *keys.split(), "tolerance=0.2", "model.duration=900")
    assert run.summary["annual_damage"]["NB"] == pytest.approx(narrow_band_damage((waves(HS, TP), FROM)), 2e-3)
    page, sectors = (rao.parent / "out/report.html").read_text(), pd.read_csv("out/directions.csv")
    assert "Wave rose" in page and "Wind rose" in page
    assert sectors["heading"].tolist() == pytest.approx(heading_of(sectors["from"]))
    assert sectors["time"].tolist() == pytest.approx(np.bincount(((FROM + 15) // 30).astype(int), minlength=12) / 12)
