"""One place's series from NetCDF files of stations and grids."""

import types

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from fatjax._errors import InputError
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.netcdf.table import station_table

TIME = pd.date_range("2021-01-01", periods=4, freq="h")
SECONDS = 1609459200 + 3600 * np.arange(4)
HS = np.array([1.0, 2.0, 3.0, 4.0])
TWO = np.column_stack([HS, 2 * HS])
M = {"units": "m"}


@pytest.fixture
def read(tmp_path):
    def read(variables, coords=None, attrs=None, engine="scipy", encoding=None, **options):
        path = tmp_path / "site.nc"
        dataset = xr.Dataset(variables, {"time": TIME} if coords is None else coords, attrs)
        dataset.to_netcdf(path, engine=engine, encoding=encoding)
        table = station_table(str(path), SiteReading(**options))
        path.unlink()  # nothing is read later
        columns = table.read(range(len(table.channels)))
        return types.SimpleNamespace(
            values={channel.name: column.values for channel, column in zip(table.channels, columns, strict=True)},
            cf={channel.name: channel.standard_name for channel in table.channels},
            units={channel.name: channel.unit for channel in table.channels},
            dated=columns[0].stamps,
            notes=[(note.code, note.severity) for note in table.notes],
            text=" ".join(table.notes),
        )

    return read


def same(values, expected):
    np.testing.assert_allclose(values, expected, rtol=1e-6)


def test_other_files_are_left_to_other_readers(tmp_path):
    (tmp_path / "site.csv").write_text("hs,tp\n1,8\n")
    with h5py.File(tmp_path / "plain.h5", "w") as file:
        file["hs"] = HS
    for name in ("site.csv", "plain.h5", "absent.nc"):
        assert station_table(str(tmp_path / name), SiteReading()) is None


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize("kept", [0.1, 0.9])
def test_a_file_cut_short_is_refused(tmp_path, engine, kept):
    path = tmp_path / "site.nc"
    xr.Dataset({"hs": ("time", HS, M)}, {"time": TIME}).to_netcdf(path, engine=engine)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match="Cannot read it"):
        station_table(str(path), SiteReading())


@pytest.mark.parametrize(
    ("names", "wanted", "engine"),
    [
        ({"station": [101, 102]}, 102, "scipy"),
        ({"station": ["North", "South"]}, "south", "h5netcdf"),
        ({"station": [7, 8], "station_name": ("station", [b"North", b"South"])}, "South", "scipy"),
        ({"station": [7, 8], "station_name": ("station", [b"North", b"South"])}, 8, "scipy"),
        ({"code": ("station", ["A1", "B2"], {"cf_role": "timeseries_id"})}, "B2", "scipy"),
        ({"station_name": (("station", "n"), np.array([[*"AB "], [*"CD "]], "S1")), "n": [0, 1, 2]}, "CD", "scipy"),
        ({}, 2, "scipy"),
    ],
)
def test_several_stations_are_a_question(read, names, wanted, engine):
    file = {"hs": (("time", "station"), TWO, M), "tp": (("station", "time"), 5 + TWO.T)}, {"time": TIME} | names
    with pytest.raises(InputError, match=r"2 stations or grid points\. Pass station= one of"):
        read(*file, engine=engine)
    table = read(*file, engine=engine, station=wanted)
    assert list(table.values) == ["time", "hs", "tp"] and table.dated and table.notes == [("station", "note")]
    same(list(table.values.values()), [SECONDS, 2 * HS, 5 + 2 * HS])


def test_numbered_columns_keep_choosing_their_station(read):
    wind = np.stack([TWO, 10 * TWO], axis=1)
    variables = {name: (("time", "station"), TWO + at) for at, name in enumerate(["hs", "tp", "dir"])}
    variables["ws"] = (("time", "height", "station"), wind)
    file = variables, {"time": TIME, "height": ("height", [10, 100], M)}
    table = read(*file, columns={"hs": "hs_1", "period": "TP_1", "wind_speed": "ws_1_1"})
    expected = {"time": SECONDS, "hs_1": 2 * HS, "TP_1": 2 * HS + 1, "dir": 2 * HS + 2, "ws_10m": 2 * HS}
    np.testing.assert_equal(table.values, expected | {"ws_1_1": 20 * HS})
    with pytest.raises(InputError, match="different places"):
        read(*file, columns={"hs": "hs_0", "period": "tp_1"})
    with pytest.raises(InputError, match="not at the station asked for"):
        read(*file, columns={"hs": "hs_1"}, station=1)


def test_the_nearest_point_of_a_large_grid_passes_over_land(read):
    latitude, longitude = np.arange(60, 30, -0.25), np.arange(330, 360, 0.25)
    hs = (HS[:, None, None] + latitude[:, None] / 100 + longitude / 1000).astype("f4")
    hs[:, :, longitude > 350] = np.nan
    file = (
        {"swh": (("time", "latitude", "longitude"), hs)},
        {"time": TIME, "latitude": latitude, "longitude": longitude},
    )
    with pytest.raises(InputError, match=r"14,400 stations or grid points\. Pass latitude="):
        read(*file)
    table = read(*file, latitude=45.1, longitude=-20.1)
    same(table.values["swh"], HS + 0.45 + 0.34)
    assert table.notes == [("station", "note")]
    table = read(*file, latitude=45, longitude=-9.75)
    same(table.values["swh"], HS + 0.45 + 0.35)
    assert table.notes == [("station", "caution")] and "no waves" in table.text
    with pytest.raises(InputError, match="both latitude= and longitude="):
        read(*file, latitude=45)


def test_a_rotated_grid_is_searched_by_its_true_positions(read):
    hs = HS[:, None, None] + np.array([[0, 0.1], [0.2, 0.3]])
    coords = {
        "time": TIME,
        "rlat": ("rlat", [60.0, 61.0], {"standard_name": "grid_latitude", "units": "degrees"}),
        "rlon": ("rlon", [3.0, 4.0], {"standard_name": "grid_longitude", "units": "degrees"}),
        "latitude": (("rlon", "rlat"), [[61, 60], [62, 63]]),
        "longitude": (("rlon", "rlat"), [[4, 3], [5, 6]]),
    }
    same(read({"hs": (("time", "rlat", "rlon"), hs)}, coords, latitude=60, longitude=3).values["hs"], HS + 0.2)


def test_nodes_at_one_position_are_a_question(read):
    variables = {"hs": (("time", "node"), TWO), "lat": ("node", [60, 60]), "lon": ("node", [3, 3])}
    with pytest.raises(InputError, match=r"at the nearest position\. Pass station= one of 1, 2"):
        read(variables, latitude=60, longitude=3)
    assert ("station", "serious") in read(variables, station=2, latitude=50, longitude=3).notes


def test_members_of_an_ensemble_are_chosen_beside_the_position(read):
    hs = TWO[:, :, None] + [0, 0.5]
    coords = {"time": TIME, "number": [0, 1], "lat": ("node", [60, 61]), "lon": ("node", [3, 3])}
    file = {"swh": (("time", "number", "node"), hs)}, coords
    with pytest.raises(InputError, match="station= one of 0, 1"):
        read(*file, latitude=61, longitude=3)
    same(read(*file, latitude=61, longitude=3, station=1).values["swh"], 2 * HS + 0.5)


def test_era5(read):
    def field(long_name, unit):
        values = np.where([[True, False]] * 3 + [[False, True]], HS[:, None], np.nan)[..., None, None]
        attrs = {"long_name": long_name, "units": unit, "standard_name": "unknown"}
        return ("valid_time", "expver", "latitude", "longitude"), values, attrs

    variables = {
        "swh": field("Significant height of combined wind waves and swell", "m"),
        "tp": field("Total precipitation", "m"),
        "mwd": field("Mean wave direction", "Degree true"),
        "u100": field("100 metre U wind component", "m s**-1"),
        "odd": field("Something else", ""),
    }
    coords = {"valid_time": TIME, "expver": [1, 5], "latitude": [60.0], "longitude": [3.0], "number": 0}
    packing = {"swh": {"dtype": "i2", "scale_factor": 0.5, "_FillValue": -32767}}
    table = read(variables, coords, {"GRIB_centre": "ecmf"}, "h5netcdf", packing)
    same([table.values["time"], table.values["swh"]], [SECONDS, HS])
    assert table.units["odd"] is None and not table.notes
    assert table.cf == {
        "time": "time",
        "swh": "sea_surface_wave_significant_height",
        "tp": "lwe_thickness_of_precipitation_amount",
        "mwd": "sea_surface_wave_from_direction",
        "u100": "eastward_wind",
        "odd": None,
        "latitude": "latitude",
        "longitude": "longitude",
    }
    assert read({"mwd": variables["mwd"]}, coords).cf["mwd"] is None
    assert read(variables, coords, latitude=50, longitude=3).notes == [("station", "serious")]


def test_a_copernicus_buoy_has_one_filled_level_and_flags(read):
    def level(values, at):
        return ("TIME", "DEPTH"), np.where(np.arange(3) == at, np.array(values, float)[:, None], np.nan)

    meanings = "no_qc_performed good_data probably_good_data bad_data_that_are_potentially_correctable bad_data"
    variables = {
        "VHM0": level(HS, 1),
        "VHM0_QC": (*level([1, 4, 2, 3], 1), {"flag_values": np.arange(5, dtype="i1"), "flag_meanings": meanings}),
        "WSPD": level(3 * HS, 0),
    }
    coords = {"TIME": TIME, "LATITUDE": [60, 60.001, 60.002, 60.003], "LONGITUDE": [3, 3.001, 3.002, 3.003]}
    table = read(variables, coords, latitude=60, longitude=3)
    assert list(table.values) == ["time", "VHM0", "WSPD", "latitude", "longitude"]
    same([table.values["VHM0"], table.values["WSPD"]], [[1, np.nan, 3, np.nan], 3 * HS])
    assert table.notes == [("station", "note"), ("rows_dropped", "caution")] and "2 of VHM0" in table.text
    assert "position changes" in read(variables, coords | {"LATITUDE": [60, 61, 62, 63]}).text


def test_cdip_takes_the_time_of_its_waves(read):
    scale = {"flag_values": [1, 2, 3, 4, 9], "flag_meanings": "good not_evaluated questionable bad missing"}
    variables = {
        "sstSeaSurfaceTemperature": ("sstTime", np.ones(9)),
        "waveHs": ("waveTime", HS),
        "waveFlagPrimary": ("waveTime", [1, 2, 3, 4], scale),
        "waveEnergyDensity": (("waveTime", "waveFrequency"), np.ones((4, 20))),
    }
    table = read(variables, {"sstTime": pd.date_range("2020", periods=9), "waveTime": TIME})
    same(list(table.values.values()), [SECONDS, [1, 2, 3, np.nan]])
    assert table.notes == [("rows_dropped", "caution"), ("implausible_values", "note")]


def test_heights_and_partitions_become_channels(read):
    variables = {
        "hs": ("time", HS),
        "phs": (("partition", "time"), TWO.T),
        "wind_speed": (("time", "height"), TWO),
        "wspd": ("time", HS, {"height": "4.1 m"}),
    }
    table = read(variables, {"time": TIME, "height": ("height", [10.0, 100.0], M), "partition": [1, 2]})
    assert set(table.values) == {"time", "hs", "phs_0", "phs_1", "wind_speed_10m", "wind_speed_100m", "wspd_4.1m"}
    same([table.values["phs_1"], table.values["wind_speed_100m"]], [2 * HS, 2 * HS])
    file = {"hs": ("time", HS), "wind_speed": ("time", HS)}, {"time": TIME, "height": ((), 150, M)}
    assert list(read(*file).values) == ["time", "hs", "wind_speed_150m"]
    assert list(read(*file, columns={"wind_speed": "wind_speed"}).values) == ["time", "hs", "wind_speed"]


@pytest.mark.parametrize(
    ("own", "convention", "expected"),
    [
        ({"comment": "coming from, clockwise from north"}, None, "from"),
        ({"long_name": "Mean wave direction (going to)"}, None, "to"),
        ({"comment": "nautical, going towards"}, None, "to"),
        ({"comment": "clockwise from north, relative to true north"}, None, None),
        ({"comment": "going to, anticlockwise from north"}, "nautical", None),
        ({"comment": "measured from north towards east", "units": "degrees_north"}, None, None),
        ({}, "nautical", "from"),
        ({"standard_name": "sea_surface_wave_to_direction"}, "nautical", "to"),
        ({"standard_name": "sea_surface_wave_to_direction", "comment": "coming from"}, None, None),
        ({"long_name": "current direction", "comment": "going to"}, None, None),
    ],
)
def test_a_stated_convention_becomes_a_standard_name(read, own, convention, expected):
    table = read({"dir": ("time", HS, own)}, attrs={"Directional_convention": convention} if convention else None)
    assert table.cf["dir"] == (expected and f"sea_surface_wave_{expected}_direction")
    same(table.values["dir"], HS)


def test_cartesian_directions_become_bearings(read):
    attrs = {"standard_name": "sea_surface_wave_to_direction", "units": "degrees"}
    table = read({"theta0": ("time", [0, 90, 180, -999], attrs)}, attrs={"Directional_convention": "cartesian"})
    same(table.values["theta0"], [270, 180, 90, -999])
    assert table.cf["theta0"] == "sea_surface_wave_from_direction" and table.notes == [("direction_convention", "note")]


@pytest.mark.parametrize(("calendar", "days"), [("360_day", 360), ("noleap", 365)])
def test_a_model_calendar_keeps_its_seasons(read, calendar, days):
    time = ("time", days * np.array([0, 0.5, 50, 50.5]), {"units": "days since 2000-01-01", "calendar": calendar})
    table = read({"hs": ("time", HS)}, {"time": time})
    real = np.array(["2000-01-01", "2000-07-02", "2050-01-01", "2050-07-02"], "datetime64[s]").astype(float)
    assert table.dated and abs(table.values["time"] - real).max() < 2 * 86400 and table.notes[0][0] == "time_assumed"


def test_layouts_without_time(read):
    table = read({"hs": ("state", HS), "probability": ("state", HS / 10)}, {})
    assert list(table.values) == ["hs", "probability"] and not table.dated
    with pytest.raises(InputError, match="a map with no dimension of time"):
        read({"hs": (("lat", "lon"), TWO)}, {"lat": HS, "lon": [1, 2]})
    with pytest.raises(InputError, match="ragged"):
        read({"hs": ("obs", HS), "row_size": ("station", [2, 2], {"sample_dimension": "obs"})}, {})
    with pytest.raises(InputError, match="Its times, in 'months since 2000-01-01'"):
        read({"hs": ("time", HS)}, {"time": ("time", HS, {"units": "months since 2000-01-01"})})
