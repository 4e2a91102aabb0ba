"""Mooring lines and cables that a floater's motion drives."""

import copy
import hashlib
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_count, require_positive
from fatjax._data.deck_checks import require_sound
from fatjax._data.decks import Deck
from fatjax._errors import InputError, check_choice
from fatjax._models.lines import floater, flow, resolution, statics
from fatjax._models.lines.lumping import Segments
from fatjax._models.lines.mesh import Mesh, even_arcs, halved, mesh_of
from fatjax._models.lines.problem import problem_of
from fatjax._models.lines.running import History, run
from fatjax._models.lines.statics import Rest
from fatjax._models.lines.stations import Stations
from fatjax._models.lines.stepping import Drive, Reactions, State, advance
from fatjax._platform import on_host

_MOST_STEPS = 20_000_000
LEAD_IN_PERIODS, _RUN_UP_PERIODS = 12.0, 0.5
_HIGHEST_WAVE = 5.0  # times the motion's frequency


class LineLoads(NamedTuple):
    """At each station, which `DynamicLines.line` and `arc` place."""

    tension: Float[Array, "station ..."]
    """Effective tension, in N."""
    curvature: Float[Array, "2 station ..."] | None = None
    """In 1/m: positive where the line bends upwards, and where it bends to its left as seen from end A."""
    position: Float[Array, "3 station ..."] | None = None


class _Layout:
    """A mesh as a constant of compiled programs and of checkpoints, which know it by its digest."""

    def __init__(self, mesh: Mesh, as_moordyn: bool) -> None:
        self.mesh, self.as_moordyn = mesh, as_moordyn
        self._digest = hashlib.sha256(repr((mesh.deck, as_moordyn)).encode() + mesh.length.tobytes()).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Layout) and other._digest == self._digest

    def __hash__(self) -> int:
        return hash(self._digest)

    def __repr__(self) -> str:
        return f"Mesh({self._digest[:16]})"


def _pose(values: ArrayLike | None, name: str) -> Float[np.ndarray, "*pose 6"]:
    pose = np.zeros(6) if values is None else np.asarray(values, float)
    if pose.shape[-1:] != (6,) or not np.isfinite(pose).all():
        raise InputError(f"{name} takes six numbers: surge, sway and heave in m, and roll, pitch and yaw in rad.")
    return pose


class DynamicLines(eqx.Module):
    """A deck's lines, meshed and at rest. `simulate` is a pure function, for `jit`, `vmap` and `grad`.

    Args:
        deck: from `read_deck`.
        period: the usual one of the floater's motion, in s. The mesh and the step follow from it and from the lines.
        pose: of the floater at rest: surge, sway and heave in m, and roll, pitch and yaw in rad. Waves and current
            are taken where the lines then lie, so give the motion's mean.
        poses: others that it often takes, a row each. The mesh is fine wherever a line then touches down.
        mesh: `"deck"` keeps the deck's own, and gives the tension at a line's ends as MoorDyn does.
        refinements: how many times the segments and the step are halved.
    """

    rest: Rest
    segments: Segments
    stations: Stations
    pose: Float[Array, "6"]
    _layout: _Layout = eqx.field(static=True)
    period: float = eqx.field(static=True)
    longest_step: float = eqx.field(static=True)

    def __init__(
        self,
        deck: Deck,
        *,
        period: float = 8.0,
        pose: ArrayLike | None = None,
        poses: ArrayLike | None = None,
        mesh: Literal["auto", "deck"] = "auto",
        refinements: int = 0,
    ) -> None:
        if not isinstance(deck, Deck):
            raise InputError(f"Expected a Deck, got {type(deck).__name__}. fatjax.lines.read_deck reads one.")
        require_sound(deck)
        require_positive("period", period)
        check_choice("mesh", mesh, "auto", "deck")
        require_count("refinements", refinements, 0, 6)
        self.pose, self.period = _pose(pose, "pose"), float(period)
        if mesh == "deck":
            arcs = even_arcs(deck, [line.segments for line in deck.lines])
        else:
            others = np.zeros((0, 6)) if poses is None else _pose(poses, "poses").reshape(-1, 6)
            arcs = resolution.chosen_arcs(deck, [self.pose, *others], self.period)
        for _ in range(refinements):
            arcs = halved(arcs)
        if sum(arc.size for arc in arcs) > resolution.MOST_NODES:
            raise InputError(f"The lines would have over {resolution.MOST_NODES:,} nodes, the limit.")
        own = mesh_of(deck, arcs)
        self._layout, self.segments = _Layout(own, mesh == "deck"), Segments.of(own)
        self.rest = statics.at_rest(own, self.segments, self.pose)
        self.stations = Stations.of(own, self.rest.position)
        self.longest_step = resolution.longest_step(own, self.rest, self.period / 2**refinements)

    @property
    def deck(self) -> Deck:
        return self._layout.mesh.deck

    @property
    def line(self) -> Int[np.ndarray, " station"]:
        """Each station's, by its position in the deck."""
        return np.concatenate([np.full(arc.size, line) for line, arc in enumerate(self._layout.mesh.arcs)])

    @property
    def arc(self) -> Float[np.ndarray, " station"]:
        """Each station's unstretched distance from its line's end A."""
        return np.concatenate(self._layout.mesh.arcs)

    @property
    def ends(self) -> Int[np.ndarray, "line 2"]:
        """The stations of each line's end A and end B."""
        last = np.cumsum([arc.size for arc in self._layout.mesh.arcs]) - 1
        return np.column_stack([np.append(0, last[:-1] + 1), last])

    def steps_in(self, dt: float) -> int:
        return math.ceil(dt / self.longest_step - 1e-6)

    def resized(self, *, diameter: ArrayLike = 1.0, length: ArrayLike = 1.0) -> "DynamicLines":
        """With these factors on every line, or on each. Mass and stiffness follow the diameter. It is differentiable.

        Traced factors keep the shape at rest, and the lines settle to their own during the lead-in.
        """
        mesh, factors = self._layout.mesh, ar.floats(diameter, length)
        require_positive("diameter", diameter)
        require_positive("length", length)
        for factor in factors:
            require(
                lambda size: size in (1, len(self.deck.lines)), factor.size, "Give one factor, or one for each line"
            )
        by_segment = [(factor * np.ones(len(self.deck.lines)))[mesh.line] for factor in factors]
        other = copy.copy(self)
        vars(other)["segments"] = self.segments.resized(*by_segment)
        if not any(map(ar.is_traced, jax.tree.leaves(other))):
            vars(other)["rest"] = statics.at_rest(mesh, jax.tree.map(np.asarray, other.segments), np.asarray(self.pose))
        return other

    def rested_at(self, pose: ArrayLike) -> "DynamicLines":
        """The same mesh, and so the same compiled program, at rest with the floater in another pose."""
        return eqx.tree_at(lambda own: own.pose, self, _pose(pose, "pose")).resized()

    @property
    def at_rest(self) -> LineLoads:
        with on_host():
            loads = eqx.filter_jit(_loads_at_rest)(ar.copied(self), self._layout)
            return jax.tree.map(np.asarray, loads)

    def simulate(
        self,
        motion: Float[ArrayLike, "6 time"],
        dt: float,
        *,
        waves: Float[ArrayLike, " time"] | None = None,
        wave_direction: Scalar = 0.0,
        current: Float[ArrayLike, "level 2"] | None = None,
        current_direction: Scalar = 0.0,
        stations: Sequence[int] | Int[np.ndarray, " station"] | None = None,
        curvature: bool = False,
        position: bool = False,
    ) -> LineLoads:
        """The loads at the motion's own times. The lines start at rest, and are eased into the motion before it begins.

        Args:
            motion: surge, sway and heave in m, and roll, pitch and yaw in rad, about the origin.
            waves: their elevation at the origin, in m. By default the water is still.
            current: rows of a depth below the surface, rising, and a speed in m/s.
            wave_direction, current_direction: towards, in degrees anticlockwise from x.
            stations: those to give; all by default.
            curvature, position: whether to give these too.
        """
        motion = jnp.asarray(motion, float)
        if motion.ndim != 2 or motion.shape[0] != 6 or motion.shape[1] < 4:
            raise InputError(f"A motion has six rows, surge to yaw, of 4 samples or more; got shape {motion.shape}.")
        require_positive("dt", dt)
        steps, lead_in = self.steps_in(dt), math.ceil(LEAD_IN_PERIODS * self.period / dt)
        if (motion.shape[1] + lead_in) * steps > _MOST_STEPS:
            raise InputError(
                f"This needs steps of {dt / steps:.2g} s, and so over {_MOST_STEPS:,}. Use a shorter motion."
            )
        samples = floater.with_lead_in(
            motion.T, jnp.asarray(self.pose), lead_in, max(2, round(_RUN_UP_PERIODS * self.period / dt))
        )
        turn, shift = floater.relative(floater.splined(samples, steps).reshape(-1, 6), jnp.asarray(self.pose))
        started = floater.eased(jnp.arange(len(samples) * steps) / (0.4 * lead_in * steps))
        at = jnp.asarray(self.rest.position)
        history = History(
            *(values.reshape(len(samples), steps, *values.shape[1:]) for values in (turn, shift, started)),
            waves=None
            if waves is None
            else self._waves(jnp.asarray(waves, float), motion.shape[1], lead_in, dt, wave_direction),
            current=None if current is None else flow.current_at(at, jnp.asarray(current, float), current_direction),
        )
        problem, start = problem_of(self._layout.mesh, self.segments, self.rest, dt / steps, self.period)
        chosen = self.stations if stations is None else self.stations.picked(np.asarray(stations))

        def observe(state: State, following: State, reactions: Reactions, drive: Drive) -> LineLoads:
            return LineLoads(
                chosen.tension(problem, following.tension, reactions, self._layout.as_moordyn),
                chosen.curvature(problem, self.segments, state.moved, drive.turn) if curvature else None,
                (at + jnp.stack(state.moved))[:, chosen.node] if position else None,
            )

        return jax.tree.map(lambda loads: jnp.moveaxis(loads[lead_in:], 0, -1), run(problem, start, history, observe))

    def _waves(
        self, elevation: Float[Array, " time"], count: int, lead_in: int, dt: float, direction: Scalar
    ) -> flow.Waves:
        if elevation.shape != (count,):
            raise InputError(f"waves must have the motion's {count} samples; got shape {elevation.shape}.")
        return flow.waves_of(
            elevation,
            lead_in,
            dt,
            _HIGHEST_WAVE / self.period,
            jnp.asarray(self.rest.position),
            direction,
            self.deck.depth,
        )


def _loads_at_rest(lines: DynamicLines, layout: _Layout) -> LineLoads:
    problem, state = problem_of(layout.mesh, lines.segments, lines.rest, lines.longest_step, lines.period)
    drive = Drive(jnp.zeros((3, 3)), jnp.zeros(3), 0.0)
    reactions = advance(problem, state, drive)[1]
    return LineLoads(
        lines.stations.tension(problem, state.tension, reactions, layout.as_moordyn),
        lines.stations.curvature(problem, lines.segments, state.moved, drive.turn),
        jnp.asarray(lines.rest.position)[:, lines.stations.node],
    )
