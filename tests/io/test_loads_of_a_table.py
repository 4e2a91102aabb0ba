"""Which loads a table holds: columns that repeat, and the columns of an RAO table."""

import numpy as np
import pytest

import fatjax as fj
from fatjax._io.raos.table import read_raos
from fatjax._io.records import Reading


@pytest.fixture
def raos(tmp_path):
    """Column n holds the amplitude n at every frequency."""

    def read(headings, meaning=None, **options):
        values = ",".join(str(number + 1) for number in range(headings.count(",") + 1))
        (tmp_path / "rao.csv").write_text(f"f [Hz],{headings}\n0.05,{values}\n0.3,{values}\n", encoding="utf-8")
        table = read_raos(str(tmp_path / "rao.csv"), Reading(**options), meaning)
        loads = {
            name: dict(zip(load.headings, load.amplitude[:, 0], strict=True)) for name, load in table.loads.items()
        }
        return loads, [(finding.code, finding.severity) for finding in table.findings]

    return read


def in_kn(*names):
    return ",".join(f"{name} [kN/m]" for name in names)


ONE_LOAD = {0: 1, 90: 2, 180: 3}


@pytest.mark.parametrize(
    ("headings", "loads", "findings"),
    [
        ("Fairlead [kN/m],Tower [kNm/m]", {"Fairlead": {0: 1}, "Tower": {0: 2}}, []),
        (in_kn("Line1", "Line2", "Line3"), {"Line1": {0: 1}, "Line2": {0: 2}, "Line3": {0: 3}}, []),
        (in_kn("T", "T"), {"T": {0: 1}, "T (2)": {0: 2}}, [("channel_repeated", "caution")]),
        (in_kn("T", "M"), {"T": {0: 1}, "M": {0: 2}}, []),
        (in_kn("0", "90", "180"), {"RAO": ONE_LOAD}, [("rao_columns", "note")]),
        (in_kn("Line1 0deg", "Line1 90deg", "Line1 180deg"), {"Line1": ONE_LOAD}, [("rao_columns", "serious")]),
        (in_kn("Heading 0", "Heading 90", "Heading 180"), {"RAO": ONE_LOAD}, [("rao_columns", "note")]),
        (in_kn("T1 heading 0", "T1 heading 90", "T1 heading 180"), {"T1": ONE_LOAD}, [("rao_columns", "note")]),
        (in_kn("T-0deg", "T-90deg", "T-180deg"), {"T": ONE_LOAD}, [("rao_columns", "serious")]),
        (in_kn("H0", "H90", "H180", "H-90"), {"H": ONE_LOAD | {-90: 4}}, [("rao_columns", "caution")]),
        (in_kn("0", "90", "180", "-90"), {"RAO": ONE_LOAD | {-90: 4}}, [("rao_columns", "note")]),
        (in_kn("Bow line 0deg", "Port line 90deg", "Aft line 180deg"), {"RAO": ONE_LOAD}, [("rao_columns", "serious")]),
        (in_kn("Stress 0deg", "Stress 90deg", "Stress 180deg"), {"Stress": ONE_LOAD}, [("rao_columns", "serious")]),
        (in_kn("0 m", "90 m", "180 m"), {"m": ONE_LOAD}, [("rao_columns", "serious")]),
        (in_kn("Line", "Line in phase with heave"), {"Line": {0: 1}, "Line in phase with heave": {0: 2}}, []),
        (in_kn("Following 0", "Beam 90", "Head 180"), {"RAO": ONE_LOAD}, [("rao_columns", "caution")]),
        (
            in_kn(*(f"{angle}\u00b0 line {line}" for angle in (0, 90, 180) for line in (1, 2))),
            {"line 1": {0: 1, 90: 3, 180: 5}, "line 2": {0: 2, 90: 4, 180: 6}},
            [("rao_columns", "serious")],
        ),
        (
            in_kn("Node 20", "Node 101", "Node 187", "Node 250", "Node 333"),
            {"Node": {20: 1, 101: 2, 187: 3, 250: 4, 333: 5}},
            [("rao_columns", "serious")],
        ),
        (in_kn("RAO 0", "RAO 45"), {"RAO 0": {0: 1}, "RAO 45": {0: 2}}, [("rao_columns", "caution")]),
        (
            "Heave [m/m],Pitch [deg/m],Tension [kN/m],Tension angle [deg],Omega [rad/s]",
            {"Tension": {0: 3}},
            [("columns_skipped", "note")],
        ),
    ],
)
def test_the_columns_of_an_rao_table(raos, headings, loads, findings):
    assert raos(headings) == (loads, findings)


def test_the_user_can_say_what_numbered_columns_are(raos):
    headings = in_kn("S 0", "S 90", "S 180")
    assert raos(headings, "headings") == ({"S": ONE_LOAD}, [])
    assert raos(headings, "loads") == ({"S 0": {0: 1}, "S 90": {0: 2}, "S 180": {0: 3}}, [])
    assert raos(headings, channel=["S 180"]) == ({"S 180": {0: 3}}, [])


@pytest.mark.parametrize(
    ("headings", "message"),
    [
        (in_kn("0 deg", "45 deg"), "gap of over 90.*rao_columns=loads"),
        ("Line1 [kN/m],Line2 [kips/ft]", "Line2 is in kips/ft"),
        ("Line1 [kN/m],Line2", "no unit for Line2"),
        ("Heave [m/m]", "No column is a load"),
    ],
)
def test_a_load_is_never_passed_over(raos, headings, message):
    with pytest.raises(fj.InputError, match=message):
        raos(headings)


@pytest.mark.parametrize("first", ["", "Index"])
def test_row_numbers_and_remarks_are_no_loads(tmp_path, first):
    rows = "".join(f"{row},{4 + row},7,{'peak' * (row == 2)}\n" for row in range(5))
    (tmp_path / "rao.csv").write_text(f"{first},Period [s],Tension,Remarks\n{rows}")
    table = read_raos(str(tmp_path / "rao.csv"), Reading(unit="kN"))
    assert (list(table.loads), [finding.code for finding in table.findings]) == (["Tension"], ["columns_skipped"])


@pytest.mark.parametrize(("unit", "factor"), [("deg", 1), ("rad", np.pi / 180)])
def test_each_load_of_a_table_with_a_column_of_headings(tmp_path, unit, factor):
    rows = "".join(
        f"{heading * factor:.4f},{period},{heading + 1},7\n" for heading in (0, 90, 180) for period in (4, 20)
    )
    (tmp_path / "rao.csv").write_text(f"Heading [{unit}],Period [s],Line 1 [kN/m],Line 2 [MN/m]\n" + rows)
    first, second = read_raos(str(tmp_path / "rao.csv"), Reading()).loads.values()
    assert (first.amplitude[:, 0].tolist(), first.unit, second.unit) == ([1, 91, 181], "kN", "MN")
    assert second.headings.tolist() == [0, 90, 180]


@pytest.mark.parametrize("channel", ["T1", "t1", "T*", ["T1", "T?"], None])
def test_a_channel_that_a_file_repeats_is_read_once(tmp_path, channel):
    (tmp_path / "a.csv").write_text("Time,T1 [kN],T1 [kN]\n" + "".join(f"{at},{at % 3},{at % 3}\n" for at in range(20)))
    (record,) = fj.read(tmp_path / "a.csv", channel)
    assert [(finding.code, finding.severity) for finding in record.notes] == [("channel_repeated", "note")]


def test_channels_of_one_name_that_differ_stay_apart(tmp_path):
    (tmp_path / "a.csv").write_text("Time,Fx [kN],FX [kN]\n" + "".join(f"{at},{at % 2},{at % 3}\n" for at in range(20)))
    records = fj.read(tmp_path / "a.csv", "F*")
    assert [(record.channel, np.max(record.values)) for record in records] == [("Fx", 1), ("FX (2)", 2)]
    assert [total.time_covered for total in fj.assess(records, None, probabilities=[1.0]).outcome.totals] == [1, 1]


def test_names_that_differ_in_case_keep_their_columns_in_any_order(tmp_path):
    (tmp_path / "a.csv").write_text("Time,FX [kN],Fx [kN]\n" + "".join(f"{at},{at % 3},{at % 2}\n" for at in range(20)))
    records = fj.read(tmp_path / "a.csv", "F*")
    assert [(record.channel, np.max(record.values)) for record in records] == [("Fx", 1), ("FX (2)", 2)]


def test_one_heading_for_every_direction_is_a_caution(tmp_path):
    (tmp_path / "rao.csv").write_text("f [Hz],Heading [deg],Line [kN/m]\n0.05,180,20\n0.3,180,20\n")
    (finding,) = read_raos(str(tmp_path / "rao.csv"), Reading()).findings
    assert (finding.code, finding.severity) == ("rao_columns", "caution")
