"""A section as a linear map, from an axial force and two moments to the loads at its hot spots."""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._data.records import Record, combined_records
from fatjax._errors import InputError
from fatjax._findings import Finding
from fatjax._resistance import units

MOST_SAMPLES = 250_000_000  # of all hot spots of one section of one file


class Size(NamedTuple):
    """Of the tube that carries the loads. None where it is not known."""

    area_mm2: float | None
    modulus_mm3: float | None
    cure: str
    """What to give for one that is not."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class Combination:
    name: str
    channels: tuple[str | None, ...]
    """Of the axial force and the two moments. None for a load that is left out."""
    hot_spots: tuple[HotSpot, ...]
    factors: Float[np.ndarray, "hot_spot 3"]
    """On the three nominal stresses."""
    size: Size | None
    """None for a load rose, whose hot spots stay in the unit of the first moment."""
    walls_mm: dict[str, float]
    """By the section of a hot spot."""
    facts: list[Fact]
    findings: list[Finding]


def cosines_and_sines(hot_spots: Sequence[HotSpot]) -> tuple[np.ndarray, np.ndarray]:
    """Exactly zero on the axes, so that a hot spot on a neutral axis has no load."""
    angles = np.radians([hot_spot.angle or 0.0 for hot_spot in hot_spots])
    return np.cos(angles).round(15), np.sin(angles).round(15)


def _nominal_stress(channel: str, unit: str | None, is_axial: bool, size: Size) -> float:
    """In MPa for each unit of the load."""
    wanted, divisor = ("force", size.area_mm2) if is_axial else ("moment", size.modulus_mm3)
    if unit is None:
        key = "around.axial_unit or joint.axial_unit=N, kN" if is_axial else "unit=Nm, kNm"
        raise InputError(f"The file gives no unit for {channel}. Pass {key} or whichever it is.")
    known = units.find(unit)
    if known is None or known.quantity not in (wanted, "stress"):
        role = "the axial force" if is_axial else "a bending moment"
        cure = f"It must be a {wanted} or a stress; multiply a strain by the modulus first."
        raise InputError(f"{channel} is in {unit}, but it is given as {role}. {cure}")
    if known.quantity == "stress":
        return known.factor
    if divisor is None:
        raise InputError(f"{channel} is a {wanted}, so it needs the tube's size. {size.cure}")
    return known.factor * (1 if is_axial else 1e3) / divisor


def _in_first_unit(channels: Sequence[str], load_units: Sequence[str | None]) -> list[float]:
    ratio = units.ratio(load_units[1], load_units[0])
    if ratio is None:
        first, second = (f"{name} is in {unit or 'no unit'}" for name, unit in zip(channels, load_units, strict=True))
        raise InputError(f"{first} and {second}, so they cannot be combined. Choose two bending moments.")
    return [1.0, ratio]


def weights_of(
    combination: Combination, channels: Sequence[str], load_units: Sequence[str | None]
) -> tuple[Float[np.ndarray, "hot_spot load"], str | None]:
    """On the loads that the section has, in these units; and the unit of the result."""
    roles = [role for role, channel in enumerate(combination.channels) if channel is not None]
    if combination.size is None:
        return combination.factors[:, roles] * _in_first_unit(channels, load_units), load_units[0]
    loads = zip(channels, load_units, roles, strict=True)
    nominal = [_nominal_stress(channel, unit, role == 0, combination.size) for channel, unit, role in loads]
    return combination.factors[:, roles] * nominal, "MPa"


def records_at_hot_spots(combination: Combination, records: Sequence[Record]) -> list[Record]:
    """`records` are those of the section's channels, in their order and with the same times."""
    count, samples = len(combination.hot_spots), records[0].values.size
    if count * samples > MOST_SAMPLES:
        raise InputError(
            f"{count} hot spots x {samples:,} samples is over the limit of {MOST_SAMPLES:,}. "
            "Use fewer around.points, or split the file."
        )
    weights, unit = weights_of(combination, [each.channel for each in records], [each.unit for each in records])
    hot_spots = [dataclasses.replace(hot_spot, unit=unit) for hot_spot in combination.hot_spots]
    return combined_records(records, weights, hot_spots)
