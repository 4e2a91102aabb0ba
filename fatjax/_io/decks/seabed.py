"""Where a deck's seabed is."""

import math
from collections.abc import Iterable

from fatjax._data.decks import Point
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.decks.options import Option

ANCHOR_TOLERANCE = 1.0
"""How far in m an anchor may be from the stated seabed, and be meant to lie on it."""


def _depth_of_anchors(depths: list[float], findings: list[Finding]) -> float:
    if not depths or max(depths) <= 0:
        raise InputError("It gives no depth, and no fixed point under water shows one. Add the option WtrDpth.")
    depth = max(depths)
    agree = len(depths) > 1 and min(depths) == depth
    what = f"The deck gives no depth, so the seabed is at its lowest fixed point, {depth:g} m down."
    cure = "If the water is deeper, add the option WtrDpth."
    findings.append(Finding(Code.DECK_ASSUMED, "note" if agree else "caution", what, cure))
    return depth


def seabed_depth(given: float | None, stated: Option | None, points: Iterable[Point], findings: list[Finding]) -> float:
    """The depth that is given, or else the deck's, or else that of its lowest fixed point. It adds to `findings`."""
    depths = [-point.position[2] for point in points if point.role == "fixed" and not math.isnan(point.position[2])]
    if given is not None:
        depth = float(given)
        if stated and stated.value != depth:
            what = f"The depth is {depth:g} m as given, in place of the deck's {stated.value:g} m."
            findings.append(stated.row.finding(Code.DECK_ASSUMED, "caution", what))
    elif stated:
        depth = stated.value
    else:
        return _depth_of_anchors(depths, findings)
    lowest = max(depths, default=depth)
    if 0 < depth < lowest <= depth + ANCHOR_TOLERANCE:
        what = f"A fixed point is {lowest - depth:.3g} m below the seabed, so the depth is {lowest:g} m, not {depth:g}."
        severity = "serious" if lowest > 1.01 * depth else "caution"
        findings.append(Finding(Code.DECK_ASSUMED, severity, what, "Make the depth and the anchors agree."))
        return lowest
    return depth
