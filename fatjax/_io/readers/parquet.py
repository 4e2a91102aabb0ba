"""Parquet tables, with the index that pandas saves in them."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._io.readers import typed_columns
from fatjax._io.table import Channel, Dialect, Table, optional, require_bytes, require_size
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


def _channel(field: Any) -> Channel:
    if field.name.startswith("__index_level_"):
        return Channel("time" if optional("pyarrow").types.is_temporal(field.type) else "index")
    metadata = {decode(key).lower(): decode(value) for key, value in (field.metadata or {}).items()}
    return typed_columns.channel_of(field.name, metadata.get("unit") or metadata.get("units") or "")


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
        name = fields[index].name
        namesakes_before = sum(field.name == name for field in fields[:index])
        with opened() as file:
            return _array(file.read([name], use_threads=False).column(namesakes_before))

    with opened() as file:
        _require_limits(file.metadata)
        schema = file.schema_arrow
    index_names = (schema.pandas_metadata or {}).get("index_columns", [])
    fields = [field for field in schema if not arrow.types.is_nested(field.type)]
    fields.sort(key=lambda field: field.name not in index_names)
    nested = [field.name for field in schema if arrow.types.is_nested(field.type)]
    if not fields:
        raise InputError("It has no column of plain values. Save a row for each time, and a column for each channel.")
    notes = typed_columns.left_out(nested, "since their cells hold lists or records")
    return typed_columns.table([_channel(field) for field in fields], array_of, dialect, notes=notes)
