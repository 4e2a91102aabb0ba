"""One motion through the solver: its step, its cost, and its loads."""

import math
from typing import NamedTuple

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int
from scipy.interpolate import CubicSpline

from fatjax._arrays import Array
from fatjax._data.motions import Motion
from fatjax._errors import InputError
from fatjax._models.lines.system import LEAD_IN_PERIODS, DynamicLines, LineLoads
from fatjax._platform import on_host
from fatjax._studies.lines.options import LineOptions

_FEWEST_A_PERIOD, _MOST_A_PERIOD = 60, 120  # samples
_MOST_STEPS, _MOST_NODE_STEPS, _MOST_BYTES = 17e6, 5e10, 4e9  # of one motion, before its padding


class Cost(NamedTuple):
    steps: float
    node_steps: float
    bytes: float


class Simulated(NamedTuple):
    """From the first sample that is counted."""

    loads: LineLoads
    """With the curvature only if a line has stress factors."""
    peak_curvature: Float[np.ndarray, " station"]


def sample_step(lines: DynamicLines, file_dt: float) -> float:
    """The multiple or the part of the file's step, near an 80th of the period, that costs the fewest steps."""
    file_dt = float(f"{file_dt:.6g}")  # so that rounded times do not each get a program of their own
    shortest, longest = lines.period / _MOST_A_PERIOD, lines.period / _FEWEST_A_PERIOD
    multiples = range(math.ceil(shortest / file_dt), math.floor(longest / file_dt) + 1)
    parts = range(math.ceil(file_dt / longest), math.floor(file_dt / shortest) + 1)
    steps = [file_dt * count for count in multiples[:1000]] + [file_dt / count for count in parts[:1000]]
    return min(steps or [longest], key=lambda dt: (round(lines.steps_in(dt) / dt, 6), -dt))


def cost_of(lines: DynamicLines, duration_s: float, dt: float, has_waves: bool, has_cables: bool) -> Cost:
    samples, stations = (duration_s + LEAD_IN_PERIODS * lines.period) / dt, lines.arc.size
    steps = samples * lines.steps_in(dt)
    series = 4 + 5 * has_waves + 2 * has_cables  # that each station keeps
    return Cost(steps, steps * stations, 8 * (series * samples * stations + 20 * steps))


def is_possible(cost: Cost) -> bool:
    return cost.steps <= _MOST_STEPS and cost.node_steps <= _MOST_NODE_STEPS and cost.bytes <= _MOST_BYTES


def require_possible(lines: DynamicLines, duration_s: float, cost: Cost) -> None:
    if not is_possible(cost):
        raise InputError(
            f"Its {duration_s:,.6g} s, at a usual period of {lines.period:g} s, need {cost.steps:.2g} steps of "
            f"{lines.arc.size:,} nodes and {cost.bytes / 1e9:.2g} GB. The limits are {_MOST_STEPS:.2g} steps, "
            f"{_MOST_NODE_STEPS:.0g} nodes x steps and {_MOST_BYTES / 1e9:g} GB. "
            "Check the unit of its time, or split it."
        )


def resampled(motion: Motion, dt: float) -> Motion:
    """By a cubic spline, which keeps the peaks between the samples and gives the lines no corners."""
    times = motion.dt * np.arange(motion.pose.shape[1])
    wanted = dt * np.arange(math.floor(motion.duration_s / dt + 1e-3) + 1)

    def splined(values: Float[np.ndarray, " time"]) -> Float[np.ndarray, " sample"]:
        return CubicSpline(times, values)(wanted)

    waves = None if motion.waves is None else splined(motion.waves)
    pose = np.array([splined(row) for row in motion.pose])
    return Motion(pose, dt, waves=waves, file=motion.file, start_s=motion.start_s)


def stretch_of(motion: Motion, first: int, count: int) -> Motion:
    part = slice(first, first + count)
    waves = None if motion.waves is None else motion.waves[part]
    return Motion(
        motion.pose[:, part], motion.dt, waves=waves, file=motion.file, start_s=motion.start_s + first * motion.dt
    )


def _padding(count: int) -> int:
    """Lengths that are within an eighth of each other mostly share a program."""
    return -count % 2 ** max(count.bit_length() - 4, 0)


@eqx.filter_jit
def _run(
    lines: DynamicLines,
    pose: Float[Array, "6 time"],
    dt: float,
    water: dict[str, Array],
    counted: Int[Array, "2"],
    with_curvature: bool,
) -> Simulated:
    loads = lines.simulate(pose, dt, curvature=True, **water)  # pyright: ignore[reportArgumentType]
    assert loads.curvature is not None
    sample = jnp.arange(pose.shape[1])
    squares = jnp.where((sample >= counted[0]) & (sample < counted[1]), jnp.sum(loads.curvature**2, axis=0), 0.0)
    kept = LineLoads(loads.tension, loads.curvature if with_curvature else None)
    return Simulated(kept, jnp.sqrt(squares.max(axis=1)))  # pyright: ignore[reportArgumentType]


def simulated(lines: DynamicLines, motion: Motion, first: int, options: LineOptions) -> Simulated:
    """All of the motion is simulated, and kept from the sample `first`. The lines start from that part's mean."""
    lines = lines.rested_at(motion.pose[:, first:].mean(axis=1))
    count, water = motion.pose.shape[1], {}
    pose = np.pad(motion.pose, [(0, 0), (0, _padding(count))], "reflect", reflect_type="odd")
    if motion.waves is not None:
        water["waves"] = np.pad(motion.waves, (0, _padding(count)), "reflect")
        water["wave_direction"] = np.array(options.wave_direction or 0.0, float)
    if options.current_profile is not None:
        water["current"] = options.current_profile
        water["current_direction"] = np.array(options.current_direction or 0.0, float)
    with on_host():
        run = _run(lines, pose, motion.dt, water, np.array([first, count]), bool(options.cables))
        loads = jax.tree.map(lambda values: np.asarray(values)[..., first:count], run.loads)
        peak_curvature = np.asarray(run.peak_curvature)
    is_finite = np.isfinite(loads.tension).all(axis=0)
    if not is_finite.all() or not np.isfinite(peak_curvature).all():
        time = motion.start_s + (first + is_finite.argmin()) * motion.dt
        raise InputError(
            f"The lines' motion is not finite by {time:.6g} s, on {lines.arc.size:,} nodes, so there is no result. "
            "Check the motion there for a jump or a wrong unit, and the deck for a part that is very light or short."
        )
    return Simulated(loads, peak_curvature)
