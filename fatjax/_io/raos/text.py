"""A text file or a worksheet of RAOs as one plain table, whatever its headings, blocks and complex cells."""

import dataclasses
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.raos.blocks import heading_blocks
from fatjax._io.raos.columns import is_angle, is_load_unit
from fatjax._io.raos.header import merged_headings
from fatjax._io.table import Channel, Column, Dialect, Table
from fatjax._io.text.body import Body
from fatjax._io.text.cells import complex_number
from fatjax._io.text.layout import split

_SPACED_COMPLEX = re.compile(rb"(?<=[\d.]) ([-+]) (?=[\d.,]+(?:[eE][-+]?\d+)?(?:im|[ij])\b)")
_UNIT_AT_END = re.compile(r"(?:.*[ _,])?([A-Za-z][A-Za-z.·*-]*(?:/|_per_| per )m|deg|rad/s)")


class RAOFile(NamedTuple):
    table: Table
    """A complex column reads as its modulus."""
    as_written: list[Channel]
    """The same columns under the names that any other reader of the file gives them."""
    header: str = ""
    """All the text above the numbers, and the titles of their blocks."""


def modulus_taken(name: str) -> Finding:
    what = f"{name} is complex, and its modulus was taken for the amplitude."
    return Finding(Code.UNIT_CONVERTED, "note", what, "The phase does not bear on the damage of one load.")


def _body(content: bytes, delimiter: str | None, dialect: Dialect) -> Body:
    """A row of headings such as ",0,90,180" under a merged cell looks like data that lacks its frequency."""
    body = Body(content, delimiter, dialect)
    first, delimiter = body.layout.first, body.layout.delimiter
    if delimiter is None or first == 0 or body.layout.anchor > 0:
        return body
    above, row = split(body.head[first - 1], delimiter), split(body.head[first], delimiter)
    merged = (
        len(above) == len(row)
        and len({cell for cell in above[1 : body.layout.needed] if cell}) < body.layout.needed - 1
    )
    if row[0] or not merged or names.is_unit_row(above):
        return body
    lines = content.split(b"\n")
    lines[first] = b"." + lines[first].removeprefix(b'""')
    return Body(b"\n".join(lines), delimiter, dialect)


def _with_unit(channel: Channel) -> Channel:
    """Headings such as "[deg]", "Tension kN/m" and "tension_kN_per_m" state a unit too."""
    if channel.unit is not None:
        return channel
    whole = names.bare_unit(channel.name)
    if is_angle(whole) or is_load_unit(whole):
        return Channel(channel.name, whole)
    match = _UNIT_AT_END.fullmatch(channel.name)
    unit = re.sub("[_ ]per[_ ]", "/", match[1]) if match else None
    is_heading = unit == "deg" and re.search(r"\d[ _]deg$", channel.name)
    return (
        Channel(channel.name, unit) if is_load_unit(unit) or (unit in ("deg", "rad/s") and not is_heading) else channel
    )


def _modulus(body: Body, index: int, column: Column) -> Column:
    """A column with no complex cell stays as it is."""
    if not any(re.search(r"(im|[ijIJ])\)?$", cell) or len(cell) >= 40 for cell in (column.texts or {}).values()):
        return column
    parsed = np.array([complex_number(cell) for cell in body.cells(index)])
    if not np.isfinite(parsed).any():
        return column
    values = np.where(np.isfinite(parsed), parsed, column.values)
    texts = {row: cell for row, cell in (column.texts or {}).items() if np.isnan(values[row])}
    if not np.nan_to_num(np.imag(values)).any() and not is_load_unit(body.layout.channels[index].unit):
        return Column(np.real(values), texts=texts)  # an axis that was saved in a complex array
    body.notes.append(modulus_taken(f"Column {index + 1}"))
    return Column(abs(values), texts=texts)


def text_raos(content: bytes, delimiter: str | None, dialect: Dialect) -> RAOFile:
    if b"R.A.O.S-VARIATION" in content:
        raise InputError(
            "It is an AQWA listing, which holds many tables, most of them of motions. "
            "Save the loads' RAOs as one table with columns of period, heading and amplitude."
        )
    content, headings, titles = heading_blocks(_SPACED_COMPLEX.sub(rb"\1", content))
    body = _body(content, delimiter, dialect)
    header, written = body.head[: body.layout.first], body.layout.channels
    merged = merged_headings(header, body.layout)
    channels = [_with_unit(channel) for channel in merged or written]
    plain = body.read(range(len(channels)))
    columns = [_modulus(body, index, column) for index, column in enumerate(plain)]
    if headings:
        block = np.searchsorted(list(headings), body.lines) - 1
        columns.append(Column(np.array(list(headings.values()))[block]))
        channels, written = [*channels, Channel("Heading", "deg")], [*written, Channel("Heading", "deg")]

    def read(indices: Sequence[int]) -> list[Column]:
        return [columns[at] for at in indices]

    named = body.layout.named or merged is not None
    return RAOFile(
        dataclasses.replace(body.table(), channels=channels, read=read, named=named),
        written,
        "\n".join([*header, *titles]),
    )
