"""A rigid rotor's steady coefficients, by blade-element momentum theory.

Each element's inflow angle is the root of one bracketed residual (Ning 2014), with Prandtl's losses and Buhl's
correction. Drag always enters the induction, which is what ensures the bracket.
"""

import dataclasses
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from fatjax._models.rotor.aerodynamics import Performance

RATIOS = np.concatenate([np.arange(1.0, 15.0, 0.5), np.arange(15.0, 26.0)])
PITCHES = np.radians(np.concatenate([np.arange(-5.0, 30.0), np.arange(30.0, 51.0, 2.0)]))
_HALVINGS = 26
_LEAST_INFLOW = 1e-6
_AT_END = 1e-4  # of the radius

Grid = Float[np.ndarray, "ratio pitch"]


class Polar(NamedTuple):
    """An airfoil's coefficients against its angle of attack, in radians."""

    angles: Float[np.ndarray, " angle"]
    lift: Float[np.ndarray, " angle"]
    drag: Float[np.ndarray, " angle"]


@dataclasses.dataclass(frozen=True)
class Blades:
    """Angles are in radians. `precone`, `prebend` and its `slope` are positive downwind, and `span` is from the hub."""

    count: int
    radius: float
    hub_radius: float
    precone: float
    tilt: float
    span: Float[np.ndarray, " node"]
    prebend: Float[np.ndarray, " node"]
    slope: Float[np.ndarray, " node"]
    twist: Float[np.ndarray, " node"]
    chord: Float[np.ndarray, " node"]
    polars: Sequence[Polar]
    tip_loss: bool = True
    hub_loss: bool = True
    swirl: bool = True


def performance(
    blades: Blades, ratios: Float[np.ndarray, " ratio"] = RATIOS, pitches: Float[np.ndarray, " pitch"] = PITCHES
) -> Performance:
    """In a uniform, level wind. Its part across a tilted rotor is left out, as that cancels to first order."""
    along = blades.hub_radius + blades.span
    arms = along * np.cos(blades.precone) - blades.prebend * np.sin(blades.precone)
    cones = blades.precone + blades.slope
    thrust, torque = np.zeros((2, len(along), len(ratios), len(pitches)))
    for node, (arm, cone) in enumerate(zip(arms, cones, strict=True)):
        at_tip = blades.tip_loss and along[-1] - along[node] < _AT_END * blades.radius
        at_hub = blades.hub_loss and blades.span[node] < _AT_END * blades.radius
        if at_tip or at_hub or arm <= 0:
            continue
        axial = np.cos(blades.tilt) * np.cos(cone)
        normal, tangential = _element(blades, node, ratios[:, None] * arm / blades.radius / axial, pitches)
        thrust[node] = normal * axial**2 * np.cos(cone)
        torque[node] = tangential * axial**2 * arm / blades.radius
    lengths = np.hypot(np.diff(blades.span), np.diff(blades.prebend))
    weights = np.convolve(lengths, [0.5, 0.5]) * blades.chord * blades.count / (np.pi * blades.radius**2)
    return Performance(ratios, pitches, np.tensordot(weights, thrust, 1), np.tensordot(weights, torque, 1))


def _element(
    blades: Blades, node: int, local_ratio: Float[np.ndarray, "ratio 1"], pitches: Float[np.ndarray, " pitch"]
) -> tuple[Grid, Grid]:
    """The force normal to the rotor and along its motion, over the chord and the free axial flow's pressure."""
    radius, polar = blades.hub_radius + blades.span[node], blades.polars[node]
    solidity = blades.count * blades.chord[node] / (2 * np.pi * radius)

    def flow(inflow: Grid) -> tuple[Grid, Grid, Grid, Grid]:
        sin, cos = np.sin(inflow), np.cos(inflow)
        attack = inflow - blades.twist[node] - pitches
        lift, drag = np.interp(attack, polar.angles, polar.lift), np.interp(attack, polar.angles, polar.drag)
        normal, tangential = lift * cos + drag * sin, lift * sin - drag * cos
        loss = _loss(blades, node, sin)
        slowness = sin * _inverse_axial_flow(solidity * normal / (4 * loss * sin**2), loss)
        swirl = solidity * tangential / (4 * loss * sin) if blades.swirl else 0.0
        return slowness - (cos - swirl) / local_ratio, slowness, normal, tangential

    low = np.full((len(local_ratio), len(pitches)), _LEAST_INFLOW)
    high = np.full_like(low, np.pi / 2)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_below = flow(middle)[0] < 0
        low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
    residual, slowness, normal, tangential = flow(high)
    # With no root the flow through the element has all but stopped, and it meets the air at its own speed.
    speed = np.where(np.abs(residual) < 1e-2 * np.abs(slowness), 1 / slowness, local_ratio)
    return normal * speed**2, tangential * speed**2


def _loss(blades: Blades, node: int, sin: Grid) -> Grid:
    loss = np.ones_like(sin)
    if blades.tip_loss:
        gap = (blades.span[-1] - blades.span[node]) / (blades.hub_radius + blades.span[node])
        loss *= 2 / np.pi * np.arccos(np.exp(-blades.count / 2 * gap / sin))
    if blades.hub_loss and blades.hub_radius > 0:
        loss *= 2 / np.pi * np.arccos(np.exp(-blades.count / 2 * blades.span[node] / blades.hub_radius / sin))
    return loss


def _inverse_axial_flow(loading: Grid, loss: Grid) -> Grid:
    """1 / (1 - a) for the axial induction a: by momentum up to a = 0.4, and by Buhl's parabola beyond."""
    # With u = 1 / (1 - a), Buhl's thrust, 2 + (4F - 20/3) / u + (50/9 - 4F) / u^2, equals the element's, 4F k / u^2.
    heavy = 5 / 3 - loss + np.sqrt(np.maximum(loss * (2 * loading + loss - 4 / 3), 0.0))
    return np.where(loading <= 2 / 3, 1 + loading, heavy)
