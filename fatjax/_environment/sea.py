"""A sea state."""

from collections.abc import Sequence
from typing import Literal

import equinox as eqx
import jax
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_not_negative, require_positive
from fatjax._environment.waves import dnv_gamma, jonswap, ochi_hubble, torsethaugen
from fatjax._errors import InputError, check_choice
from fatjax._spectra.psd import PSD

WaveSpectrum = Literal["jonswap", "torsethaugen", "ochi_hubble"]


class SeaState(eqx.Module):
    """The condition that a load model is run in. Arrays of equal shape are many sea states.

    Args:
        hs: significant wave height in m.
        tp: peak period in s.
        gamma: JONSWAP's peak enhancement, or `"dnv"` for DNV's rule.
        wind_speed: mean wind speed in m/s.
        direction: that the waves travel towards, in degrees anticlockwise from the structure's x axis.
        wind_direction: that the wind blows towards, likewise. By default it is the waves'.
        spectrum: the waves' shape. A `PSD` is a measured one, which is stretched to `hs` and `tp`.
    """

    hs: Float[Array, "*batch"]
    tp: Float[Array, "*batch"]
    gamma: Float[Array, "*batch"]
    wind_speed: Float[Array, "*batch"]
    direction: Float[Array, "*batch"]
    _kind: WaveSpectrum | tuple[float, ...] = eqx.field(static=True)
    """The spectrum's name, or the frequencies at which it was measured."""
    _measured: Float[Array, "*batch frequency"] | None
    """With unit variance."""
    _wind_turn: Float[Array, "*batch"] | None
    """From the waves' direction to the wind's."""
    _parts: "SeaState | None"
    """Along one more axis. Their Hs and Tp are ratios to the whole's, and their directions turns from its own, so
    they follow when the whole is scaled or turned."""

    def __init__(
        self,
        hs: ArrayLike,
        tp: ArrayLike,
        *,
        gamma: ArrayLike | Literal["dnv"] = 3.3,
        wind_speed: ArrayLike = 0.0,
        direction: ArrayLike = 0.0,
        wind_direction: ArrayLike | None = None,
        spectrum: WaveSpectrum | PSD = "jonswap",
    ) -> None:
        require_not_negative("hs", hs)
        require_positive("tp", tp)
        if isinstance(gamma, str):
            check_choice("rule for gamma", gamma, "dnv")
            gamma = dnv_gamma(hs, tp)
        require_positive("gamma", gamma)
        require_not_negative("wind_speed", wind_speed)
        require(np.isfinite, direction, "direction must be a number of degrees")
        wind = direction if wind_direction is None else wind_direction
        require(np.isfinite, wind, "wind_direction must be a number of degrees")
        arrays = ar.floats(hs, tp, gamma, wind_speed, direction, wind)
        xp = ar.namespace(*arrays)
        self.hs, self.tp, self.gamma, self.wind_speed, self.direction, wind = xp.broadcast_arrays(*arrays)
        self._wind_turn = None if wind_direction is None else wind - self.direction
        self._parts = None
        if isinstance(spectrum, PSD):
            if spectrum.interpolation == "log":
                raise InputError("A measured wave spectrum is joined by straight lines. Drop its interpolation=log.")
            shape = ar.like(ar.divide(spectrum.density, spectrum.variance[..., None]), self.hs)
            self._kind = tuple(ar.to_numpy(spectrum.frequency).tolist())
            self._measured = xp.broadcast_to(shape, (*self.hs.shape, len(self._kind)))
        else:
            check_choice("wave spectrum", spectrum, "jonswap", "torsethaugen", "ochi_hubble")
            self._kind, self._measured = spectrum, None

    @classmethod
    def from_parts(
        cls, parts: "SeaState", *, wind_speed: ArrayLike = 0.0, wind_direction: ArrayLike | None = None
    ) -> "SeaState":
        """A sea of several wave systems, such as wind sea and swell, which lie along the last axis of `parts`.

        Its Tp is that of the part with the highest peak, and its direction is the mean by energy. An RAO takes each
        part at its own heading.

        >>> sea = SeaState.from_parts(SeaState([3.0, 4.0], [7.0, 14.0], direction=[0.0, 90.0]))
        >>> sea.hs.item(), sea.tp.item(), sea.direction.round().item()
        (5.0, 14.0, 61.0)
        """
        if parts.hs.ndim == 0 or parts._parts is not None:
            raise InputError("Give plain sea states, with the parts along their last axis.")
        xp = ar.namespace(parts.hs)
        highest = xp.argmax(parts.hs**2 * parts.tp * parts.gamma**0.6, axis=-1, keepdims=True)
        tp, gamma = (xp.take_along_axis(values, highest, axis=-1)[..., 0] for values in (parts.tp, parts.gamma))
        whole = cls(
            ar.sqrt(xp.sum(parts.hs**2, axis=-1)),
            tp,
            gamma=gamma,
            wind_speed=wind_speed,
            direction=mean_direction(parts.direction, parts.hs**2),
            wind_direction=wind_direction,
        )
        return with_parts(whole, parts)

    @property
    def wind_direction(self) -> Float[Array, "*batch"]:
        return self.direction if self._wind_turn is None else self.direction + self._wind_turn

    @property
    def parts(self) -> "SeaState | None":
        """Its wave systems, or a directional spectrum's directions, along a last axis. None if it is one system."""
        if self._parts is None:
            return None
        return changed(
            self._parts,
            hs=self._parts.hs * self.hs[..., None],
            tp=self._parts.tp * self.tp[..., None],
            direction=self._parts.direction + self.direction[..., None],
        )

    def psd(self, frequency: Float[ArrayLike, " frequency"], *, cutoff: float | None = None) -> PSD:
        """The wave elevation's spectrum in m^2/Hz. `cutoff` is as in `jonswap`, and applies to it alone."""
        if self._measured is None and (parts := self.parts) is not None:
            each = parts.psd(frequency, cutoff=cutoff)
            return PSD(each.frequency, ar.namespace(each.density).sum(each.density, axis=-2))
        if self._kind == "jonswap":
            return jonswap(frequency, self.hs, self.tp, self.gamma, cutoff=cutoff)
        if isinstance(self._kind, str) or self._measured is None:
            return (torsethaugen if self._kind == "torsethaugen" else ochi_hubble)(frequency, self.hs, self.tp)
        f, known, shape, hs, tp = ar.floats(frequency, self._kind, self._measured, self.hs, self.tp)
        xp = ar.namespace(f)
        stretch = (tp * known[xp.argmax(shape, axis=-1)])[..., None]
        at = f * stretch
        right = xp.clip(xp.searchsorted(known, at), 1, known.shape[0] - 1)
        before, after = (xp.take_along_axis(shape, index, axis=-1) for index in (right - 1, right))
        density = before + (after - before) * (at - known[right - 1]) / (known[right] - known[right - 1])
        inside = (at >= known[0]) & (at <= known[-1])
        return PSD(f, xp.where(inside, xp.clip(density, 0.0, None), 0.0) * stretch * (hs[..., None] / 4) ** 2)


def mean_direction(direction: Float[Array, "*batch part"], energy: Float[Array, "*batch part"]) -> Array:
    xp, angle = ar.namespace(direction), direction * (np.pi / 180)
    along, across = (xp.sum(energy * way(angle), axis=-1) for way in (xp.cos, xp.sin))
    return xp.atan2(across, along) * (180 / np.pi) % 360


def with_parts(whole: SeaState, parts: SeaState) -> SeaState:
    relative = changed(
        parts,
        hs=ar.divide(parts.hs, whole.hs[..., None]),
        tp=parts.tp / whole.tp[..., None],
        direction=parts.direction - whole.direction[..., None],
    )
    return eqx.tree_at(lambda sea: sea._parts, whole, relative, is_leaf=lambda node: node is None)


def with_wind_direction(sea: SeaState, wind_direction: Scalar) -> SeaState:
    turn = wind_direction - sea.direction
    return eqx.tree_at(lambda tree: tree._wind_turn, sea, turn, is_leaf=lambda node: node is None)


def has_own_wind_direction(sea: SeaState) -> bool:
    return sea._wind_turn is not None


def has_directional_spectrum(sea: SeaState) -> bool:
    """Whether its parts are the directions of one spectrum, so that it needs no spreading."""
    return sea._parts is not None and sea._measured is not None


def measured_shape(sea: SeaState) -> tuple[WaveSpectrum | tuple[float, ...], Array | None]:
    return sea._kind, sea._measured


def changed(sea: SeaState, **fields: Scalar) -> SeaState:
    for name, value in fields.items():
        sea = eqx.tree_at(lambda tree, name=name: getattr(tree, name), sea, value)
    return sea


def picked(sea: SeaState, rows: int | np.integer | slice | Sequence[int] | Array) -> SeaState:
    return jax.tree.map(lambda leaf: leaf[rows], sea)


def thinned(sea: SeaState) -> SeaState:
    """At most 200 of the listed sea states, evenly spaced, for a quick check."""
    return picked(sea, slice(None, None, -(-sea.hs.size // 200)))


def listed(sea_states: SeaState) -> SeaState:
    """The sea states along one axis. Arrays that are not being traced become NumPy's."""
    if not isinstance(sea_states, SeaState):
        raise InputError(f"Expected a fatjax.SeaState(hs, tp), got {type(sea_states).__name__}.")
    if 0 in sea_states.hs.shape:
        raise InputError("There are no sea states.")
    axes = sea_states.hs.ndim
    return jax.tree.map(
        lambda leaf: (leaf if ar.is_traced(leaf) else ar.to_numpy(leaf)).reshape(-1, *leaf.shape[axes:]), sea_states
    )
