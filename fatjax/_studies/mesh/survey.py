"""The damage at every place, and the search of every plane at the worst ones."""

import dataclasses
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from tqdm import tqdm

from fatjax._errors import InputError
from fatjax._multiaxial.histories import HISTORY_NAMES
from fatjax._multiaxial.kinds import Criterion
from fatjax._multiaxial.planes import critical_plane
from fatjax._studies.mesh import places as mesh_places
from fatjax._studies.mesh.cases import MOST_VALUES
from fatjax._studies.mesh.counters import ByRainflow, Counter, Factors, Tensors
from fatjax._studies.mesh.options import ON_A_PLANE, MeshOptions
from fatjax._studies.mesh.stresses import Places, Stresses

MOST_SAMPLES, MOST_FREQUENCIES = 10**11, 10**10
_PLACES_AT_ONCE, _VALUES_AT_ONCE = 4096, 2**22
_SUSPECTS = 8
_MOST_SEARCHED, _SAMPLES_SEARCHED = 200, 10**7
_CLOSE, _RELEVANT = 1.01, 0.5


class Survey(NamedTuple):
    """NaN where a place is not assessed."""

    damage: Float[np.ndarray, " place"]
    std: Float[np.ndarray, " place"]
    severity: Float[np.ndarray, " place"]


class Plane(NamedTuple):
    damage: float
    normal: Float[np.ndarray, " 3"]
    factors: Float[np.ndarray, " load+1"]


def _length(counter: Counter) -> int:
    """The samples or the frequencies of all the cases."""
    counts = isinstance(counter, ByRainflow)
    return sum(
        case.samples.shape[1] if counts and case.samples is not None else case.frequencies for case in counter.cases
    )


def require_work(counter: Counter, places: int) -> None:
    length, loads = _length(counter), len(counter.cases[0].channels)
    if isinstance(counter, ByRainflow):
        is_slow = counter.options.criterion in HISTORY_NAMES or counter.component.depends_on_mean
        most, what, cure = MOST_SAMPLES // (10 if is_slow else 1), "samples", "a spectral method such as method=TB"
    else:
        most, what, cure = MOST_FREQUENCIES, "frequencies", "fewer frequencies by a shorter segment_s"
        if 2 * loads**2 * length > MOST_VALUES:
            raise InputError(f"The loads' cross-spectra would hold over {MOST_VALUES:,} values. Give {cure}.")
    if places * length > most:
        raise InputError(
            f"{places:,} places x {length:,} {what} are over the limit of {most:.0e}. Give a region=, or {cure}."
        )


def as_counted(
    stresses: Stresses, tensors: Tensors, options: MeshOptions
) -> tuple[Factors | Tensors, str | Criterion | None]:
    """What a counter takes for the criterion of these options."""
    if options.criterion in ON_A_PLANE:
        return stresses.on_likely_plane(tensors), None
    if options.criterion in HISTORY_NAMES:
        return tensors, options.criterion
    return tensors, options.spectral_criterion(float(stresses.component.curve.slope))


def _step(counter: Counter) -> int:
    """Whole calls of the counter for the longest case, and few enough places for the progress to show."""
    step = min(_PLACES_AT_ONCE, _VALUES_AT_ONCE // len(counter.cases[0].channels) ** 2, 10**9 // _length(counter))
    at_once = min(map(counter.at_once, counter.cases))
    return max(1, step // at_once) * at_once


def survey(stresses: Stresses, counter: Counter, places: Places) -> Survey:
    found, step = Survey(*np.full((3, len(stresses.field.stress)), np.nan)), _step(counter)
    with tqdm(total=len(places), unit=f" {stresses.field.on}", disable=None, delay=2, leave=False) as progress:
        for start in range(0, len(places), step):
            some = places[start : start + step]
            tensors = stresses.tensors(some)
            sizes = stresses.sizes(tensors)
            found.std[some], found.severity[some] = stresses.std(sizes), stresses.severity(tensors, sizes)
            found.damage[some] = counter.annual(*as_counted(stresses, tensors, counter.options))
            progress.update(len(some))
    if not np.isfinite(found.damage[places]).all():
        raise InputError("Some damages are too large to compute. Check stress_unit=, per= and the loads' units.")
    return found


def critical_planes(stresses: Stresses, counter: Counter, places: list[int]) -> dict[int, Plane]:
    """The plane of most damage over all the cases. Its search sees the loads in place of the times."""

    def annual(factors: np.ndarray) -> np.ndarray:
        return counter.annual(factors.reshape(-1, factors.shape[-1])).reshape(factors.shape[:-1])

    tensors = stresses.tensors(np.array(places))
    found = critical_plane(tensors, annual)  # pyright: ignore[reportArgumentType]
    factors = np.einsum("pc,pcl->pl", found.weights, tensors)
    normals = np.asarray(found.normal)
    normals = normals * np.sign(np.take_along_axis(normals, abs(normals).argmax(axis=1)[:, None], axis=1))
    return {place: Plane(float(found.damage[at]), normals[at], factors[at]) for at, place in enumerate(places)}


def _highest(values: np.ndarray, count: int) -> list[int]:
    order = np.argsort(-np.nan_to_num(values, nan=-1.0), kind="stable")[:count]
    return order[np.isfinite(values[order])].tolist()


def hot_spots(stresses: Stresses, found: Survey, damage: np.ndarray) -> list[int]:
    """Where nothing does damage, the place that comes nearest."""
    if np.nanmax(damage) > 0:
        return mesh_places.distinct_peaks(stresses.field, damage)
    return _highest(found.severity, 1)


def suspects(stresses: Stresses, found: Survey, damage: np.ndarray) -> list[int]:
    """The hot spots, the worst few places, and those that are worst with no criterion at all."""
    unjudged = [
        *_highest(found.severity, _SUSPECTS // 2),
        *mesh_places.distinct_peaks(stresses.field, found.severity)[:4],
    ]
    return list(dict.fromkeys([*hot_spots(stresses, found, damage), *_highest(damage, _SUSPECTS // 2), *unjudged]))


@dataclasses.dataclass(frozen=True)
class Searched:
    damage: Float[np.ndarray, " place"]
    """That of the critical plane where it was searched for, and elsewhere the survey's."""
    planes: dict[int, Plane]
    gain: float
    """The most that the search raised a damage near the worst."""
    doubt: float
    """By what share the same gain would put a place that was not searched above the worst."""


def searched(stresses: Stresses, counter: Counter, found: Survey) -> Searched:
    """Goes on until no other place would govern if the search raised its damage as much as any so far."""
    damage, planes, waiting = found.damage.copy(), {}, suspects(stresses, found, found.damage)
    most = min(_MOST_SEARCHED, _SAMPLES_SEARCHED // _length(counter))
    gain, others = 1.0, found.damage.copy()
    while waiting:
        planes |= critical_planes(stresses, counter, waiting)
        damage[waiting] = np.maximum(damage[waiting], [planes[place].damage for place in waiting])
        others[waiting], worst = np.nan, np.nanmax(damage)
        relevant = [place for place in planes if damage[place] >= _RELEVANT * worst and found.damage[place] > 0]
        gain = max((float(damage[place] / found.damage[place]) for place in relevant), default=1.0)
        rivals = _highest(others, max(0, min(4 * _SUSPECTS, most - len(planes))))
        rivals = [place for place in rivals if gain * others[place] > _CLOSE * worst]
        waiting = [place for place in dict.fromkeys(hot_spots(stresses, found, damage) + rivals) if place not in planes]
    worst = np.nanmax(damage)
    return Searched(damage, planes, gain, max(0.0, gain * np.nanmax(others, initial=0) / worst - 1) if worst else 0.0)
