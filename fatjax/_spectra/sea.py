"""A sea state."""

import equinox as eqx
import jax
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._errors import InputError
from fatjax._spectra.psd import PSD
from fatjax._spectra.waves import jonswap


class SeaState(eqx.Module):
    """The condition that a load model is run in. Arrays of equal shape are many sea states.

    Args:
        hs: significant wave height in m.
        tp: peak period in s.
        gamma: JONSWAP's peak enhancement.
        wind_speed: mean wind speed in m/s.
        direction: of the waves, in degrees.
    """

    hs: Float[Array, "*batch"]
    tp: Float[Array, "*batch"]
    gamma: Float[Array, "*batch"]
    wind_speed: Float[Array, "*batch"]
    direction: Float[Array, "*batch"]

    def __init__(
        self, hs: Scalar, tp: Scalar, *, gamma: Scalar = 3.3, wind_speed: Scalar = 0.0, direction: Scalar = 0.0
    ) -> None:
        ar.require_not_negative("hs", hs)
        ar.require_positive("tp", tp)
        ar.require_positive("gamma", gamma)
        ar.require_not_negative("wind_speed", wind_speed)
        arrays = ar.floats(hs, tp, gamma, wind_speed, direction)
        self.hs, self.tp, self.gamma, self.wind_speed, self.direction = ar.namespace(*arrays).broadcast_arrays(*arrays)

    def psd(self, frequency: Float[Array, " frequency"], *, cutoff: float | None = None) -> PSD:
        """The wave elevation's spectrum in m^2/Hz. `cutoff` is as in `jonswap`."""
        return jonswap(frequency, self.hs, self.tp, self.gamma, cutoff=cutoff)


def listed(sea_states: SeaState) -> SeaState:
    """The sea states along one axis, in NumPy."""
    if not isinstance(sea_states, SeaState):
        raise InputError(f"Expected a fatjax.SeaState(hs, tp), got {type(sea_states).__name__}.")
    sea_states = jax.tree.map(lambda leaf: ar.to_numpy(leaf).ravel(), sea_states)
    if not sea_states.hs.size:
        raise InputError("There are no sea states.")
    return sea_states
