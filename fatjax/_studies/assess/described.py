"""A user's load as the spectral methods see it: its PSD, its moments, and the split between its modes."""

import collections
from collections.abc import Sequence
from typing import NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._data.records import Load, LoadSpectrum, Record
from fatjax._spectra.estimators import multitaper, welch
from fatjax._spectra.psd import PSD
from fatjax._spectra.valley import valley
from fatjax._studies.assess import pictures
from fatjax._studies.assess.diagnosis import Statistics
from fatjax._studies.assess.options import Options

_SEGMENT_S, _LONGEST_SEGMENT = 2048.0, 2**18
_SAMPLES_AT_ONCE = 2**18


class Described(NamedTuple):
    """In the load's own unit."""

    psd: PSD
    statistics: Statistics
    split: float
    bands: Float[np.ndarray, "2 band"]
    """The frequencies and the densities of its picture."""


def welch_of(values: Float[np.ndarray, "*batch time"], dt: float, options: Options) -> PSD:
    segment = min(round(_SEGMENT_S / dt), values.shape[-1] // 2, _LONGEST_SEGMENT)
    if options.segment_s is not None:
        segment = round(options.segment_s / dt)
    return welch(values, dt, max(segment, 4), overlap=0.75)


def _with_row(psds: PSD, density: np.ndarray) -> PSD:
    """Without checking it again, which would take longer than estimating it."""
    return jax.tree.map(lambda leaf: density if leaf is psds.density else leaf, psds)


def _each(psds: PSD, statistics: Sequence[Statistics], options: Options) -> list[Described]:
    """The PSDs may have any batch axes."""
    count = len(statistics)
    splits = np.ravel(valley(psds)) if options.split == "auto" else [options.split] * count
    centres, heights = pictures.in_bands(psds)
    rows = zip(np.reshape(psds.density, (count, -1)), statistics, splits, heights.reshape(count, -1), strict=True)
    return [
        Described(_with_row(psds, density), own, float(split), np.array([centres, height]))
        for density, own, split, height in rows
    ]


def _of_records(records: Sequence[Record], options: Options) -> list[Described]:
    """Of one length and time step."""
    values = records[0].values if len(records) == 1 else np.array([record.values for record in records])[:, None]
    psds = welch_of(values, records[0].dt, options) if options.psd == "welch" else multitaper(values, records[0].dt)
    return _each(psds, [Statistics.of(record.values) for record in records], options)


def describe(load: Load, options: Options) -> Described:
    if not isinstance(load, LoadSpectrum):
        return _of_records([load], options)[0]
    psd = jax.tree.map(lambda part: np.asarray(ar.to_numpy(part), float), load.psd)
    mean, std = np.nan if load.mean is None else load.mean, float(np.sqrt(psd.variance))
    return _each(psd, [Statistics(mean, std, load.skewness or 0.0, load.kurtosis or 3.0)], options)[0]


def describe_together(loads: Sequence[Load], options: Sequence[Options]) -> list[Described | None]:
    """A file's short records, as batches, which is several times quicker. None for a load that is in no batch."""
    described: list[Described | None] = [None] * len(loads)
    kinds = collections.defaultdict(list)
    for at, (load, own) in enumerate(zip(loads, options, strict=True)):
        if isinstance(load, Record) and own.psd == "welch" and 2 * load.values.size <= _SAMPLES_AT_ONCE:
            kinds[load.values.size, load.dt, own.segment_s, own.split].append((at, load))
    for (size, *_), members in kinds.items():
        for first in range(0, len(members), _SAMPLES_AT_ONCE // size):
            places, records = zip(*members[first : first + _SAMPLES_AT_ONCE // size], strict=True)
            for at, own in zip(places, _of_records(records, options[places[0]]), strict=True):
                described[at] = own
    return described
