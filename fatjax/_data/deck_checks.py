"""Whether a deck can be solved at all, and whether its lines look like real ones."""

import collections
import heapq
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._data.steel_lines import diameters_for
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, Severity, revised, some_of

MOST_LINES = 200
_MOST_SEGMENTS = 10_000
_MOST_STRAIN = 0.25
_ON_SEABED = 1e-4  # of the depth

_STEEL, _DENSEST_MATERIAL = 7850.0, 22_600.0  # kg/m3
_STEEL_RANGE = (6500.0, 9500.0)
_STEEL_WEIGHT_IN_WATER = 9.81 * (1 - 1025 / _STEEL)  # N per kg
_LIGHTEST_LINE = 20.0  # kg/m3
# Of the speed of axial waves, sqrt(EA / mass) in m/s. Chain has 2,100 and wire rope over 3,000. In kN both are slow.
_FASTEST_CHAIN, _SLOWEST_LINE = 2850.0, 150.0

Kind = Literal["option", "line type", "point", "line"]


class Fault(NamedTuple):
    """Why a deck cannot be solved, with the cure. An option's `name` is its field of `Deck`."""

    kind: Kind
    name: str
    text: str


def _lines_at(deck: Deck) -> dict[Point, list[Line]]:
    lines_at = collections.defaultdict(list)
    for line in deck.lines:
        lines_at[line.a].append(line)
        lines_at[line.b].append(line)
    return dict(lines_at)


def _line_types(deck: Deck) -> list[LineType]:
    return list(dict.fromkeys(line.type for line in deck.lines))


def _wrong_signs(owner: str, positive: Mapping[str, float], not_negative: Mapping[str, float]) -> Iterator[str]:
    for what, value in positive.items():
        if not 0 < value < math.inf:
            yield f"The {what} of {owner} is {value:g}. Give a positive number."
    for what, value in not_negative.items():
        if not 0 <= value < math.inf:
            yield f"The {what} of {owner} is {value:g}. Give zero or a positive number."


def _option_faults(deck: Deck) -> Iterator[Fault]:
    for field in ("depth", "seabed_stiffness"):
        for text in _wrong_signs("the deck", {field.replace("_", " "): getattr(deck, field)}, {}):
            yield Fault("option", field, text)
    for field in ("density", "gravity", "seabed_damping", "friction", "axial_friction"):
        for text in _wrong_signs("the deck", {}, {field.replace("_", " "): getattr(deck, field)}):
            yield Fault("option", field, text)


def _type_faults(kind: LineType) -> Iterator[str]:
    owner = f"line type {kind.name}"
    not_negative = {
        "EI": kind.bending_stiffness,
        "drag coefficient": kind.drag,
        "added mass coefficient": kind.added_mass,
        "axial drag coefficient": kind.axial_drag,
        "axial added mass coefficient": kind.axial_added_mass,
        "stiffness per tension": kind.stiffness_per_tension,
        "dynamic BA": kind.dynamic_damping,
    }
    yield from _wrong_signs(owner, {"diameter": kind.diameter, "mass": kind.mass, "EA": kind.stiffness}, not_negative)
    if not math.isfinite(kind.damping):
        yield f"The BA of {owner} is {kind.damping:g}. Give a number, or -1 for critical damping."
    if kind.dynamic_stiffness is None:
        if kind.stiffness_per_tension or kind.dynamic_damping:
            yield f"Line type {kind.name} has a rope's dynamic terms but no dynamic EA. Give one, or remove them."
        return
    yield from _wrong_signs(owner, {"dynamic EA": kind.dynamic_stiffness}, {})
    if not kind.stiffness_per_tension and kind.dynamic_stiffness <= kind.stiffness:
        yield f"The dynamic EA of {owner} must exceed its static one. Give them as static|dynamic."
    if not kind.damping and not kind.dynamic_damping:
        yield f"Line type {kind.name} has a dynamic EA but no BA, so it would never act. Give BA as static|dynamic."


def _point_faults(point: Point, lines: Sequence[Line], depth: float) -> Iterator[str]:
    name = point.name
    sizes = {"mass": point.mass, "volume": point.volume, "CdA": point.drag_area, "Ca": point.added_mass}
    yield from _wrong_signs(f"point {name}", {}, sizes)
    if not all(len(vector) == 3 and all(map(math.isfinite, vector)) for vector in (point.position, point.force)):
        yield f"The position and the force of point {name} must each be three finite numbers."
    elif point.role not in ("fixed", "coupled", "free"):
        yield f"The role of point {name} is {point.role!r}. Choose from: fixed, coupled, free."
    elif point.role != "free" and point.position[2] < -depth * (1 + _ON_SEABED):
        yield (
            f"Point {name} is {point.role} at z = {point.position[2]:g} m, below the seabed at {-depth:g} m. "
            "Raise it, or correct the depth."
        )
    if point.is_rigid and (point.role != "free" or len(lines) != 2):
        yield f"Point {name} is a rigid joint, which must be free and join two lines. Make it a hinge."
    if point.clamp is not None and (point.role == "free" or not abs(math.hypot(*point.clamp) - 1) < 1e-6):
        yield f"The clamp of point {name} must be a unit vector, on a fixed or a coupled point."


def _line_faults(line: Line) -> Iterator[str]:
    yield from _wrong_signs(f"line {line.name}", {"length": line.length}, {})
    if not 1 <= line.segments <= _MOST_SEGMENTS:
        yield f"Line {line.name} has {line.segments} segments. Give from 1 to {_MOST_SEGMENTS:,}."
    if line.a == line.b:
        yield f"Line {line.name} starts and ends at point {line.a.name}. Give it two different ends."


def _name_faults(deck: Deck) -> Iterator[Fault]:
    names: dict[Kind, list[str]] = {
        "line": [line.name for line in deck.lines],
        "point": [point.name for point in _lines_at(deck)],
        "line type": [line_type.name for line_type in _line_types(deck)],
    }
    for kind in names:
        for name, count in collections.Counter(names[kind]).items():
            if count > 1:
                yield Fault(kind, name, f"{count} {kind}s are called {name}. Give each its own ID.")


def _routes(start: Point, lines_at: Mapping[Point, Sequence[Line]]) -> dict[Point, list[Line]]:
    """The shortest chain of lines from `start` to each point that it reaches by way of free points."""
    points = list(lines_at)
    routes: dict[Point, list[Line]] = {}
    queue: list[tuple[float, int, int, list[Line]]] = [(0.0, 0, points.index(start), [])]
    pushed = 0
    while queue:
        length, _, index, route = heapq.heappop(queue)
        point = points[index]
        if point in routes:
            continue
        routes[point] = route
        if point.role != "free" and point != start:
            continue
        for line in lines_at[point]:
            pushed += 1
            other = line.b if line.a == point else line.a
            heapq.heappush(queue, (length + line.length, pushed, points.index(other), [*route, line]))
    return routes


def _span_faults(deck: Deck) -> Iterator[Fault]:
    lines_at = _lines_at(deck)
    held: set[Point] = set()
    for start in lines_at:
        if start.role == "free":
            continue
        for end, route in _routes(start, lines_at).items():
            held.add(end)
            length, span = sum(line.length for line in route), math.dist(start.position, end.position)
            if end.role != "free" and span > (1 + _MOST_STRAIN) * length:
                names = " + ".join(line.name for line in route)
                text = (
                    f"Line {names} is {length:g} m long, but points {start.name} and {end.name} are {span:g} m apart: "
                    f"a strain of {span / length - 1:.0%}. Check the length and the positions, which are in m."
                )
                yield Fault("line", route[0].name, text)
    for line in deck.lines:
        if line.a not in held:
            text = f"No fixed or coupled point holds line {line.name}, even through other lines. Attach it to one."
            yield Fault("line", line.name, text)


def layout_faults(deck: Deck) -> list[Fault]:
    """The faults of the points and of the lines between them, whatever the lines are made of."""
    found = [Fault("line", line.name, text) for line in deck.lines for text in _line_faults(line)]
    for point, lines in _lines_at(deck).items():
        found += [Fault("point", point.name, text) for text in _point_faults(point, lines, deck.depth)]
    return found or list(_span_faults(deck))


def faults(deck: Deck) -> list[Fault]:
    """Why the deck cannot be solved. Later faults may follow from the first."""
    if not 1 <= len(deck.lines) <= MOST_LINES:
        return [Fault("option", "lines", f"The deck has {len(deck.lines)} lines. Give from 1 to {MOST_LINES}.")]
    of_types = [Fault("line type", kind.name, text) for kind in _line_types(deck) for text in _type_faults(kind)]
    return [*_option_faults(deck), *of_types, *_name_faults(deck), *layout_faults(deck)]


def require_sound(deck: Deck) -> None:
    """Raise an `InputError` that names the first fault and its cure."""
    found = faults(deck)
    if found:
        raise InputError(found[0].text)


def _density(kind: LineType) -> float:
    return kind.mass / (math.pi / 4 * kind.diameter**2)


def _wave_speed(kind: LineType) -> float:
    return math.sqrt(kind.stiffness / kind.mass)


def _bar_range_mm(kind: LineType) -> tuple[float, float]:
    """The bars of stud and of studless chain of this mass."""
    return diameters_for(kind.mass * _STEEL_WEIGHT_IN_WATER, "chain")


def _has_bar_for_diameter(kind: LineType) -> bool:
    stud, studless = _bar_range_mm(kind)
    return 0.92 * stud <= 1000 * kind.diameter <= 1.1 * studless


def chain_bar_mm(line_type: LineType) -> float | None:
    """The nominal size of studless chain of this mass, or None if the line does not look like steel chain.

    A deck does not tell studless chain from stud, whose bar is 5% thinner at the same mass.
    """
    solid_bending_stiffness = line_type.stiffness * line_type.diameter**2 / 16
    is_limp = line_type.bending_stiffness < 1e-3 * solid_bending_stiffness
    is_steel = _STEEL_RANGE[0] <= _density(line_type) <= _STEEL_RANGE[1] or _has_bar_for_diameter(line_type)
    if is_limp and is_steel and line_type.dynamic_stiffness is None and _wave_speed(line_type) < _FASTEST_CHAIN:
        return _bar_range_mm(line_type)[1]
    return None


def _about(kind: LineType, severity: Severity, what: str, cure: str) -> Finding:
    return Finding(Code.LINE_PROPERTIES, severity, what, cure, place=f"line type {kind.name}")


def _diameter_findings(kind: LineType, water_density: float) -> Iterator[Finding]:
    density = _density(kind)
    if chain_bar_mm(kind) and _has_bar_for_diameter(kind):
        equivalent = math.sqrt(4 * kind.mass / (math.pi * _STEEL))
        too_heavy = (1 - water_density / density) / (1 - water_density / _STEEL) - 1
        what = (
            f"The diameter of {kind.diameter:g} m is the nominal bar of a chain of {kind.mass:g} kg/m. MoorDyn means "
            f"that of a cylinder of equal volume, {equivalent:.3g} m. It is used as given, so the line has too little "
            f"buoyancy and is {too_heavy:.0%} too heavy in water. Its drag is {1 - kind.diameter / equivalent:.0%} "
            "low, unless the coefficients are also for the bar."
        )
        cure = f"To follow the convention, give {equivalent:.3g} m, and coefficients for that diameter."
        yield _about(kind, "caution", what, cure)
    elif not _LIGHTEST_LINE <= density <= _STEEL_RANGE[1]:
        if density < _LIGHTEST_LINE:
            verdict = "lighter than any line"
        else:
            verdict = "denser than any material" if density > _DENSEST_MATERIAL else "denser than steel"
        what = (
            f"{kind.mass:g} kg/m in a diameter of {kind.diameter:g} m is {density:,.5g} kg/m3, {verdict}. "
            "Buoyancy, drag and added mass all follow from the diameter."
        )
        severity = "caution" if _LIGHTEST_LINE <= density <= _DENSEST_MATERIAL else "serious"
        yield _about(kind, severity, what, "Give the mass in air, and in m the diameter of a cylinder of equal volume.")


def _coefficient_findings(kind: LineType) -> Iterator[Finding]:
    order = "MoorDyn 2 has Cd Ca CdAx CaAx, MoorDyn 1 has Ca CaAx Cd CdAx, and CableDyn has Cd CdAx Ca CaAx."
    values = f"Cd is {kind.drag:g}, Ca {kind.added_mass:g}, CdAx {kind.axial_drag:g} and CaAx {kind.axial_added_mass:g}"
    if kind.drag == 0:
        what = "It has no drag across the line. Drag makes much of a line's dynamic tension, and damps its swinging."
        yield _about(kind, "caution", what, f"Give Cd, usually 1 to 2.4. {order}")
    elif kind.axial_drag >= kind.drag or kind.axial_added_mass > kind.added_mass:
        what = f"{values}. A real line resists more across than along, so they may be in another order."
        yield _about(kind, "caution", what, order)
    elif kind.added_mass < 0.5 and kind.axial_drag > kind.added_mass:
        what = f"{values}. Ca is usually near 1 and above CdAx, so they may be in another order."
        yield _about(kind, "caution", what, order)


def _stiffness_findings(kind: LineType) -> Iterator[Finding]:
    if _wave_speed(kind) < _SLOWEST_LINE:
        what = (
            f"An EA of {kind.stiffness:g} N is very low for {kind.mass:g} kg/m: axial waves would run at "
            f"{_wave_speed(kind):.0f} m/s, against 2,000 in chain. It may be in kN."
        )
        yield _about(kind, "serious", what, "Give EA in N.")


def _anchor_findings(deck: Deck) -> Iterator[Finding]:
    heights = {point.name: point.position[2] + deck.depth for point in _lines_at(deck) if point.role == "fixed"}
    raised = [name for name, height in heights.items() if height > 1e-3 * deck.depth]
    if raised:
        what = (
            f"The seabed is flat and {deck.depth:g} m down, so lines hang from up to {max(heights.values()):.4g} m "
            f"above it at fixed point {some_of(raised)}."
        )
        yield Finding(Code.LINE_PROPERTIES, "caution", what, "If it is an anchor, make its z and the depth agree.")


def property_findings(deck: Deck) -> list[Finding]:
    """What looks wrong in a sound deck. Nothing is changed: the lines are solved as they are given."""
    findings: list[Finding] = []
    for kind in _line_types(deck):
        findings += [*_diameter_findings(kind, deck.density), *_coefficient_findings(kind), *_stiffness_findings(kind)]
    return [*findings, *_anchor_findings(deck)]


def findings_in_water(deck: Deck, has_waves: bool, has_current: bool) -> list[Finding]:
    """The deck's own. That its waves or its current are not read is only a note once others are given."""
    given = {Code.DECK_WAVES.value: has_waves, Code.DECK_CURRENT.value: has_current}
    return [
        revised(finding, severity="note", cure="The water is as it was given.") if given.get(finding.code) else finding
        for finding in deck.findings
    ]
