"""The change of every segment's tension in one step.

A change of tension pulls on two nodes, and so stretches the segments beside it: the equations are tridiagonal. A chain
or a rope cannot push, so the segments that go slack are found by trial, and the equations solved again until none
changes. Mostly the first trial is right.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jaxtyping import Bool

from fatjax._arrays import Array, Scalar
from fatjax._models.lines.junctions import Junctions, solved
from fatjax._models.lines.lumping import ByNode, after, before
from fatjax._models.lines.vectors import Symmetric, Vector

_MOST_TRIALS = 60

Taut = Bool[Array, " node"]


class Equations(NamedTuple):
    """A taut segment's change of tension takes up its `excess` of stretch."""

    diagonal: ByNode
    upper: ByNode
    excess: ByNode
    least: ByNode
    """The change that would leave it slack."""
    coupling: Array | None
    """Between the segments that meet at junctions."""

    @classmethod
    def of(
        cls,
        unit: Vector,
        mobility: Symmetric,
        compliance: ByNode,
        excess: ByNode,
        least: ByNode,
        junctions: Junctions | None,
        step: Scalar,
    ) -> "Equations":
        """`mobility` is the velocity that a node gains in a step for each newton."""
        at_start, at_end = mobility.times(unit), Symmetric(*map(after, mobility)).times(unit)
        diagonal, upper = compliance + step * unit.dot(at_start + at_end), -step * at_end.dot(unit.after())
        return cls(
            diagonal, upper, excess, least, None if junctions is None else step * junctions.coupling(unit, mobility)
        )


def _left_over(equations: Equations, junctions: Junctions | None, change: ByNode) -> ByNode:
    """Of each segment's excess, after these changes."""
    taken = equations.diagonal * change + equations.upper * after(change) + before(equations.upper * change)
    if junctions is not None and equations.coupling is not None:
        taken = junctions.with_coupled(taken, equations.coupling, change)
    return equations.excess - taken


def _solved(equations: Equations, junctions: Junctions | None, is_taut: Taut, known: ByNode) -> ByNode:
    lower, upper = (jnp.where(is_taut, band, 0) for band in (before(equations.upper), equations.upper))
    bands = lower, jnp.where(is_taut, equations.diagonal, 1), upper
    if junctions is None or equations.coupling is None:
        return solved(bands, known[:, None])[:, 0]
    return junctions.solve(bands, known, equations.coupling * is_taut[junctions.segment][:, None])


def _by_trials(equations: Equations, junctions: Junctions | None) -> tuple[ByNode, Taut]:
    def trial(state: tuple[ByNode, Taut, Array, Array]) -> tuple[ByNode, Taut, Array, Array]:
        _, is_taut, count, _ = state
        change = _solved(equations, junctions, is_taut, jnp.where(is_taut, equations.excess, equations.least))
        now_taut = jnp.where(is_taut, change >= equations.least, _left_over(equations, junctions, change) > 0)
        return change, now_taut, count + 1, jnp.any(now_taut != is_taut) & (count < _MOST_TRIALS)

    first_guess = jnp.maximum(equations.excess, 0) > equations.least
    start = jnp.zeros_like(equations.excess), first_guess, jnp.array(0), jnp.array(True)
    change, is_taut, *_ = jax.lax.while_loop(lambda state: state[3], trial, start)
    return jnp.maximum(change, equations.least), is_taut


@jax.custom_jvp
def tension_change(equations: Equations, junctions: Junctions | None) -> ByNode:
    return _by_trials(equations, junctions)[0]


@tension_change.defjvp
def _tension_change_jvp(
    primals: tuple[Equations, Junctions | None], tangents: tuple[Equations, object]
) -> tuple[ByNode, ByNode]:
    """The same segments stay taut, so this takes one more solve."""
    equations, junctions = primals
    change, is_taut = _by_trials(*jax.lax.stop_gradient(primals))
    _, rate = jax.jvp(
        lambda own: jnp.where(is_taut, _left_over(own, junctions, change), own.least), (equations,), (tangents[0],)
    )
    return change, _solved(equations, junctions, is_taut, rate)
