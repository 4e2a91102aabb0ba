"""The timing that each segment of a TDMS file gives its waveforms. nptdms keeps only the last segment's."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

_LEAD_IN_BYTES = 28
_HAS_METADATA, _HAS_VALUES, _BIG_ENDIAN = 1 << 1, 1 << 3, 1 << 6
_NO_INDEX, _DAQMX_SCALER_BYTES = (0, 0xFFFFFFFF), {0x1269: 20, 0x126A: 17}
_STRING, _TIMESTAMP = 0x20, 0x44
_FORMATS = dict(enumerate("bhiqBHIQfd", 1)) | {0x19: "f", 0x1A: "d", 0x21: "?", 0x08000C: "8s", 0x10000D: "16s"}


class Timing(NamedTuple):
    offset: int
    """The byte at which the segment starts."""
    step: float
    start_offset: float
    start_time_s: float


class _Segment(NamedTuple):
    start: int
    end: int
    flags: int
    metadata: bytes


class _Metadata:
    def __init__(self, segment: _Segment) -> None:
        self._stream, self._order = io.BytesIO(segment.metadata), ">" if segment.flags & _BIG_ENDIAN else "<"

    def _next(self, form: str) -> Any:
        return struct.unpack(self._order + form, self._stream.read(struct.calcsize(self._order + form)))[0]

    def _text(self) -> str:
        return self._stream.read(self._next("I")).decode(errors="replace")

    def _skip_index(self) -> None:
        mark = self._next("I")
        if mark in _NO_INDEX:
            return
        kind = self._next("I")
        self._stream.read(12)
        if mark in _DAQMX_SCALER_BYTES:
            self._stream.read(self._next("I") * _DAQMX_SCALER_BYTES[mark])
            self._stream.read(self._next("I") * 4)
        elif kind == _STRING:
            self._stream.read(8)

    def _value(self) -> Any:
        kind = self._next("I")
        if kind == _STRING:
            return self._text()
        if kind != _TIMESTAMP:
            return self._next(_FORMATS[kind])
        if self._order == ">":
            return self._next("q") + self._next("Q") / 2**64
        return self._next("Q") / 2**64 + self._next("q")

    def objects(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each object's path, and the properties that this segment gives it."""
        for _ in range(self._next("I")):
            path = self._text()
            self._skip_index()
            yield path, {self._text(): self._value() for _ in range(self._next("I"))}


def _segments(path: Path) -> Iterator[_Segment]:
    size, start = path.stat().st_size, 0
    with path.open("rb") as stream:
        while start + _LEAD_IN_BYTES <= size:
            stream.seek(start)
            lead_in = stream.read(_LEAD_IN_BYTES)
            flags = lead_in[4]
            length, described = struct.unpack_from(">QQ" if flags & _BIG_ENDIAN else "<QQ", lead_in, 12)
            is_described = flags & _HAS_METADATA and start + _LEAD_IN_BYTES + described <= size
            end = start + _LEAD_IN_BYTES + length
            yield _Segment(start, end, flags, stream.read(described) if is_described else b"")
            start = end


def is_whole(path: Path) -> bool:
    """Each segment gives its length, and the last must end where the file does."""
    return max((segment.end for segment in _segments(path)), default=0) == path.stat().st_size


def timings(path: Path) -> dict[str, list[Timing]]:
    """By each waveform's path: its timing where values first follow, and wherever that changes."""
    properties: dict[str, dict[str, Any]] = {}
    found: dict[str, list[Timing]] = {}
    restated: set[str] = set()
    for segment in _segments(path):
        if b"wf_" in segment.metadata:
            for name, stated in _Metadata(segment).objects():
                properties.setdefault(name, {}).update(stated)
                restated.add(name)
        if not segment.flags & _HAS_VALUES:
            continue
        for name in (name for name in restated if "wf_increment" in properties[name]):
            own, earlier = properties[name], found.setdefault(name, [])
            start = own.get("wf_start_time")
            step, offset = float(own["wf_increment"]), float(own.get("wf_start_offset", 0))
            timing = Timing(segment.start, step, offset, start if isinstance(start, float) else 0.0)
            if not earlier or earlier[-1][1:] != timing[1:]:
                earlier.append(timing)
        restated.clear()
    return found
