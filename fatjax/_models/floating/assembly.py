"""A turbine's parts, put together for one run."""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Float, Int

from fatjax._arrays import Array, Scalar
from fatjax._environment.turbulence import npd_profile, speed_at_10m
from fatjax._models.floating import loads, meshing, motion
from fatjax._models.floating.body import FREEDOMS, body_of, hub_height, whole_mass
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.coupling import Dynamic, QuasiStatic
from fatjax._models.floating.design import Design
from fatjax._models.floating.hydrodynamics import Hydrodynamics, radiation_memory
from fatjax._models.floating.moorings import DeckMooring, deck_of
from fatjax._models.floating.motion import Clock, Means, Start, TurbineRecord
from fatjax._models.floating.platform import Platform
from fatjax._models.floating.surroundings import Weather, series_of
from fatjax._models.lines.mesh import Mesh, strands_of
from fatjax._models.water import AIR_DENSITY

LONGEST_STEP, LONGEST_RECORD_S = 0.125, 6 * 3600.0
_STEPS_A_RADIAN = 2.2  # of the body's quickest vibration
_FREE_ON_PLATFORM = 1.5  # times the frequency of a tower that is clamped
_LINES_LEAD_IN, EASED_LEAD_IN = 30.0, 600.0


class Parts(NamedTuple):
    platform: Platform | Design
    database: Hydrodynamics
    mooring: Mooring | DeckMooring
    mesh: Mesh | None
    """None for quasi-static lines."""
    stations: Int[np.ndarray, " station"]
    step: float
    """The longest."""
    current: Scalar
    current_direction: Scalar
    depth: float
    waves_on_lines: bool

    def steps_in(self, dt: float) -> int:
        return math.ceil(dt / self.step - 1e-6)


class Initial(NamedTuple):
    """Where a record starts, if not from a lead-in."""

    position: Float[np.ndarray, "6"]
    velocity: Float[np.ndarray, "6"]
    wind_speed: float
    """That the rotor starts steady in."""


def peak_thrust(platform: Platform | Design) -> float:
    """Roughly. Rotors are made for the same wind, and the same share of its momentum."""
    radius = platform.rotor.radius if isinstance(platform, Design) else platform.rotor_diameter / 2
    return float(f"{AIR_DENSITY / 2 * 0.7 * np.pi * float(radius) ** 2 * 11.0**2:.2g}")


def tower_omega(platform: Platform | Design) -> float:
    """Of its first modes, or a little more. It is 0 if they are not modelled."""
    if not isinstance(platform, Design) or not any(platform.tower.bends):
        return 0.0
    modal_mass = float(platform.top.mass + platform.tower.mass.sum() / 8)
    return _FREE_ON_PLATFORM * math.sqrt(float(platform.tower.stiffness.max()) / modal_mass)


def longest_step(platform: Platform | Design, mooring: Mooring | DeckMooring) -> float:
    """That follows the tower's bending, and the platform on lines that are pulled straight."""
    deck = deck_of(mooring)
    strands = ([deck.lines[piece.line] for piece in strand] for strand in strands_of(deck))
    stiffness = sum(
        1 / sum(line.length / max(line.type.stiffness, line.type.dynamic_stiffness or 0) for line in strand)
        for strand in strands
    )
    omega = 2 * math.sqrt(stiffness / float(whole_mass(platform)))
    return min(LONGEST_STEP, 1 / (_STEPS_A_RADIAN * max(omega, tower_omega(platform))))


def _means(parts: Parts, weather: Weather, heights: Float[Array, " part"]) -> Means:
    stream = jnp.radians(weather.direction + parts.current_direction)
    at_10m = speed_at_10m(weather.wind_speed, hub_height(parts.platform))
    current = parts.current * jnp.stack([jnp.cos(stream), jnp.sin(stream), 0.0])
    return Means(weather.wind_speed, npd_profile(at_10m, heights), current, jnp.asarray(weather.direction))


def run(parts: Parts, weather: Weather, lead_in: float, samples: int, initial: Initial | None = None) -> TurbineRecord:
    """The first `samples` of the weather's period. Catenaries start at the equilibrium of the mean loads."""
    mooring, upright = parts.mooring, np.zeros(6)

    def pull(pose: Array) -> Array:
        if isinstance(mooring, DeckMooring):
            return meshing.static_force(mooring.deck, np.asarray(pose))
        return mooring.force(pose)

    body = body_of(parts.platform, parts.database.hydrostatic, weather.wind_direction, pull(upright))
    means, still = _means(parts, weather, body.windage[:, 0]), np.zeros(FREEDOMS)
    rotor = body.rotor.start(weather.wind_speed if initial is None else jnp.asarray(initial.wind_speed))
    series = series_of(weather, parts.database, jnp.asarray(loads.drag_points(body)), parts.depth)
    if initial is not None:
        position, velocity = (np.append(values, [0, 0]) for values in (initial.position, initial.velocity))
        bent = motion.bent(body, means._replace(wind_at_hub=jnp.asarray(initial.wind_speed)), rotor, position)
        start, lead_in, pose = Start(bent, velocity, rotor, pull(initial.position)), 0.0, initial.position
    elif isinstance(mooring, DeckMooring):
        start, lead_in, pose = Start(still, still, rotor, pull(upright), True), max(lead_in, EASED_LEAD_IN), upright
    else:
        position = motion.equilibrium(body, mooring, means, rotor, series.force.mean(axis=0))
        start, pose = Start(position, still, rotor, pull(position[:6])), position[:6]
        lead_in = lead_in if parts.mesh is None else max(lead_in, _LINES_LEAD_IN)

    clock = Clock(weather.dt, parts.steps_in(weather.dt), round(lead_in / weather.dt), samples)
    if parts.mesh is None:
        assert isinstance(mooring, Mooring)
        lines = QuasiStatic(mooring, pose)
    else:
        lines = Dynamic(mooring, parts.mesh, pose, clock.step, parts.stations)
        if parts.waves_on_lines:
            # As on the hull, the waves are those at the place of rest, so the two stay in step.
            nodes = lines.nodes - jnp.asarray(pose)[:3, None] * np.array([[1.0], [1.0], [0.0]])
            points = jnp.concatenate([loads.drag_points(body), nodes], axis=1)
            series = series_of(weather, parts.database, points, parts.depth)
    return motion.simulate(body, radiation_memory(parts.database), lines, means, series, start, clock)
