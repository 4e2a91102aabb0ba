"""Filters of a controller, by the trapezoidal rule, which is stable at any step.

Each remembers its integrators and not its past samples, so a slow filter keeps its accuracy in float32.
"""

import equinox as eqx
import jax
import jax.numpy as jnp

Memory = tuple[jax.Array, ...]

_BELOW_NYQUIST = 1.5  # half the angle of a step, in radians


class FirstOrder(eqx.Module):
    """A low-pass filter, or a high-pass one, with its corner in rad/s."""

    frequency: float
    high_pass: bool = eqx.field(static=True, default=False)

    def rest(self, value: jax.Array) -> Memory:
        return (value,)

    def advance(self, memory: Memory, value: jax.Array, step: float) -> tuple[Memory, jax.Array]:
        gain = self.frequency * step / 2
        change = (value - memory[0]) * (gain / (1 + gain))
        low = memory[0] + change
        return (low + change,), value - low if self.high_pass else low


class SecondOrder(eqx.Module):
    """A low-pass filter, or a notch if `depth`, the damping ratio of the numerator, is given."""

    frequency: float | jax.Array
    damping: float
    depth: float | None = None

    def rest(self, value: jax.Array) -> Memory:
        return jnp.zeros_like(value), value

    def advance(self, memory: Memory, value: jax.Array, step: float) -> tuple[Memory, jax.Array]:
        gain = self.frequency * step / 2
        if self.depth is not None:
            gain = jnp.tan(jnp.minimum(gain, _BELOW_NYQUIST))  # keeps the notch at its frequency
        feedback = 2 * self.damping + gain
        high = (value - memory[1] - feedback * memory[0]) * (1 / (1 + gain * feedback))
        band = memory[0] + gain * high
        low = memory[1] + gain * band
        output = low if self.depth is None else value - 2 * (self.damping - self.depth) * band
        return (band + gain * high, low + gain * band), output


class Chain(eqx.Module):
    """Filters in series. With none, a signal passes unchanged. Only the last may be a high-pass one."""

    filters: tuple[FirstOrder | SecondOrder, ...] = ()

    def rest(self, value: jax.Array) -> tuple[Memory, ...]:
        return tuple(stage.rest(value) for stage in self.filters)

    def advance(
        self, memory: tuple[Memory, ...], value: jax.Array, step: float
    ) -> tuple[tuple[Memory, ...], jax.Array]:
        advanced = []
        for stage, before in zip(self.filters, memory, strict=True):
            after, value = stage.advance(before, value, step)
            advanced.append(after)
        return tuple(advanced), value
