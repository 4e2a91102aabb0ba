"""What the monopile makes of directions, as findings."""

import numpy as np

from fatjax._environment.sea import SeaState, has_own_wind_direction
from fatjax._findings import Code, Finding

_IN_LINE = 15.0  # degrees
_CURE = "around.points=24 takes each from its own side."


def _off_line(degrees: np.ndarray) -> np.ndarray:
    """Opposite directions bend the pile in the same plane."""
    return abs((degrees + 90) % 180 - 90) > _IN_LINE


def ignored_directions(sea: SeaState) -> list[Finding]:
    """For the model with one load."""
    direction = np.ravel(sea.direction)
    misaligned = int(np.sum(_off_line(np.ravel(sea.wind_direction) - direction)))
    if misaligned:
        what = (
            f"Wind and waves were put along one line, though in {misaligned} sea states they are over {_IN_LINE:g} "
            "degrees off it. The rotor does not damp the motion across the wind, so the damage may be far larger."
        )
        return [Finding(Code.DIRECTIONS_MERGED, "caution", what, _CURE)]
    if np.any(_off_line(direction - direction[:1])):
        what = "The sea states have several directions. All were put along one line, so one place takes all the damage."
        return [Finding(Code.DIRECTIONS_MERGED, "note", what, _CURE)]
    return []


def _side_loads(side_damping: float, has_rotor: bool) -> Finding:
    what = (
        "The nacelle faces the wind, and the waves are long-crested. Across the wind only the waves load the pile: "
        "the rotor's side force and torque, and lateral turbulence, are left out. "
        f"That motion has {100 * side_damping:.3g}% of critical damping"
    )
    if has_rotor:
        cure = "Misaligned waves' damage depends strongly on it: give your own as model.damping."
        return Finding(Code.SECTION_ASSUMED, "caution", f"{what}.", cure)
    what += ", because the damping that stands for the rotor's acts only along the wind."
    return Finding(Code.SECTION_ASSUMED, "caution", what, "With loads=waves_and_wind, model.damping sets it.")


def section_findings(sea: SeaState, side_damping: float, has_rotor: bool) -> list[Finding]:
    """For the model with hot spots round its section."""
    findings = [_side_loads(side_damping, has_rotor)]
    if not has_own_wind_direction(sea):
        what = "The wind has no direction of its own, so it blows along the waves. Waves across it do far more damage."
        findings.append(Finding(Code.WIND_ASSUMED, "caution", what, "Give the site's wind directions."))
    return findings
