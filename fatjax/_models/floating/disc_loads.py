"""The loads at the hub from a wind that differs across the rotor."""

from typing import NamedTuple

import jax.numpy as jnp
from jaxtyping import Float

from fatjax._arrays import Array
from fatjax._models.floating.body import Body
from fatjax._models.floating.loads import Freedoms, times
from fatjax._models.rotor.rotor import Rotor
from fatjax._models.rotor.sampling import Gains, Harmonics, felt


class Disc(NamedTuple):
    gains: Gains
    to_shift: Float[Array, "2 freedom"]
    to_turn: Float[Array, "2 freedom"]
    """The hub's motion along and about two axes in the rotor's plane: up, and a quarter of a turn on."""

    @classmethod
    def of(cls, body: Body, mean_wind: Array) -> "Disc":
        assert isinstance(body.rotor, Rotor)
        onwards = jnp.stack([body.downwind[1], -body.downwind[0], 0.0])
        axes = jnp.stack([jnp.cross(onwards, body.shaft), onwards])[:, None]
        return cls(Gains.of(body.rotor, mean_wind), times(body.to_hub[:3].T, axes), times(body.to_hub[3:].T, axes))

    def loads(self, harmonics: Harmonics, angle: Array, velocity: Freedoms) -> tuple[Array, Freedoms]:
        """What the blades add to the rotor's mean wind, and the force of the rest."""
        wind = felt(harmonics, angle)
        moment = self.gains.moment * jnp.stack([wind.moment[1], -wind.moment[0]])
        push = self.gains.in_plane * jnp.stack([-wind.in_plane[1], wind.in_plane[0]])
        push -= self.gains.damping * times(self.to_shift, velocity)
        return wind.thrust, times(self.to_shift.T, push) + times(self.to_turn.T, moment)
