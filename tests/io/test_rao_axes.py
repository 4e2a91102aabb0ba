"""RAO tables with several axes of frequency, and with headings of another convention."""

import numpy as np
import pytest

import fatjax as fj
from fatjax._io.raos.table import read_raos
from fatjax._io.records import Reading

BY_HEADING = "".join(f"{heading},{period},5\n" for heading in (0, 90, 180) for period in (4, 8, 20))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "rao.csv").write_text(text)
        table = read_raos(str(tmp_path / "rao.csv"), Reading(**options))
        return table.loads, [finding.code for finding in table.findings if finding.severity == "serious"]

    return read


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("Period [s],A [kN/m],Period [s],B [kN/m]", ["A", "B"]),
        ("Period,A [kN/m],Period.1,B [kN/m]", ["A", "B"]),
        ("T A [s],A [kN/m],Period B [s],B [kN/m]", ["A", "B"]),
        ("Period [s],A [kN/m],Period [s],A [kN/m]", ["A", "A (2)"]),
        ("A,,B,\nPeriod [s],Amp [kN/m],Period [s],Amp [kN/m]", ["A", "B"]),
    ],
)
def test_each_load_has_its_own_axis(read, header, names):
    loads, serious = read(f"{header}\n4,0,5,0\n8,6,10,6\n20,0,25,0\n")
    assert (list(loads), serious) == (names, [])
    fj.models.RAOSet({name: fj.models.RAO(**load._asdict()) for name, load in loads.items()})
    for load, periods in zip(loads.values(), ([20, 8, 4], [25, 10, 5]), strict=True):
        assert load.amplitude[0] == pytest.approx(np.interp(load.frequency, 1 / np.array(periods), [0, 6, 0]))


def test_a_common_grid_keeps_log_lines_and_reports_ends(read):
    text = "f [Hz],A [kN/m],f [Hz],B [kN/m]\n0.05,1,0.04,1\n0.1,4,0.08,1\n0.2,16,0.4,1\n"
    loads, serious = read(text, interpolation="log")
    frequency = loads["A"].frequency
    assert loads["A"].amplitude[0] == pytest.approx(400 * frequency**2 * (frequency >= 0.05) * (frequency <= 0.2))
    assert serious == ["table_ends_early"]


def test_axes_over_one_load(read):
    rows = "0.06,0.05,1\n0.12,0.1,1\n0.3,0.25,1\n"
    loads, serious = read("Encounter frequency [Hz],Wave frequency [Hz],T [kN/m]\n" + rows)
    assert (loads["T"].frequency[0], serious) == (0.05, [])
    assert read("Frequency [Hz],Frequency [Hz],T [kN/m]\n" + rows)[1] == ["rao_columns"]


@pytest.mark.parametrize(
    ("title", "heading", "is_other"),
    [
        ("# Headings: direction waves come from", "Heading [deg]", True),
        ("# Clockwise from x", "Heading [deg]", True),
        ("", "Direction from [deg]", True),
        ("", "Wave direction (coming from) [deg]", True),
        ("", "wave_from_direction", True),
        ("# Wave direction from x, counter-clockwise", "Heading [deg]", False),
        ("# The loads come from a model test", "Heading [deg]", False),
    ],
)
def test_another_convention_is_serious(read, title, heading, is_other):
    loads, serious = read(f"{title}\n{heading},Period [s],T [kN/m]\n{BY_HEADING}")
    assert loads["T"].headings.tolist() == [0, 90, 180]
    assert serious == (["direction_convention"] if is_other else [])


def test_radians_need_their_unit(read):
    rows = "".join(f"{heading},{period},5\n" for heading in (0, 1.5708, 3.1416) for period in (4, 8, 20))
    with pytest.raises(fj.InputError, match="radians"):
        read("Heading,Period [s],T [kN/m]\n" + rows)
    assert read("heading_rad,Period [s],T [kN/m]\n" + rows)[0]["T"].headings.tolist() == [0, 90, 180]


def test_a_row_labelled_heading(read):
    header = ",Line 1,,,Line 2,,\nHeading [deg],0,90,180,0,90,180\nPeriod [s]" + ",kN/m" * 6 + "\n"
    loads, serious = read(header + "".join(f"{period},1,2,3,4,5,6\n" for period in (4, 8, 20)))
    assert (loads["Line 2"].amplitude[:, 0].tolist(), serious) == ([4, 5, 6], [])


def test_blocks_with_other_columns(read):
    blocks = [f"Heading {at}\nPeriod [s],T [{unit}/m]\n4,1\n8,1\n20,1\n" for at, unit in ((0, "kN"), (90, "MN"))]
    with pytest.raises(fj.InputError, match="Line 7 heads its block unlike the first"):
        read("".join(blocks))


def test_doubts_are_each_reported(read):
    rows = "0.05,1\n0.1,1\n0.3,1\n"
    assert read("Frequency [Hz],Line RE [kN/m]\n" + rows, channel="Line RE")[1] == ["rao_columns"]
    assert read("omega [Hz],T range [kN/m]\n" + rows)[1] == ["unit_assumed", "unit_assumed"]
    assert read("f [Hz],T1 Re [kN/m],T2 Im [kN/m]\n0.05,1,2\n0.3,1,2\n")[1] == ["rao_columns"]
