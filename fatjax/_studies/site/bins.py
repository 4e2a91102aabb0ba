"""Between single ranges and the bins of the long-term distribution, which are each 4.7% wide."""

import numpy as np
from jaxtyping import Float

from fatjax._studies.site.damage import RANGES

_PARTS = 8


def shared_counts(
    ranges: Float[np.ndarray, " cycle"], counts: Float[np.ndarray, " cycle"]
) -> Float[np.ndarray, " bin"]:
    """Each cycle is shared between the two nearest of `RANGES`, so that the sum of range^3 stays as it is.

    In the nearest bin alone, a load of constant amplitude would be up to 7% out in damage.
    """
    place = np.interp(np.asarray(ranges, float) ** 3, RANGES**3, np.arange(RANGES.size))
    below = np.minimum(place.astype(int), RANGES.size - 2)
    to_above = np.asarray(counts) * (place - below)
    shared = np.bincount(below, counts - to_above, RANGES.size) + np.bincount(below + 1, to_above, RANGES.size)
    return shared.astype(float)  # with no cycles, NumPy gives whole numbers


def spread_over_bins(
    centres: Float[np.ndarray, " bin"], counts: Float[np.ndarray, " bin"]
) -> tuple[Float[np.ndarray, " part"], Float[np.ndarray, " part"]]:
    """Finer ranges and their counts, so that a fatigue limit or a threshold cuts a bin where it lies.

    Within a bin the counts fall or rise as they do from bin to bin. The sum of range^3 stays as it is.
    """
    offsets = (np.arange(_PARTS) + 0.5) / _PARTS - 0.5
    with np.errstate(divide="ignore", invalid="ignore"):  # a bin beside an empty one is spread evenly
        slopes = np.nan_to_num(np.gradient(np.log(counts)), nan=0, posinf=0, neginf=0)
    shares = np.exp(np.outer(slopes, offsets))
    ranges = np.outer(centres, (centres[1] / centres[0]) ** offsets).ravel()
    parts = (counts[:, None] * shares / shares.sum(axis=1, keepdims=True)).ravel()
    return ranges, parts * (counts @ centres**3) / (parts @ ranges**3 or 1)
