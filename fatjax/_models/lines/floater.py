"""The rigid motion of the floater that the lines hang from: surge, sway and heave in m; roll, pitch and yaw in rad."""

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array

MOTIONS = ("surge", "sway", "heave", "roll", "pitch", "yaw")
_TAPS = 12  # on each side, beyond which the spline's filter is under 1e-6


def rotation(pose: Float[Array, "*time 6"]) -> Float[Array, "*time 3 3"]:
    """Yaw after pitch after roll."""
    xp = ar.namespace(pose)
    (c1, c2, c3), (s1, s2, s3) = ([way(pose[..., axis]) for axis in (3, 4, 5)] for way in (xp.cos, xp.sin))
    rows = [
        [c2 * c3, s1 * s2 * c3 - c1 * s3, c1 * s2 * c3 + s1 * s3],
        [c2 * s3, s1 * s2 * s3 + c1 * c3, c1 * s2 * s3 - s1 * c3],
        [-s2, s1 * c2, c1 * c2],
    ]
    return xp.stack([xp.stack(row, axis=-1) for row in rows], axis=-2)


def relative(
    pose: Float[Array, "time 6"], at_rest: Float[Array, "6"]
) -> tuple[Float[Array, "time 3 3"], Float[Array, "time 3"]]:
    """A point that was at p at rest has moved by turn @ p + shift."""
    turn = jnp.sum((rotation(pose) - rotation(at_rest))[:, :, None, :] * rotation(at_rest), axis=-1)
    return turn, pose[:, :3] - at_rest[:3] - jnp.sum(turn * at_rest[:3], axis=-1)


def eased(share: Float[Array, " time"]) -> Float[Array, " time"]:
    """From 0 to 1, with no slope and no curvature at either end."""
    share = ar.namespace(share).clip(share, 0, 1)
    return share**3 * (10 - 15 * share + 6 * share**2)


def splined(samples: Float[Array, "time 6"], parts: int) -> Float[Array, "sample part 6"]:
    """A natural cubic spline, at the end of each of the equal parts after each sample.

    Its acceleration has no jumps, each of which would send a wave of tension down a line.
    """
    count, padded = len(samples), jnp.pad(samples, [(_TAPS + 2, _TAPS + 2), (0, 0)], "reflect", reflect_type="odd")
    taps = 3**0.5 * (3**0.5 - 2) ** abs(np.arange(-_TAPS, _TAPS + 1))
    knots = sum(float(tap) * padded[at : at + count + 4] for at, tap in enumerate(taps / taps.sum()))
    t = np.arange(1, parts + 1) / parts
    bases = (1 - t) ** 3, 3 * t**3 - 6 * t**2 + 4, 1 + 3 * (t + t**2 - t**3), t**3
    knots = jnp.asarray(knots)
    return ar.add_up(
        knots[at + 1 : at + 1 + count, None] * ar.like(basis[:, None] / 6, knots) for at, basis in enumerate(bases)
    )


def with_lead_in(
    samples: Float[Array, "time 6"], at_rest: Float[Array, "6"], lead_in: int, run_up: int
) -> Float[Array, "longer 6"]:
    """From rest to the first sample in half of `lead_in` samples, and up to its speed in the last `run_up`."""
    back = ar.like(np.arange(lead_in, 0, -1)[:, None], samples)
    there = at_rest + (samples[0] - at_rest) * eased(2 * (1 - back / lead_in))
    speed = (4 * samples[1] - 3 * samples[0] - samples[2]) / 2
    return jnp.concatenate([there - speed * back * eased(1 - back / run_up), samples])
