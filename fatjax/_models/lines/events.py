"""Slack lines, snap loads, and buoys that reach the surface."""

import numpy as np
import scipy
from jaxtyping import Float

from fatjax._data.decks import Deck
from fatjax._findings import Code, Finding
from fatjax._models.lines.mesh import Arcs
from fatjax._models.lines.system import DynamicLines

_SLACK = 0.01  # of the line's largest tension at rest
_SNAP, _SNAP_PERIODS = 2.5, 0.5  # times that tension, within this many periods of going slack


def event_findings(lines: DynamicLines, tension: Float[np.ndarray, "station time"], dt: float) -> list[Finding]:
    """From the tension at every station. Each names its line as its hot spot."""
    arcs = [lines.arc[first : last + 1] for first, last in lines.ends]
    return events_on(lines.deck, arcs, np.asarray(lines.at_rest.tension), tension, lines.period, dt)


def events_on(
    deck: Deck,
    arcs: Arcs,
    at_rest: Float[np.ndarray, " station"],
    tension: Float[np.ndarray, "station time"],
    period: float,
    dt: float,
) -> list[Finding]:
    findings, window, last = [], max(2, round(_SNAP_PERIODS * period / dt)), -1
    for line, along in zip(deck.lines, arcs, strict=True):
        first, last = last + 1, last + along.size
        own, usual = tension[first : last + 1], at_rest[first : last + 1].max()
        is_cable, place = (
            line.type.bending_stiffness > 0,
            {"place": f"line {line.name}", "hot_spots": [f"line {line.name}"]},
        )
        hangs_free = line.a.role == "free" or line.b.role == "free"
        inside = own[1:-1] if hangs_free and len(own) > 2 else own  # a loose end has no tension
        is_slack = inside.min(axis=0) < (-_SLACK if is_cable else _SLACK) * usual
        if not is_slack.any():
            continue
        share, arc = float(is_slack.mean()), along[own.min(axis=1).argmin()]
        if is_cable:
            what = (
                f"It is in compression for {share:.1%} of the time, by up to {-own.min() / 1e3:.3g} kN at {arc:.0f} m."
            )
            findings.append(
                Finding(Code.LINE_SLACK, "caution", what, "Check it against the maker's limit.", size=share, **place)
            )
            continue
        what = f"Part of it is slack for {share:.1%} of the time."
        findings.append(
            Finding(Code.LINE_SLACK, "caution", what, "Rules mostly ask that a line stays taut.", size=share, **place)
        )
        just_after = scipy.ndimage.maximum_filter1d(is_slack, window, origin=(window - 1) // 2)
        peak = float(own.max(axis=0)[just_after].max())
        if peak > _SNAP * usual:
            what = f"It snaps taut at up to {peak / 1e3:,.4g} kN, {peak / usual:.1f} times its tension at rest."
            cure = "Such peaks differ by a factor of two between solvers. Add pretension or weight."
            findings.append(Finding(Code.SNAP_LOAD, "serious", what, cure, size=peak / usual, **place))
    return findings


def surface_findings(lines: DynamicLines, highest_wave: float) -> list[Finding]:
    """A deck gives a buoy's volume, and not its shape. `highest_wave` is an amplitude."""
    findings, position = [], lines.at_rest.position
    assert position is not None
    heights = {
        point: position[2, end]
        for line, ends in zip(lines.deck.lines, lines.ends, strict=True)
        for point, end in zip((line.a, line.b), ends, strict=True)
    }
    for point, z in heights.items():
        if point.role == "free" and point.volume > 0 and z + np.cbrt(point.volume) / 2 > -highest_wave:
            what = f"The buoy at point {point.name} reaches the surface, where it was taken for a cube."
            cure = "Its shape sets its load. Make it a coupled point, and give its motion."
            findings.append(Finding(Code.LINE_PROPERTIES, "serious", what, cure))
    return findings
