"""Directional wave spectra on one set of axes, whatever their source."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io.metocean import directions
from fatjax._io.metocean.columns import SiteReading
from fatjax._io.metocean.netcdf.meaning import Convention

MOST_VALUES = 2**26
CONVENTIONS: dict[Convention, str] = {
    "from": "compass bearings that the waves come from",
    "towards": "compass bearings that the waves go towards",
    "cartesian": "angles that the waves go towards, anticlockwise from east",
}


class Spectra(NamedTuple):
    """The directional wave spectra of one place."""

    time: Float[np.ndarray, " time"] | None
    """Seconds since 1970."""
    frequency: Float[np.ndarray, " frequency"]
    """In Hz, rising."""
    direction: Float[np.ndarray, " direction"]
    """Compass degrees that the waves come from, rising in [0, 360)."""
    variance: Float[np.ndarray, "time frequency direction"]
    """In m^2/Hz in each direction's bin, so their sum is the one-sided spectrum. A missing record is all NaN."""
    wind_speed: Float[np.ndarray, " time"] | None
    """In m/s."""
    wind_direction: Float[np.ndarray, " time"] | None
    """Compass degrees that the wind comes from."""
    layout: str
    """The source and its own convention, in words."""
    notes: list[Finding]


def require_room(values: int, held: int) -> None:
    """`held` is the number of values that earlier files gave."""
    if values + held > MOST_VALUES:
        whose = "With the files before it, its" if held else "Its"
        raise InputError(
            f"{whose} spectra have {values + held:,} values at the site, and the limit is {MOST_VALUES:,}. "
            "Keep fewer years, or every third hour."
        )


def settled_convention(stated: Convention | None, options: SiteReading) -> tuple[Convention, list[Finding]]:
    given = None if options.directions == "structure" else options.directions
    convention = stated or given
    if convention is None:
        raise InputError(
            "It does not say whether its directions are those that the waves come from or go towards. "
            "Pass directions=from, towards or cartesian (towards, anticlockwise from east)."
        )
    if given not in (None, convention):
        raise InputError(
            f"Its directions are {CONVENTIONS[convention]}, but directions={given}. Drop that key, or mend the file."
        )
    if convention == "from":
        return convention, []
    what = f"The spectra's directions are {CONVENTIONS[convention]}. They became the bearings that the waves come from."
    return convention, [Finding(Code.DIRECTION_CONVENTION, "note", what)]


def coming_from(degrees: Float[np.ndarray, " n"], convention: Convention) -> Float[np.ndarray, " n"]:
    bearings = directions.coming_from(degrees, convention)
    return bearings.round(3) % 360  # radians in single precision would leave north at 359.99999


def _widths(direction: Float[np.ndarray, " direction"]) -> Float[np.ndarray, " direction"]:
    """In degrees. Bins meet halfway, except across the gap that a sector leaves."""
    after = np.diff(direction, append=direction[0] + 360)
    before = np.roll(after, 1)
    last, first = after.argmax(), before.argmax()
    if after[last] > 1.5 * np.sort(after)[-2]:
        after[last], before[first] = before[last], after[first]
    return (before + after) / 2


def _cleaned(variance: Float[np.ndarray, "time frequency direction"]) -> list[Finding]:
    """In place: a record with a hole becomes all NaN, and negative values go while each frequency keeps its energy."""
    findings = []
    is_value = abs(variance) < 1e15
    energy = np.where(is_value, variance, 0).sum(axis=2)
    rounding = 1e-3 * energy.max(axis=1, keepdims=True)
    is_whole = is_value.all(axis=(1, 2)) & (energy >= -rounding).all(axis=1)
    if damaged := int((~is_whole & is_value.any(axis=(1, 2))).sum()):
        what = f"{damaged:,} of {len(variance):,} spectra lack some values, or have negative energy, and were dropped."
        severity = "caution" if damaged > 0.01 * len(variance) else "note"
        findings.append(Finding(Code.ROWS_DROPPED, severity, what, "Check that they were not the storms."))
    variance[~is_whole] = np.nan
    if (variance < 0).any():
        np.maximum(variance, 0, out=variance)
        positive = variance.sum(axis=2)
        variance *= (energy.clip(0) / np.where(positive > 0, positive, 1))[..., None]
        what = "Its spectra are negative in some directions. Those became zero, and each frequency kept its energy."
        severity = "caution" if np.nansum(positive) > 1.01 * energy[is_whole].sum() else "note"
        findings.append(Finding(Code.IMPLAUSIBLE_VALUES, severity, what, "This widens their spread."))
    return findings


def binned(
    time: Float[np.ndarray, " time"] | None,
    frequency: Float[np.ndarray, " frequency"],
    bearings: Float[np.ndarray, " direction"],
    density: Float[np.ndarray, "time frequency direction"],
    layout: str,
    notes: list[Finding],
) -> Spectra:
    """From a density in m^2/Hz/degree, with its frequencies and its coming-from bearings in any order."""
    order = np.argsort(frequency)
    if not (frequency.size > 1 and frequency.min() >= 0 and (np.diff(frequency[order]) > 0).all()):
        raise InputError("Its frequencies must be two or more, all different, and none negative or missing.")
    direction, once = np.unique(bearings, return_index=True)  # north may be there as both 0 and 360
    if direction.size < max(3, bearings.size - 1) or not np.isfinite(direction).all():
        raise InputError("Its directions must be three or more, all different, and none missing.")
    variance = density[:, order[:, None], once] * _widths(direction)
    notes = notes + _cleaned(variance)
    if np.isnan(variance[:, 0, 0]).all():
        raise InputError("It has no whole spectrum at that place, which may be on land. Choose another.")
    return Spectra(time, frequency[order], direction, variance, None, None, layout, notes)
