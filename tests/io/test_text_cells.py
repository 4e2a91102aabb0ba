"""Text tables with words in them: quoted line breaks, columns of text, compact time stamps, metocean units."""

import datetime

import numpy as np
import pytest

import fatjax as fj
from fatjax._io import names
from fatjax._io.batches import cells_of
from fatjax._io.table import Dialect
from fatjax._io.text.body import text_table
from fatjax._io.text.layout import as_utf8

TIMES = [datetime.datetime(2021, 1, 30, tzinfo=datetime.UTC) + datetime.timedelta(hours=11 * at) for at in range(12)]
SECONDS = [time.timestamp() for time in TIMES]


def table_of(text):
    return text_table(text.encode(), None, Dialect())


def headings(table):
    return [(channel.name, channel.unit) for channel in table.channels]


def values(table, index):
    return table.read([index])[0].values.tolist()


@pytest.mark.parametrize("mark", [",", ";", "\t", " "])
@pytest.mark.parametrize("column", [0, 1, 2])
@pytest.mark.parametrize("remark", ["buoy\nserviced", 'a ""new"", 5\n\n# 12, 3\n', "\n7"])
def test_a_quoted_line_break_costs_no_row(mark, column, remark):
    rows = [['"Hs\n[m]"', '"Tp\n[s]"'], *([f"{at}.5", f"{at + 6}.5"] for at in range(4))]
    for row, cell in zip(rows, ["Remark", f'"{remark}"', "ok", f'"{remark}"', "ok"], strict=True):
        row.insert(column, cell)
    text = "".join(mark.join(row) + "\n" for row in rows)
    table, last_line = table_of(text), text.count("\n")
    hs = 1 if column == 0 else 0
    assert (headings(table)[hs], values(table, hs)) == (("Hs", "m"), [0.5, 1.5, 2.5, 3.5])
    assert table.cells(column)[0].split() == remark.replace('""', '"').split()
    assert (table.place(3), table.skipped(), table.notes) == (f"line {last_line}", None, [])
    lines, _ = cells_of(text.encode(), None, Dialect())
    assert ([len(cells) for _, cells in lines], lines[-1][0]) == ([3] * 5, last_line)


@pytest.mark.parametrize("column", [0, 1, 2])
@pytest.mark.parametrize(
    "remarks", [('5" chain', "a", '6" chain', "b"), ('"open', "a", 'chain 5"', "b"), ("a", '"', '"', '"'), 'a"bc']
)
def test_a_stray_quote_swallows_no_row(column, remarks):
    rows = [["Hs", "Tp"], *([f"{at}.5", "8.5"] for at in range(4))]
    for row, cell in zip(rows, ["Remark", *remarks], strict=True):
        row.insert(column, cell)
    text = "".join(",".join(row) + "\n" for row in rows)
    assert values(table_of(text), 1 if column == 0 else 0) == [0.5, 1.5, 2.5, 3.5]
    assert len(cells_of(text.encode(), None, Dialect())[0]) == 5


def test_line_feeds_in_cells_where_lines_end_in_carriage_returns():
    table = text_table(as_utf8(b'Hs,Remark\r1.5,"a\nb"\r2.5,c\r3.5,d\r'), None, Dialect())
    assert values(table, 0) == [1.5, 2.5, 3.5]


def test_a_total_below_a_column_of_text_is_no_row():
    table = table_of("Station,Time,Hs\nA,2021010100,1.5\nA,2021010106,2.5\n\nTotal,4042020206,4\n")
    assert (values(table, 2), table.read([1])[0].stamps) == ([1.5, 2.5], True)
    assert [(note.code, note.what[:6]) for note in table.notes] == [("lines_skipped", "Line 5")]


def test_a_swan_table():
    head = (
        "%\n% Run:1  Table:P1   SWAN version:41.31\n%\n%    Time    Hsig   RTpeak   Dir\n%  [ ] [m] [sec] [degr]\n%\n"
    )
    table = table_of(head + "".join(f"{time:%Y%m%d.%H%M%S}    1.78000   8.4100   270.000\n" for time in TIMES))
    assert headings(table) == [("Time", None), ("Hsig", "m"), ("RTpeak", "sec"), ("Dir", "degr")]
    assert (values(table, 0), values(table, 3)) == (SECONDS, [270] * 12)


def test_an_ndbc_summary():
    head = "#YY  MM DD hh mm WVHT SwD WWD  STEEPNESS  APD\n#yr  mo dy hr mn    m  -  degT     -      sec\n"
    table = table_of(head + "".join(f"{time:%Y %m %d %H %M}  1.9 SSW  SE    AVERAGE  5.9\n" for time in TIMES))
    assert headings(table)[5:] == [("WVHT", "m"), ("SwD", None), ("WWD", "degT"), ("STEEPNESS", None), ("APD", "sec")]
    assert (table.cells(8), values(table, 9)) == (["AVERAGE"] * 12, [5.9] * 12)


@pytest.mark.parametrize("mark", [",", " "])
@pytest.mark.parametrize(
    ("heading", "form"),
    [("Time", form) for form in ("%Y%m%d %H%M", "%Y%m%d%H%M", "%Y%m%d%H", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M")]
    + [("YYYYMMDDHH", "%Y%m%d%H"), ("Date,Time", "%Y%m%d,%H%M"), ("Date,Hour", "%Y%m%d,%H")],
)
def test_compact_stamps(heading, form, mark):
    text = f"Station,{heading},Hs\n" + "".join(f"A,{time:{form}},1.5\n" for time in TIMES)
    table = table_of(text.replace(",", mark))
    (column,) = table.read([1])
    assert (column.stamps, column.values.tolist(), table.channels[-1].name) == (True, SECONDS, "Hs")


@pytest.mark.parametrize(
    ("start", "step", "count", "form"),
    [(2021010100, 1, 20, "d"), (2021010100, 10, 60, "d"), (20210101, 1, 20, "d"), (20210101, 0.01, 20, ".6f")],
)
def test_seconds_are_never_taken_for_stamps(tmp_path, start, step, count, form):
    rows = "".join(f"{start + at * step:{form}},{at % 3}\n" for at in range(count))
    (tmp_path / "a.csv").write_text("Time,Load\n" + rows)
    assert fj.read(tmp_path / "a.csv")[0].dt == pytest.approx(step, rel=1e-5)


def test_seconds_beside_a_date_stay_seconds(tmp_path):
    (tmp_path / "a.csv").write_text("Date,Time,Load\n" + "".join(f"20210101,{at},{at % 3}\n" for at in range(20)))
    assert fj.read(tmp_path / "a.csv", "Load")[0].dt == 1


@pytest.mark.parametrize("title", ["", "Depth,100\n"])
@pytest.mark.parametrize("words", ["46042 Monterey", "North Sea,NORA3,good,SSW"])
def test_columns_of_text_before_the_numbers(title, words):
    count = words.count(",") + 1
    rows = "".join(f"{words},{hs},8\n" for hs in ("", 2, 3, 4, 5))
    table = table_of(title + "".join(f"Word{at}," for at in range(count)) + "Hs,Tp\n" + rows)
    assert (table.channels[count].name, table.cells(0)) == ("Hs", [words.split(",")[0]] * 5)
    np.testing.assert_array_equal(values(table, count), [np.nan, 2, 3, 4, 5])


@pytest.mark.parametrize("unit", ["degrees_true", "degreeT", "degr", "degree", "meter", "m s-1", "kW/m", "hPa", "K"])
def test_metocean_units(unit):
    assert headings(table_of(f"A,B\n{unit},mm/h\n1.5,2\n2.5,3\n")) == [("A", unit), ("B", "mm/h")]
    assert names.split_unit(f"A [{unit}]")[:2] == ("A", unit)


def test_metocean_units_change_no_name(tmp_path):
    assert names.split_unit("Dir (degrees_true) at buoy")[:2] == ("Dir (degrees_true) at buoy", "degrees_true")
    assert names.split_unit("air_degC")[:2] == ("air_degC", "degC")
    assert headings(table_of("second,K\n1.5,2\n2.5,3\n")) == [("second", None), ("K", None)]
    (tmp_path / "a.csv").write_text("Time,Load [K]\n" + "".join(f"{at},{at % 3}\n" for at in range(20)))
    assert fj.read(tmp_path / "a.csv", unit="kip")[0].unit == "kip"
