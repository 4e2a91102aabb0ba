"""Tables of motion RAOs, for a body that follows the water."""

import numpy as np
import pytest

import fatjax as fj
from fatjax.models import read_motion_raos

PERIODS = (20.0, 10.0, 5.0)
FOLLOWS = np.array([-0.8j, 0, 0.9, 0, np.radians(0.5) * 1j, 0])
POLAR = "Surge amp [m/m],Surge phase [deg],Heave amp [m/m],Heave phase [deg],Pitch amp [deg/m],Pitch phase [deg]"
LEADS, LAGS = "0.8,-90,0.9,0,0.5,90", "0.8,90,0.9,0,0.5,-90"


@pytest.fixture
def read(tmp_path):
    def written(header, row, **options):
        text = header if row is None else header + "\n" + "".join(f"{period},{row}\n" for period in PERIODS)
        (tmp_path / "raos.csv").write_text(text)
        return read_motion_raos(tmp_path / "raos.csv", **options)

    return written


def severities(raos, words):
    return [finding.severity for finding in raos.findings if words in finding]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (f"Period [s],{POLAR}", LEADS),
        (f"Period [s],{POLAR}", LAGS),
        (f"Period [s],{POLAR.replace('[deg]', '[rad]').replace('deg/m', 'rad/m')}", ".8,-1.5708,.9,0,.0087266,1.5708"),
        ("Period [s],Surge [m/m],Phase [deg],Heave [cm/m],Phase [deg],Pitch [deg/m],Phase [deg]", ".8,-90,90,0,.5,90"),
        (
            ",Surge,,Heave,,Pitch,\nPeriod [s],Amp [m/m],Phase [deg],Amp [m/m],Phase [deg],Amp [deg/m],Phase [deg]",
            LEADS,
        ),
        (",Surge,,Heave,,Pitch,\nPeriod,Amp,Phase,Amp,Phase,Amp,Phase\ns,m/m,deg,m/m,deg,deg/m,deg", LEADS),
        (
            "Period [s],Surge Re [m/m],Surge Im [m/m],Re(heave) [m/m],Im(heave) [m/m],PitchRe [deg/m],PitchIm [deg/m]",
            "0,-0.8,0.9,0,0,0.5",
        ),
        ("Period [s],surge [m/m],heave [m/m],pitch [deg/m]", "0-0.8j,(0.9+0j),0 + 0.5i"),
        (
            "period_s,surge_m_per_m,surge_phase_deg,heave_m_per_m,heave_phase_deg,pitch_deg_per_m,pitch_phase_deg",
            LEADS,
        ),
    ],
)
def test_every_form_gives_the_same_body(read, header, row):
    raos = read(header, row)
    assert raos.frequency == (0.05, 0.1, 0.2)
    np.testing.assert_allclose(raos.values[0].T, [FOLLOWS] * 3, atol=1e-5)
    assert not severities(raos, "no phase") and "serious" not in severities(raos, "")


def test_the_sign_of_the_phases_is_checked_against_long_waves(read):
    header = f"Period [s],{POLAR}"
    assert severities(read(header, LAGS), "taken to lag") == ["caution"]
    assert not severities(read(header, LAGS, phases="lag"), "phases were")
    assert not severities(read(header.replace("phase", "phase lag"), LAGS), "phases were")
    assert severities(read(header, LAGS, phases="lead"), "phases were") == ["serious"]
    assert severities(read(header, "0,0,0.9,-20,0.5,90"), "phases were") == ["serious"]


def test_what_is_missing_or_implausible_is_told(read):
    raos = read("Period [s],Surge [m/m],Pitch [rad/m]", "0.8,0.5")
    assert severities(raos, "no phase for surge, pitch") == severities(raos, "turns by") == ["serious"]
    assert severities(raos, "no sway, heave, roll, yaw") == severities(raos, "no column of headings") == ["caution"]


@pytest.mark.parametrize("as_blocks", [False, True])
def test_headings(read, as_blocks):
    header, surge = "Period [s],Surge [m/m]", {0: "0-1j", 90: "0+0j", 180: "0+1j"}
    if as_blocks:
        blocks = [f"Heading {at}\n{header}\n" + "".join(f"{t},{surge[at]}\n" for t in PERIODS) for at in surge]
    else:
        blocks = [f"{header},Heading\n", *(f"{t},{surge[at]},{at}\n" for at in surge for t in PERIODS)]
    raos = read("".join(blocks), None)
    assert raos.headings == (0, 90, 180)
    np.testing.assert_allclose(raos.values[:, 0, 0], [-1j, 0, 1j])


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("Period [s],Pitch", "1", "Pitch has no unit"),
        ("Period [s],Pitch [m/m]", "1", "deg/m or rad/m"),
        ("Period [s],Pitch [deg/deg]", "1", "per metre of wave amplitude"),
        ("Period [s],Heave [m/m],Heave phase", "1,20", "phase_unit"),
        ("Period [s],Heave Re [m/m]", "1", "only one of its real"),
        ("Period [s],Heave [m/m]", "big", "must be a number"),
        ("Period [s],Heave 1 [m/m],Heave 2 [m/m]", "1,1", "both the amplitude"),
        ("Period [s],Tension [kN/m]", "1", "No column is called surge"),
        ("Period [s],Heave [m/m],Heading\n9,1,0\n5,1,0\n9,1,45\n5,1,45\n", None, "gap of over 90"),
        ("Period [s],Heave [m/m]\n9,1\n5,1\n9,2\n5,1\n", None, "exactly once"),
    ],
)
def test_refused(read, header, row, words):
    with pytest.raises(fj.InputError, match=words):
        read(header, row)
