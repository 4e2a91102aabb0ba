"""Which column plays which role, and which station is the site."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import fatjax as fj

ROWS = 48
TIME = pd.date_range("2021-01-01", periods=ROWS, freq="182h")
HS = np.random.default_rng(0).uniform(0.8, 5, ROWS).round(2)
TP = (4 + 3.5 * np.sqrt(HS)).round(2)
WEIGHTS = np.exp(-HS) / np.exp(-HS).sum()
RAIN = np.random.default_rng(1).exponential(2e-4, ROWS)
POWER = (0.44 * HS**2 * TP).round()
SEA = {"time": TIME, "Hs": HS, "Tp": TP}
TABLE = {"Hs": HS, "Tp": TP}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        pd.DataFrame(content).to_csv(tmp_path / "site.csv", index=False)
        return fj.read_site(tmp_path / "site.csv", **options)

    return read


def serious(site):
    return " ".join(note for note in site.notes if note.severity == "serious")


def test_rain_is_no_period(read):
    site = read({"valid_time": TIME, "tp": RAIN, "mwp": TP, "swh": HS})
    assert site.sea_states.tp == pytest.approx(TP / 0.9033, rel=1e-3) and not serious(site)
    assert any("not tp, which is far too short" in note for note in site.notes)
    with pytest.raises(fj.InputError, match="No column can be period: tp is far too short"):
        read({"valid_time": TIME, "tp": RAIN, "swh": HS})
    with pytest.raises(fj.InputError, match="No column can be period: tp is in 'mm'"):
        read({"time": TIME, "tp [mm]": TP, "swh": HS})


@pytest.mark.parametrize("name", ["weights", "Likelihood", "rel_freq", "prob_annual", "share of time [%]"])
def test_weights_are_used(read, name):
    site = read(TABLE | {name: WEIGHTS * (100 if "%" in name else 1), "J": 1e3 * POWER})
    assert site.probability == pytest.approx(WEIGHTS) and not serious(site)
    assert any(note.startswith("Not used: J.") for note in site.notes)


@pytest.mark.parametrize("others", [SEA, TABLE])
@pytest.mark.parametrize("column", [{"P": POWER}, {"N": np.arange(1, ROWS + 1)}, {"RH [%]": 50 + 8 * HS}])
def test_other_things_are_no_probabilities(read, others, column):
    site = read(others | column)
    assert site.mean_hs == pytest.approx(HS.mean()) and not serious(site)


DOUBTS = {
    "w may say how often": TABLE | {"w": WEIGHTS},
    "dated series, so each row counts the same, though probability": SEA | {"probability": WEIGHTS},
    "P was used as probability, but it may be anything": TABLE | {"P": (1013 - 3 * HS).round()},
    "Hs_corrected may be that too": SEA | {"Hs_corrected": 1.1 * HS},
    "Tp.1 may be that too": SEA | {"Tp.1": 1.2 * TP},
    "steeper than a sea can be": SEA | {"Hs": HS / 0.3048, "Tp": 0.8 * TP},
    "does not go with Tz": {"time": TIME, "Hs": HS, "Tz": 0.78 * TP, "te": 30 - 2 * HS},
    "taken to be swell alone": {"time": TIME, "Hs_swell": HS, "Tp_swell": TP},
    "changes the mean of Hs^3": SEA | {"Tp": np.where(HS > 4, np.nan, TP)},
    "is often 9.99": SEA | {"Hs": np.where(HS > 4.5, 9.99, HS), "Tp": np.where(HS > 4.5, 9.99, TP)},
    "whatever hs_qc says": SEA | {"hs_qc": np.where(HS > 4, 4, 1)},
    "Anzahl may say how often": {"Hs": [1, 1, 2, 2], "Tp": [7, 9, 7, 9], "Anzahl": [40, 31, 9, 17]},
    "rows are of 2 places, by buoy": SEA | {"buoy": np.repeat(["A", "B"], ROWS // 2)},
}


@pytest.mark.parametrize("message", DOUBTS)
def test_what_may_be_wrong_is_serious(read, message):
    assert message in serious(read(DOUBTS[message]))


def test_keys_settle_the_doubts(read):
    named = read(SEA | {"w": WEIGHTS}, columns={"probability": "w"})
    assert named.probability == pytest.approx(WEIGHTS) and named.time is None
    assert not serious(read(SEA | {"probability": WEIGHTS}, columns={"probability": "none"}))
    assert not serious(read(SEA | {"Hs_corrected": 1.1 * HS}, columns={"hs": "Hs"}))


def test_units_in_names_and_remarks(read, tmp_path):
    sea = read({"time": TIME, "Hs_ft": HS / 0.3048, "Tp_s": TP, "wind_speed_km_h": 36}, needs=["wind_speed"]).sea_states
    assert sea.hs == pytest.approx(HS) and sea.wind_speed == pytest.approx(10)
    remarks = "# Heights in feet. Directions are going towards.\n"
    (tmp_path / "remarks.csv").write_text(remarks + pd.DataFrame(SEA | {"MWD": 20}).to_csv(index=False))
    doubts = serious(fj.read_site(tmp_path / "remarks.csv", needs=["direction"], bearing=0))
    assert "speaks of feet" in doubts and "says 'going to'" in doubts


def test_stations_in_a_row_above_the_headings(tmp_path):
    columns = {("North", "Hs"): HS / 2, ("North", "Tp"): TP + 1, ("South", "Hs"): HS, ("South", "Tp"): TP}
    pd.DataFrame(columns, TIME).to_csv(tmp_path / "site.csv")
    with pytest.raises(fj.InputError, match="station= one of north, south"):
        fj.read_site(tmp_path / "site.csv")
    for answer in ({"station": "South"}, {"columns": {"hs": "4"}}):
        sea = fj.read_site(tmp_path / "site.csv", **answer).sea_states
        assert (sea.hs.tolist(), sea.tp.tolist()) == (HS.tolist(), TP.tolist())


def test_standard_names_come_first(tmp_path):
    def variable(values, standard_name, units):
        return "time", values, {"standard_name": standard_name, "units": units}

    fields = {
        "hs": variable(HS / 10, "surface_snow_thickness", "m"),
        "tp": variable(TP + 3, "sea_surface_swell_wave_period_at_variance_spectral_density_maximum", "s"),
        "a": variable(HS, "sea_surface_wave_significant_height", "m"),
        "b": variable(TP, "sea_surface_wave_period_at_variance_spectral_density_maximum", "s"),
    }
    xr.Dataset(fields, {"time": TIME}).to_netcdf(tmp_path / "site.nc")
    sea = fj.read_site(tmp_path / "site.nc").sea_states
    assert (sea.hs.tolist(), sea.tp.tolist()) == (HS.tolist(), TP.tolist())


TWICE = {"Hs": np.append(HS / 2, HS), "Tp": np.append(TP + 1, TP)}
STATIONS = {
    "numbered": ({"time": TIME, "hs_0": HS / 2, "hs_1": HS, "tp_0": TP + 1, "tp_1": TP}, {"station": 1}),
    "by a column": (
        {"time": TIME, "hs_0": HS / 2, "hs_1": HS, "tp_0": TP + 1, "tp_1": TP},
        {"columns": {"hs": "hs_1"}},
    ),
    "prefixed": ({"time": TIME, "N Hs": HS / 2, "N Tp": TP + 1, "East Hs": HS, "East Tp": TP}, {"station": "East"}),
    "in rows": (TWICE | {"station": np.repeat(["A", "B"], ROWS), "time": np.tile(TIME, 2)}, {"station": "B"}),
    "by position": (
        TWICE | {"time": np.tile(TIME, 2), "lat": 56.5, "lon": np.repeat([356.5, 357.0], ROWS)},
        {"latitude": 56.4, "longitude": -3.1},
    ),
    "tables": (TWICE | {"site": np.repeat([7, 8], ROWS), "probability": 1 / ROWS}, {"station": 8}),
}


@pytest.mark.parametrize("layout", STATIONS)
def test_several_stations_are_a_question(read, layout):
    content, answer = STATIONS[layout]
    with pytest.raises(fj.InputError, match=r"2 stations or grid points. Pass (station|latitude)="):
        read(content)
    site = read(content, **answer)
    assert (site.sea_states.hs.tolist(), site.sea_states.tp.tolist(), serious(site)) == (HS.tolist(), TP.tolist(), "")


def test_stations_with_one_sea_state_each_are_a_question(read):
    with pytest.raises(fj.InputError, match="Pass station= one of A, B"):
        read({"station": ["A", "B"], "hs": [1, 3], "tp": [7, 9], "probability": 1})


def test_the_wind_from_components_and_at_several_heights(read):
    winds = {"u10": 3 + 0 * HS, "v10": -4 + 0 * HS, "u100": 6 + 0 * HS, "v100": -8 + 0 * HS}
    with pytest.raises(fj.InputError, match="Both u10 and u100 look like wind_speed"):
        read(SEA | winds, needs=["wind_speed"])
    high, low = (read(SEA | winds, needs=["wind_speed"], columns={"wind_speed": name}) for name in ("u100", "u10"))
    assert (high.sea_states.wind_speed[0], low.sea_states.wind_speed[0]) == (10, 5)
    assert ["wind_height" in [note.code for note in site.notes] for site in (high, low)] == [False, True]


def other_columns(random):
    """What people keep beside their sea states, under the names that they give it."""
    normal, uniform = (lambda *terms: random.normal(*terms, ROWS)), (lambda *ends: random.uniform(*ends, ROWS))
    kinds = {
        "tp|TP|tp [m]|precip": random.exponential(2e-4, ROWS),
        "tp|tp [mm]": random.exponential(1.0, ROWS) * (uniform(0, 1) < 0.4),
        "T|T [degC]|t2|te|T1|Tm|T_air|Temp": normal(11, 5).round(1),
        "t2|t2m|T|sst": normal(284, 5),
        "P|P [kW/m]|J|power": POWER,
        "P|p|P [hPa]|msl": normal(1010, 8).round(int(random.integers(2))),
        "N|n|No|id|index|point": np.arange(ROWS) + random.integers(2),
        "n|N": random.integers(180, 400, ROWS),
        "RH [%]|cloud (%)|ice_fraction|Availability %": uniform(0, 100),
        "Hmax|Hs_max|Hs std|H10|Wave height max|hs_qc": 1.8 * HS,
        "Hs_swell|Hs_sea|shts|VHM0_SW1|Swell height": HS * uniform(0.3, 0.9),
        "Tp_swell|Tp_sea|mpts|Swell period|roll_period|return_period": uniform(9, 16),
        "Hs_2|Hs_B|Hs.1|hs_model|Hm0|swh|significant_wave_height_1": HS * uniform(0.7, 1.3),
        "Tp_2|Tp_B|Tp.1|Tpeak|peak_period_1": TP * uniform(0.9, 1.2),
        "U|u|V|current_speed|Uc|wind_gust|GST": uniform(0.1, 1.0),
        "ws_2|wind_speed_lidar|u10|WSPD|wind": uniform(3, 20),
        "dir|current_direction|heading|ship_heading|Pdir|wind_dir|dir_swell|spread": uniform(0, 360),
        "freq|fp|Frequency [Hz]": 1 / TP,
        "depth|lat|lon|z": 56.0,
        "source|flag|station": "A",
    }
    picked = random.choice(list(kinds), random.integers(1, 5), replace=False)
    return {random.choice(names.split("|")): kinds[names] for names in picked}


def test_other_columns_and_stations_never_change_a_site_in_silence(read):
    def figures(site):
        sea = site.sea_states
        return np.concatenate([site.probability, sea.hs, sea.tp, sea.wind_speed, sea.direction])

    options, outcomes = {"needs": ["wind_speed", "direction"], "directions": "from", "bearing": 30}, []
    weather = {"wind_speed": 4 + 2 * HS, "wave_direction": (70 * HS).round()}
    waves = [TABLE, {"Hm0": HS, "Tz": 0.78 * TP}, {"swh": HS, "mwp": 0.9 * TP}]
    clean = [rows | sea | weather for rows in ({"time": TIME}, {"probability": WEIGHTS}, {}) for sea in waves]
    right = [read(content, **options) for content in clean]
    assert not any(map(serious, right))
    for seed in range(150):
        random, which = np.random.default_rng(seed), seed % len(clean)
        frame = pd.DataFrame(other_columns(random) | clean[which])
        frame = frame[random.permutation(frame.columns)]
        if random.uniform() < 0.15:
            key, (first, second) = [("station", "AB"), ("buoy_id", (41, 42)), ("Location", "NS")][random.integers(3)]
            other = frame.assign(**{name: 1.3 * frame[name] for name in ("Hs", "Hm0", "swh") if name in frame})
            frame = pd.concat([frame.assign(**{key: first}), other.assign(**{key: second})])
        try:
            site = read(frame, **options)
        except fj.InputError as error:
            assert "=" in str(error), f"seed {seed} names no key: {error}"
            outcomes.append("question")
            continue
        found, wanted = figures(site), figures(right[which])
        is_same = found.size == wanted.size and np.allclose(found, wanted)
        # A true Tp beside Te or Tz is the better period. It is used, and the user is told what that changes.
        is_told = site.origin.period_in_file == "tp" != right[which].origin.period_in_file
        is_told &= any("would change Tp" in note for note in site.notes)
        assert is_same or is_told or serious(site), f"seed {seed}: {list(frame.columns)}"
        outcomes.append("same" if is_same else "told" if is_told else "serious")
    assert outcomes.count("same") > len(outcomes) / 2 and "question" in outcomes
