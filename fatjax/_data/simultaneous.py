"""Records that act together, and so can be added sample by sample."""

import dataclasses
from collections.abc import Sequence

from fatjax._data.records import FEWEST_SAMPLES, Record, counted_samples, gaps_of, stretch
from fatjax._errors import InputError
from fatjax._findings import Code, Finding

_SLACK = 0.05  # of a step
_LEAST_SHARED = 0.5  # of the longest record


def _is_joined(record: Record) -> bool:
    """Its gaps were left out, and not filled."""
    return bool(gaps_of(record)) and counted_samples(record).size >= record.values.size


def _times(record: Record) -> str:
    return f"{record.channel} has {record.values.size:,} samples of {record.dt:.6g} s from {record.start_s:.6g} s"


def _out_of_step(first: Record, other: Record) -> InputError:
    return InputError(f"{_times(first)}, but {_times(other)}. Loads that act together need the same times.")


def _offset(record: Record, first: Record) -> int:
    """In samples, from the first record's start to this one's."""
    if gaps_of(record) != gaps_of(first) and (_is_joined(first) or _is_joined(record)):
        raise InputError(
            f"{first.channel} and {record.channel} have different gaps, so leaving those out puts them out of step. "
            "Pass gaps=interpolate."
        )
    offset = (record.start_s - first.start_s) / first.dt
    drift = (record.dt / first.dt - 1) * record.values.size
    if abs(offset - round(offset)) + abs(drift) > _SLACK:
        raise _out_of_step(first, record)
    return round(offset)


def simultaneous(records: Sequence[Record]) -> list[Record]:
    """Cut to the time that they share, which a finding on each then says."""
    starts = [_offset(record, records[0]) for record in records]
    ends = [start + record.values.size for start, record in zip(starts, records, strict=True)]
    if len(set(starts)) == len(set(ends)) == 1:
        return list(records)
    start, end, whole = max(starts), min(ends), max(ends) - min(starts)
    if end - start < max(FEWEST_SAMPLES, _LEAST_SHARED * whole):
        odd = next(at for at in range(len(records)) if (starts[at], ends[at]) != (starts[0], ends[0]))
        raise _out_of_step(records[0], records[odd])
    lost = (whole - end + start) * records[0].dt
    what = f"Its loads start or end at different times. The {lost:.6g} s that not all of them have were left out."
    note = Finding(Code.CUT_SHORT, "caution", what, "Check that they are of one run.", size=lost)
    cut = [stretch(record, start - own, end - own) for own, record in zip(starts, records, strict=True)]
    return [dataclasses.replace(record, notes=(*record.notes, note)) for record in cut]
