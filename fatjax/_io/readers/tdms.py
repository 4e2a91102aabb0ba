"""National Instruments' TDMS files, as LabVIEW and DIAdem write them."""

import contextlib
import functools
import io
import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.names import SECONDS_IN, folded
from fatjax._io.readers import tdms_segments, typed_columns
from fatjax._io.readers.tdms_segments import Timing
from fatjax._io.rival_times import mean_step, steps_differ
from fatjax._io.table import Channel, Dialect, Table, cut_short, optional, require_size

MARK = b"TDSm"
_CLOCK_JITTER_S, _CLOCK_DRIFT = 0.05, 1e-4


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


def _channel(source: Any) -> Channel:
    unit = source.properties.get("unit_string") or source.properties.get("NI_UnitDescription", "")
    return typed_columns.channel_of(source.name, str(unit))


def _seconds_in_step_unit(source: Any) -> float:
    return SECONDS_IN.get(folded(str(source.properties.get("wf_xunit_string", ""))), 1.0)


def _samples_before(path: Path, offset: int) -> dict[str, int]:
    if not offset:
        return {}
    with _complaints(), path.open("rb") as stream:
        file = optional("nptdms").TdmsFile.read_metadata(io.BytesIO(stream.read(offset)))
    return {channel.path: len(channel) for group in file.groups() for channel in group.channels()}


def _require_one_run(source: Any, timings: list[Timing], samples_before: Callable[[int], dict[str, int]]) -> None:
    """A waveform's segments must have one step, and the last must start where those before it end."""
    if len(timings) < 2:
        return
    first, last, unit_s = timings[0], timings[-1], _seconds_in_step_unit(source)
    if other := next((each for each in timings if abs(each.step - first.step) > 1e-4 * first.step), None):
        raise InputError(
            f"The step of {source.name} changes from {first.step:g} to {other.step:g} between its segments. "
            "Save each part as a file of its own."
        )
    elapsed = last.start_time_s - first.start_time_s + (last.start_offset - first.start_offset) * unit_s
    samples = samples_before(last.offset).get(source.path, 0) - samples_before(first.offset).get(source.path, 0)
    step = first.step * unit_s
    if samples and abs(elapsed - samples * step) > max(1.5 * step, _CLOCK_JITTER_S, _CLOCK_DRIFT * elapsed):
        raise InputError(
            f"The segments of {source.name} do not join up: their start times span {elapsed:.6g} s, and their samples "
            f"{samples * step:.6g} s. Save each as a file, or pass time=none and dt={step:g} to join them."
        )


def _time_questions(table: Table, sources: list[Any]) -> dict[int, str]:
    """For the waveforms whose step is not that of their group's time. A step of 1 is LabVIEW's for none."""
    questions = {}
    step_of = functools.cache(lambda time: mean_step(table.read([time])[0], table.channels[time].unit))
    for at, time in table.time_columns.items():
        increment = float(sources[at].properties.get("wf_increment", 1))
        step, name = increment * _seconds_in_step_unit(sources[at]), table.channels[time].name
        if increment != 1 and at != time and steps_differ(step_of(time), step):
            questions[at] = (
                f"{table.channels[at].name} has a step of {step:g} s, and {name} one of {step_of(time):.6g} s. "
                f"Pass time=none for the waveform's own, or time={name}."
            )
    return questions


def table(path: Path, dialect: Dialect) -> Table:
    """A channel's time is its group's time channel, or else the step that a waveform gives."""
    is_whole = tdms_segments.is_whole(path)
    notes = [] if is_whole else [cut_short("It ends inside a segment", dialect)]
    sources, channels, lengths, short_names, time_columns = [], [], [], {}, {}
    for group, members in _groups(path, is_whole).items():
        named = [_channel(each) for each in members]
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

    timings = functools.cache(functools.partial(tdms_segments.timings, path))
    samples_before = functools.cache(functools.partial(_samples_before, path))

    def clock(index: int) -> tuple[float, float, str] | None:
        properties = sources[index].properties
        if "wf_increment" not in properties:
            return None
        own = timings().get(sources[index].path, [])
        _require_one_run(sources[index], own, samples_before)
        step = float(properties["wf_increment"])
        if step == 1:
            what = f"The time step of {channels[index].name} is 1, which LabVIEW also writes where it was given none."
            notes.append(Finding(Code.TIME_ASSUMED, "caution", what, "If it is wrong, pass time=none and dt=."))
        start = own[0].start_offset if own else float(properties.get("wf_start_offset", 0))
        return start, step, str(properties.get("wf_xunit_string", ""))

    fields = {"clock": clock, "notes": notes, "short_names": short_names, "time_columns": time_columns}
    found = typed_columns.table(channels, lambda at: _scaled(sources[at])[: lengths[at]], dialect, **fields)
    found.asks_for_time, found.time_questions = True, _time_questions(found, sources)
    return found
