"""The blades and airfoils of an AeroDyn 15 input."""

import os
from pathlib import Path

import numpy as np

from fatjax._io.openfast.inputs import InputFile, Table, find_path, unquoted
from fatjax._models.rotor.bem import Blades, Polar

_SPAN_TOLERANCE = 0.02
_LEAST_ANGLES = (-50.0, 80.0)


def missing_file(aero: InputFile) -> Path | None:
    """The first of the blade's and the airfoils' files that is not there."""
    return next((path for path in [aero.file("ADBlFile(1)"), *_airfoil_paths(aero)] if not os.path.isfile(path)), None)


def read_blades(aero: InputFile, elasto: InputFile) -> Blades:
    """Every blade is taken to be like the first, and each airfoil to have only its first table."""
    blade = aero.open("ADBlFile(1)")
    nodes = _nodes(blade)
    radius, hub_radius = elasto.positive("TipRad"), elasto.positive("HubRad", or_zero=True)
    span, chord, airfoils = nodes.column("BlSpn"), nodes.column("BlChord"), nodes.column("BlAFID")
    if len(span) < 5 or span[0] < 0 or np.any(np.diff(span) <= 0) or np.any(chord <= 0):
        raise blade.error("NumBlNds", "Give 5 nodes or more, with BlSpn rising from the root and a positive BlChord.")
    if abs(hub_radius + span[-1] - radius) > _SPAN_TOLERANCE * radius:
        raise nodes.rows[-1].error(
            f"The blade is {span[-1]:g} m long, but TipRad less HubRad is {radius - hub_radius:g} m in {elasto.path}. "
            "Name this turbine's blade."
        )
    paths = _airfoil_paths(aero)
    for row, airfoil in zip(nodes.rows, airfoils, strict=True):
        if airfoil not in range(1, len(paths) + 1):
            raise row.error(f"BlAFID is {airfoil:g}. Give a whole number from 1 to NumAFfiles, which is {len(paths)}.")
    columns = [aero.integer(key, least=1) - 1 for key in ("InCol_Alfa", "InCol_Cl", "InCol_Cd")]
    polars = {airfoil: _polar(InputFile.read(paths[int(airfoil) - 1]), columns) for airfoil in np.unique(airfoils)}
    return Blades(
        count=elasto.integer("NumBl", least=1, most=3),
        radius=radius,
        hub_radius=hub_radius,
        precone=float(np.radians(elasto.number("PreCone(1)"))),
        tilt=float(np.radians(elasto.number("ShftTilt"))),
        span=span,
        prebend=nodes.column("BlCrvAC"),
        slope=np.radians(nodes.column("BlCrvAng")),
        twist=np.radians(nodes.column("BlTwist")),
        chord=chord,
        polars=[polars[airfoil] for airfoil in airfoils],
        tip_loss=aero.flag("TipLoss", True),
        hub_loss=aero.flag("HubLoss", True),
        swirl=aero.flag("TanInd", True),
    )


def _nodes(blade: InputFile) -> Table:
    """Rows after the last that NumBlNds counts are left, as AeroDyn leaves them. NREL's own blade has one."""
    count, below = blade.integer("NumBlNds", least=1), blade.after("NumBlNds")
    rows = [line for line in below[1:] if line.leading_numbers("BlSpn")]
    if len(rows) < count:
        raise blade.error("NumBlNds", f"NumBlNds is {count}, but {len(rows)} rows follow. Make them agree.")
    return Table(below[0], rows[:count])


def _airfoil_paths(aero: InputFile) -> list[Path]:
    count = aero.integer("NumAFfiles", least=1)
    lines = aero.after("NumAFfiles")[:count]
    if len(lines) < count or any(line.words[0].startswith(("==", "--")) for line in lines):
        raise aero.error("NumAFfiles", f"NumAFfiles is {count}, but fewer names follow. Make them agree.")
    return [find_path(line.path.parent, unquoted(line.words[0])) for line in lines]


def _polar(airfoil: InputFile, columns: list[int]) -> Polar:
    below = airfoil.after("NumAlf")
    heading = airfoil.lines[-len(below) - 1]
    count = int(heading.number(heading.words[0], "NumAlf"))
    rows = [line.leading_numbers("A coefficient") for line in below[: max(count, 0)]]
    if count < 1 or len(rows) < count:
        raise heading.error(f"NumAlf is {count}, but {len(rows)} rows follow. Make them agree.")
    for line, row in zip(below, rows, strict=False):
        if len(row) <= max(columns) or len(row) != len(rows[0]):
            raise line.error(f"The row has {len(row)} numbers. Give NumAlf rows alike, each with angle, lift and drag.")
    angles, lift, drag = np.array(rows)[:, columns].T
    covers = count == 1 or (angles[0] <= _LEAST_ANGLES[0] and angles[-1] >= _LEAST_ANGLES[1])
    if np.any(np.diff(angles) < 0) or not covers:
        raise heading.error("Give angles of attack in degrees, rising from -180 to 180.")
    if np.abs(lift).max() > 5 or not -0.01 <= drag.min() <= drag.max() < 5:
        raise heading.error("The lift or drag is not like an airfoil's. Check InCol_Cl, InCol_Cd and the rows below.")
    return Polar(np.radians(angles), lift, drag)
