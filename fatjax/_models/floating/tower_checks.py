"""How far the stress round a tower's base can be trusted. experiments/turbine_tower.py measures the figures."""

import numpy as np
from jaxtyping import Float

from fatjax._findings import Code, Finding, revised, severity_of
from fatjax._models.floating.design import Design
from fatjax._models.floating.tower import SAMPLES_A_PERIOD, SECTION, STEEL_DENSITY, STEEL_MODULUS, Base, implied_tube

_NEAR = 0.15  # of a mode's frequency
_STIFFNESS_LIMITS, _MASS_LIMITS = (0.03, 0.12), (0.1, np.inf)  # a caution, and serious
_FEWEST_SAMPLES = 5  # in a period, below which the damage is seriously low
_HIGHEST_PASSING = 7.5  # times the rotor's speed: halfway from the last load that is modelled to the next
_CURE = "Check it with OpenFAST's own runs: give them to assess or as simulations=, with around.moments."
NOT_SHAKEN = Finding(
    Code.TOWER_LOADS,
    "caution",
    "The blades' passing, which shakes the tower and so the fairleads, is left out. On the IEA 15 MW's stiff chain it "
    "multiplied the damage by 1.6 to 5 in this model, which no run of OpenFAST has confirmed.",
    "Assess the tower too, with around.points, and compare the lines' lives.",
)

Winds = Float[np.ndarray, " state"]


def _outside(value: float, limits: tuple[float, float]) -> float:
    return max(limits[0] / value - 1, value / limits[1] - 1, 0.0)


def _section_findings(design: Design, base: Base) -> list[Finding]:
    if design.tower.base_section is None:
        return []
    modulus, density = base.material(design.tower)
    of_stiffness = severity_of(_outside(modulus, STEEL_MODULUS), _STIFFNESS_LIMITS)
    of_mass = severity_of(_outside(density, STEEL_DENSITY), _MASS_LIMITS)
    if of_stiffness == of_mass == "note":
        return []
    what = (
        f"A tube of {float(base.diameter_mm):g} by {float(base.wall_mm):g} mm has the tower file's stiffness and mass "
        f"only with a modulus of {modulus / 1e9:,.0f} GPa and a density of {density:,.0f} kg/m3. "
        f"{implied_tube(design.tower)}"
    )
    severity = "serious" if of_stiffness == "serious" else "caution"
    return [Finding(Code.SECTION_ASSUMED, severity, what, "Check the diameter and the wall.")]


def _near(winds: Winds, passing_hz: Winds, modes_hz: Float[np.ndarray, " mode"]) -> str:
    """The winds in which this frequency is near a mode, in words."""
    near = winds[np.any(abs(passing_hz[:, None] / modes_hz - 1) < _NEAR, axis=1)]
    if not near.size:
        return ""
    speeds = " to ".join(dict.fromkeys(f"{speed:.3g}" for speed in (near.min(), near.max())))
    return f"is within {_NEAR:.0%} of the tower's {modes_hz[0]:.2f} Hz in winds of {speeds} m/s"


def _running_findings(design: Design, modes_hz: Float[np.ndarray, " mode"], winds: Winds) -> list[Finding]:
    rotor_hz = design.rotor.steady_speed(winds, np) / (2 * np.pi)
    if near := _near(winds, 3 * rotor_hz, modes_hz):
        what = (
            f"The blades' passing frequency {near}. In such a run of the NREL 5 MW the model had 0.5 to 0.6 of "
            "FAST's damage, so the life may be twice too long."
        )
    else:
        what = (
            "The blades are rigid, and no waves are short enough to shake the tower. In a run of the NREL 5 MW away "
            "from resonance the model had 0.75 to 0.85 of FAST's damage, and no other turbine has been compared."
        )
    findings = [Finding(Code.TOWER_LOADS, "serious", what, _CURE)]
    if near := _near(winds, rotor_hz, modes_hz):
        what = f"The rotor's speed {near}, and its imbalance, which would shake that mode, is left out."
        findings.append(Finding(Code.TOWER_LOADS, "serious", what, _CURE))
    if modes_hz.size and modes_hz.min() > _HIGHEST_PASSING * rotor_hz.max():
        what = f"The tower's {modes_hz[0]:.2f} Hz is above the rotor's loads, which end at 6 times its speed."
        findings.append(Finding(Code.TOWER_LOADS, "caution", what, _CURE))
    if design.apex[0] > 0:
        what = "The rotor is downwind, and the tower's wake, which each blade passes through, is left out."
        findings.append(Finding(Code.TOWER_LOADS, "serious", what, _CURE))
    return findings


def _parked_findings(is_parked: np.ndarray) -> list[Finding]:
    if not is_parked.any():
        return []
    what = (
        f"The rotor is parked in {is_parked.sum()} of {is_parked.size} sea states. The air then hardly damps the "
        "tower, and what would shake it most is left out: the feathered blades' lift, and short or steep waves."
    )
    return [Finding(Code.TOWER_LOADS, "serious" if is_parked.mean() > 0.5 else "caution", what, _CURE)]


def _mode_findings(periods: Float[np.ndarray, "2"], dt: float) -> list[Finding]:
    if np.isnan(periods).any():
        what = "The design holds the tower rigid, so its own vibration, which may do most of the damage, is left out."
        return [Finding(Code.TOWER_LOADS, "serious", what, "Set TwFADOF1 and TwSSDOF1 to True.")]
    samples = periods.min() / dt
    if samples >= SAMPLES_A_PERIOD:
        return []
    what = f"A step of {dt:g} s gives {samples:.1f} samples in the tower's period, so peaks and loads are lost."
    severity = "serious" if samples < _FEWEST_SAMPLES else "caution"
    return [Finding(Code.STEP_TOO_COARSE, severity, what, "Leave out model.dt, and a finer one is chosen.")]


def findings(design: Design, base: Base, periods: Float[np.ndarray, "2"], winds: Winds, dt: float) -> list[Finding]:
    """`periods` are those of the tower's modes, and NaN for one that is not free."""
    is_parked = (winds < design.rotor.cut_in) | (winds > design.rotor.cut_out)
    found = _section_findings(design, base) + _mode_findings(periods, dt)
    if not is_parked.all():
        found += _running_findings(design, 1 / periods[np.isfinite(periods)], winds[~is_parked])
    names = [hot_spot.name for hot_spot in base.hot_spots]
    return [revised(finding, place=SECTION, hot_spots=names) for finding in found + _parked_findings(is_parked)]
