"""A site's sea states, and how often each occurs."""

import dataclasses
from collections.abc import Mapping, Sequence

import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._data.facts import Fact
from fatjax._environment.periods import peak_period
from fatjax._environment.sea import SeaState, WaveSpectrum, changed, listed, picked
from fatjax._environment.wind import weibull_bins
from fatjax._errors import InputError
from fatjax._findings import Code, Finding

MOST_STATES = 3_000_000


@dataclasses.dataclass(frozen=True, kw_only=True)
class Origin:
    """How a site was read from its file."""

    facts: tuple[Fact, ...]
    probability_covered: float
    """The share of the time that the file accounts for."""
    rows_dropped: int | None = None
    period_in_file: str | None = None
    measured_spectra: bool = False
    bearing: float | None = None
    """Of the structure's x axis, where it was given or assumed."""
    coming_from: bool = False
    """Its directions are still the compass's, for want of a bearing."""
    if_used: Mapping[str, Sequence[Finding]] = dataclasses.field(default_factory=dict)
    """Findings that hold only for a response that depends on wind_speed, direction or wind_direction."""


@dataclasses.dataclass(frozen=True)
class Site:
    """The long-term distribution of sea states. `read_site` makes one from a file.

    Args:
        sea_states: any number.
        probability: the share of the time in each; equal by default. What is short of 1 does no damage.
        time: for a time-ordered series, each sea state's start in seconds since 1970.
        name: for the report.
        notes: what was assumed about it, each a `Finding` or plain text.
        origin: how `read_site` read it.
        repeats: a series may be listed several times over, as a trend's years or a Weibull wind's bins list it.
    """

    sea_states: SeaState
    probability: Float[Array, " state"] = None  # pyright: ignore[reportAssignmentType]
    _: dataclasses.KW_ONLY
    time: Float[np.ndarray, " state"] | None = None
    name: str = "the site"
    notes: Sequence[str] = ()
    origin: Origin | None = dataclasses.field(default=None, repr=False)
    repeats: int = 1

    def __post_init__(self) -> None:
        sea = listed(self.sea_states)
        size = sea.hs.size
        probability = np.full(size, 1 / size) if self.probability is None else ar.floats(self.probability)[0].ravel()
        if probability.size != size or (self.time is not None and np.size(self.time) != size):
            raise InputError(f"A site needs one probability, and one time if any, for each of its {size} sea states.")
        if size > MOST_STATES:
            raise InputError(f"A site may have {MOST_STATES:,} sea states, and this has {size:,}.")
        require_not_negative("A probability", probability)
        require(
            lambda total: (total > 0) & (total < 1.005), probability.sum(), "Probabilities must add up to 1 at most"
        )
        if self.time is not None:
            require(lambda count: (count >= 1) & (size % count == 0), self.repeats, "repeats must divide their number")
            series = np.reshape(self.time, (self.repeats, -1))
            require(lambda time: np.diff(time, prepend=-np.inf) > 0, series, "A site's times must rise")
        object.__setattr__(self, "sea_states", sea)
        object.__setattr__(self, "probability", probability)

    @property
    def mean_hs(self) -> Scalar:
        return self.probability @ self.sea_states.hs / self.probability.sum()

    @classmethod
    def north_atlantic(cls, *, spectrum: WaveSpectrum = "jonswap", gamma: Scalar = 3.3) -> "Site":
        """Vanem and Bitner-Gregersen's (2012) Weibull Hs and lognormal Tz, in cells of 0.5 m by 0.5 s."""
        heights, periods = 0.8888 + np.arange(0, 19.1, 0.5), np.arange(2.0, 20.1, 0.5)
        hs, tz = np.meshgrid((heights[1:] + heights[:-1]) / 2, (periods[1:] + periods[:-1]) / 2, indexing="ij")
        centre, spread = 0.1 + 1.489 * hs[:, :1] ** 0.1901, 0.04 + 0.1748 * np.exp(-0.2243 * hs[:, :1])
        given_hs = np.diff(ar.normal_cdf((np.log(periods) - centre) / spread))
        probability = weibull_bins(heights - heights[0], 2.776, 1.471)[:, None] * given_hs
        used = probability > 1e-8
        tp = peak_period(hs[used], tz[used], "tz", spectrum, gamma)
        sea = SeaState(hs[used], tp, gamma=gamma, spectrum=spectrum)
        return cls(sea, probability[used] / probability[used].sum(), name="the North Atlantic")

    def shifted(self, *, hs: Scalar = 1.0, tp: Scalar = 1.0, wind_speed: Scalar = 1.0) -> "Site":
        """A climate with every Hs, Tp and wind speed multiplied by these factors. It is differentiable."""
        factors = {"hs": hs, "tp": tp, "wind_speed": wind_speed}
        for name, factor in factors.items():
            require_positive(f"The factor on {name}", factor)
        fields = {name: getattr(self.sea_states, name) * factor for name, factor in factors.items()}
        return dataclasses.replace(self, sea_states=changed(self.sea_states, **fields))

    def with_trend(self, years: float, *, hs: float = 0.0, tp: float = 0.0, wind_speed: float = 0.0) -> "Site":
        """The climate over `years` in which each quantity grows by this share of today's value a decade."""
        require_positive("years", years)
        nodes, shares = ar.gauss_legendre(2)
        decades = np.repeat(nodes * years / 10, self.probability.size)
        return _repeated(self, shares).shifted(
            hs=1 + hs * decades, tp=1 + tp * decades, wind_speed=1 + wind_speed * decades
        )

    def with_weibull_wind(self, scale: float, shape: float = 2.0) -> "Site":
        """Each sea state in wind bins of 2 m/s. The wind is taken to be independent of the waves."""
        edges = np.arange(0.0, 101.0, 2.0)
        shares = np.asarray(weibull_bins(edges, scale, shape))
        used = shares > 1e-5
        return with_winds(self, edges[:-1][used] + 1, shares[used] / shares[used].sum())


def overruled(site: Site, *quantities: str) -> Site:
    """For a site whose file's values of these were replaced, so that what was found about them no longer holds."""
    if site.origin is None:
        return site
    remaining = {key: findings for key, findings in site.origin.if_used.items() if key not in quantities}
    return dataclasses.replace(site, origin=dataclasses.replace(site.origin, if_used=remaining))


def _repeated(site: Site, shares: np.ndarray) -> Site:
    size = site.probability.size
    if size * shares.size > MOST_STATES:
        raise InputError(f"{size:,} sea states x {shares.size} is over the limit of {MOST_STATES:,}.")
    sea = picked(site.sea_states, np.tile(np.arange(size), shares.size))
    return dataclasses.replace(
        site,
        sea_states=sea,
        probability=np.kron(shares, site.probability),
        time=None if site.time is None else np.tile(site.time, shares.size),
        repeats=site.repeats * shares.size,
    )


def with_winds(site: Site, speeds: Float[np.ndarray, " wind"], shares: Float[np.ndarray, " wind"]) -> Site:
    """Each sea state at each of these wind speeds, for that share of its time."""
    repeated = _repeated(overruled(site, "wind_speed"), shares)
    sea = changed(repeated.sea_states, wind_speed=np.repeat(speeds, site.probability.size))
    notes = list(site.notes)
    if site.time is not None:
        what = "The Weibull wind has no order in time, so the slow cycles between sea states are the waves' alone."
        notes.append(Finding(Code.WIND_ASSUMED, "caution", what, "Prefer a series that has the wind."))
    return dataclasses.replace(repeated, sea_states=sea, notes=notes)


def binned(site: Site, uses: Sequence[str], most: int) -> tuple[SeaState, np.ndarray]:
    """At most `most` sea states that stand for the site's, and the one that stands for each."""
    sea = site.sea_states
    if sea.hs.size <= most:
        return sea, np.arange(sea.hs.size)
    steps = {"hs": 0.25, "tp": 0.5, "wind_speed": 1.0, "direction": 15.0}
    scaled = np.column_stack([getattr(sea, name) / steps[name] for name in ("hs", "tp", *uses)])
    while True:
        keys = np.floor(scaled - np.floor(scaled.min(axis=0))).astype(int)
        _, first, cell = np.unique(
            np.ravel_multi_index(keys.T, keys.max(axis=0) + 1), return_index=True, return_inverse=True
        )
        if first.size <= most:
            break
        scaled = scaled / 1.25
    weights = site.probability + 1e-300
    means = {
        name: np.bincount(cell, weights * getattr(sea, name)) / np.bincount(cell, weights)
        for name in ("hs", "tp", *uses)
    }
    return changed(picked(sea, first), **means), cell
