"""Headings of an RAO table that take several rows, with a line's name or a heading in a merged cell above."""

import math
import re
from collections.abc import Sequence

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.raos.axes import names_frequency, names_heading
from fatjax._io.raos.columns import RADIANS, is_angle, is_load_unit
from fatjax._io.raos.parts import part_of
from fatjax._io.table import Channel
from fatjax._io.text.cells import is_number
from fatjax._io.text.layout import Layout, filled, heading_cells, is_comment, split, uncommented

Row = list[Channel]

_EMPTY = Channel("")
_ROW_LABEL = re.compile(r"(wave|line|load|name|variable|channel|hotspot)?")


def _is_part_of_name(cell: Channel, text: str) -> bool:
    """Whether the brackets of a heading hold no unit, as in Re(T), T (imag) and T (heading 45)."""
    if cell.unit is None or "/" in cell.unit or names.spells_unit(cell.unit):
        return False
    is_function = re.fullmatch(r"(re|real|im|imag|abs|mod|arg|angle|phase)\(.+\)", text, re.IGNORECASE)
    is_place = re.fullmatch(r"(heading|dir|direction|line|node)\W*[\d.]+.*|-?[\d.]+ ?(deg|°)", cell.unit, re.IGNORECASE)
    return bool(is_function or is_place or part_of(cell.unit).kind)


def _cell(text: str) -> Channel:
    """A name, a unit, or both."""
    if (not names.letters(text) and "°" not in text) or re.fullmatch(r"Unnamed: \d+.*", text):
        return _EMPTY
    unit = names.bare_unit(text) or ""
    if is_load_unit(unit) or is_angle(unit) or (names.spells_unit(unit) and unit not in ("T", "M", "N")):
        return Channel("", unit)
    cell = names.split_unit(text)
    if _is_part_of_name(cell, text):
        return Channel(text)
    if is_angle(cell.unit) and re.fullmatch(r"((wave )?(heading|direction)\W*)?-?[\d.,]+", cell.name, re.IGNORECASE):
        return Channel(f"{cell.name} {cell.unit}")  # the unit of that number, and not of the column
    return cell


def _over_groups(line: str, below: Row) -> list[str] | None:
    """In a table parted by blanks, a line with a name for each repeat of the headings below it."""
    titles = [cell.name for cell in below]
    repeated = next((title for title in titles if title and titles.count(title) > 1), None)
    starts = [at for at, title in enumerate(titles) if title == repeated]
    for pieces in (re.split(r"\s{2,}|\t", line.strip()), line.split()):
        label = pieces[0] if pieces and _is_row_label(pieces[0]) else ""
        pieces = pieces[1:] if label else pieces
        if starts and starts[0] > 0 and len(pieces) == len(starts):
            placed = {0: label} | dict(zip(starts, pieces, strict=True))
            return [placed.get(at, "") for at in range(len(below))]
    return None


def _is_row_label(text: str) -> bool:
    name = _cell(text).name
    return names_frequency(name) or names_heading(name) or bool(_ROW_LABEL.fullmatch(names.letters(name)))


def _rows(lines: Sequence[str], layout: Layout) -> list[Row]:
    """The lines above the data that could be headings, from the lowest up."""
    width, rows = len(layout.channels), []
    plain = [line for line in lines if not is_comment(line)]
    for line in reversed(plain if any(names.letters(line) for line in plain[-3:]) else lines):
        if layout.delimiter is None:
            groups = _over_groups(uncommented(line), rows[-1]) if rows else None
            texts = groups or heading_cells(line, layout, ()) or []
        else:
            texts = split(uncommented(line), layout.delimiter)
        row = [*map(_cell, texts), *[_EMPTY] * width][:width]
        is_title = all(cell == _EMPTY for cell in row[1:]) and not names_frequency(row[0].name)
        if filled(texts) <= width and not is_title:
            rows.append(row)
    return rows


def _axes(rows: Sequence[Row]) -> dict[int, Channel]:
    """The columns of frequencies, periods and headings."""
    axes = {}
    for at, cells in enumerate(zip(*rows, strict=True)):
        lowest = next((cell.name for cell in cells if cell.name), "")
        unit = next((cell.unit for cell in cells if cell.unit and cell.name in ("", lowest)), None)
        is_tension = at > 0 and names.letters(lowest) == "t" and unit != "s"
        if (names_frequency(lowest) or names_heading(lowest)) and not is_load_unit(unit) and not is_tension:
            axes[at] = Channel(lowest, unit)
    return axes


def _belongs(row: Row, below: Sequence[Row]) -> bool:
    """Whether this row is part of the headings below it, and not of a preamble."""
    axes = _axes(below)
    columns = [at for at in range(len(row)) if at not in axes and (axes or at > 0)]
    titles = [" ".join(lower[at].name for lower in below).strip() for at in columns]
    if not any(titles):
        return True
    own = [row[at].name for at in columns if row[at].name]
    labelled = _is_row_label(row[0].name)
    if len(set(titles)) < len(titles):
        # A preamble has keys and numbers, unless it is the level of a table that pandas wrote.
        return labelled or len(own) == len(columns) or (len(own) > 1 and not any(map(is_number, own)))
    covered = [title for at, title in zip(columns, titles, strict=True) if row[at].name]
    says_little = any(re.fullmatch(r"(rao)?[\d\W]*(deg)?", part_of(title).load, re.IGNORECASE) for title in covered)
    names_parts = any(part_of(name).kind and not part_of(name).load for name in own)
    return labelled and (says_little or names_parts or not axes or not own)


def _beside_axes(row: Row, below: Sequence[Row]) -> Row:
    """Where each load has its own periods, its name may stand over those. It is moved to the column after them."""
    own = [at for at, axis in _axes(below).items() if names_frequency(axis.name)]
    filled_at = [at for at, cell in enumerate(row) if cell.name]
    if len(own) < 2 or filled_at != own or own[-1] == len(row) - 1:
        return row
    return [_EMPTY, *row[:-1]]


def _with_label(row: Row, axes: dict[int, Channel]) -> Row:
    """The numbers in a row that is labelled Heading are headings."""
    labels = [row[at] for at, axis in axes.items() if names_heading(row[at].name) and row[at].name != axis.name]
    if not labels:
        return row
    labelled = []
    for at, cell in enumerate(row):
        name = cell.name.replace(",", ".")
        if at not in axes and re.match(r"-?\d", name):
            if names.folded(labels[0].unit or "") in RADIANS and is_number(name):
                name = f"{round(math.degrees(float(name)), 1):g}"
            cell = Channel(f"heading {name}", cell.unit)
        labelled.append(cell)
    return labelled


def _spread(row: Row, lowest: Row, axes: dict[int, Channel]) -> Row:
    """A merged cell is saved in the first of its columns."""
    spread, current = [], _EMPTY
    for at, cell in enumerate(row):
        if at in axes:
            current = _EMPTY
        elif cell.name:
            current = cell
        spread.append(current if current.name else cell)
    covered = {lowest[at].name for at, cell in enumerate(spread) if cell.name and lowest[at].name}
    for at, cell in enumerate(spread):
        if at not in axes and not cell.name and lowest[at].name in covered:
            raise InputError(
                f"Column {at + 1}, {lowest[at].name}, has nothing above it, and others of that name have. "
                "Write each upper heading over the first of its columns."
            )
    return spread


def _channel(cells: Sequence[Channel]) -> Channel:
    """From a column's cells, the lowest first. A number goes last in the name, where a heading is looked for."""
    units = [cell.unit for cell in cells if cell.unit and not (names_heading(cell.name) and is_angle(cell.unit))]
    words = [cell.name for cell in reversed(cells) if cell.name]
    words = [word for word in words if part_of(word)[:2] != ("amplitude", "")] or words
    numbers = [word.replace(",", ".") for word in words if is_number(word)]
    labels = [word for word in words if names_heading(word)]
    words = [word for word in words if not is_number(word) and word not in labels]
    return Channel(" ".join(words + labels + numbers), units[0] if units else None)


def merged_headings(lines: Sequence[str], layout: Layout) -> list[Channel] | None:
    """The channels, from the lines above the data. None where one whole row of headings says it all."""
    rows: list[Row] = []
    for written in _rows(lines, layout):
        row = _beside_axes(written, rows)
        if any(cell.name for cell in row) and not _belongs(row, rows):
            break
        rows.append(row)
    axes = _axes(rows)
    named = [row for row in rows if any(cell.name for at, cell in enumerate(row) if at not in axes)]
    if not axes or not named:
        return None
    is_plain = all(cell.name and not cell.name.endswith((")", "]")) for cell in named[0])
    if len(named) == 1 and layout.named and is_plain:
        return None
    upper = named[1:]
    spread = []
    for row in rows:
        labelled = _with_label(row, axes)
        spread.append(_spread(labelled, named[0], axes) if any(row is each for each in upper) else labelled)
    channels = []
    for at, cells in enumerate(zip(*spread, strict=True)):
        channel = axes.get(at) or _channel(cells)
        has_own_name = any(row[at].name for row in rows)
        channels.append(channel if has_own_name else Channel(str(at + 1), channel.unit))
    return channels
