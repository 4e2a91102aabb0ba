"""National Instruments' TDMS files, as LabVIEW and DIAdem write them."""

import contextlib
import logging
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.readers import typed_columns
from fatjax._io.table import Channel, Dialect, Table, cut_short, optional, require_size

MARK = b"TDSm"
_LEAD_IN_BYTES, _BIG_ENDIAN = 28, 1 << 6


def _is_whole(path: Path) -> bool:
    """Each segment gives its length, and the last must end where the file does."""
    size, end = path.stat().st_size, 0
    with path.open("rb") as stream:
        while end + _LEAD_IN_BYTES <= size:
            stream.seek(end)
            lead_in = stream.read(_LEAD_IN_BYTES)
            end += _LEAD_IN_BYTES + struct.unpack_from(">Q" if lead_in[4] & _BIG_ENDIAN else "<Q", lead_in, 12)[0]
    return end == size


@contextlib.contextmanager
def _complaints() -> Iterator[list[str]]:
    """What nptdms would print. It goes on after each, even where it could not scale a channel."""
    messages: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            messages.append(record.getMessage())
        return False

    loggers = [logging.getLogger(name) for name in list(logging.root.manager.loggerDict) if name.startswith("nptdms")]
    for logger in loggers:
        logger.addFilter(collect)
    try:
        yield messages
    except InputError:
        raise
    except Exception as error:  # nptdms raises plain Exceptions for a damaged file
        raise ValueError(error) from None
    finally:
        for logger in loggers:
            logger.removeFilter(collect)


def _groups(path: Path, is_whole: bool) -> dict[str, list[Any]]:
    """Each group's channels that hold values. It is opened as a stream, so that a stale index file is not used."""
    reader = optional("nptdms").TdmsFile
    with _complaints() as complaints, path.open("rb") as stream:
        for group in reader.read_metadata(stream).groups():
            require_size(max(map(len, group.channels()), default=0))
        stream.seek(0)
        file = reader.read(stream)
    if complaints and is_whole:
        raise InputError(f"It may be damaged ({complaints[0]}). Export it again.")
    return {group.name: [channel for channel in group.channels() if len(channel)] for group in file.groups()}


def _scaled(source: Any) -> np.ndarray:
    with _complaints() as complaints:
        values = source[:]
    if complaints:
        raise InputError(f"{source.name} cannot be scaled ({complaints[0]}). Export the scaled values.")
    return values


def table(path: Path, dialect: Dialect) -> Table:
    """A channel's time is its group's time channel, or else the step that a waveform gives."""
    is_whole = _is_whole(path)
    notes = [] if is_whole else [cut_short("It ends inside a segment", dialect)]
    sources, channels, lengths, short_names, time_columns = [], [], [], {}, {}
    for group, members in _groups(path, is_whole).items():
        named = [typed_columns.channel_of(each.name, str(each.properties.get("unit_string", ""))) for each in members]
        time, first = typed_columns.time_among(named), len(sources)
        # A cut leaves the channels that share a time with different lengths.
        shortest = min((len(each) for each in members if "wf_increment" not in each.properties), default=0)
        for source, channel in zip(members, named, strict=True):
            is_trimmed = not is_whole and time is not None and "wf_increment" not in source.properties
            short_names[len(sources)] = channel.name
            sources.append(source)
            channels.append(Channel(f"{group}/{channel.name}", channel.unit))
            lengths.append(shortest if is_trimmed else len(source))
        if time is not None:
            time_columns |= {
                at: first + time for at in range(first, len(sources)) if lengths[at] == lengths[first + time]
            }
    if not sources:
        raise InputError("It has no channel that holds values.")

    def clock(index: int) -> tuple[float, float, str] | None:
        properties = sources[index].properties
        if "wf_increment" not in properties:
            return None
        step = float(properties["wf_increment"])
        if step == 1:
            what = f"The time step of {channels[index].name} is 1, which LabVIEW also writes where it was given none."
            notes.append(Finding(Code.TIME_ASSUMED, "caution", what, "If it is wrong, pass time=none and dt=."))
        return float(properties.get("wf_start_offset", 0)), step, str(properties.get("wf_xunit_string", ""))

    fields = {"clock": clock, "notes": notes, "short_names": short_names, "time_columns": time_columns}
    return typed_columns.table(channels, lambda at: _scaled(sources[at])[: lengths[at]], dialect, **fields)
