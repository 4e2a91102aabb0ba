"""Each channel over all files."""

import collections
from collections.abc import Sequence

import numpy as np
from jaxtyping import Float

from fatjax._checks import require_not_negative
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._resistance import units
from fatjax._resistance.component import Component
from fatjax._studies.assess.outcome import RecordOutcome, Total
from fatjax._studies.result import YEAR_S, life_years

_ROUNDING = 1.005  # of probabilities that were typed with few digits


def file_shares(
    weights: Sequence[float] | None, probabilities: Sequence[float] | None
) -> Float[np.ndarray, " file"] | None:
    """The share of the time that each file stands for; None to pool them by their durations."""
    if weights is not None and probabilities is not None:
        raise InputError("Give weights or probabilities, not both.")
    name, given = ("weights", weights) if probabilities is None else ("probabilities", probabilities)
    if given is None:
        return None
    require_not_negative(name, given)
    shares = np.ravel(given).astype(float)
    if not shares.any():
        raise InputError(f"The {name} are all zero.")
    if probabilities is not None and shares.sum() > _ROUNDING:
        raise InputError(f"The probabilities add up to {shares.sum():g}, over 1. For counts or percent use weights.")
    return shares if weights is None else shares / shares.sum()


def by_channel(records: Sequence[RecordOutcome]) -> list[list[int]]:
    """The indices of each channel's records. Letter case does not tell channels apart."""
    channels = collections.defaultdict(list)
    for index, record in enumerate(records):
        channels[record.channel.casefold()].append(index)
    return list(channels.values())


def record_shares(
    records: Sequence[RecordOutcome], files: Sequence[int], shares: Float[np.ndarray, " file"] | None
) -> Float[np.ndarray, " record"]:
    """The share of the time of each record of one channel. Records from one file part its share between them."""
    durations = np.array([record.duration_s for record in records])
    if shares is None:
        return durations / durations.sum()
    indices = np.array(files)
    return shares[indices] * (durations / np.bincount(indices, durations)[indices])


def _pooled_loads(records: Sequence[RecordOutcome], shares: Float[np.ndarray, " record"]) -> dict[str, float]:
    """Equivalent loads over the whole time, in the first record's unit."""
    loads = collections.defaultdict(list)
    for record in records:
        factor = units.ratio(record.unit, records[0].unit)
        if factor is None or record.equivalent_load is None:
            return {}
        for slope, load in record.equivalent_load.items():
            loads[slope].append(factor * load)
    return {
        slope: float(shares @ np.power(values, float(slope))) ** (1 / float(slope)) for slope, values in loads.items()
    }


def total(
    records: Sequence[RecordOutcome],
    shares: Float[np.ndarray, " record"],
    component: Component | None,
    design_life_years: float | None,
) -> Total:
    annual = lives = utilisation = None
    if component is not None:
        weights = YEAR_S * shares / [record.duration_s for record in records]
        annual = {
            name: float(weights @ np.array([record.damage[name] for record in records], float))
            for name in records[0].damage
        }
        lives = {name: life_years(damage) for name, damage in annual.items()}
        if design_life_years is not None:
            factor = design_life_years * float(component.design_fatigue_factor)
            utilisation = {name: factor * damage for name, damage in annual.items()}
    return Total(
        channel=records[0].channel,
        unit=records[0].unit,
        section=records[0].section,
        angle=records[0].angle,
        records=len(records),
        time_covered=float(shares.sum()),
        equivalent_load=_pooled_loads(records, shares),
        annual_damage=annual,
        life_years=lives,
        utilisation=utilisation,
    )


def coverage_findings(covered: float, files: int, all_files: int, related: bool) -> list[Finding]:
    """Of a channel that `files` of the files have, whose records stand for the share `covered` of the time."""
    if files < all_files:
        what = f"Only {files} of {all_files} files have it, and they stand for {covered:.1%} of the time."
        cure = "Check that every file has it, under the same name."
        return [Finding(Code.CHANNEL_MISSING, "serious" if related else "caution", what, cure)]
    if covered < 1 / _ROUNDING:
        what = f"The records cover {covered:.1%} of the time. The rest does no damage."
        return [Finding(Code.TIME_NOT_COVERED, "caution", what, "Pass weights= to scale them up.")]
    return []
