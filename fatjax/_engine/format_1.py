"""Sea states as checkpoints of format 1 know them.

A checkpoint's key is a digest of its sea states' tree, with the name of their class. This tree gives seas of one wave
system, with the wind along it, the key that they have always had.
"""

from typing import Any

import equinox as eqx
import jax

from fatjax._arrays import Array
from fatjax._environment import sea


class SeaState(eqx.Module):
    hs: Array
    tp: Array
    gamma: Array
    wind_speed: Array
    direction: Array
    kind: sea.WaveSpectrum | tuple[float, ...] = eqx.field(static=True)
    measured: Array | None


def _known_as(node: Any) -> Any:
    if type(node) is not sea.SeaState or node.parts is not None or sea.has_own_wind_direction(node):
        return node
    return SeaState(node.hs, node.tp, node.gamma, node.wind_speed, node.direction, *sea.measured_shape(node))


def known_as(conditions: Any) -> Any:
    return jax.tree.map(_known_as, conditions, is_leaf=lambda node: isinstance(node, sea.SeaState))
