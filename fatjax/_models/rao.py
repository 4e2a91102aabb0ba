"""A linear response, from a table of its amplitude per metre of wave."""

from collections.abc import Sequence

import equinox as eqx
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._environment.sea import SeaState, thinned
from fatjax._environment.waves import spreading
from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._models.base import LoadModel, LoadSpectra, Response
from fatjax._resistance import units
from fatjax._spectra.psd import PSD
from fatjax._spectra.synthesis import harmonics, sum_harmonics

_STEP = 0.025  # in ln f, which resolves a JONSWAP peak
_LOW_REACH = (0.1, 4.0)  # of the slow part, in multiples of its natural frequency
_ANGLES = np.linspace(-87.5, 87.5, 36)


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
        headings: rising, in degrees, in the convention of the sea states' direction. If they span 0 to 180
            the body is taken to be symmetric.
        spreading: the exponent of cos^n directional spreading; none by default.
        mean, mean_per_hs2: the mean load is `mean + mean_per_hs2 * hs^2`.
        low_std_per_hs2: the slow part's standard deviation over hs^2.
        low_period, low_damping: the slow part's natural period in s, and its share of critical damping.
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
    dt: float = eqx.field(default=0.25, static=True, kw_only=True)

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

    def _squared(self, frequency: np.ndarray, direction: Array) -> Float[Array, " frequency"]:
        rows = jnp.atleast_2d(self.amplitude)
        squared = ar.interpolate(jnp.asarray(frequency), jnp.asarray(self.frequency), rows) ** 2
        if len(self.headings) == 1:
            return squared[0]
        circle, order = _circle(self.headings)
        offsets, shares = (
            (np.zeros(1), jnp.ones(1)) if self.spreading is None else (_ANGLES, spreading(_ANGLES, self.spreading))
        )
        angles = jnp.clip((direction + offsets - circle[0]) % 360 + circle[0], circle[0], circle[-1])
        blend = ar.interpolate(angles, jnp.asarray(circle), jnp.eye(circle.size))
        return ar.matmul(ar.matmul(blend, shares / shares.sum()), squared[order])

    def _parts(self, sea: SeaState, frequency: np.ndarray, widths: np.ndarray) -> tuple[Array, Array | None]:
        wave = sea.psd(jnp.asarray(frequency)).density * self._squared(frequency, sea.direction)
        if self.low_period is None or self.low_std_per_hs2 is None:
            return wave, None
        x = frequency * self.low_period
        shape = ((x >= _LOW_REACH[0]) & (x <= _LOW_REACH[1])) / (
            (1 - x**2) ** 2 + (2 * self.low_damping * jnp.asarray(x)) ** 2
        )
        return wave, (self.low_std_per_hs2 * sea.hs**2) ** 2 * shape / jnp.sum(shape * widths)

    def _mean(self, sea: SeaState) -> Array:
        return self.mean + self.mean_per_hs2 * sea.hs**2

    def spectra(self, sea: SeaState, parameters: Float[Array, " parameter"]) -> LoadSpectra:
        lowest = min(self.frequency[0], _LOW_REACH[0] / (self.low_period or 1e-9))
        grid = np.exp(np.arange(np.log(lowest), np.log(self.frequency[-1]), _STEP))
        edges = np.multiply((self.frequency[0], self.frequency[-1]), (0.9999, 1.0001))
        frequency = np.unique(np.concatenate([grid, edges, self.frequency]).round(9))
        frequency = frequency[np.diff(frequency, prepend=0) > 1e-5 * frequency]
        wave, low = self._parts(sea, frequency, np.gradient(frequency))
        return LoadSpectra(PSD(frequency, wave if low is None else wave + low), self._mean(sea), low)

    @property
    def _harmonics(self) -> np.ndarray:
        return harmonics(self.samples, self.dt, self.frequency[-1])

    @property
    def noise_size(self) -> int:
        return 2 * self._harmonics.size * (1 if self.low_period is None else 2)

    def __call__(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        frequency, width = self._harmonics, 1 / (self.samples * self.dt)
        wave, low = self._parts(sea, frequency, np.full(frequency.size, width))
        record = sum_harmonics(wave * width, noise, self.samples, "rayleigh")
        if low is None:
            return Response(record, self._mean(sea))
        slow = sum_harmonics(low * width, noise[2 * frequency.size :], self.samples, "rayleigh")
        return Response(record + slow, self._mean(sea), slow)

    def caveats(self, sea: SeaState) -> list[str]:
        sample = thinned(sea)
        waves = sample.psd(np.geomspace(self.frequency[0], self.frequency[-1], 300))
        amplitude = ar.interpolate(waves.frequency, np.array(self.frequency), np.atleast_2d(self.amplitude)).max(axis=0)
        response = PSD(waves.frequency, waves.density.sum(axis=0) * amplitude**2)
        missed = 1 - waves.variance.sum() / np.sum((sample.hs / 4) ** 2)

        findings: list[str] = []
        if missed > 0.05:
            what = f"{missed:.0%} of the wave energy is outside the RAO's frequencies, and is taken to do no damage."
            findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend the table."))
        if response.zero_crossing_rate * self.dt > 1 / 8:
            what = "The response has under 8 samples a cycle, so rainflow loses damage."
            findings.append(Finding(Code.STEP_TOO_COARSE, "caution", what, "Use a smaller model.dt."))
        if (self.low_period or 0) > self.duration / 20:
            what = "A record holds under 20 slow periods, so rainflow loses damage."
            findings.append(Finding(Code.RECORD_TOO_SHORT, "caution", what, "Use a longer model.duration."))
        return findings
