"""A body whose motions follow from a table of RAOs, on dynamic mooring lines and cables."""

import copy
import math
from collections.abc import Mapping, Sequence

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_count, require_positive
from fatjax._data.deck_checks import findings_in_water, property_findings
from fatjax._data.decks import Deck, LineType
from fatjax._data.hot_spots import HotSpot
from fatjax._environment.sea import SeaState, listed, picked, thinned
from fatjax._errors import InputError, check_choice, nearest
from fatjax._findings import Code, Finding, revised, some_of
from fatjax._models import water
from fatjax._models.base import Response
from fatjax._models.lines.events import event_findings, surface_findings
from fatjax._models.lines.spots import CableFactors, Spot, bending_findings, loads_at, spots_of
from fatjax._models.lines.system import DynamicLines, LineLoads
from fatjax._models.moored import places, scales
from fatjax._models.moored.drift import Drift, drift_findings
from fatjax._models.moored.errors import Trial, error_findings
from fatjax._models.moored.raos import MotionRAOs
from fatjax._models.moored.table_checks import speed_variances, table_findings
from fatjax._models.structure import Structure
from fatjax._platform import on_host
from fatjax._spectra.synthesis import Amplitudes, harmonics

# All in periods of the motion.
_DT, _DURATION, _TRIAL_DURATION = 1 / 32, 225, 40
_RUN_IN, _RUN_OUT = 6, 1
_LINES_LEAD_IN = 12
_SHORTEST_WAVE = 1 / 8

_SLOW_CYCLES, _FEWEST_SLOW_CYCLES = 15, 8
_SEVERE = 0.9  # the share of the sea states that are milder than that of the trial
_BYTES_A_SAMPLE = 1000  # that the engine allows a stepped model


class MooredBody(Structure):
    """The loads along the lines of any moored body. Its motions are given, so the lines do not act back on it.

    Args:
        deck: from `fatjax.lines.read_deck`. Its coupled points move with the body.
        motions: from `read_motion_raos`.
        offset, offset_per_hs2: the mean offset along the waves is `offset + offset_per_hs2 * hs^2`, in m.
        low_std_per_hs2: the slow drift's standard deviation along the waves, over hs^2.
        low_period, low_damping: its natural period in s, and its share of critical damping.
        waves: whether the waves also act on the lines themselves.
        current: on the lines: a speed in m/s, or rows of a depth below the surface and a speed.
        current_direction: in degrees from the waves' direction.
        cables: the maker's stress factors, by line type. Such a line's load is the stress round its section.
        angles: how many hot spots lie round a cable.
        hot_spot: the name of the one to assess. Without it `site_fatigue` assesses all, and calling the model gives
            the load at the top end with the most tension.
        period, poses, refinements: of the mesh, as in `DynamicLines`. The first two follow from the motions.
        amplitudes: of the waves. `"rayleigh"` is exactly Gaussian, and needs many more records.
        dt, duration: of a record, in s; by default 1/32 of `period` and 225 times it, or 15 slow periods.
    """

    _stepped = True

    lines: DynamicLines
    motions: MotionRAOs
    drift: Drift
    current: Float[Array, "level 2"] | None
    current_direction: Scalar
    size_factors: Float[Array, "2 line"]
    """On the deck's diameters and lengths."""
    spots: tuple[Spot, ...] = eqx.field(static=True)
    waves: bool = eqx.field(static=True)
    amplitudes: Amplitudes = eqx.field(static=True)
    hot_spot: str | None = eqx.field(static=True)
    angles: int = eqx.field(static=True)
    refinements: int = eqx.field(static=True)
    _cables: tuple[tuple[str, CableFactors], ...] = eqx.field(static=True)
    _poses: tuple[tuple[float, ...], ...] = eqx.field(static=True)

    def __init__(
        self,
        deck: Deck,
        motions: MotionRAOs,
        *,
        offset: float | None = None,
        offset_per_hs2: float | None = None,
        low_std_per_hs2: float | None = None,
        low_period: float | None = None,
        low_damping: float = 0.1,
        waves: bool = True,
        current: float | Float[ArrayLike, "level 2"] | None = None,
        current_direction: float = 0.0,
        cables: Mapping[str, CableFactors] | None = None,
        angles: int = 8,
        hot_spot: str | None = None,
        period: float | None = None,
        poses: Float[ArrayLike, "pose 6"] | None = None,
        refinements: int = 0,
        amplitudes: Amplitudes = "fixed",
        dt: float | None = None,
        duration: float | None = None,
    ) -> None:
        if not isinstance(deck, Deck) or not isinstance(motions, MotionRAOs):
            raise InputError("Give a Deck and MotionRAOs, from lines.read_deck and models.read_motion_raos.")
        places.fairleads(deck)
        check_choice("amplitudes", amplitudes, "fixed", "rayleigh")
        require_count("refinements", refinements, 0, 5)
        require(np.isfinite, current_direction, "current_direction must be a number of degrees")
        self.motions, self.waves, self.amplitudes = motions, bool(waves), amplitudes
        self.drift = Drift(offset, offset_per_hs2, low_std_per_hs2, low_period, low_damping)
        self.current, self.current_direction = _profile(current), current_direction

        period = scales.usual_period(motions) if period is None else period
        require_positive("period", period)
        self.dt = _DT * period if dt is None else dt
        self.duration = max(_DURATION * period, _SLOW_CYCLES * (low_period or 0)) if duration is None else duration
        _require_sampling(self.dt, self.duration, period, low_period)

        poses = scales.expected_poses(motions, self.drift, period, deck.depth) if poses is None else poses
        self.lines = DynamicLines(deck, period=period, poses=poses, refinements=refinements)
        self._poses = tuple(map(tuple, np.reshape(np.asarray(poses, float), (-1, 6)).tolist()))
        self.refinements, self.size_factors = refinements, np.ones((2, len(deck.lines)))

        self._cables = tuple((name, CableFactors(*factors)) for name, factors in (cables or {}).items())
        spots = spots_of(self.lines, dict(self._cables), angles)
        self.angles, self.hot_spot = angles, None if hot_spot is None else _full_name(hot_spot, spots)
        top = places.top_station(self.lines, motions.headings[0] if len(motions.headings) == 1 else 0.0)
        self.spots = places.assessed_spots(self.lines, spots, top, self.hot_spot)

    @property
    def uses(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return ("direction",) if len(self.motions.headings) > 1 else ()

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        return tuple(spot.hot_spot for spot in self.spots)

    @property
    def line_types(self) -> dict[str, LineType]:
        """That of each hot spot, by its name."""
        return {spot.name: self.lines.deck.lines[spot.line].type for spot in self.spots}

    @property
    def selected(self) -> int | None:
        return None if self.hot_spot is None else [spot.name for spot in self.spots].index(self.hot_spot)

    @property
    def _weight(self) -> float:
        """The waves at every node, the body's pose at every step, and the counting of every hot spot."""
        numbers = 6 * self.lines.arc.size * self.waves + 30 * self.lines.steps_in(self.dt) + 12 * len(self.spots)
        lengthened = 1 + (_LINES_LEAD_IN + _RUN_IN + _RUN_OUT) * self.lines.period / self.duration
        return max(1.0, 8 * numbers * lengthened / _BYTES_A_SAMPLE)

    def resized(self, *, diameter: ArrayLike = 1.0, length: ArrayLike = 1.0) -> "MooredBody":
        """With these factors on every line, or on each, as in `DynamicLines.resized`. The motions stay as they are."""
        other = copy.copy(self)
        vars(other)["lines"] = self.lines.resized(diameter=diameter, length=length)
        before, diameter, length = ar.floats(self.size_factors, diameter, length)
        vars(other)["size_factors"] = ar.namespace(before).stack([before[0] * diameter, before[1] * length])
        return other

    @property
    def _harmonics(self) -> Float[np.ndarray, " harmonic"]:
        highest = max(self.motions.frequency[-1], 1 / (_SHORTEST_WAVE * self.lines.period))
        return harmonics(self.samples, self.dt, highest)

    @property
    def noise_size(self) -> int:
        return 2 * self._harmonics.size * (1 if self.drift.low_period is None else 2)

    def _direction(self, sea: SeaState) -> Array:
        return jnp.asarray(sea.direction if self.uses else self.motions.headings[0], float)

    def motion(
        self, sea: SeaState, noise: Float[Array, " noise"]
    ) -> tuple[Float[Array, "6 time"], Float[Array, " time"]]:
        """One period of the body's motions in m and rad, and of the waves' elevation at the origin in m."""
        return self._motion(sea, noise, self._harmonics, self.samples)

    def _motion(
        self, sea: SeaState, noise: Float[Array, " noise"], frequency: Float[np.ndarray, " harmonic"], samples: int
    ) -> tuple[Float[Array, "6 time"], Float[Array, " time"]]:
        sea = jax.tree.map(jnp.asarray, sea)
        pairs = jnp.reshape(noise, (-1, 2, frequency.size))
        normal, direction = pairs[:, 0] + 1j * pairs[:, 1], self._direction(sea)
        unit = normal[0] * (ar.divide(2**0.5, abs(normal[0])) if self.amplitudes == "fixed" else 1)
        waves = ar.sqrt(sea.psd(jnp.asarray(frequency)).density * float(frequency[0])) * unit
        motion = water.in_time(self.motions.at(frequency, direction) * waves, 1, samples)

        offset = jnp.full(samples, self.drift.mean(sea.hs))
        if self.drift.low_period is not None:  # too few harmonics carry it for fixed amplitudes to make it Gaussian
            offset += self.drift.std(sea.hs) * water.in_time(
                ar.sqrt(self.drift.shares(frequency)) * normal[1], 1, samples
            )
        along = jnp.stack([jnp.cos(jnp.radians(direction)), jnp.sin(jnp.radians(direction))])
        return jnp.asarray(motion).at[:2].add(along[:, None] * offset), water.in_time(waves, 1, samples)

    def _loads(
        self,
        lines: DynamicLines,
        record: tuple[Float[Array, "6 time"], Float[Array, " time"]],
        dt: float,
        direction: Array,
        stations: Sequence[int] | None = None,
    ) -> LineLoads:
        """The record repeats, so its own end runs the lines in, and its own start keeps its end smooth."""
        motion, elevation = record
        before, after = (math.ceil(periods * lines.period / dt) for periods in (_RUN_IN, _RUN_OUT))
        times = np.arange(-before, elevation.size + after) % elevation.size
        loads = lines.simulate(
            motion[:, times],
            dt,
            waves=elevation[times] if self.waves else None,
            wave_direction=direction,
            current=self.current,
            current_direction=direction + self.current_direction,
            stations=stations,
            curvature=bool(self._cables),
        )
        return jax.tree.map(lambda values: values[..., before:-after], loads)

    def responses(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        stations, rows = np.unique([spot.station for spot in self.spots], return_inverse=True)
        along = self._loads(self.lines, self.motion(sea, noise), self.dt, self._direction(sea), stations.tolist())
        loads = loads_at(list(self.spots), along, rows.tolist())
        means = loads.mean(axis=-1)
        return Response(loads - means[:, None], means)

    def _trial(self, lines: DynamicLines, sea: SeaState, samples_a_step: int) -> Trial:
        """A short record, which is the same on any mesh."""
        samples = min(self.samples, round(_TRIAL_DURATION * lines.period / self.dt))
        frequency = harmonics(samples, self.dt, self._harmonics[-1])
        noise = np.random.default_rng(0).standard_normal(4 * frequency.size)

        def simulate(lines: DynamicLines) -> LineLoads:
            record = self._motion(sea, jnp.asarray(noise), frequency, samples * samples_a_step)
            return self._loads(lines, record, self.dt / samples_a_step, self._direction(sea))

        with on_host():
            loads = jax.tree.map(np.asarray, eqx.filter_jit(simulate)(lines))
        if not np.isfinite(loads.tension).all():
            raise InputError(f"The lines diverged at Hs = {sea.hs:g} m, Tp = {sea.tp:g} s. Raise model.refinements.")
        spots = spots_of(lines, dict(self._cables), min(2 * self.angles, 72))
        return Trial(lines, spots, loads)

    def _trial_findings(self, sea: SeaState) -> list[Finding]:
        lines, (diameter, length) = self.lines, np.asarray(self.size_factors)
        finer_lines = DynamicLines(lines.deck, period=lines.period, poses=self._poses, refinements=self.refinements + 1)
        if (diameter != 1).any() or (length != 1).any():
            finer_lines = finer_lines.resized(diameter=diameter, length=length)
        own, finer, assessed = self._trial(lines, sea, 1), self._trial(finer_lines, sea, 2), self.spots
        if self.selected is not None:
            spot = self.spots[self.selected]
            station = finer_lines.ends[spot.line, 0] + 2 * (spot.station - lines.ends[spot.line, 0])
            assessed = [spot]
            own, finer = own._replace(spots=assessed), finer._replace(spots=[spot._replace(station=int(station))])

        where = f"In a short record at Hs {sea.hs:.3g} m and Tp {sea.tp:.3g} s"
        events = event_findings(lines, np.asarray(own.loads.tension), self.dt)
        events = [revised(event, what=f"{event.what} That is i{where[1:]}.", hot_spots=()) for event in events]
        return events + error_findings(own, assessed, finer, where, self.refinements)

    def _setting_findings(self, sea: SeaState) -> list[Finding]:
        findings, tp = [], float(np.median(sea.tp))
        if tp < self.lines.period / 3:
            what = f"The mesh and the step are made for waves of {self.lines.period:g} s, and Tp is about {tp:.2g} s."
            findings.append(Finding(Code.STEP_TOO_COARSE, "serious", what, f"Give model.period={0.8 * tp:.2g}."))
        if not self.waves:
            what = "The waves move the body, but do not act on the lines themselves."
            findings.append(Finding(Code.STILL_WATER, "caution", what, "Drop model.waves=false."))
        if self.current is not None:
            what = "The current acts on the lines, but does not move the body."
            findings.append(Finding(Code.MOTION_ASSUMED, "note", what, "Count its push in model.offset."))
        longest = max(_FEWEST_SLOW_CYCLES * (self.drift.low_period or 0), _DURATION / 2 * self.lines.period)
        if self.duration < longest:
            what = f"Records of {self.duration:g} s hold few wave groups or slow cycles, and understate the damage."
            findings.append(
                Finding(Code.RECORD_TOO_SHORT, "caution", what, f"Give model.duration={longest:g} or more.")
            )
        return findings

    def caveats(self, sea: SeaState) -> list[str]:
        deck, sample = self.lines.deck, thinned(listed(sea))
        fairleads = places.fairleads(deck)
        speeds = speed_variances(self.motions, fairleads, sample).sum(axis=1)
        severe = np.lexsort((sample.hs, speeds))[math.ceil(_SEVERE * (speeds.size - 1))]
        return [
            *findings_in_water(deck, self.waves, self.current is not None),
            *property_findings(deck),
            *surface_findings(self.lines, float(np.max(sample.hs))),
            *bending_findings(self.lines, dict(self._cables)),
            *self.motions.findings,
            *table_findings(self.motions, fairleads, sample),
            *drift_findings(self.drift),
            *self._setting_findings(sample),
            *self._trial_findings(picked(sample, severe)),
        ]


def _profile(current: float | Float[ArrayLike, "level 2"] | None) -> Float[np.ndarray, "level 2"] | None:
    if current is None:
        return None
    form = "current takes a speed in m/s, or rows of a depth below the surface and a speed, as [[0,1.2],[80,0.3]]."
    try:
        profile = np.asarray(current, float)
    except (TypeError, ValueError):
        raise InputError(form) from None
    if profile.ndim == 0:
        profile = np.array([[0.0, profile], [1.0, profile]])
    if profile.ndim != 2 or profile.shape[1] != 2 or not np.isfinite(profile).all():
        raise InputError(form)
    if profile[0, 0] < 0 or (np.diff(profile[:, 0]) <= 0).any():
        raise InputError("The current's depths are below the surface, so they must rise from 0 or more.")
    return profile if profile[:, 1].any() else None


def _require_sampling(dt: float, duration: float, period: float, low_period: float | None) -> None:
    require_positive("dt", dt)
    require_positive("duration", duration)
    if dt > period / 8:
        raise InputError(f"dt must be at most {period / 8:g} s, to follow a motion of about {period:g} s; got {dt:g}.")
    if low_period is not None and not 2 * period <= low_period <= duration / 2:
        raise InputError(
            f"low_period must be from {2 * period:g} s, to be slower than the waves, to half the duration, "
            f"{duration / 2:g} s; got {low_period:g}."
        )


def _full_name(name: str, spots: Sequence[Spot]) -> str:
    """The line type in brackets may be left off."""
    names = [spot.name for spot in spots]
    for full in names:
        if str(name).casefold() in (full.casefold(), full.rpartition(" (")[0].casefold()):
            return full
    raise InputError(f"There is no hot spot {name!r}.{nearest(str(name), names)} They are: {some_of(names, 6)}.")
