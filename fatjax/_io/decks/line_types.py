"""A row of a deck's line types."""

from fatjax._data.decks import LineType
from fatjax._findings import Code, Finding
from fatjax._io.decks.sections import Row
from fatjax._io.decks.version import TYPE_COLUMNS, value_columns
from fatjax._io.text.cells import is_number


def _parts(row: Row, column: int, name: str, most: int) -> list[float]:
    """The values of a cell such as 1.4e8|1.6e8."""
    cell = row.cells[column]
    if cell.upper().startswith("SYROPE"):
        raise row.error("The SYROPE model of polyester is not modelled. Give EA as static|dynamic.")
    parts = cell.split("|")
    if not is_number(parts[0]) and parts[0][:1] not in "+-0123456789" and parts[0].lower() not in ("nan", "inf"):
        raise row.error(
            f"{name} is {parts[0][:40]!r}, and a table of nonlinear {name} is not modelled. "
            "Give one number: the slope at the working load."
        )
    if len(parts) > most:
        raise row.error(f"{name} has {len(parts)} values between bars, and may have {most} here. Remove the rest.")
    return [row.value(part, name) for part in parts]


def static_line_type(row: Row) -> LineType:
    """Only what a catenary needs. The other columns may hold anything."""
    row.require_columns("Name Diam Mass EA")
    diameter, mass = row.numbers(1, "Diam Mass")
    stiffness = _parts(row, 3, "EA", 3)
    if len(stiffness) > 1:
        raise row.error("A quasi-static line cannot have a rope's dynamic stiffness. Give one EA, or use fatjax lines.")
    return LineType(name=row.cells[0], diameter=diameter, mass=mass, stiffness=stiffness[0])


def line_type(row: Row, version: int, findings: list[Finding]) -> LineType:
    """It adds to `findings`."""
    name = row.cells[0]
    row.require_columns(TYPE_COLUMNS[version])
    diameter, mass = row.numbers(1, "Diam Mass")
    stiffness = _parts(row, 3, "EA", 3)
    is_rope = len(stiffness) > 1
    damping = _parts(row, 4, "BA", 2 if is_rope else 1)
    if version == 1:
        if value_columns(row) > 9:
            raise row.error(
                "This line type has the columns of MoorDyn 2, but the lines have those of MoorDyn 1, so the order of "
                "its coefficients is in doubt. Write the whole file for one version."
            )
        bending_stiffness = 0.0
        added_mass, axial_added_mass, drag, axial_drag = row.numbers(5, "Can Cat Cdn Cdt")
    else:
        (bending_stiffness,) = _parts(row, 5, "EI", 1)
        drag, added_mass, axial_drag, axial_added_mass = row.numbers(6, "Cd Ca CdAx CaAx")
        if value_columns(row) > 10 and row.value(row.cells[10], "Cl") != 0:
            what = f"Line type {name} has a lift coefficient, but vortex-induced vibration is not modelled."
            cure = "Assess its damage separately, and set Cl to 0."
            findings.append(row.finding(Code.DECK_IGNORED, "serious", what, cure))
    if is_rope and len(damping) == 1:
        what = f"Line type {name} has a dynamic stiffness and one BA. Its dynamic damping is zero, as in MoorDyn."
        findings.append(row.finding(Code.DECK_ASSUMED, "note", what, "Give BA as static|dynamic."))
    return LineType(
        name=name,
        diameter=diameter,
        mass=mass,
        stiffness=stiffness[0],
        damping=damping[0],
        bending_stiffness=bending_stiffness,
        drag=drag,
        added_mass=added_mass,
        axial_drag=axial_drag,
        axial_added_mass=axial_added_mass,
        dynamic_stiffness=stiffness[1] if is_rope else None,
        stiffness_per_tension=stiffness[2] if len(stiffness) > 2 else 0.0,
        dynamic_damping=damping[1] if len(damping) > 1 else 0.0,
    )
