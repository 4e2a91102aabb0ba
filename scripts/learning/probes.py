"""The S-N curves by which a range distribution is held against rainflow counts."""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import labels
import numpy as np
from jaxtyping import Float

import fatjax as fj
from fatjax import _arrays as ar
from fatjax._methods.learned.mixture import Mixture


class Probe(NamedTuple):
    """A cycle does range^slope from `bend` up, in standard deviations. Below, it has `lower_slope`, or does nothing."""

    slope: float
    bend: float = 0.0
    lower_slope: float | None = None

    def damage(self, ranges: np.ndarray) -> np.ndarray:
        if self.lower_slope is None:
            return np.where(ranges >= self.bend, ranges**self.slope, 0)
        return ranges**self.slope * np.minimum(ranges / self.bend, 1) ** (self.lower_slope - self.slope)

    @property
    def curve(self) -> fj.SNCurve:
        if self.lower_slope is not None:
            return fj.SNCurve((self.slope, self.lower_slope), 1.0, knee_cycles=self.bend**-self.slope)
        return fj.SNCurve(self.slope, 1.0, fatigue_limit=self.bend or None)


# Near 0.1, 0.2, 0.5, 0.75, 1, 1.5, ... 4.5, 5, 6, 7 and 8, on edges of the counts' bins.
_BENDS = labels.EDGES[[25, 36, 57, 69, 80, 98, 113, 127, 139, 150, 160, 170, 179, 196, 212, 226]]

SLOPES = [Probe(slope) for slope in (2, 3, 4, 5, 6, 8, 10)]
KNEES = [Probe(3, bend, 5) for bend in _BENDS[[2, 4, 6, 8, 10, 12, 13]]]
OTHER_KNEES = [Probe(slope, bend, lower) for slope, lower in ((4, 5), (3, 7), (5, 9)) for bend in _BENDS[[4, 8, 12]]]
LIMITS = [Probe(3, bend) for bend in _BENDS[2:14]]
FAR_LIMITS = [Probe(3, bend) for bend in _BENDS[14:]]
COUNTS = [Probe(0, bend) for bend in _BENDS[[0, 1, 2, 4]]]
ALL = SLOPES + KNEES + OTHER_KNEES + LIMITS + FAR_LIMITS + COUNTS
CURVES = SLOPES + KNEES + OTHER_KNEES + LIMITS + FAR_LIMITS[:1]
"""Those that set the intervals."""

GROUPS = {f"slope {probe.slope}": [probe] for probe in SLOPES} | {
    "slopes 3 and 5": KNEES,
    "other knees": OTHER_KNEES,
    "fatigue limit": LIMITS,
    "limit at 7": FAR_LIMITS[:1],
    "counts": COUNTS,
}


def places(probes: list[Probe]) -> list[int]:
    return [ALL.index(probe) for probe in probes]


def damages(ranges: Float[np.ndarray, " range"]) -> Float[np.ndarray, "range probe"]:
    return np.stack([probe.damage(ranges) for probe in ALL], axis=-1)


OF_BINS = damages((labels.EDGES[1:] + labels.EDGES[:-1]) / 2)


@functools.cache
def _quadrature() -> tuple[Float[np.ndarray, " node"], Float[np.ndarray, "node probe"]]:
    """Damage is the integral of the exceedance times the rise of a cycle's damage, which jumps at a limit."""
    ends, (nodes, weights) = np.array([0, 0.03, *_BENDS, 10, 13, 18, 27]), ar.gauss_legendre(3)
    ranges, widths = (ends[:-1, None] + np.outer(np.diff(ends), nodes)).ravel(), np.outer(np.diff(ends), weights)
    rises = (damages(ranges + 1e-6) - damages(ranges - 1e-6)) / 2e-6 * widths.reshape(-1, 1)
    return np.append(ranges, _BENDS), np.vstack([rises, damages(_BENDS) - damages(_BENDS - 1e-12)])


def of_mixture(mixture: Mixture) -> Float[jax.Array, "batch probe"]:
    """By quadrature, whose gradient is far cheaper than that of the exact integral."""
    ranges, weights = _quadrature()
    reduced = mixture.exponent[..., None] * (np.log(ranges) - jnp.log(mixture.scale)[..., None])
    exceedance = jnp.sum(mixture.rate[..., None] * jnp.exp(-jnp.exp(jnp.minimum(reduced, 4.0))), axis=-2)
    return exceedance @ weights


def narrow_band() -> Float[np.ndarray, " probe"]:
    ranges, weights = _quadrature()
    return np.exp(-(ranges**2) / 8) @ weights


@functools.cache
def _ring_shares() -> tuple[Float[np.ndarray, " length"], Float[np.ndarray, "length probe"]]:
    turns = np.random.default_rng(0).rayleigh(size=2**21).astype(np.float32) * np.tile([1, -1], 2**20)
    lengths = 4 ** np.arange(3, 11)
    counts = [np.concatenate([labels.ring_ranges(ring) for ring in turns.reshape(-1, 2 * n)]) for n in lengths]
    sums = np.array([labels.binned(ranges) for ranges in counts]) @ OF_BINS
    return lengths, sums / sums[-1]


def share_found(cycles: Float[np.ndarray, " spectrum"]) -> Float[np.ndarray, "spectrum probe"]:
    """Of the long-term damage, in a count of so many independent cycles. Its rarest peaks lack their partners."""
    lengths, shares = _ring_shares()
    return np.stack([np.interp(np.log(cycles), np.log(lengths), own) for own in shares.T], axis=-1)


def show(title: str, errors: Float[np.ndarray, "case probe"]) -> None:
    means = (f"{name} {np.mean(abs(errors[:, places(own)])):.2%}" for name, own in GROUPS.items())
    print(f"{title}, mean error: {', '.join(means)}", flush=True)
