"""A moored floating wind turbine in wind and waves."""

import copy
import dataclasses
from typing import Literal

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax._arrays import Array, ArrayLike, Scalar
from fatjax._checks import require, require_count, require_not_negative, require_positive
from fatjax._data.decks import Deck, LineType
from fatjax._data.hot_spots import HotSpot
from fatjax._environment.sea import SeaState, listed
from fatjax._environment.turbulence import Turbulence, reference_intensity
from fatjax._errors import InputError, check_choice
from fatjax._models.base import Response
from fatjax._models.floating import assembly, balance, checks, meshing, recorded, tower, tower_checks, trial, weather
from fatjax._models.floating.assembly import Parts
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.design import Design
from fatjax._models.floating.hydrodynamics import Hydrodynamics, covers
from fatjax._models.floating.moorings import DeckMooring, as_mooring, deck_of, is_known, why_no_catenary
from fatjax._models.floating.motion import TurbineRecord
from fatjax._models.floating.places import places_on, stations_at
from fatjax._models.floating.platform import Platform, oc4_hydrodynamics, oc4_mooring, oc4_platform
from fatjax._models.floating.surroundings import Weather
from fatjax._models.floating.tower_wind import TowerWind
from fatjax._models.structure import Structure
from fatjax._spectra.synthesis import Amplitudes

_LONGEST_S = assembly.LONGEST_RECORD_S
_MOST_PLACES = 21
_USUAL_THRUST = 1e6
_BYTES_A_SAMPLE = 1000  # that the engine allows a stepped model
_FEWEST_ROUGH_NODES = 18  # from an anchor to the platform
_USUAL_DT = 0.5


class _NotChosen(int):
    """The default of `line`. It indexes the first line, and tells that nobody asked for that one alone."""


@dataclasses.dataclass(frozen=True)
class _Sizes:
    """What the mesh and the step are made for. They stay when the model's numbers are traced, or changed in place."""

    deck: Deck | None = None
    thrust: float = _USUAL_THRUST
    step: float = assembly.LONGEST_STEP
    tower_omega: float = 0.0

    @classmethod
    def of(cls, platform: Platform | Design, mooring: Mooring | DeckMooring) -> "_Sizes":
        if not is_known(mooring):
            return cls()
        if not is_known(platform):
            return cls(deck_of(mooring))
        step = assembly.longest_step(platform, mooring)
        return cls(deck_of(mooring), assembly.peak_thrust(platform), step, assembly.tower_omega(platform))


class FloatingTurbine(Structure):
    """The tensions in a floating wind turbine's lines, and on request the stress round its tower's base.

    By default it is the OC4 semisubmersible; `read_openfast` gives yours.

    The waves travel in the sea state's `direction`. The wind blows in its `wind_direction`, at the hub.
    docs/floating.md lists what is assumed.

    Args:
        mooring: catenaries, or any `fatjax.lines.Deck`.
        line: the one line to assess, by its position from 0. Without it `site_fatigue` assesses every line, and
            calling the model gives the first one's tension.
        current, current_direction: uniform, in m/s; in degrees from the waves' direction.
        depth: in m, for the water's motion.
        lead_in: seconds of the periodic load that pass before the record starts.
        lines: `"quasi_static"` leaves out their drag and inertia, which is quicker and unsafe.
        turbulence: `"npd"`, the default; an IEC class from `"A+"` to `"C"`; or IEC's reference intensity.
        places: how many hot spots each line has, evenly from its top end to its other.
        waves_on_lines: whether the waves also act on the lines themselves.
        refinements: how many times the lines' segments and the step are halved.
        tower_points: how many hot spots lie round the tower's base, after those of the lines. They need a design. The
            rotor then also meets the wind's differences across its disc, and a `dt` of 0.5 s becomes 0.2 s or less.
        tower_diameter_mm, tower_wall_mm: the tower's outer diameter and its wall, at the base.
    """

    unit = "N"  # pyright: ignore[reportIncompatibleMethodOverride, reportAssignmentType]
    uses = ("wind_speed", "direction")
    _stepped = True

    platform: Platform | Design = eqx.field(default_factory=oc4_platform)
    hydrodynamics: Hydrodynamics = eqx.field(default_factory=oc4_hydrodynamics)
    mooring: Mooring | DeckMooring = eqx.field(default_factory=oc4_mooring)
    line: int = eqx.field(default=_NotChosen(0), static=True)
    current: Scalar = 0.0
    current_direction: Scalar = 0.0
    depth: float = eqx.field(default=200.0, static=True)
    amplitudes: Amplitudes = eqx.field(default="fixed", static=True)
    lead_in: float = eqx.field(default=600.0, static=True)
    duration: float = eqx.field(default=10_800.0, static=True, kw_only=True)
    lines: Literal["dynamic", "quasi_static"] = eqx.field(default="dynamic", static=True, kw_only=True)
    turbulence: Turbulence | None = eqx.field(default=None, static=True, kw_only=True)
    places: int = eqx.field(default=1, static=True, kw_only=True)
    waves_on_lines: bool = eqx.field(default=False, static=True, kw_only=True)
    refinements: int = eqx.field(default=0, static=True, kw_only=True)
    tower_points: int | None = eqx.field(default=None, static=True, kw_only=True)
    tower_diameter_mm: Scalar | None = eqx.field(default=None, kw_only=True)
    tower_wall_mm: Scalar | None = eqx.field(default=None, kw_only=True)
    _sizes: _Sizes = eqx.field(default=_Sizes(), static=True, init=False, repr=False)

    def __check_init__(self) -> None:
        # Unlike __post_init__, this also runs for a subclass with a constructor of its own.
        mooring = as_mooring(self.mooring)
        vars(self).update(mooring=mooring, _sizes=_Sizes.of(self.platform, mooring))
        require_count("line", self.line, 0, len(deck_of(self.mooring).lines) - 1)
        check_choice("amplitudes", self.amplitudes, "fixed", "rayleigh")
        check_choice("lines", self.lines, "dynamic", "quasi_static")
        reference_intensity(self._turbulence)
        require_count("places", self.places, 1, _MOST_PLACES)
        require_count("refinements", self.refinements, -2, 4)
        require_not_negative("current", self.current)
        require_positive("depth", self.depth)
        require(lambda s: (s >= 0) & (s <= _LONGEST_S), self.lead_in, f"lead_in must be from 0 to {_LONGEST_S:g} s")
        if not 0.05 <= self.dt <= 0.5 or not 60 <= self.duration <= _LONGEST_S:
            raise InputError(
                f"The floating turbine takes dt from 0.05 to 0.5 s, and a duration from 60 to {_LONGEST_S:g} s."
            )
        if self.lines == "quasi_static" and isinstance(self.mooring, DeckMooring):
            for line in self.mooring.deck.lines:
                if reason := why_no_catenary(line, self.mooring.deck):
                    raise InputError(
                        f"Line {line.name} of {self.mooring.deck.name} {reason}, so it cannot be quasi-static. "
                        "If that is meant, use model.lines=dynamic."
                    )
        if self.lines == "quasi_static" and (self.places > 1 or self.waves_on_lines):
            raise InputError("places and waves_on_lines need model.lines=dynamic.")
        tower.require_base(self.platform, self.tower_points, self.tower_diameter_mm, self.tower_wall_mm)
        if self.tower_points is not None and self.dt == _USUAL_DT:
            vars(self).update(dt=tower.sampling_step(self._sizes.tower_omega))

    @property
    def _base(self) -> tower.Base | None:
        if self.tower_points is None or self.tower_diameter_mm is None or self.tower_wall_mm is None:
            return None
        return tower.Base(self.tower_points, self.tower_diameter_mm, self.tower_wall_mm)

    @property
    def _tower_wind(self) -> TowerWind | None:
        if self._base is None or not isinstance(self.platform, Design):
            return None
        return TowerWind(self.platform, self._base.diameter_mm, self._sizes.tower_omega)

    @property
    def _parts(self) -> Parts:
        deck, thrust = self._sizes.deck, self._sizes.thrust
        halvings = max(self.refinements, -1 if self._base is None else 0)  # a longer step would detune the tower
        mesh, stations, step = None, np.zeros(0, int), self._sizes.step / 2**halvings
        if self.lines == "dynamic":
            if deck is None or len(deck.lines) != len(deck_of(self.mooring).lines):
                mesh, lines_step = meshing.even_layout(deck_of(self.mooring), self.refinements)
            else:
                mesh, lines_step = meshing.layout_for(deck, thrust, self.refinements)
            stations, step = stations_at(mesh, places_on(self.mooring, self.places)), min(step, lines_step)
        structure = self.platform, self.hydrodynamics, self.mooring
        return Parts(
            *structure, mesh, stations, step, self.current, self.current_direction, self.depth, self.waves_on_lines
        )

    @property
    def _weight(self) -> float:
        """The water's velocity at every drag element and node, and the counting of every hot spot."""
        mesh, platform = self._parts.mesh, self.platform
        points = len(platform.hull.drag.position if isinstance(platform, Design) else platform.drag)
        points += mesh.size if mesh is not None and self.waves_on_lines else 0
        series = 50 if self._base is None else 150
        return max(1.0, 8 * (series + 4 * points + 12 * len(self.hot_spots)) / _BYTES_A_SAMPLE)

    def _changed(self, **settings: float) -> "FloatingTurbine":
        """A subclass may have a constructor of its own, so this is a copy."""
        other = copy.copy(self)
        vars(other).update(settings)
        return other

    @property
    def _cheaper(self) -> "FloatingTurbine | None":
        mesh = self._changed(refinements=0)._parts.mesh
        if mesh is None or self.refinements < 0:
            return None
        is_fine = mesh.size / (mesh.strand[-1] + 1) >= 4 * _FEWEST_ROUGH_NODES
        return self._changed(refinements=-2 if is_fine else -1)

    @property
    def noise_size(self) -> int:
        return self._noise_size(self.samples)

    def _noise_size(self, samples: int) -> int:
        """The tower's noise comes last, so the waves and the slow gusts are the same with it and without."""
        of_tower = 0 if self._tower_wind is None else self._tower_wind.noise_size(samples, self.dt)
        return weather.noise_size(samples, self.dt) + of_tower

    @property
    def _turbulence(self) -> Turbulence:
        return "npd" if self.turbulence is None else self.turbulence

    def _weather(self, sea: SeaState, noise: Float[Array, " noise"], samples: int) -> Weather:
        kind = self._turbulence, self.amplitudes
        if self._tower_wind is None:
            return weather.random_weather(self.platform, *kind, sea, noise, samples, self.dt)
        first = weather.noise_size(samples, self.dt)
        slow = weather.random_weather(self.platform, *kind, sea, noise[:first], samples, self.dt)
        return self._tower_wind.added_to(slow, *kind, noise[first:])

    def record(self, sea: SeaState, noise: Float[Array, " noise"]) -> TurbineRecord:
        """The motions, the lines' tensions, the rotor and the tower. NaN in a direction with no data."""
        record = assembly.run(self._parts, self._weather(sea, noise, self.samples), self.lead_in, self.samples)
        return jax.tree.map(
            lambda values: jnp.where(covers(self.hydrodynamics, sea.direction), values, jnp.nan), record
        )

    def simulate(
        self, sea: SeaState, noise: Float[Array, " noise"]
    ) -> tuple[Float[Array, "dof time"], Float[Array, "line time"]]:
        """The motions in m and rad, and every line's fairlead tension in N. NaN in a direction with no data."""
        record = self.record(sea, noise)
        return record.motion, record.tension[: len(deck_of(self.mooring).lines)]

    def replay(
        self,
        waves: Float[ArrayLike, " time"],
        wind: Float[ArrayLike, " time"] | float,
        dt: float,
        *,
        direction: float = 0.0,
        wind_direction: float | None = None,
        wind_at: Literal["hub", "rotor"] = "hub",
        start: Float[ArrayLike, "6"] | None = None,
        start_velocity: Float[ArrayLike, "6"] | None = None,
        seed: int = 0,
    ) -> TurbineRecord:
        """The response to recorded weather, at its own times. It is not for `jit`.

        Args:
            waves: their elevation at the origin, in m.
            wind: its speed in m/s.
            dt: of both, from 0.005 to 0.5 s.
            wind_at: a wind at the `"hub"` is smoothed to what a rotor feels, by IEC's coherence.
            start, start_velocity: the platform's at the first sample. By default it starts from its mean place.
            seed: with `tower_points`, of the gusts across the rotor. They are those of the model's `turbulence`;
                without one, they are IEC's and as strong as the recorded ones.
        """
        check_choice("wind_at", wind_at, "hub", "rotor")
        require_count("seed", seed, 0, 2**32 - 1)
        self._require_runnable(SeaState(1.0, 10.0, direction=direction, wind_direction=wind_direction))
        recording = recorded.Recording.of(waves, wind, dt, direction, wind_direction, at_hub=wind_at == "hub")
        unseen = None if self._tower_wind is None else recorded.Unseen(self._tower_wind, self.turbulence, seed)
        return recorded.replay(self._parts, recording, self.lead_in, start, start_velocity, unseen)

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        """Each line's top end, named as the mooring file numbers it, then any other `places`, and then the tower's."""
        on_lines = tuple(place.hot_spot for place in places_on(self.mooring, self.places))
        return on_lines if self._base is None else on_lines + self._base.hot_spots

    @property
    def line_types(self) -> dict[str, LineType]:
        """That of each hot spot on a line, by its name."""
        lines = deck_of(self.mooring).lines
        return {place.hot_spot.name: lines[place.line].type for place in places_on(self.mooring, self.places)}

    @property
    def selected(self) -> int | None:
        return None if isinstance(self.line, _NotChosen) else self.line

    def responses(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        if self._base is None:
            loads = self.simulate(sea, noise)[1] if self.places == 1 else self.record(sea, noise).tension
        else:
            record = self.record(sea, noise)
            stress = self._base.stress(record.tower_base_moment, record.tower_base_axial)
            loads = jnp.concatenate([record.tension, stress])
        means = loads.mean(axis=-1)
        return Response(loads - means[:, None], means)

    @property
    def _balance(self) -> balance.Balance:
        return balance.balance_of(self.platform, self.hydrodynamics, self.mooring)

    @property
    def rest_position(self) -> Float[np.ndarray, " dof"]:
        """Surge to yaw in m and rad, in calm weather, with the nacelle facing along x."""
        return self._balance.position[:6]

    @property
    def natural_periods(self) -> Float[np.ndarray, " dof"]:
        """In s, at rest, of the modes that are mostly surge, sway, heave, roll, pitch and yaw."""
        return balance.natural_periods(self._balance, self.hydrodynamics)[:6]

    def _require_runnable(self, sea: SeaState) -> None:
        checks.require_runnable(self.platform, self.hydrodynamics, self.mooring, listed(sea))

    def _trial(self, refinements: int) -> trial.Runner:
        parts = self._changed(refinements=refinements)._parts
        samples = min(self.samples, round(trial.DURATION / self.dt))
        noise = np.random.default_rng(0).standard_normal(self._noise_size(samples))
        return trial.Runner(parts, lambda sea: self._weather(sea, noise, samples), places_on(self.mooring, self.places))

    def _why_not_finite(self, sea: SeaState) -> str | None:
        return trial.failure(self._trial(self.refinements), sea)

    def caveats(self, sea: SeaState) -> list[str]:
        sea = listed(sea)
        self._require_runnable(sea)
        findings = checks.findings(self._parts, sea)
        if self.turbulence is None and isinstance(self.platform, Design) and np.any(sea.wind_speed):
            findings.append(checks.NPD_WIND)
        if self._base is not None and isinstance(self.platform, Design):
            periods = balance.natural_periods(self._balance, self.hydrodynamics)[6:]
            findings += tower_checks.findings(self.platform, self._base, periods, np.asarray(sea.wind_speed), self.dt)
        elif isinstance(self.platform, Design) and np.any(sea.wind_speed):
            findings.append(tower_checks.NOT_SHAKEN)
        if self.lines == "dynamic":
            own, finer = self._trial(self.refinements), self._trial(min(self.refinements + 1, 4))
            findings += trial.findings(own, finer, sea, self.refinements)
        return [*findings]


def parts_of(model: FloatingTurbine) -> Parts:
    """With the mesh and the step that it runs on."""
    return model._parts


def tower_base_of(model: object) -> tower.Base | None:
    """None unless this is a floating turbine with hot spots round its tower."""
    return model._base if isinstance(model, FloatingTurbine) else None
