"""A metocean table's columns as numbers in SI units, with the marks of missing values taken out."""

import contextlib
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._io.metocean.meaning import units
from fatjax._io.metocean.meaning.vocabulary import meanings_of, with_suffix_as_unit
from fatjax._io.table import Column, Table
from fatjax._io.text.cells import is_missing, is_stamp

Values = Float[np.ndarray, " row"]

_MARKS = (999.0, 999.9, 9999.0, -9.0, -9.9, -99.0, -99.9, -999.0, -999.9, -9999.0, -32767.0)
_LARGEST = {"hs": 30.0, "period": 40.0, "wind_speed": 90.0, "direction": 360.0, "wind_direction": 360.0}
_LARGEST |= {"wind_east": 90.0, "wind_north": 90.0}
_LOWEST = {"direction": -180.0, "wind_direction": -180.0, "wind_east": -90.0, "wind_north": -90.0}
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
COMPASS_POINTS = {point: 22.5 * index for index, point in enumerate(_POINTS)}


class Sheet:
    """Each column is read once. `rows` may be narrowed to one station's."""

    def __init__(self, table: Table) -> None:
        self.table, self.channels = table, [with_suffix_as_unit(channel) for channel in table.channels]
        self.meanings = meanings_of(self.channels)
        self.rows: np.ndarray | slice = slice(None)
        self._columns: dict[int, Column] = {}

    def load(self, indices: Sequence[int]) -> None:
        """In one pass, which is quicker. A column that cannot be read fails when it is asked for."""
        wanted = [index for index in dict.fromkeys(indices) if index not in self._columns]
        with contextlib.suppress(InputError):
            self._columns |= zip(wanted, self.table.read(wanted) if wanted else (), strict=True)

    def column(self, index: int) -> Column:
        """Of all rows."""
        if index not in self._columns:
            self._columns[index] = self.table.read([index])[0]
        return self._columns[index]

    def has_stamps(self, index: int) -> bool:
        try:
            return self.column(index).stamps
        except InputError:
            if self.table.cells is not None and is_stamp(self.table.cells(index)[0]):
                raise  # dates that can be read two ways
            return False

    def texts(self, index: int) -> np.ndarray:
        with contextlib.suppress(InputError):  # a format with no text may still number its stations
            if self.table.cells is not None:
                return np.asarray(self.table.cells(index), str)[self.rows]
        return np.array([f"{value:.12g}" for value in self.column(index).values[self.rows]])

    def has_compass_points(self, index: int) -> bool:
        words = [cell.upper() for cell in (self.column(index).texts or {}).values() if not is_missing(cell)]
        return bool(words) and all(word in COMPASS_POINTS for word in words)

    def as_written(self, role: str, index: int) -> Values:
        values = self.column(index).values[self.rows]
        if role.endswith("direction") and self.has_compass_points(index):
            return np.array([COMPASS_POINTS.get(cell.upper(), np.nan) for cell in self.texts(index)])
        return values

    def numbers(self, role: str, index: int) -> Values:
        """NaN for a mark or a word. Nothing else is checked, so that a column can be judged."""
        values, factor = self.as_written(role, index), units.factor(role, self.channels[index].unit)
        marks = [mark for mark in _MARKS if mark > 0 or mark < _LOWEST.get(role, 0)]
        if role == "probability":  # 999 may be a count
            marks = [mark for mark in marks if mark < 0]
        with np.errstate(over="ignore"):
            marked = np.isin(values.astype(np.float32), np.array(marks, np.float32)) | ~(abs(values) < 1e20)
        if role in ("hs", "period", "wind_speed") and factor == 1:
            marked |= np.isin(values.round(2), (99.0, 99.9, 99.99))
        return np.where(marked, np.nan, values) * factor

    def _require_numbers(self, role: str, index: int, own: np.ndarray) -> None:
        if role.endswith("direction") and self.has_compass_points(index):
            return
        for row, cell in (self.column(index).texts or {}).items():
            if not is_missing(cell) and row in own:
                name, place = self.channels[index].name, self.table.place(row)
                raise InputError(f"{name} is {cell!r} at {place}, which is not a number. Mend or empty that cell.")

    def values(self, role: str, index: int) -> Values:
        """Of the column that plays this role. A cell that cannot be right is refused."""
        own = np.arange(self.column(index).values.size)[self.rows]
        self._require_numbers(role, index, own)
        values = self.numbers(role, index)
        impossible = (values < _LOWEST.get(role, 0)) | (values > _LARGEST.get(role, np.inf))
        if impossible.any():
            row, what = own[impossible.argmax()], "negative" if values[impossible][0] < 0 else "too large for its unit"
            raise InputError(
                f"{self.channels[index].name} is {self.column(index).values[row]:g} at {self.table.place(row)}, "
                f"which is {what}. Mend or empty that cell, or name another column with columns.*=NAME."
            )
        return np.where(values > 0, values, np.nan) if role == "period" else values

    def part_values(self, role: str, index: int) -> Values:
        """Of a partition, which may be absent from a row."""
        return self.values(role, index)
