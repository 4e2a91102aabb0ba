import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import shared

import fatjax as fj
from fatjax._io.raos.table import read_raos
from fatjax._io.records import Reading

CELLS = {(1.5, 7.0): 0.4, (1.5, 9.0): 0.25, (2.5, 9.0): 0.2, (2.5, 11.0): 0.1, (3.5, 11.0): 0.05}
MATRIX = "Hs/Tp,7,9,11\n1.5,40,25,0\n2.5,0,20,10\n3.5,0,0,5\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "site.csv").write_text(text, encoding="utf-8")
        return fj.read_site(tmp_path / "site.csv", **options)

    return read


@pytest.mark.parametrize(
    ("name", "mean_hs"),
    [
        ("scatter_sam_humboldt.csv", 2.128),
        ("scatter_metoceanstats_Hs_Tp.csv", 2.441),
        ("ndbc_46097h201908qc.txt", 1.195),
        ("ec-benchmark_dataset_A.txt", 0.944),
        ("wpto_multiparm.csv", 2.506),
    ],
)
def test_real_files(name, mean_hs):
    assert fj.read_site(shared(f"metocean/{name}")).mean_hs == pytest.approx(mean_hs, abs=5e-4)


def test_real_spectra_and_the_toy_workbook():
    site = fj.read_site(shared("metocean/ndbc_46042w1996.txt.gz"))
    assert (site.origin.rows_dropped, str(site.time[0].astype("datetime64[s]"))) == (112, "1996-01-01T00:00:00")
    path = shared("metocean/ndbc_swden_data.txt")
    rows = np.loadtxt(path, comments=None, skiprows=1)[:, 5:]
    frequency = np.array(path.read_text().splitlines()[0].split()[5:], float)
    np.testing.assert_allclose(fj.read_site(path).sea_states.psd(frequency[1:-1]).density, rows[:, 1:-1], atol=1e-9)
    assert fj.read_site(shared("metocean/scatter_wecsim_rm3_waveStatistic.xlsx"), period="tp", total="sum").mean_hs == 2


SAME = {
    "matrix": MATRIX,
    "transposed": "Tp (s) \\ Hs (m),1.5,2.5,3.5\n7,0.4,,\n9,0.25,0.2,-\n11,,0.1,0.05\n",
    "mislabelled corner": MATRIX.replace("Hs/Tp", "Tp/Hs"),
    "ranges and totals": "Site 4, 1990-2020\n,Peak period [s]\nHs [m],6-8,8-10,10-12,Total\n"
    "3 - 4,0,0,50,50\n2 - 3,0,200,100,300\n1 - 2,400,250,0,650\nSum,400,450,150,1000\n",
    "open ends": "Hs/Tp,<8,8-10,>10\n1-2,40%,25%,0%\n2-3,0%,20%,10%\n>3,0%,0%,5%\n",
    "german": "Hs/Tp;7;9;11\n1,5;40,0;25,0;0\n2,5;0;20,0;10,0\n3,5;0;0;5,0\n",
    "blanks": "Tp across\n" + MATRIX.replace(",", "   "),
    "edges in two columns": ",Tp,6,8,10\nHs from,Hs to,8,10,12\n1,2,40,25,0\n2,3,0,20,10\n3,4,0,0,5\n",
    "long": "Hs [m],Tp [s],Probability\n" + "".join(f"{h},{t},{p}\n" for (h, t), p in CELLS.items()),
    "long in feet": "Occurrence (%);tp;Hm0 (ft)\n"
    + "".join(f"{100 * p};{t - 1}-{t + 1};{h / 0.3048}\n" for (h, t), p in CELLS.items())
    + "100;Total;\n",
}


@pytest.mark.parametrize("name", SAME)
def test_tables_as_people_keep_them(read, name):
    site = read(SAME[name])
    cells = zip(site.sea_states.hs.round(9), site.sea_states.tp, strict=True)
    assert dict(zip(cells, site.probability, strict=True)) == pytest.approx(CELLS)


SERIES = "time,hs,tp\n" + "".join(f"2020-01-01 {hour:02}:00,{1 + hour / 10},8\n" for hour in range(20))
REFUSED = {
    "Line 3, column 3 holds '-20', which is negative": MATRIX.replace("20", "-20"),
    "Line 3, column 3 holds 'x', which is not a number": MATRIX.replace("20", "x"),
    "add up to 80.5, which fits neither": MATRIX.replace("20", "0.5"),
    "add up to 80, which fits neither": SAME["open ends"].replace("20%", "0%"),
    "which wave period": MATRIX.replace("Tp", "T"),
    "'n' among the labels": MATRIX.replace(",9,", ",n,"),
    "Line 3 has '2.5x' for its label": MATRIX.replace("2.5", "2.5x"),
    "repeat or are out of order": MATRIX.replace("3.5", "2.5"),
    "no label for column 2": "Hs/Tp,,9,11\n1.5,0,65,0\n2.5,0,20,10\n3.5,0,0,5\n",
    "two rows of labels from line 1": MATRIX.replace("\n", "\nTz,5.4,7,8.6\n", 1),
    "labels=lower": MATRIX.replace("1.5", "0"),
    "All its cells are zero": "Hs/Tp,7,9\n1,0,0\n2,0,0\n",
    "hs is -1.5 at line 7, which is negative": SERIES.replace("1.5", "-1.5"),
    "hs is 'calm' at line 7": SERIES.replace("1.5", "calm"),
    "columns.hs=NAME": SERIES.replace("hs", "level"),
    "Pass period=": SERIES.replace("tp", "mean wave period"),
}


@pytest.mark.parametrize("message", REFUSED)
def test_flaws_are_named(read, message):
    with pytest.raises(fj.InputError, match=f"site.csv: .*{message}"):
        read(REFUSED[message])


def test_options_settle_what_is_open(read):
    assert read(MATRIX.replace("Tp", "T"), period="tz").sea_states.tp[0] == pytest.approx(7 / 0.7775, rel=1e-3)
    assert read(MATRIX.replace("20", "0.5"), total=100).probability.sum() == pytest.approx(0.805)
    assert read(MATRIX, labels="lower").sea_states.hs[0] == 2
    assert read(SERIES.replace("hs", "level"), columns={"hs": "Level"}).mean_hs == pytest.approx(1.95)
    with pytest.raises(fj.InputError, match="Its period is tp, but period=tz"):
        read(SERIES, period="tz")


def test_rows_with_neither_probabilities_nor_dates_are_pointed_out(read):
    site = read("hs,tp,depth\n1,7,30\n3,9,31\n")
    assert site.mean_hs == 2 and "each row counts the same" in " ".join(site.notes)


def test_ndbc_real_time(read):
    head = "#YY  MM DD hh mm WDIR WSPD WVHT   DPD MWD\n#yr  mo dy hr mn degT m/s     m   sec degT\n"
    rows = ["2024 03 01 02 00 99 MM 2.0 9 99", "2024 03 01 01 30 MM 5.0 MM MM MM", "2024 03 01 01 00 99 6.0 1.0 8 270"]
    site = read(head + "\n".join(rows) + "\n", needs=["direction"])
    assert (site.sea_states.hs.tolist(), site.sea_states.direction.tolist()) == ([1, 2], [270, 99])
    assert site.origin.rows_dropped == 1
    bands = " ".join(f"{density:.3f} ({0.05 + at / 100:.3f})" for at, density in enumerate([0, *[1.0] * 10, 0]))
    text = "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) ... >\n" + "".join(
        f"2024 03 01 0{h} 00 9.999 {bands}\n" for h in (2, 1)
    )
    assert read(text).mean_hs == pytest.approx(4 * np.sqrt(0.1))


def test_netcdf_hindcast(tmp_path):
    axes, hs = ("valid_time", "latitude"), np.array([[1.0], [np.nan], [3.0]])
    fields = {"swh": (axes, hs, {"units": "m"}), "pp1d": (axes, 5 + hs, {"units": "s"}), "mwp": (axes, hs)}
    xr.Dataset(fields, {"valid_time": pd.date_range("2020-01-01", periods=3, freq="h")}).to_netcdf(tmp_path / "era.nc")
    site = fj.read_site(tmp_path / "era.nc")
    assert (site.sea_states.tp.tolist(), np.diff(site.time).tolist()) == ([6, 8], [7200])


@pytest.mark.parametrize(
    "text",
    [
        "Frequency [Hz],0 deg [kN/m],90 deg [kN/m],180 deg [kN/m]\n0.1,1,2,5\n0.2,3,4,6\n",
        "Period (s),0,90,180\ns,kN/m,kN/m,kN/m\n5,3,4,6\n10,1,2,5\n",
        "heading,omega [rad/s],RAO [kN/m],phase\n0,0.6283185307,1,-5\n90,0.6283185307,2,0\n180,0.6283185307,5,0\n"
        "0,1.2566370614,3,0\n90,1.2566370614,4,0\n180,1.2566370614,6,0\n",
    ],
)
def test_rao_tables(tmp_path, text):
    (tmp_path / "rao.csv").write_text(text)
    (rao,) = read_raos(str(tmp_path / "rao.csv"), Reading()).loads.values()
    assert (rao.amplitude.tolist(), rao.headings.tolist(), rao.unit) == ([[1, 3], [2, 4], [5, 6]], [0, 90, 180], "kN")
    assert rao.frequency == pytest.approx([0.1, 0.2])
