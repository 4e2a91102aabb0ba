"""The lines as the platform's steps meet them: quasi-static, or with a motion of their own."""

import dataclasses
from typing import Any, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from fatjax._arrays import Array, Scalar
from fatjax._models.floating import catenary
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.meshing import PERIOD
from fatjax._models.floating.moorings import DeckMooring, weight_in_water
from fatjax._models.lines import floater, statics
from fatjax._models.lines.lumping import Segments, after, before
from fatjax._models.lines.mesh import Mesh
from fatjax._models.lines.problem import problem_of
from fatjax._models.lines.statics import Rest
from fatjax._models.lines.stations import Stations
from fatjax._models.lines.stepping import Drive, State, advance
from fatjax._models.lines.vectors import Vector

_WORST_MISS_M = 0.01

Pose = Float[Array, "6"]


class Flow(NamedTuple):
    """The water at the lines' nodes during one step."""

    velocity: Vector
    acceleration: Vector | None
    started: Scalar


class Pull(NamedTuple):
    force: Float[Array, "6"]
    """On the platform."""
    tension: Float[Array, " station"]


class QuasiStatic:
    """Its state is each line's horizontal and vertical force. A tension that did not converge is NaN."""

    def __init__(self, mooring: Mooring, pose: Pose) -> None:
        self.mooring, self.start, self.nodes = mooring, mooring.fairlead_forces(pose), jnp.zeros((3, 0))

    def advance(self, forces: tuple[Array, Array], pose: Pose, _: Pose, __: Flow) -> tuple[tuple[Array, Array], Pull]:
        line, fairleads = catenary.line_properties(self.mooring), catenary.fairleads_at(self.mooring, pose)
        x, z = fairleads.span, fairleads.height
        forces = jax.lax.fori_loop(0, 2, lambda _, forces: catenary.improved(line, x, z, *forces), forces)
        tension = jnp.where(catenary.misses(line, x, z, *forces) < _WORST_MISS_M, jnp.hypot(*forces), jnp.nan)
        return forces, Pull(catenary.total_force(fairleads, *forces), tension)


def _sized(mesh: Mesh, mooring: Mooring) -> Segments:
    """The mesh's segments, with the mooring's own sizes. These may be traced."""
    deck, segments, count = mesh.deck, Segments.of(mesh), len(mesh.deck.lines)
    length, weight, stiffness, _ = (jnp.broadcast_to(size, count) for size in catenary.line_properties(mooring))
    heavier = (weight / np.array([weight_in_water(line.type, deck) for line in deck.lines]))[mesh.line]
    return segments._replace(
        length=segments.length * (length / np.array([line.length for line in deck.lines]))[mesh.line],
        diameter=segments.diameter * jnp.sqrt(heavier),
        mass=segments.mass * heavier,
        stiffness=stiffness[mesh.line],
    )


def _on_catenaries(mesh: Mesh, segments: Segments, mooring: Mooring, pose: Pose) -> Rest:
    """Chords are shorter than the curve, so the segments start a little short, and grow during the lead-in."""
    count, fairleads = len(mesh.deck.lines), catenary.fairleads_at(mooring, pose)
    whole = catenary.line_properties(mooring)._replace(friction=jnp.zeros(()))
    horizontal, vertical = (force[mesh.line] for force in catenary.solve(whole, fairleads.span, fairleads.height))
    line = catenary.Line(*(jnp.broadcast_to(size, count)[mesh.line] for size in whole))
    arc = line.length * np.concatenate([arc / arc[-1] for arc in mesh.arcs])
    carried = jnp.maximum(vertical - line.weight * (line.length - arc), 0)
    along, up = catenary.reach(line._replace(length=arc), horizontal, carried)
    along *= fairleads.span[mesh.line] / along[np.array([nodes[-1] for nodes in mesh.nodes])][mesh.line]  # if slack

    is_free = ~mesh.with_role("fixed", "coupled")
    sunk = is_free * line.weight / (mesh.deck.seabed_stiffness * segments.diameter)
    offset = jnp.concatenate([-along * fairleads.towards_anchor[mesh.line].T, (up - sunk)[None]])
    position = jnp.asarray(mooring.anchors)[mesh.line].T + offset
    chord = jnp.where(mesh.is_real, after(position) - position, 1.0)
    tension = mesh.is_real * jnp.hypot(horizontal, (carried + after(carried)) / 2)
    length = mesh.is_real * jnp.linalg.norm(chord, axis=0) / (1 + tension / line.stiffness)
    rise = mesh.is_real * chord[2]
    wet_height = jnp.maximum((abs(rise) + abs(before(rise))) / 2, segments.diameter)
    stretch = length * tension / line.stiffness
    fields: tuple[Any, ...] = (position, tension, length, stretch, np.zeros((3, mesh.size)))  # traced, not NumPy's
    wetness: tuple[Any, ...] = ((rise - before(rise)) / 4, wet_height)
    return Rest(*fields, *wetness)


class Dynamic:
    """Lumped masses, which start at rest with the platform in `pose`. For a `DeckMooring` that may not be traced."""

    def __init__(
        self, mooring: Mooring | DeckMooring, mesh: Mesh, pose: Pose, step: float, stations: Int[np.ndarray, " station"]
    ) -> None:
        mesh = dataclasses.replace(mesh, line=mesh.line.copy(), length=mesh.length.copy())  # as `copied` explains
        if isinstance(mooring, DeckMooring):
            segments = Segments.of(mesh)
            rest = statics.at_rest(mesh, segments, np.asarray(pose, float))
            self.problem, self.start = problem_of(mesh, segments, rest, step, PERIOD)
        else:
            segments = _sized(mesh, mooring)
            rest = _on_catenaries(mesh, segments, mooring, pose)
            problem, self.start = problem_of(mesh, segments, rest, step, PERIOD)
            sunk = jnp.asarray(mooring.anchors)[mesh.line, 2] - rest.position[2]  # each seabed is at its own anchor
            self.problem = eqx.tree_at(lambda own: own.seabed.sunk, problem, sunk)
        self.pose, self.nodes = jnp.asarray(pose, float), jnp.asarray(rest.position)
        self.stations = Stations.of(mesh, np.zeros((3, mesh.size))).picked(stations)
        self.fairleads = np.flatnonzero(mesh.with_role("coupled"))

    def advance(self, state: State, pose: Pose, coming: Pose, flow: Flow) -> tuple[State, Pull]:
        """The tensions are implicit, so those of this step need the platform's pose at the `coming` one."""
        turn, shift = floater.relative(coming[None], self.pose)
        drive = Drive(turn[0], shift[0], flow.started, flow.velocity, flow.acceleration)
        following, reactions = advance(self.problem, state, drive)
        pulls = Vector(*(force[self.fairleads] for force in reactions.force - reactions.inertia))
        arms = Vector(*(place[self.fairleads] for place in self.problem.rest + state.moved)) - Vector(*pose[:3])
        force = jnp.stack([*pulls, *arms.cross(pulls)]).sum(axis=1)
        return following, Pull(force, self.stations.tension(self.problem, following.tension, reactions, False))
