"""A linear response, from a table of its amplitude per metre of wave."""

import copy
import functools
from collections.abc import Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._environment.sea import SeaState, has_directional_spectrum, listed, picked, thinned
from fatjax._environment.waves import spreading
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel, LoadSpectra, Response
from fatjax._models.rao_checks import Trial, sampling_findings, table_findings
from fatjax._models.transfer import Transfer, cell_moments, onto_edges, response_variances, with_middles
from fatjax._resistance import units
from fatjax._spectra.psd import PSD, bin_edges
from fatjax._spectra.segments import Lines, lines_named
from fatjax._spectra.synthesis import harmonics, sum_harmonics

_STEP = 0.02  # in ln f, which resolves a JONSWAP peak
_FEWEST_CELLS = 32
_CAVEAT_STATES = 32
_LOW_REACH = (0.1, 4.0)  # of the slow part, in multiples of its natural frequency
_ANGLES = np.linspace(-87.5, 87.5, 36)


class _Usual(float):
    """A default that the user did not give."""


_USUAL = {"dt": _Usual(0.25), "duration": _Usual(7500.0)}


def _table(rows: ArrayLike) -> Array:
    return ar.floats(rows)[0]


def _tuple(values: ArrayLike) -> tuple[float, ...]:
    return tuple(np.ravel(np.asarray(values, float)).tolist())


def _circle(headings: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Rising headings round one whole turn, and the row of each."""
    angles, rows = np.array(headings), np.arange(len(headings))
    if (angles[0], angles[-1]) == (0, 180):
        angles, rows = np.append(angles, -angles), np.append(rows, rows)
    angles, first = np.unique(angles % 360, return_index=True)
    return np.append(angles, angles[0] + 360), np.append(rows[first], rows[first[0]])


def covers_the_circle(headings: Sequence[float]) -> bool:
    """Whether these rising headings, mirrored if they span 0 to 180, leave no gap of over 90 degrees."""
    return bool(np.diff(_circle(headings)[0]).max() <= 90)


class RAO(LoadModel):
    """A Gaussian load: the waves through a response amplitude operator, and optionally a slow resonance.

    Args:
        frequency: rising, in Hz. The response is zero outside them.
        amplitude: in `unit` per metre of wave amplitude, with a row for each heading.
        unit: of the load.
        headings: rising, in degrees: where the waves travel towards, anticlockwise from x, as the sea states'
            direction is. If they span 0 to 180 the body is taken to be symmetric.
        spreading: the exponent of cos^n directional spreading; none by default. A directional spectrum has its own.
        mean, mean_per_hs2: the mean load is `mean + mean_per_hs2 * hs^2`.
        low_std_per_hs2: the slow part's standard deviation over hs^2.
        low_period, low_damping: the slow part's natural period in s, and its share of critical damping.
        interpolation: of the amplitude between the frequencies. `"linear"`, the default, is straight lines. `"log"`
            is straight lines on log-log axes; a line to a zero stays linear.
        dt, duration: of a record, in s. If they are not given, `site_fatigue` changes them where the site needs it.
    """

    frequency: tuple[float, ...] = eqx.field(static=True, converter=_tuple)
    amplitude: Float[Array, "heading frequency"] = eqx.field(converter=_table)
    unit: str = eqx.field(static=True, kw_only=True)  # pyright: ignore[reportIncompatibleVariableOverride]
    headings: tuple[float, ...] = eqx.field(default=(0.0,), static=True, converter=_tuple, kw_only=True)
    spreading: Scalar | None = eqx.field(default=None, kw_only=True)
    mean: Scalar = eqx.field(default=0.0, kw_only=True)
    mean_per_hs2: Scalar = eqx.field(default=0.0, kw_only=True)
    low_std_per_hs2: Scalar | None = eqx.field(default=None, kw_only=True)
    low_period: float | None = eqx.field(default=None, static=True, kw_only=True)
    low_damping: Scalar = eqx.field(default=0.1, kw_only=True)
    interpolation: Lines | None = eqx.field(default=None, static=True, converter=lines_named, kw_only=True)
    dt: float = eqx.field(default=_USUAL["dt"], static=True, kw_only=True)
    duration: float = eqx.field(default=_USUAL["duration"], static=True, kw_only=True)
    _left_open: tuple[str, ...] = eqx.field(default=(), static=True, kw_only=True, repr=False)
    """Which of `dt` and `duration` the user did not give."""

    def __post_init__(self) -> None:
        defaulted = [key for key, usual in _USUAL.items() if getattr(self, key) is usual]
        copied = [key for key in self._left_open if getattr(self, key) == _USUAL[key]]  # by dataclasses.replace
        self._left_open = tuple(key for key in _USUAL if key in defaulted + copied)
        for key in defaulted:
            setattr(self, key, float(_USUAL[key]))

    def __check_init__(self) -> None:
        units.parse(self.unit)
        require_not_negative("An RAO's amplitude", self.amplitude)
        require(lambda f: np.diff(f, prepend=0) > 0, self.frequency, "An RAO's frequencies must rise from above zero")
        require(lambda h: np.diff(h, prepend=-np.inf) > 0, self.headings, "An RAO's headings must rise")
        shape = (len(self.headings), len(self.frequency))
        allowed = [shape, shape[1:]] if len(self.headings) == 1 else [shape]
        if shape[1] < 2 or self.amplitude.shape not in allowed:
            raise InputError(
                f"amplitude must have shape {shape}, with two frequencies or more; got {self.amplitude.shape}."
            )
        if (self.low_std_per_hs2 is None) != (self.low_period is None):
            raise InputError("The slow part needs both low_std_per_hs2 and low_period.")
        for name in ("spreading", "low_std_per_hs2", "low_period", "low_damping"):
            if getattr(self, name) is not None:
                require_positive(name, getattr(self, name))
        require(lambda damping: damping >= 0.02, self.low_damping, "low_damping must be at least 0.02")
        if self.spreading is not None and shape[0] == 1:
            raise InputError("spreading needs an RAO with several headings.")
        if shape[0] > 1 and not covers_the_circle(self.headings):
            raise InputError(
                f"The headings {self.headings} leave a gap of over 90 degrees. Cover 0 to 180, or all 360."
            )

    @property
    def uses(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return ("direction",) if len(self.headings) > 1 else ()

    @property
    def _transfer(self) -> Transfer:
        rows = self.amplitude.reshape(len(self.headings), -1)
        return Transfer(np.array(self.frequency), rows, self.interpolation)

    def _parts(self, sea: SeaState) -> SeaState | None:
        """The sea's parts, where each must be taken at its own heading."""
        return sea.parts if len(self.headings) > 1 else None

    def _towards(self, sea: SeaState, by_heading: list[Array]) -> list[Float[Array, "*batch cell"]]:
        """Integrals of the squared amplitude for the waves of this sea, or of its parts, from those of each heading."""
        direction = (self._parts(sea) or sea).direction
        exponent = None if has_directional_spectrum(sea) else self.spreading
        by_heading = [ar.like(rows, direction) for rows in by_heading]
        if len(self.headings) == 1:
            return [rows[0] for rows in by_heading]
        xp, (circle, order) = ar.namespace(direction), _circle(self.headings)
        offsets = ar.like([0.0] if exponent is None else _ANGLES, direction)
        shares = xp.ones_like(offsets) if exponent is None else spreading(offsets, exponent)
        angles = xp.clip((direction[..., None] + offsets - circle[0]) % 360 + circle[0], circle[0], circle[-1])
        rows = ar.like(np.eye(len(self.headings))[:, order], direction)
        blend = ar.interpolate(angles.reshape(-1), ar.like(circle, direction), rows).T.reshape(*angles.shape, -1)
        weights = (blend * shares[:, None]).sum(axis=-2) / shares.sum()
        return [ar.matmul(weights, rows) for rows in by_heading]

    def _slow(self, hs: Array, frequency: np.ndarray, widths: np.ndarray) -> Float[Array, "*batch frequency"] | None:
        if self.low_period is None or self.low_std_per_hs2 is None:
            return None
        x = frequency * self.low_period
        reached = ar.like((x >= _LOW_REACH[0]) & (x <= _LOW_REACH[1]), hs)
        shape = reached / (ar.like(1 - x**2, hs) ** 2 + (2 * self.low_damping * ar.like(x, hs)) ** 2)
        return (self.low_std_per_hs2 * hs[..., None] ** 2) ** 2 * shape / (shape * ar.like(widths, hs)).sum()

    def _mean(self, sea: SeaState) -> Array:
        return self.mean + self.mean_per_hs2 * sea.hs**2

    def _spectra(self, sea: SeaState, table: Transfer) -> LoadSpectra:
        """In the array library of the sea states, which may be many."""
        lowest, highest = min(table.frequency[0], _LOW_REACH[0] / (self.low_period or 1e-9)), table.frequency[-1]
        grid = np.geomspace(lowest, highest, 1 + max(_FEWEST_CELLS, round(np.log(highest / lowest) / _STEP)))
        parts, widths = self._parts(sea), np.diff(bin_edges(grid))
        waves = (parts or sea).psd(ar.like(with_middles(grid), sea.hs)).density
        wave = response_variances(waves, self._towards(sea, cell_moments(table, grid, 4)))
        if parts is not None:
            wave = wave.sum(axis=-2)
        wave, low = wave / ar.like(widths, wave), self._slow(sea.hs, grid, widths)
        return LoadSpectra(PSD(grid, wave if low is None else wave + low, interpolation="bins"), self._mean(sea), low)

    def spectra(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> LoadSpectra:
        return self._spectra(jax.tree.map(jnp.asarray, sea), self._transfer)

    @property
    def _harmonics(self) -> np.ndarray:
        return harmonics(self.samples, self.dt, self.frequency[-1])

    @property
    def noise_size(self) -> int:
        return 2 * self._harmonics.size * (1 if self.low_period is None else 2)

    def __call__(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        sea, frequency, width = jax.tree.map(jnp.asarray, sea), self._harmonics, 1 / (self.samples * self.dt)
        edges = width * np.arange(frequency.size + 2)
        squared = onto_edges(*self._towards(sea, cell_moments(self._transfer, edges, 2)))
        parts = self._parts(sea)
        wave = (parts or sea).psd(jnp.asarray(edges[1:])).density * squared[..., 1:]
        if parts is not None:  # independent Gaussian parts add up to one Gaussian load
            wave = wave.sum(axis=0)
        # The last harmonic also takes what lies between it and the table's end.
        wave = jnp.append(wave[:-2], wave[-2:].sum())
        record = sum_harmonics(wave, noise, self.samples, "rayleigh")
        low = self._slow(sea.hs, frequency, np.full(frequency.size, width))
        if low is None:
            return Response(record, self._mean(sea))
        slow = sum_harmonics(low * width, noise[2 * frequency.size :], self.samples, "rayleigh")
        return Response(record + slow, self._mean(sea), slow)

    def caveats(self, sea: SeaState) -> list[str]:
        sample = thinned(sea)
        waves = sample.psd(np.geomspace(self.frequency[0], self.frequency[-1], 300))
        missed = 1 - waves.variance.sum() / np.sum((sample.hs / 4) ** 2)
        findings: list[str] = []
        if missed > 0.05:
            what = f"{missed:.0%} of the wave energy is outside the RAO's frequencies, and is taken to do no damage."
            findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend the table."))
        few = picked(sample, slice(None, None, -(-sample.hs.size // _CAVEAT_STATES)))
        trial = trial_of(self, few, np.ones(few.hs.size))
        return [*findings, *table_findings(trial), *sampling_findings(trial, self.dt, self.duration)]


def trial_of(rao: RAO, sea: SeaState, weights: Float[np.ndarray, " state"]) -> Trial:
    rao, sea = jax.tree.map(functools.partial(np.asarray, dtype=float), (rao, listed(sea)))
    return Trial(rao._transfer, lambda table: rao._spectra(sea, table).psd, weights)


def left_open(rao: RAO) -> tuple[str, ...]:
    """Which of "dt" and "duration" the user did not give."""
    return rao._left_open


def resampled(rao: RAO, dt: float, duration: float) -> RAO:
    """The RAO as if these had been given. It is a copy, because a subclass may have a constructor of its own."""
    rao = copy.copy(rao)
    vars(rao).update(dt=dt, duration=duration, _left_open=())
    return rao
