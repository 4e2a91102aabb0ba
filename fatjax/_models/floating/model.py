"""A floating wind turbine on catenary moorings, after Piscopo et al. (2022)."""

import functools

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_count, require_not_negative, require_positive
from fatjax._data.hot_spots import HotSpot
from fatjax._environment.sea import SeaState, thinned
from fatjax._environment.wind import froya
from fatjax._errors import InputError, check_choice
from fatjax._findings import Code, Finding
from fatjax._models import water
from fatjax._models.base import Response
from fatjax._models.floating.catenary import Mooring, line_names
from fatjax._models.floating.hydrodynamics import (
    Hydrodynamics,
    covers,
    excitation_at,
    has_slow_drift,
    radiation_memory,
    slow_drift,
)
from fatjax._models.floating.motion import Body, Surroundings
from fatjax._models.floating.platform import (
    Platform,
    mass_matrix,
    oc4_hydrodynamics,
    oc4_mooring,
    oc4_platform,
    parts_in_wind,
    weight_stiffness,
)
from fatjax._models.structure import Structure
from fatjax._spectra.synthesis import Amplitudes

_HIGHEST_OMEGA = 2.5
_LONGEST_S = 6 * 3600.0
_QUASI_STATIC = Finding(
    Code.QUASI_STATIC_LINES,
    "serious",
    "The lines are quasi-static, which is unsafe: their own drag and inertia multiply the damage several times, "
    "and more in high seas.",
    "Size a line from a dynamic simulation.",
)


class _NotChosen(int):
    """The default of `line`. It indexes the first line, and tells that nobody asked for that one alone."""


def _wind_profile(speed_10m: Array, height: Scalar) -> Array:
    return speed_10m * (1 + 0.0573 * jnp.sqrt(1 + 0.15 * speed_10m) * jnp.log(height / 10))


def _place(mooring: Mooring, line: int) -> str:
    if ar.is_traced(mooring.anchors):
        return ""
    x, y, _ = np.asarray(mooring.anchors)[line]
    return f"anchor at x = {x:.0f} m, y = {y:.0f} m; model.line={line}"


class FloatingTurbine(Structure):
    """The lines' fairlead tensions. By default the OC4 semisubmersible; docs/floating.md lists what is assumed.

    The waves travel in the sea state's `direction`. The wind blows in its `wind_direction`, at the hub.

    Args:
        line: the one line to assess, by its position from 0. Without it `site_fatigue` assesses every line, and
            calling the model gives the first one's tension.
        current, current_direction: uniform, in m/s; in degrees from the waves' direction.
        depth: in m, for the water's motion at the Morison elements.
        lead_in: seconds of the periodic load that pass before the record starts.
    """

    unit = "N"  # pyright: ignore[reportIncompatibleMethodOverride, reportAssignmentType]
    uses = ("wind_speed", "direction")
    _stepped = True

    platform: Platform = eqx.field(default_factory=oc4_platform)
    hydrodynamics: Hydrodynamics = eqx.field(default_factory=oc4_hydrodynamics)
    mooring: Mooring = eqx.field(default_factory=oc4_mooring)
    line: int = eqx.field(default=_NotChosen(0), static=True)
    current: Scalar = 0.0
    current_direction: Scalar = 0.0
    depth: float = eqx.field(default=200.0, static=True)
    amplitudes: Amplitudes = eqx.field(default="fixed", static=True)
    lead_in: float = eqx.field(default=600.0, static=True)
    duration: float = eqx.field(default=10_800.0, static=True, kw_only=True)

    def __check_init__(self) -> None:
        require_count("line", self.line, 0, len(self.mooring.anchors) - 1)
        check_choice("amplitudes", self.amplitudes, "fixed", "rayleigh")
        require_not_negative("current", self.current)
        require_positive("depth", self.depth)
        require(lambda s: (s >= 0) & (s <= _LONGEST_S), self.lead_in, f"lead_in must be from 0 to {_LONGEST_S:g} s")
        if not 0.05 <= self.dt <= 0.5 or not 60 <= self.duration <= _LONGEST_S:
            raise InputError(
                f"The floating turbine takes dt from 0.05 to 0.5 s, and a duration from 60 to {_LONGEST_S:g} s."
            )

    @property
    def _omega(self) -> np.ndarray:
        step = 2 * np.pi / (self.samples * self.dt)
        return step * np.arange(1, int(_HIGHEST_OMEGA / step) + 1)

    @property
    def noise_size(self) -> int:
        return 4 * self._omega.size

    def _components(self, density: Array, noise: Array) -> Array:
        unit = noise[::2] + 1j * noise[1::2]
        size = ar.divide(1.0, abs(unit)) if self.amplitudes == "fixed" else 0.5**0.5
        return ar.sqrt(2 * density / (self.samples * self.dt)) * size * unit

    def _surroundings(self, waves: Array, gusts: Array, speed_10m: Array, direction: Array) -> Surroundings:
        omega, hydrodynamics, halves = self._omega, self.hydrodynamics, 2 * self.samples
        series = functools.partial(water.in_time, first=1, samples=halves)
        force = series(excitation_at(hydrodynamics, omega, direction) * waves)
        force += slow_drift(
            hydrodynamics, waves, omega, direction, lambda each: jnp.fft.ifft(each, halves, norm="forward")
        )

        angle, k, (x, y, z) = (
            jnp.radians(direction),
            water.wavenumber(omega, self.depth),
            np.array(self.platform.drag).T[:3, :, None],
        )
        local = water.GRAVITY * k / omega * jnp.exp(-1j * k * (x * jnp.cos(angle) + y * jnp.sin(angle))) * waves
        along, up = (
            series(turn * water.with_depth(k, z, self.depth, sign) * local) for sign, turn in ((1, 1), (-1, 1j))
        )
        stream = angle + jnp.radians(self.current_direction)
        level = [along * way(angle) + self.current * way(stream) for way in (jnp.cos, jnp.sin)]
        wind = _wind_profile(speed_10m, parts_in_wind(self.platform, speed_10m)[0]) + series(gusts)[:, None]
        return Surroundings(force.T, jnp.moveaxis(jnp.stack([*level, up]), -1, 0), wind)

    def _run(self, sea: SeaState, waves: Array, gusts: Array, speed_10m: Array) -> tuple[Array, Array]:
        body = Body(self.platform, self.hydrodynamics, self.mooring, sea.wind_direction, sea.wind_speed)
        found = body.simulate(
            self._surroundings(waves, gusts, speed_10m, sea.direction), self.dt, round(self.lead_in / self.dt)
        )
        motions, tensions = (jnp.where(covers(self.hydrodynamics, sea.direction), each.T, jnp.nan) for each in found)
        return motions, tensions

    def simulate(
        self, sea: SeaState, noise: Float[Array, " noise"]
    ) -> tuple[Float[Array, "dof time"], Float[Array, "line time"]]:
        """The motions in m and rad, and every line's fairlead tension in N. NaN in a direction with no data."""
        speed, hub, frequency = sea.wind_speed, self.platform.hub_height, ar.like(self._omega / (2 * np.pi), noise)
        for _ in range(6):
            speed = sea.wind_speed * (speed + 1e-9) / _wind_profile(speed + 1e-9, hub)
        wind = froya(frequency, jnp.maximum(speed, 1e-6), hub).density
        waves, gusts = map(self._components, (sea.psd(frequency).density, wind), jnp.split(noise, 2))
        return self._run(sea, waves, gusts, speed)

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        """Each line's fairlead, named as the mooring file numbers it."""
        names = enumerate(line_names(self.mooring))
        return tuple(HotSpot(f"line {name}", self.unit, _place(self.mooring, index)) for index, name in names)

    @property
    def selected(self) -> int | None:
        return None if isinstance(self.line, _NotChosen) else self.line

    def responses(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        tensions = self.simulate(sea, noise)[1]
        means = tensions.mean(axis=-1)
        return Response(tensions - means[:, None], means)

    @property
    def natural_periods(self) -> Float[np.ndarray, " dof"]:
        """In s, at rest, of the modes that are mostly surge, sway, heave, roll, pitch and yaw."""
        hydrodynamics, omega, own_mass = self.hydrodynamics, np.full(6, 0.2), np.asarray(mass_matrix(self.platform))
        stiffness = np.asarray(
            hydrodynamics.hydrostatic + weight_stiffness(self.platform) - jax.jacfwd(self.mooring.force)(jnp.zeros(6))
        )
        for dof in np.tile(np.arange(6), 5):
            at = np.clip(omega[dof : dof + 1], hydrodynamics.omega[0], hydrodynamics.omega[-1])
            mass = own_mass + ar.interpolate(at, np.array(hydrodynamics.omega), hydrodynamics.added_mass.T).T[0]
            squares, modes = np.linalg.eig(np.linalg.solve(mass, stiffness))
            shares = abs(modes * np.linalg.inv(modes).T)  # participation factors, which no unit changes
            omega[dof] = np.sqrt(abs(squares[shares[dof].argmax()]))
        return 2 * np.pi / omega

    def caveats(self, sea: SeaState) -> list[str]:
        hydrodynamics = self.hydrodynamics
        uncovered = sea.direction[~covers(hydrodynamics, sea.direction)]
        if uncovered.size:
            raise InputError(
                f"The hydrodynamic database, or its QTF, has no data for a direction of {uncovered[0]:g} degrees."
            )
        sample = thinned(sea)
        inside = sample.psd(np.linspace(hydrodynamics.omega[0], hydrodynamics.omega[-1], 300) / (2 * np.pi)).variance
        short = np.mean(inside < 0.9 * (sample.hs / 4) ** 2)

        findings: list[str] = []
        if short:
            what = f"In {short:.0%} of the sea states, over 10% of the wave energy is outside the database."
            findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, "Extend its frequencies."))
        fit_error = radiation_memory(hydrodynamics).error
        if fit_error > 0.05:
            what = f"The radiation fit misses the database by {fit_error:.0%}."
            findings.append(Finding(Code.RADIATION_FIT, "caution", what, "Use finer frequencies."))
        if not has_slow_drift(hydrodynamics):
            what = "The database has no drift forces, so the slow motion from waves is missing."
            findings.append(Finding(Code.NO_SLOW_DRIFT, "serious", what, "Give model.qtf."))
        return [*findings, _QUASI_STATIC]
