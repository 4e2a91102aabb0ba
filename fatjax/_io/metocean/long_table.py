"""A short table with a line for each sea state, whose cells may be ranges such as 1-2."""

import contextlib
from collections.abc import Sequence

import numpy as np

from fatjax._errors import InputError
from fatjax._io import names
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.labels import Rows, amount_of, centres_of, ends_of, is_total, label_of
from fatjax._io.metocean.meaning import units
from fatjax._io.metocean.meaning.sheet import Sheet, Values
from fatjax._io.metocean.meaning.vocabulary import Meaning, meanings_of
from fatjax._io.table import Channel, Column, Table
from fatjax._io.text.cells import Numbers, is_missing, is_number
from fatjax._io.text.layout import filled

_TITLE_LINES = 50
_BINNED = ("hs", "period", "wind_speed", "direction", "wind_direction")


def _meanings(channels: Sequence[Channel], options: SiteReading) -> list[Meaning | None]:
    """With those that the user gave."""
    given = {names.folded(str(name)): key for key, name in options.columns.items() if name is not None}
    meanings = meanings_of(channels)
    for at, channel in enumerate(channels):
        if key := given.get(names.folded(channel.name)):
            role = key.removeprefix("sea_").removeprefix("swell_")
            meanings[at] = Meaning("period" if role in ("tp", "te", "tz", "tm01") else role)
    return meanings


def _with_units(rows: Rows, at: int, channels: list[Channel]) -> tuple[int, list[Channel]]:
    if at + 1 < len(rows) and names.is_unit_row(rows[at + 1][1]):
        stated = [*map(names.bare_unit, rows[at + 1][1]), *[None] * len(channels)]
        return at + 2, [Channel(each.name, unit or each.unit) for each, unit in zip(channels, stated, strict=False)]
    return at + 1, [each if each.name != "%" else Channel("percent", "%") for each in channels]


def headed(rows: Rows, options: SiteReading, *wanted: str) -> tuple[int, list[Channel]] | None:
    """The index of the first row of data below headings that name a period and all of `wanted`, and the headings.

    Plain names are looked for first, as a title may hold the same words among others.
    """
    for plain in (True, False):
        for at, (_, cells) in enumerate(rows[:_TITLE_LINES]):
            channels = [names.split_unit(cell) for cell in cells]
            meanings = [meaning for meaning in _meanings(channels, options) if meaning is not None]
            found = {each.role for each in meanings if not each.tag or not (plain or each.is_short)}
            if found >= {"period", *wanted}:
                return _with_units(rows, at, channels)
    return None


class _Labelled(Sheet):
    """It has no marks for missing values, and no row is dropped."""

    def __init__(self, table: Table, number: Numbers, options: SiteReading) -> None:
        super().__init__(table)
        self._number, self._options = number, options

    def _centres(self, role: str, index: int) -> Values:
        """Of all rows, so that a bin's width does not depend on the station."""
        assert self.table.cells is not None
        cells = list(self.table.cells(index))
        is_direction = role.endswith("direction")
        signs = np.array([-1 if is_direction and cell.startswith("-") else 1 for cell in cells])
        cells = [cell.lstrip("-") if is_direction else cell for cell in cells]
        known = np.array([label_of(cell) is not None for cell in cells])
        centres = np.full(len(cells), np.nan)
        if known.any():
            centres[known] = centres_of([[cell] for cell in cells if label_of(cell)], self._options)
        if is_direction:
            for row in np.flatnonzero(known):
                low, *high = ends_of(cells[row])
                if high and signs[row] < 0:  # -15 to 15
                    centres[row] = (low - high[0]) / 2
                elif high and high[0] < low:  # 345 to 15
                    centres[row] = (centres[row] + 180) % 360
        return (signs * centres)[self.rows]

    def numbers(self, role: str, index: int) -> Values:
        if role in _BINNED and not self.has_compass_points(index):
            written = self._centres(role, index)
        elif role == "probability":
            written = np.array([self._amount_or_nan(cell) for cell in self.texts(index)])
        else:
            written = self.as_written(role, index)
        return written * units.factor(role, self.channels[index].unit)

    def _amount_or_nan(self, cell: str) -> float:
        with contextlib.suppress(InputError):
            return amount_of(cell, self._number, "")
        return np.nan

    def _places(self, index: int) -> list[str]:
        return [self.table.place(row).capitalize() for row in np.arange(self.column(index).values.size)[self.rows]]

    def _checked(self, role: str, index: int, may_be_empty: bool) -> Values:
        cells = zip(self.texts(index).tolist(), self._places(index), strict=True)
        if role == "probability":
            return np.array([amount_of(cell, self._number, place) for cell, place in cells])
        values = self.numbers(role, index)
        for value, (cell, place) in zip(values, cells, strict=True):
            if np.isnan(value) and not (may_be_empty and is_missing(cell)):
                raise InputError(
                    f"{place} has {cell!r} for {role}. Write a number that is not negative, or a range. If "
                    f"{self.channels[index].name} is something else, name the right column with columns.*=NAME."
                )
        return values

    def values(self, role: str, index: int) -> Values:
        return self._checked(role, index, False)

    def part_values(self, role: str, index: int) -> Values:
        return self._checked(role, index, True)


def sheet_of(rows: Rows, channels: list[Channel], number: Numbers, options: SiteReading) -> Sheet:
    """Without its rows of totals."""
    for line, cells in rows:
        if filled(cells) > len(channels):
            raise InputError(f"Line {line} has {filled(cells)} cells under {len(channels)} headings. Mend it.")
    rows = [(line, cells + [""] * len(channels)) for line, cells in rows]
    meanings = _meanings(channels, options)
    labelled = [at for at, meaning in enumerate(meanings) if meaning is not None and meaning.role in ("hs", "period")]
    rows = [row for row in rows if any(label_of(row[1][at]) for at in labelled) or not is_total(row[1])]
    if not rows:
        raise InputError("It has no line below its headings.")

    def cells_of(index: int) -> list[str]:
        return [cells[index] for _, cells in rows]

    def column(index: int) -> Column:
        def value(cell: str) -> float:
            with contextlib.suppress(InputError):  # it is refused if the column plays a role
                return number(cell)
            return np.nan

        texts = {row: cell for row, cell in enumerate(cells_of(index)) if not is_number(cell)}
        return Column(np.array([value(cell) for cell in cells_of(index)]), texts=texts)

    table = Table(channels, lambda indices: list(map(column, indices)), lambda row: f"line {rows[row][0]}")
    table.cells = cells_of
    return _Labelled(table, number, options)
