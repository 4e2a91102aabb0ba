"""A floater's motion from a file."""

import numpy as np
import pytest

import fatjax as fj

TIME = np.arange(200) * 0.1
WAVE = np.sin(TIME)


def read(folder, heading, *columns, **options):
    np.savetxt(folder / "motion.csv", np.column_stack([TIME, *columns]), delimiter=",", header=heading, comments="")
    return fj.lines.read_motion(folder / "motion.csv", **options)


def test_units_are_converted_and_absent_channels_are_zero(tmp_path):
    motion = read(tmp_path, "Time [s],Surge [ft],heave_mm,Pitch (deg)", WAVE, WAVE, 9 * WAVE)
    np.testing.assert_allclose(motion.pose, np.outer([0.3048, 0, 0.001, 0, np.pi / 20, 0], WAVE), atol=1e-12)
    assert any("sway, roll, yaw" in note for note in motion.notes)


def test_a_bare_pitch_beside_the_platforms_channels_is_not_taken(tmp_path):
    assert not read(tmp_path, "Time [s],PtfmSurge [m],Pitch [deg]", WAVE, WAVE).pose[4].any()


def test_columns_by_number(tmp_path):
    motion = read(tmp_path, "", WAVE, 2 * WAVE, columns={"heave": 2, "surge": 3}, length_unit="cm")
    np.testing.assert_allclose(motion.pose[[0, 2]], [0.02 * WAVE, 0.01 * WAVE], atol=1e-12)


@pytest.mark.parametrize(
    ("heading", "options", "message"),
    [
        ("time,surge", {}, "length_unit="),
        ("time,surge [m]", {"length_unit": "mm"}, "is in m, but"),
        ("time,surge [m/s]", {"length_unit": "m"}, "is in m/s"),
        ("time,pitch [rad]", {}, "If the numbers are degrees"),
        ("time,tension [kN]", {}, "columns.surge=NAME"),
        ("", {}, "no header"),
        ("", {"columns": {"surge": 1}}, "taken for the time"),
    ],
)
def test_nothing_is_guessed(tmp_path, heading, options, message):
    with pytest.raises(fj.InputError, match=message):
        read(tmp_path, heading, 3 * WAVE, **options)
