"""Parquet tables, with the index that pandas saves in them."""

import json
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._io.names import is_time, is_unit_row, split_unit
from fatjax._io.readers import stated_units, typed_columns
from fatjax._io.table import Channel, Dialect, Table, optional, require_bytes, require_size, stated_unit
from fatjax._io.text.layout import decode

MARK = b"PAR1"


def _require_footer(path: Path) -> None:
    with path.open("rb") as stream:
        stream.seek(-len(MARK), os.SEEK_END)
        if stream.read() != MARK:
            raise InputError("It is cut short, and a Parquet file cannot be read without its end. Get the whole file.")


def _require_limits(metadata: Any) -> None:
    """A column of few distinct values takes almost no room in the file, so its rows are counted too."""
    groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
    rows = max(metadata.num_rows, sum(group.num_rows for group in groups))
    require_size(rows)
    wide = sum(metadata.schema.column(at).physical_type in ("DOUBLE", "INT64") for at in range(metadata.num_columns))
    require_bytes(max(sum(group.total_byte_size for group in groups), 4 * rows * (metadata.num_columns + wide)))


def _attributes(schema: Any) -> dict[str, str]:
    """The texts of the table's metadata and of pandas' attrs. {"units": {"F": "kN"}} gives the key units_F."""
    metadata = {decode(key): decode(value) for key, value in (schema.metadata or {}).items()}
    attrs = json.loads(metadata.get("PANDAS_ATTRS", "{}")) or (schema.pandas_metadata or {}).get("attributes") or {}
    texts = {}
    for key, value in (metadata | attrs).items():
        entries = {f"{key}_{name}": text for name, text in value.items()} if isinstance(value, dict) else {key: value}
        texts |= {name: text for name, text in entries.items() if isinstance(text, str)}
    return texts


def _headings(names: list[str]) -> list[str]:
    """pandas saves columns of two levels as "('F', 'kN')". Where the lower level is of units, that is F [kN]."""
    levels = [re.fullmatch(r"\('(.+)', '([^']*)'\)", name) for name in names]
    if not is_unit_row([match[2] for match in levels if match], below_headings=False):
        return names
    headings = []
    for name, match in zip(names, levels, strict=True):
        upper, unit = (match[1].replace("', '", " "), stated_unit(match[2])) if match else (name, None)
        headings.append(f"{upper} [{unit}]" if unit else upper)
    return headings


def _counted_time(indexes: list[Any], rows: int) -> tuple[str, range] | None:
    """pandas saves a RangeIndex as its ends alone."""
    for index in (index for index in indexes if isinstance(index, dict) and isinstance(index.get("name"), str)):
        values = range(index["start"], index["stop"], index["step"])
        if len(values) == rows and is_time(split_unit(index["name"]).name):
            return index["name"], values
    return None


def _channel(field: Any, heading: str, stated: str) -> Channel:
    if field.name.startswith("__index_level_"):
        return Channel("time" if optional("pyarrow").types.is_temporal(field.type) else "index")
    metadata = {decode(key).lower(): decode(value) for key, value in (field.metadata or {}).items()}
    return typed_columns.channel_of(heading, metadata.get("unit") or metadata.get("units") or stated)


def _array(column: Any) -> np.ndarray:
    """With NaN, NaT or None for what is missing. Dates with a time zone come in UTC."""
    arrow = optional("pyarrow")
    if arrow.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if arrow.types.is_time(column.type):
        column = column.cast(arrow.time64("ns")).cast(arrow.int64()).cast(arrow.duration("ns"))
    if arrow.types.is_decimal(column.type) or arrow.types.is_boolean(column.type):
        column = column.cast(arrow.float64())
    return column.to_numpy()


def table(path: Path, dialect: Dialect) -> Table:
    arrow, parquet = optional("pyarrow"), optional("pyarrow.parquet")
    _require_footer(path)

    def opened() -> Any:
        return parquet.ParquetFile(os.path.abspath(path))

    def array_of(index: int) -> np.ndarray:
        if counted is not None and index == 0:
            return np.arange(counted[1].start, counted[1].stop, counted[1].step)
        name = fields[index].name
        namesakes_before = sum(field.name == name for field in fields[:index])
        with opened() as file:
            return _array(file.read([name], use_threads=False).column(namesakes_before))

    with opened() as file:
        _require_limits(file.metadata)
        schema, rows = file.schema_arrow, file.metadata.num_rows
    index_names = (schema.pandas_metadata or {}).get("index_columns", [])
    fields = [field for field in schema if not arrow.types.is_nested(field.type)]
    fields.sort(key=lambda field: field.name not in index_names)
    nested = [field.name for field in schema if arrow.types.is_nested(field.type)]
    if not fields:
        raise InputError("It has no column of plain values. Save a row for each time, and a column for each channel.")
    counted = _counted_time(index_names, rows)
    if counted is not None and counted[0] in schema.names:
        counted = None
    if counted is not None:
        fields.insert(0, arrow.field(counted[0], arrow.int64()))
    headings = _headings([field.name for field in fields])
    stated, notes = stated_units.units_of(headings, _attributes(schema))
    notes += typed_columns.left_out(nested, "since their cells hold lists or records")
    channels = [_channel(field, each, stated.get(each, "")) for field, each in zip(fields, headings, strict=True)]
    return typed_columns.table(channels, array_of, dialect, notes=notes, asks_for_time=True)
