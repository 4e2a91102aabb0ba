"""Loads' cross-spectra, from a table against frequency or from NumPy's arrays."""

import itertools
import re
import zipfile
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Complex, Float

from fatjax._data.unit_loads import channels_of
from fatjax._errors import InputError, naming
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names, spectra
from fatjax._io.formats import library_errors
from fatjax._io.records import Reading, settle_unit
from fatjax._io.table import Channel, Table, require_bytes
from fatjax._spectra.cross import CrossPSD
from fatjax._spectra.segments import lines_named

FORMAT_VERSION = 1

_PARTS = {"re": 1, "real": 1, "im": 1j, "imag": 1j}
_MOST_VALUES = 50_000_000
_LOG_ROWS = 2000


class Read(NamedTuple):
    frequency: Float[np.ndarray, " frequency"]
    density: Complex[np.ndarray, "load load frequency"]
    channels: list[str]
    units: list[str | None]
    unused: list[str]
    findings: list[Finding]


def _words(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\W_]+", text.casefold()))


def _as_cross(channel: Channel) -> tuple[tuple[str, ...], complex, str | None] | None:
    """The words of the two loads' names, 1 or 1j, and the unit. None for a column that is no cross-spectrum."""
    words, unit = _words(channel.name), channel.unit
    if len(words) == 1 and words[0] in _PARTS and unit is not None:  # Re(A,B) looks like a name and its unit
        words, unit = words + _words(unit), None
    if len(words) > 2 and words[0] in _PARTS:
        return words[1:], _PARTS[words[0]], unit
    return (words[:-1], _PARTS[words[-1]], unit) if len(words) > 2 and words[-1] in _PARTS else None


def _require_size(loads: int, frequencies: int) -> None:
    if loads**2 * frequencies > _MOST_VALUES:
        raise InputError(f"Cross-spectra may hold {_MOST_VALUES:,} values. Save fewer frequencies or loads.")


def _require_product(name: str, stated: str | None, first: Channel, second: Channel) -> None:
    """A cross-spectrum is in the product of its loads' units, per the same frequency as their own spectra."""
    if stated is None:
        return
    (one, per_one), (other, _) = (spectra.density_unit(channel.unit, 1.0) for channel in (first, second))
    one, other = names.letters(one or ""), names.letters(other or "")
    products = [one + other, other + one, *([f"{one}2"] if one == other else [])] if one or other else ["", "1", "12"]
    force = min(one, other, key=len)
    if {one, other} == {force, f"{force}m"}:
        products.append(f"{force}2m")
    endings = ("hz", "s") if per_one == 1 else ("rads", "srad")
    if names.letters(stated) not in {product + ending for product in products for ending in endings}:
        raise InputError(
            f"{name} is in {stated}, which does not go with {first.unit} and {second.unit}. "
            "Give it in the product of the two loads' units."
        )


def _cross_columns(table: Table, autos: Sequence[int]) -> dict[tuple[int, int, complex], tuple[int, int]]:
    """By two loads in rising order and the part: the column, and the sign that makes it so."""
    words = [_words(table.channels[at].name) for at in autos]
    pairs = {words[one] + words[other]: (one, other) for one, other in itertools.permutations(range(len(autos)), 2)}
    columns = {}
    for index, channel in enumerate(table.channels):
        cross = _as_cross(channel)
        if cross is None or cross[0] not in pairs:
            continue
        (one, other), part = pairs[cross[0]], cross[1]
        _require_product(channel.name, cross[2], table.channels[autos[one]], table.channels[autos[other]])
        columns.setdefault((min(one, other), max(one, other), part), (index, -1 if one > other and part == 1j else 1))
    return columns


def _finite(table: Table, index: int, values: np.ndarray) -> np.ndarray:
    if not np.isfinite(values).all():
        raise InputError(
            f"{table.channels[index].name} is no number at {table.place(int(np.isfinite(values).argmin()))}."
        )
    return values


def _correlated(density: np.ndarray, absent: Sequence[tuple[int, int]], correlation: float) -> None:
    for one, other in absent:
        density[one, other] = density[other, one] = correlation * np.sqrt(density[one, one] * density[other, other])


def _absent_findings(pairs: Sequence[str], correlation: float | None) -> list[Finding]:
    if not pairs:
        return []
    if correlation is None:
        raise InputError(
            f"It has no cross-spectrum of {some_of(pairs)}, and the damage depends on it. Add columns such as "
            f"'Re {pairs[0]}', or give correlation=0 for independent loads, or another number from -1 to 1."
        )
    what = f"{some_of(pairs)} have no cross-spectrum, and were given a correlation of {correlation:g}."
    return [Finding(Code.STRESS_FIELD, "note", what)]


def from_table(table: Table, loads: Sequence[str], options: Reading, correlation: float | None) -> Read:
    axis = spectra.frequency_column(table) or 0
    per_hz = spectra.units_per_hz(table.channels[axis].unit, options.frequency_unit)
    own = [at for at, channel in enumerate(table.channels) if at != axis and _as_cross(channel) is None]
    called = [table.channels[at].name for at in own]
    channels = channels_of(loads, called)
    if repeated := [name for name in channels if called.count(name) > 1]:
        raise InputError(f"Several columns are called {repeated[0]}. Keep one.")
    autos = [own[called.index(name)] for name in channels]
    frequency, *columns = table.read([axis, *autos])
    spectra.require_numbers(table, [axis, *autos], [frequency, *columns])
    _require_size(len(autos), frequency.values.size)
    stated, factors = zip(*(spectra.density_unit(table.channels[at].unit, per_hz) for at in autos), strict=True)
    if len(set(factors)) > 1:
        raise InputError("Some of its spectra are per Hz and some per rad/s. Give all alike.")

    density = np.zeros((len(autos), len(autos), frequency.values.size), complex)
    density[np.diag_indices(len(autos))] = [column.values for column in columns]
    crosses = _cross_columns(table, autos)
    read = table.read([index for index, _ in crosses.values()]) if crosses else []
    for ((one, other, part), (index, sign)), column in zip(crosses.items(), read, strict=True):
        density[one, other] += sign * part * _finite(table, index, column.values)
        density[other, one] = density[one, other].conj()
    absent = [pair for pair in itertools.combinations(range(len(autos)), 2) if (*pair, 1) not in crosses]
    findings = _absent_findings([f"{channels[one]}*{channels[other]}" for one, other in absent], correlation)
    _correlated(density, absent, correlation or 0.0)
    order = spectra.rising(table, frequency.values)
    in_hz, density = frequency.values[order] / per_hz, density[..., order] * factors[0]
    if absent:
        with naming(f"With correlation={correlation:g} for the pairs that it lacks"):
            CrossPSD(in_hz, density)
    units = [settle_unit(Channel(name, unit), options.unit) for name, unit in zip(channels, stated, strict=True)]
    return Read(
        in_hz, density, channels, units, [name for name in called if name not in channels], table.notes + findings
    )


def holds_matrices(path: str) -> bool:
    with library_errors():
        if not zipfile.is_zipfile(path):
            return False
        with zipfile.ZipFile(path) as archive:
            require_bytes(sum(member.file_size for member in archive.infolist()))
            return "density.npy" in archive.namelist()


def from_matrices(path: str, loads: Sequence[str], options: Reading) -> Read:
    with library_errors(), np.load(path, allow_pickle=False) as file:
        arrays = {name: file[name] for name in file.files}
    if arrays.get("format_version", np.array(FORMAT_VERSION)).ravel().tolist() != [FORMAT_VERSION]:
        raise InputError(f"Its format_version is not {FORMAT_VERSION}. Update fatjax.")
    if absent := [name for name in ("frequency_hz", "loads") if name not in arrays]:
        raise InputError(f"It has no {' or '.join(absent)}. Cross-spectra are frequency_hz, density, loads and units.")
    frequency, density, called = arrays["frequency_hz"], arrays["density"], list(map(str, np.ravel(arrays["loads"])))
    stated = [str(unit) or None for unit in np.ravel(arrays.get("units", [""] * len(called)))]
    if density.shape != (len(called), len(called), frequency.size) or len(stated) != len(called):
        raise InputError(
            f"density has the shape {density.shape}. With {len(called)} loads, {len(stated)} units and "
            f"{frequency.size} frequencies it must be (load, load, frequency)."
        )
    if frequency.dtype.kind not in "iuf" or density.dtype.kind not in "iufc" or len(set(called)) < len(called):
        raise InputError("frequency_hz and density must be numbers, and each of the loads must have a name of its own.")
    if options.frequency_unit is not None:
        with naming("frequency_hz"):
            spectra.units_per_hz("Hz", options.frequency_unit)
    channels = channels_of(loads, called)
    chosen = [called.index(name) for name in channels]
    _require_size(len(chosen), frequency.size)
    units = [settle_unit(Channel(called[at], stated[at]), options.unit) for at in chosen]
    unused = [name for name in called if name not in channels]
    return Read(
        frequency.ravel().astype(float), density[np.ix_(chosen, chosen)].astype(complex), channels, units, unused, []
    )


def on_lines(read: Read, interpolation: str | None) -> Read:
    """Log-log lines of the auto-spectra as many straight ones. The coherence is straight between the rows."""
    if lines_named(interpolation) != "log" or np.count_nonzero(read.frequency > 0) < 2:
        return read
    rows = read.frequency
    frequency = np.union1d(rows, np.geomspace(rows[rows > 0][0], rows[-1], _LOG_ROWS)[1:-1])
    _require_size(len(read.density), frequency.size)
    before = np.clip(np.searchsorted(rows, frequency, side="right") - 1, 0, rows.size - 2)
    start, end = rows[before], rows[before + 1]
    straight = (frequency - start) / (end - start)
    autos = np.einsum("iif->if", read.density).real
    first, last = autos[:, before], autos[:, before + 1]
    with np.errstate(all="ignore"):
        curved = first * (last / first) ** (np.log(frequency / start) / np.log(end / start))
        coherence = np.nan_to_num(read.density / np.sqrt(autos[:, None] * autos), posinf=0, neginf=0)
    fine = np.where((first > 0) & (last > 0) & (start > 0), curved, first + straight * (last - first))
    # A load that is zero at one end of a line has the coherence of the other end all along it.
    at_start, at_end = coherence[..., before], coherence[..., before + 1]
    at_start = np.where(first[:, None] * first > 0, at_start, at_end)
    at_end = np.where(last[:, None] * last > 0, at_end, at_start)
    density = (at_start + straight * (at_end - at_start)) * np.sqrt(fine[:, None] * fine)
    return read._replace(frequency=frequency, density=density)
