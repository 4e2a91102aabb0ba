"""The rotor, on a made-up turbine whose coefficients are formulas, and on the NREL 5 MW."""

import functools
import re

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import brentq

from fatjax._errors import InputError
from fatjax._io.openfast.aerodyn import read_blades
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.rotor import read_rotor
from fatjax._models.rotor import baseline, bem, nrel5mw
from fatjax._models.rotor.filters import Chain, FirstOrder, SecondOrder
from fatjax._models.rotor.rotor import Rotor

RADIUS, INERTIA, RATED_SPEED, RATED_TORQUE = 120.0, 3.5e8, 0.8, 2e7
FORCE = 0.5 * 1.225 * np.pi * RADIUS**2
RATIOS, PITCHES = np.arange(2, 14.6, 0.5), np.arange(0.0, 31)

DISCON = {
    **{"F_LPFType": 2, "F_LPFCornerFreq": 1.0, "F_LPFDamping": 0.7, "F_SSCornerFreq": 0.63, "F_WECornerFreq": 0.21},
    **{"VS_ControlMode": 2, "VS_ConstPower": 0, "SS_Mode": 1, "WE_Mode": 2, "PS_Mode": 0, "Fl_Mode": 0},
    **{"F_FlCornerFreq": "2.0 1.0", "F_FlHighPassFreq": 0.01, "Fl_Kp": -9.0, "SS_VSGain": 1.0, "SS_PCGain": 0.001},
    **{"PC_GS_n": 2, "PC_GS_angles": "0.06 0.4", "PC_GS_KP": "-1.1 -0.3", "PC_GS_KI": "-0.12 -0.04"},
    **{"PC_MaxPit": 1.57, "PC_MinPit": 0, "PC_FinePit": 0, "PC_MaxRat": 0.035, "PC_MinRat": -0.035},
    **{"PC_RefSpd": RATED_SPEED, "PC_Switch": 0.017, "VS_RefSpd": RATED_SPEED, "VS_MinOMSpd": 0.4, "VS_TSRopt": 8.0},
    **{"VS_GenEff": 95, "VS_RtPwr": 15.2e6, "VS_RtTq": RATED_TORQUE, "VS_ArSatTq": RATED_TORQUE, "VS_MaxTq": 2.2e7},
    **{"VS_MinTq": 0, "VS_MaxRat": 4.5e6, "VS_Rgn2K": 2.8e7, "VS_KP": -3.6e7, "VS_KI": -4.5e6},
    **{"WE_BladeRadius": RADIUS, "WE_GearboxRatio": 1, "WE_Jtot": INERTIA, "PerfFileName": '"table.txt"'},
    **{"PS_BldPitchMin_N": 3, "PS_WindSpeeds": "4.0 9.0 24.0", "PS_BldPitchMin": "0.0 0.0 0.3", "PA_Mode": 0},
    **{"PA_CornerFreq": 3.14, "PA_Damping": 0.7},
}
ELASTO = {"TipRad": RADIUS, "HubRad": 4, "GBRatio": 1, "NumBl": 3, "PreCone(1)": 0, "ShftTilt": 0}
NREL = {"TipRad": 63, "HubRad": 1.5, "GBRatio": 97, "PreCone(1)": -2.5, "ShftTilt": -5, "BldFile(1)": '"blade.dat"'}


def thrust_coefficient(ratio, pitch):
    """Linear in the wind at a fixed speed, as with attached flow."""
    return 0.11 * ratio - (0.0015 + 0.05 * pitch) * ratio**2


def torque_coefficient(ratio, pitch):
    return 0.02 + 0.012 * ratio - (0.00095 + 0.005 * pitch + 0.01 * pitch**2) * ratio**2


def table_text(swept=1.0, transposed=False):
    ratio, pitch = RATIOS[:, None], np.radians(PITCHES)
    torque = torque_coefficient(ratio, pitch)
    blocks = {
        "Pitch angle vector": [PITCHES],
        "TSR vector": [RATIOS],
        "Power coefficient": torque * ratio / swept**2,
        "Thrust coefficient": thrust_coefficient(ratio, pitch) / swept**2,
        "Torque coefficient": (torque.T if transposed else torque) / swept**3,
    }
    return "".join(
        f"# {name}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows) for name, rows in blocks.items()
    )


def write(path, entries, mark=""):
    path.write_text("".join(f"{value} {mark} {key} - words\n" for key, value in entries.items() if value is not None))
    return path


def read(folder, main=None, servo=None, elasto=None, table=None, **discon):
    (folder / "table.txt").write_text(table or table_text())
    write(folder / "DISCON.IN", DISCON | discon, "!")
    control = {"PCMode": 5, "VSContrl": 5, "DLL_FileName": '"libdiscon.so"', "DLL_InFile": '"DISCON.IN"'}
    write(folder / "servo.dat", control | (servo or {}))
    files = {"CompAero": 2, "CompServo": 1, "AeroFile": '"aero.dat"', "ServoFile": '"servo.dat"'}
    inputs = write(folder / "main.fst", files | (main or {})), write(folder / "elasto.dat", ELASTO | (elasto or {}))
    return read_rotor(*map(InputFile.read, inputs), inertia=INERTIA, table=None, controller=None)


compiled = functools.partial(jax.jit, compiler_options={"xla_backend_optimization_level": 0})


def steady_at(rotor, winds):
    return compiled(lambda winds: rotor.steady(winds))(winds)


def run(rotor, mean, winds, step=0.1, with_slope=False):
    """Speed, pitch and thrust, with time first."""

    def advance(state, wind):
        after, loads = rotor.advance(state, wind, 0.0, 0.0, step)
        return after, jnp.stack([state.speed, after.pitch, loads.thrust])

    def history(mean):
        return jax.lax.scan(advance, rotor.start(mean), winds)[1]

    if with_slope:
        return compiled(lambda mean: jax.jvp(history, (mean,), (jnp.ones_like(mean),)))(mean)
    return np.asarray(compiled(history)(mean))


@functools.cache
def nrel(controller=baseline.OC3_HYWIND):
    return Rotor(nrel5mw.performance(), controller, radius=63, inertia=4.378e7, gear_ratio=97)


@pytest.mark.parametrize("step", [0.02, 0.25])
def test_filters_have_their_transfer_functions(step):
    chain = Chain((SecondOrder(0.8, 0.7), SecondOrder(1.5, 0.25, 0.05), FirstOrder(0.3, high_pass=True)))
    time, s = np.arange(0, 80, step), 0.5j
    notch = (s**2 + 0.15 * s + 2.25) / (s**2 + 0.75 * s + 2.25)
    expected = (0.64 / (s**2 + 1.12 * s + 0.64) * notch * s / (s + 0.3) * np.exp(s * time)).imag
    advance = functools.partial(chain.advance, step=step)
    output = compiled(lambda signal: jax.lax.scan(advance, chain.rest(signal[0]), signal))(np.sin(time / 2))
    np.testing.assert_allclose(np.asarray(output[1])[time > 50], expected[time > 50], atol=0.05 * step**2 + 1e-5)


def test_steady_points_follow_from_the_formulas(tmp_path):
    """The table is on a coned rotor's disc. At 3 m/s it is extrapolated, and the formulas are of the assumed form."""
    rotor = read(tmp_path, table=table_text(swept=0.99), VS_TSRopt=7.0, PS_WindSpeeds=None).rotor
    pitch = brentq(lambda pitch: FORCE * RADIUS * 16**2 * torque_coefficient(6.0, pitch) - RATED_TORQUE, 0, 0.5)
    free = brentq(lambda ratio: torque_coefficient(ratio, 0.0), 10, 20)
    winds, ratios, pitches = np.array([3.0, 5, 8, 16]), np.array([free, 9.6, 7, 6]), np.array([0, 0, 0, pitch])
    steady = steady_at(rotor, winds)
    np.testing.assert_allclose(steady.speed, ratios * winds / RADIUS, rtol=2e-3)
    np.testing.assert_allclose(steady.pitch, pitches, atol=2e-4)
    np.testing.assert_allclose(steady.thrust, FORCE * winds**2 * thrust_coefficient(ratios, pitches), rtol=2e-3)


def test_the_nrel_5mw_runs_as_its_report_says():
    steady = steady_at(nrel(), np.array([12.0, 18.0, 25.0]))
    np.testing.assert_allclose(np.degrees(steady.pitch), [3.83, 14.92, 23.47], atol=0.4)
    np.testing.assert_allclose(steady.speed * 30 / np.pi, 12.1, rtol=1e-4)
    assert nrel().rated_wind == pytest.approx(11.4, abs=0.1)


@pytest.mark.parametrize(
    "keys",
    [
        {"PS_Mode": 1, "PA_Mode": 2},
        {"VS_ControlMode": 1, "VS_ConstPower": 1},
    ],
)
def test_it_settles_where_it_is_steady(tmp_path, keys):
    rotor, winds = read(tmp_path, **keys).rotor, np.array([5.0, 7.0, 10.0, 14.0, 23.0])
    settled = run(rotor, winds + 1, np.broadcast_to(winds, (4000, 5)), step=0.25)[-1]
    np.testing.assert_allclose(settled, steady_at(rotor, winds)[:3], rtol=2e-3, atol=1e-5)


def test_a_long_step_in_float32_agrees_with_a_short_one():
    def gusts(step):
        time = np.arange(0, 200, step)
        return 13 + 3 * np.sin(0.08 * time) + np.sin(0.6 * time)

    fine = run(nrel(), 13.0, gusts(0.025), 0.025)[::10]
    coarse = run(nrel(), np.float32(13), gusts(0.25), 0.25)
    assert coarse.dtype == np.float32
    assert np.all(np.std(coarse - fine, axis=0) < 0.02 * np.std(fine, axis=0))


def test_floating_feedback_damps_a_platform_that_pitch_control_excites(tmp_path):
    height, inertia, frequency, step = 150.0, 5e10, 0.2, 0.2

    given = read(tmp_path, Fl_Mode=2).rotor

    def swing(share):
        gains = share * given.controller.feedback.gain.values
        rotor = eqx.tree_at(lambda rotor: rotor.controller.feedback.gain.values, given, gains)
        mean_thrust = FORCE * 13**2 * thrust_coefficient(RATED_SPEED * RADIUS / 13, rotor.start(13.0).pitch)

        def advance(carry, _):
            state, angle, rate = carry
            state, loads = rotor.advance(state, 13 - height * rate, height * rate, rate, step)
            rate += step * ((loads.thrust - mean_thrust) * height / inertia - frequency**2 * angle)
            return (state, angle + step * rate, rate), angle

        angles = jax.lax.scan(advance, (rotor.start(13.0), 0.002, 0.0), length=1500)[1]
        return jnp.abs(angles[-300:]).max() / 0.002

    without, with_feedback = np.asarray(compiled(jax.vmap(swing))(np.array([0.0, 1.0])))
    assert without > 2 and with_feedback < 0.5


def test_parking_goes_by_the_mean_wind():
    winds = np.broadcast_to([10.0, -2.0, 27.0], (50, 3))
    speed, _, thrust = run(nrel(), np.array([26.0, 0.0, 24.0]), winds)[-1]
    np.testing.assert_allclose(thrust[:2], 0.02 * 0.5 * 1.225 * np.pi * 63**2 * np.array([100, -4]))
    assert list(speed[:2]) == [0, 0] and speed[2] > 1.2
    (finding,) = nrel().caveats(np.array([0.0, 3.0, 25.0, 26.0]))
    assert (finding.code, finding.severity, finding.size) == ("rotor_parked", "caution", 0.5)


def test_a_wind_that_dies_and_turns_leaves_loads_and_gradients_finite(tmp_path):
    rotor = read(tmp_path, VS_ControlMode=3, VS_PwrFiltF=0.3).rotor
    change = np.concatenate([np.zeros(5), np.full(1000, -4.0), np.full(1000, -9.0)])[:, None]
    means = np.array([0.0, 4.0])
    history, slope = map(np.asarray, run(rotor, means, means + change, 0.25, with_slope=True))
    assert np.isfinite(slope).all()
    assert np.all(np.diff(history[5:, 0, 1]) <= 0) and history[-1, 0, 1] >= 0 and np.all(history[-1, 2] < 0)


def test_blade_elements_reach_the_betz_limit_with_the_ideal_blade():
    """With an induction of 1/3 throughout, and no drag or losses, Ct is 8/9 and Cp is 16/27 of the swept annulus."""
    ratio, along = 8.0, np.linspace(10, 50, 41)
    inflow = np.arctan(2 / 3 / (ratio * along / 50))
    chord = 2 * np.pi * along / 3 * 2 * np.sin(inflow) ** 2 / np.cos(inflow)
    polar = bem.Polar(np.array([-0.5, 0.5]), np.array([-2.0, 4.0]), np.zeros(2))
    straight = np.zeros(41)
    blades = bem.Blades(
        3, 50, 10, 0, 0, along - 10, straight, straight, inflow, chord, [polar] * 41, False, False, False
    )
    table = bem.performance(blades, np.array([ratio]), np.zeros(1))
    assert [table.thrust.item(), ratio * table.torque.item()] == pytest.approx([0.96 * 8 / 9, 0.96 * 16 / 27], rel=1e-4)


def test_blades_take_their_counted_rows_and_their_airfoils_first_tables(tmp_path):
    names = '2 NumAFfiles\n"root.dat" AFNames\n"tip.dat"\n"blade.dat" ADBlFile(1)\n'
    (tmp_path / "aero.dat").write_text("1 InCol_Alfa\n3 InCol_Cl\n2 InCol_Cd\n" + names)
    (tmp_path / "root.dat").write_text("1 NumAlf\n0 0.5 0\n")
    (tmp_path / "tip.dat").write_text("2 NumAlf\n-180 0.01 -1\n180 0.02 1\n1 NumAlf\n0 0.3 0.3\n")
    rows = "".join(f"{29 * node} 0 0 9 4 {min(node + 1, 2)}\n" for node in range(6))
    (tmp_path / "blade.dat").write_text("5 NumBlNds\nBlSpn BlCrvAC BlCrvAng BlTwist BlChord BlAFID\n(m) (m)\n" + rows)
    blades = read_blades(InputFile.read(tmp_path / "aero.dat"), InputFile.read(write(tmp_path / "elasto.dat", ELASTO)))
    assert (blades.span[-1], blades.twist[0], blades.polars[0].drag[0]) == pytest.approx((116, np.pi / 20, 0.5))
    np.testing.assert_allclose(blades.polars[-1], [[-np.pi, np.pi], [-1, 1], [0.01, 0.02]])


def test_older_files_keep_their_meanings(tmp_path):
    old = {"VS_ConstPower": None, "F_FlHighPassFreq": None, "F_WECornerFreq": None, "PA_Mode": None}
    notch = {"F_NotchType": 2, "F_NotchCornerFreq": 3.0, "F_NotchBetaNumDen": "0.0 0.25"}
    controller = read(tmp_path, VS_ControlMode=3, Fl_Mode=1, **old, **notch).rotor.controller
    assert (controller.torque.law, controller.torque.constant_power) == ("wind", True)
    assert controller.feedback.rotational and SecondOrder(3.0, 0.25, 0.0) in controller.feedback.filter.filters


def test_what_is_assumed_or_left_out_is_said(tmp_path):
    rotor, _, findings = read(tmp_path, PerfFileName='"C:\\Users\\someone\\table.txt"', PRC_Mode=1, VS_TSRopt=11)
    assert (rotor.cut_in, rotor.cut_out) == (4, 24)
    for severity, words in [("serious", "PRC_Mode"), ("note", "same name"), ("caution", "aims for 11")]:
        assert any(finding.severity == severity and words in finding for finding in findings)


def test_only_the_nrel_5mw_gets_the_built_in_rotor(tmp_path):
    servo = {"DLL_FileName": '"Servo\\DISCON_OC3Hywind_win32.dll"', "DLL_InFile": '"absent.IN"'}
    (tmp_path / "blade.dat").write_text("2 NBlInpSt\nBlFract BMassDen\n0 576\n1 0\n")
    rotor, _, findings = read(tmp_path, servo=servo, elasto=NREL)
    assert rotor.controller == baseline.OC3_HYWIND and [finding.severity for finding in findings] == ["caution"] * 2
    (tmp_path / "blade.dat").write_text("2 NBlInpSt\nBlFract BMassDen\n0 700\n1 0\n")
    with pytest.raises(InputError, match=re.escape("model.rotor_table=")):
        read(tmp_path, servo=servo, elasto=NREL)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"main": {"CompServo": 0}}, "CompServo"),
        ({"main": {"CompAero": 0}}, "CompAero"),
        ({"servo": {"VSContrl": 1}}, "VSContrl is 1"),
        ({"servo": {"DLL_InFile": '"absent.IN"'}}, "model.controller="),
        ({"servo": {"DLL_FileName": '"DISCON_OC3Hywind.dll"'}}, "which this turbine is not"),
        ({"PerfFileName": '"absent.txt"'}, "model.rotor_table="),
        ({"WE_BladeRadius": 63}, "another turbine's"),
        ({"PC_GS_KI": "0.12 0.04"}, "negative gains"),
        ({"PC_GS_KP": "-1.1"}, "PC_GS_KP has 1 values"),
        ({"VS_TSRopt": "8,5"}, "decimal points"),
        ({"Fl_Mode": 1}, "Set Fl_Mode to 2"),
        ({"table": table_text(transposed=True)}, "transposed"),
        ({"table": table_text().rsplit("\n", 2)[0]}, "has 25 rows"),
        ({"table": table_text(swept=0.8)}, "not the torque's times"),
    ],
)
def test_refusals_name_the_cause(tmp_path, changes, words):
    with pytest.raises(InputError, match=re.escape(words)):
        read(tmp_path, **changes)
