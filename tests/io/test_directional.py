"""Directional wave spectra: one known sea in every format and convention, and real files against wavespectra."""

import gzip
import sys
import types

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import shared

from fatjax._errors import InputError
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.directional import bins
from fatjax._io.metocean.directional.files import directional_spectra

TIME = pd.date_range("2021-01-01", periods=2, freq="h")
SECONDS = [1609459200, 1609462800]
FREQUENCY = 0.03453 * 1.1 ** np.arange(30)
ANGLES = 7.5 + 15 * np.arange(24)
ENERGY = np.outer([1, 2], 10 * np.exp(-(((FREQUENCY - 0.1) / 0.04) ** 2)))
MEAN = np.where(FREQUENCY < 0.11, 290.0, 20.0)  # swell from the west-north-west, and a wind sea
BEARINGS = {"from": ANGLES, "towards": ANGLES + 180, "cartesian": 270 - ANGLES}


def per_radian(bearings):
    """The sea, spread as cos^12 of the half angle, at bearings that the waves come from."""
    spreading = np.cos(np.radians(bearings - MEAN[:, None]) / 2) ** 12 / (2 * np.pi * 924 / 4096)
    return ENERGY[..., None] * spreading


def read(*paths, directions=None, **options):
    reading = SiteReading(**options)
    object.__setattr__(reading, "directions", directions)
    return directional_spectra([str(path) for path in paths], reading)


def assert_is_the_sea(spectra, time=SECONDS, rows=slice(None)):
    expected = (per_radian(ANGLES) * np.radians(15))[rows]
    np.testing.assert_allclose(spectra.frequency, FREQUENCY, rtol=1e-5)
    np.testing.assert_allclose(spectra.direction, ANGLES)
    np.testing.assert_allclose(spectra.variance, expected, atol=1e-4 * expected.max())
    assert spectra.time is None if time is None else spectra.time.tolist() == time


def codes(spectra):
    return {(note.code, note.severity) for note in spectra.notes}


def netcdf(path, convention="from", name="efth", unit="m2 s rad-1", scale=1.0, **changes):
    stated = {"standard_name": f"sea_surface_wave_{'from' if convention == 'from' else 'to'}_direction"}
    parts = {
        "frequency": (FREQUENCY, {"units": "s-1"}),
        "direction": (ANGLES, {"units": "degree"} | stated),
        "values": scale * per_radian(BEARINGS[convention]),
        "attrs": {},
        "own": {},
        "more": {},
    }
    parts = types.SimpleNamespace(**parts | changes)
    both = np.stack([np.full_like(parts.values, np.nan), parts.values], axis=1)
    variables = {name: (("time", "station", "frequency", "direction"), both, {"units": unit} | parts.own)}
    variables |= {"latitude": ("station", [60.0, 60.1]), "longitude": ("station", [3.0, 3.0])} | parts.more
    coords = {"time": TIME, "frequency": ("frequency", *parts.frequency), "direction": ("direction", *parts.direction)}
    xr.Dataset(variables, coords, parts.attrs).to_netcdf(path / "sea.nc", engine="scipy")
    return path / "sea.nc"


RADIANS = (np.radians(ANGLES).astype("f4"), {"units": "radians"})
UNSTATED = (ANGLES, {"units": "degree"})
OMEGA = (2 * np.pi * FREQUENCY, {"units": "rad/s"})
WAM = {"name": "SPEC", "unit": "m**2 s", "own": {"long_name": "2-D spectrum of total sea"}, "direction": UNSTATED}


@pytest.mark.parametrize(
    "file",
    [
        {"convention": "towards"},
        {"unit": "m2 s degree-1", "scale": np.pi / 180},
        {"unit": "m^2/(Hz deg)", "scale": np.pi / 180},
        {"unit": "log10(m2 s rad-1 + 1E-12)", "values": np.log10(per_radian(ANGLES) + 1e-12)},
        {"unit": "m2 s rad-2", "scale": 1 / (2 * np.pi), "frequency": OMEGA},
        {"frequency": (FREQUENCY[::-1], {"units": "Hz"}), "values": per_radian(ANGLES)[:, ::-1]},
        {"direction": (np.r_[ANGLES, 367.5], {"units": "deg", "comment": "coming from"})}
        | {"values": per_radian(np.r_[ANGLES, 367.5])},
        {"name": "density", "direction": RADIANS, "attrs": {"Directional_convention": "nautical"}},
        {"name": "density", "convention": "cartesian", "attrs": {"Directional_convention": "cartesian"}},
        WAM | {"convention": "towards", "attrs": {"direction_convention": "oceanographic"}},
    ],
)
def test_one_sea_in_netcdf(tmp_path, file):
    (spectra,) = read(netcdf(tmp_path, **file), latitude=60, longitude=3)
    assert_is_the_sea(spectra)
    assert ("station", "caution") in codes(spectra)  # the nearer station is on land


@pytest.mark.parametrize("convention", BEARINGS)
def test_an_unstated_convention_is_a_question(tmp_path, convention):
    path = netcdf(tmp_path, convention, direction=UNSTATED)
    with pytest.raises(InputError, match=r"sea\.nc: It does not say .* Pass directions="):
        read(path, station=2)
    assert_is_the_sea(*read(path, station=2, directions=convention))


@pytest.mark.parametrize(
    ("file", "options", "message"),
    [
        ({}, {}, "2 stations"),
        ({}, {"station": 1}, "may be on land"),
        ({}, {"station": 2, "directions": "towards"}, "but directions=towards"),
        ({"unit": "m2 s"}, {"station": 2}, "per radian or per degree"),
        ({"frequency": OMEGA}, {"station": 2}, "per Hz or per rad/s"),
        ({"frequency": (FREQUENCY, {})}, {"station": 2}, "Hz or rad/s"),
        ({"direction": (np.arange(24), {})}, {"station": 2}, "degrees or in radians"),
    ],
)
def test_what_a_netcdf_file_does_not_settle_is_refused(tmp_path, file, options, message):
    with pytest.raises(InputError, match=message):
        read(netcdf(tmp_path, **file), **options)


def test_wind_and_the_files_own_wave_height(tmp_path):
    def series(values, standard_name, unit):
        return "time", values, {"standard_name": standard_name, "units": unit}

    hs = 4 * np.sqrt(ENERGY @ np.gradient(FREQUENCY))
    more = {"xwnd": series([3, 0], "eastward_wind", "m s-1"), "ywnd": series([0, -4], "northward_wind", "m/s")}
    more["hs"] = series(hs, "sea_surface_wave_significant_height", "m")
    (spectra,) = read(netcdf(tmp_path, more=more), station=2)
    assert (spectra.wind_speed.tolist(), spectra.wind_direction.tolist()) == ([3, 4], [270, 0])
    assert ("implausible_values", "serious") not in codes(spectra)
    assert ("implausible_values", "serious") in codes(*read(netcdf(tmp_path, unit="m2/Hz/deg", more=more), station=2))


def test_a_sector_keeps_its_bin_width_and_a_hole_drops_its_record(tmp_path):
    sector = np.array([-22.5, -7.5, 7.5, 22.5])
    values = per_radian(sector)
    values[1, 3, 2] = np.nan
    path = netcdf(tmp_path, direction=(sector, {"units": "degree"}), values=values)
    (spectra,) = read(path, station=2, directions="from")
    np.testing.assert_allclose(spectra.variance[0], per_radian(spectra.direction)[0] * np.radians(15))
    assert np.isnan(spectra.variance[1]).all() and ("rows_dropped", "caution") in codes(spectra)


def test_flagged_spectra_are_dropped_and_a_named_height_asks_for_bulk_parameters(tmp_path):
    flag = ("time", [4, 1], {"flag_values": [1, 4], "flag_meanings": "good bad"})
    path = netcdf(tmp_path, own={"ancillary_variables": "quality"}, more={"quality": flag})
    (spectra,) = read(path, station=2)
    assert np.isnan(spectra.variance).all(axis=(1, 2)).tolist() == [True, False]
    assert ("rows_dropped", "caution") in codes(spectra)
    assert read(path, columns={"hs": "hs"}) is None


def test_negative_directions_go_and_each_frequency_keeps_its_energy(tmp_path):
    series = (0.5 + 0.9 * np.cos(np.radians(ANGLES - 30))) / np.pi
    (spectra,) = read(netcdf(tmp_path, values=ENERGY[..., None] * series), station=2)
    np.testing.assert_allclose(spectra.variance.sum(axis=2), ENERGY)
    assert spectra.variance.min() == 0 and ("implausible_values", "caution") in codes(spectra)


def test_the_limit_holds_over_all_files(tmp_path, monkeypatch):
    monkeypatch.setattr(bins, "MOST_VALUES", 2000)
    with pytest.raises(InputError, match=r"sea\.spec: With the files before it, its spectra have 2,880 values"):
        read(netcdf(tmp_path), swan(tmp_path / "sea.spec"), station=2)


def test_one_sea_from_era5(tmp_path):
    density = per_radian(BEARINGS["towards"])
    logarithms = np.where(density > 1e-4, np.log10(density + 1e-30), np.nan)
    grid = np.stack([np.full_like(logarithms, np.nan), logarithms], axis=-1)[..., None, :]
    coords = {"valid_time": TIME, "frequencyNumber": np.arange(1, 31), "directionNumber": np.arange(1, 25)}
    coords |= {"latitude": [60.0], "longitude": [359.0, 359.5]}
    dataset = xr.Dataset({"d2fd": (list(coords), grid)}, coords)
    dataset.to_netcdf(tmp_path / "era5.nc", engine="scipy")
    assert_is_the_sea(*read(tmp_path / "era5.nc", latitude=60, longitude=-1))
    dataset.isel(frequencyNumber=slice(5, None)).to_netcdf(tmp_path / "some.nc", engine="scipy")
    with pytest.raises(InputError, match="Download all the frequencies"):
        read(tmp_path / "some.nc", latitude=60, longitude=-1)


def swan(path, convention="from", quantity="VaDens", timed=True, first="NODATA"):
    lines = ["SWAN   1", "$ a test", *(["TIME", "1"] if timed else []), "LONLAT", "2", "3.0 60.0", "3.0 60.1"]
    lines += ["AFREQ", "30", *map(str, FREQUENCY), "NDIR" if convention == "from" else "CDIR", "24", *map(str, ANGLES)]
    lines += ["QUANT", "1", quantity, "J/m2/Hz/degr" if quantity == "EnDens" else "m2/Hz/degr", "-0.9900E+02"]
    density = per_radian(BEARINGS[convention]) * np.pi / 180 * (1025 * 9.81 if quantity == "EnDens" else 1)
    for hour, record in enumerate(density if timed else density[:1]):
        factor = record.max() / 99999
        lines += [f"20210101.0{hour}0000   date and time"] if timed else []
        lines += [first, "FACTOR", f"{factor:E}", *(" ".join(f"{x:.0f}" for x in row) for row in record / factor)]
    content = "\n".join([*lines, ""]).encode()
    path.write_bytes(gzip.compress(content) if path.suffix == ".gz" else content)
    return path


@pytest.mark.parametrize(
    ("name", "file"),
    [("a.spec", {}), ("a.sp2", {"convention": "cartesian", "first": "ZERO"}), ("a.spec.gz", {"quantity": "EnDens"})],
)
def test_one_sea_from_swan(tmp_path, name, file):
    assert_is_the_sea(*read(swan(tmp_path / name, **file), latitude=60, longitude=3))


def test_swan_stationary_cut_short_or_of_another_quantity(tmp_path):
    path = tmp_path / "a.spec"
    assert_is_the_sea(*read(swan(path, timed=False), station=2), time=None, rows=slice(1))
    with pytest.raises(InputError, match="It holds AcDens"):
        read(swan(path, quantity="AcDens"), station=2)
    with pytest.raises(InputError, match="2 stations"):
        read(swan(path))
    whole = path.read_text()
    path.write_text(whole[:-200])
    with pytest.raises(InputError, match="truncated=keep"):
        read(path, station=2)
    assert_is_the_sea(*read(path, station=2, truncated="keep"), time=SECONDS[:1], rows=slice(1))
    path.write_text(whole.replace("\n0 0 ", "\n0 ", 1))
    with pytest.raises(InputError, match="lacks a number"):
        read(path, station=2)


R1, R2 = 0.86, 0.54  # of cos^12, to two places
BUOY = dict(zip("wdijk", np.broadcast_arrays(ENERGY, MEAN, MEAN, R1, R2), strict=True))
REAL_TIME = {"w": ("data_spec", "Sep_Freq < spec_1"), "d": ("swdir", "alpha1_1"), "i": ("swdir2", "alpha2_1")}
REAL_TIME |= {"j": ("swr1", "r1_1"), "k": ("swr2", "r2_1")}


def historical(folder, year=2021, station="46042", **changes):
    paths = []
    for letter, values in (BUOY | changes).items():
        lines = ["#YY  MM DD hh mm " + " ".join(f"{f:.6f}" for f in FREQUENCY)]
        for hour, row in enumerate(np.where(values == 999, 999, values * (100 if letter in "jk" else 1))):
            lines.append(f"{year} 01 01 0{hour} 00 " + " ".join(f"{x:.{6 if letter == 'w' else 0}f}" for x in row))
        paths.append(folder / f"{station}{letter}{year}.txt.gz")
        paths[-1].write_bytes(gzip.compress("\n".join([*lines, ""]).encode()))
    return paths


def real_time(folder):
    for letter, (ending, heading) in REAL_TIME.items():
        lines = [f"#YY  MM DD hh mm {heading} (freq_1) ... >"]
        for hour in (1, 0):
            bands = " ".join(f"{x:.6f} ({f:.6f})" for x, f in zip(BUOY[letter][hour], FREQUENCY, strict=True))
            lines.append(f"2021 01 01 0{hour} 00 {'9.999 ' if letter == 'w' else ''}{bands}")
        (folder / f"46042.{ending}").write_text("\n".join(lines))
    return sorted(folder.iterdir())


def buoy_netcdf(folder):
    names = ("spectral_wave_density", "mean_wave_dir", "principal_wave_dir", "wave_spectrum_r1", "wave_spectrum_r2")
    dims = ("time", "frequency", "latitude", "longitude")
    variables = {name: (dims, values[..., None, None]) for name, values in zip(names, BUOY.values(), strict=True)}
    dataset = xr.Dataset(variables, {"time": TIME, "frequency": ("frequency", FREQUENCY, {"units": "Hz"})})
    dataset["spectral_wave_density"].attrs["units"] = "(meter * meter)/Hz"
    dataset.to_netcdf(folder / "buoy.nc", engine="scipy")
    return [folder / "buoy.nc"]


def moment(spectra, order, band=10):
    bins = spectra.variance[:, band]
    return bins @ np.exp(1j * order * np.radians(spectra.direction)) / bins.sum(axis=1)


@pytest.mark.parametrize("write", [historical, real_time, buoy_netcdf])
def test_one_sea_from_ndbc(tmp_path, write):
    (spectra,) = read(*write(tmp_path)[::-1])
    assert spectra.time.tolist() == SECONDS and spectra.variance.min() >= 0
    np.testing.assert_allclose(spectra.variance.sum(axis=2), ENERGY, atol=1e-6)
    for band in (10, 14):
        np.testing.assert_allclose(moment(spectra, 1, band), R1 * np.exp(1j * np.radians(MEAN[band])), atol=0.003)
        np.testing.assert_allclose(moment(spectra, 2, band), R2 * np.exp(2j * np.radians(MEAN[band])), atol=0.006)


@pytest.mark.parametrize(("r1", "r2"), [(0.95, 0.1), (1.0, 1.0), (0.0, 0.0), (0.1, 0.9), (0.5, 999)])
def test_any_buoy_moments_keep_the_energy_and_the_mean_direction(tmp_path, r1, r2):
    (spectra,) = read(*historical(tmp_path, j=np.full((2, 30), r1), k=np.full((2, 30), r2)))
    np.testing.assert_allclose(spectra.variance.sum(axis=2), ENERGY, atol=1e-6)
    np.testing.assert_allclose(moment(spectra, 1), r1 * np.exp(1j * np.radians(MEAN[10])), atol=0.02)


def test_ndbc_directions_that_are_missing(tmp_path):
    alpha1 = BUOY["d"].copy()
    alpha1[0, 0], alpha1[1] = 999, 999
    (spectra,) = read(*historical(tmp_path, d=alpha1))
    np.testing.assert_allclose(spectra.variance[0].sum(axis=1), ENERGY[0], atol=1e-6)
    assert np.isnan(spectra.variance[1]).all() and ("rows_dropped", "caution") in codes(spectra)


def test_ndbc_files_come_in_sets_of_five(tmp_path):
    first, second, other = historical(tmp_path), historical(tmp_path, 2022), historical(tmp_path, station="46011")
    years = read(*sorted(first + second))
    assert [spectra.time[0] for spectra in years] == [SECONDS[0], SECONDS[0] + 365 * 86400]
    with pytest.raises(InputError, match=r"46042d2021.txt.gz: It holds NDBC's alpha1 .* r2 \(k or swr2\)"):
        read(first[1])
    with pytest.raises(InputError, match=r"46042w2022.txt.gz: .* Pass its companions"):
        read(*first, second[0])
    with pytest.raises(InputError, match="station= one of 46011, 46042"):
        read(*first, *other)
    assert len(read(*first, *other, station=46011)) == 1
    with pytest.raises(InputError, match="not a spectral density"):
        read(first[3].rename(tmp_path / "renamed.txt.gz"))


def test_other_files_are_passed_over_without_wavespectra(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "wavespectra", None)
    (tmp_path / "site.csv").write_text("hs,tp\n1,8\n")
    xr.Dataset({"hs": ("time", [1, 2]), "rao": (("omega", "wave_direction"), np.ones((3, 3)))}).to_netcdf(
        tmp_path / "bulk.nc", engine="scipy"
    )
    assert read(tmp_path / "site.csv", tmp_path / "bulk.nc", tmp_path / "absent", historical(tmp_path)[0]) is None
    with pytest.raises(InputError, match=r"site\.csv: It holds no directional spectra, and .*a\.spec does"):
        read(swan(tmp_path / "a.spec"), tmp_path / "site.csv")
    with pytest.raises(InputError, match="needs the wavespectra package"):
        read(tmp_path / "a.spec", station=2)


@pytest.mark.parametrize(
    ("name", "reader", "options", "point"),
    [
        ("ww3file.nc", "read_ww3", {"station": 2}, {"site": 2}),
        ("swanfile.spec", "read_swan", {}, {}),
        ("era5file.nc", "read_era5", {"latitude": 36, "longitude": -144}, {"lat": 36, "lon": 216}),
    ],
)
def test_real_files_equal_wavespectra(name, reader, options, point):
    path = shared(f"formats/{name}")
    (spectra,) = read(path, **options)
    with getattr(pytest.importorskip("wavespectra"), reader)(str(path)) as dataset:
        theirs = dataset.sel(point).load()
    # Its Hs has these bin widths, and by default adds a tail above the last frequency.
    variance = np.einsum("tfd,f->td", spectra.variance, np.gradient(spectra.frequency))
    np.testing.assert_allclose(4 * np.sqrt(variance.sum(axis=1)), theirs.spec.hs(tail=False).values.ravel(), rtol=1e-5)
    mean = np.degrees(np.angle(variance @ np.exp(1j * np.radians(spectra.direction)))) % 360
    np.testing.assert_allclose(mean, theirs.spec.dm().values.ravel(), atol=1e-3)
    np.testing.assert_allclose(spectra.time, theirs.time.values.astype("datetime64[s]").astype(float), atol=1, rtol=0)
    if "wspd" in theirs:
        np.testing.assert_allclose([spectra.wind_speed, spectra.wind_direction], [theirs.wspd, theirs.wdir])
