"""The 10 MW monopile wind turbine of the paper on FORM with Monte Carlo that docs/monopile.md describes."""

from typing import Literal

import equinox as eqx
import jax
import jax.numpy as jnp
import numpy as np
from jaxtyping import Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, Scalar
from fatjax._checks import require, require_positive
from fatjax._data.hot_spots import HotSpot, require_points, round_section
from fatjax._environment.sea import SeaState
from fatjax._environment.wind import kaimal, normal_turbulence
from fatjax._errors import InputError, check_choice
from fatjax._findings import Code, Finding
from fatjax._models.base import Response
from fatjax._models.monopile import beam, checks, loads
from fatjax._models.monopile.dynamics import integrate
from fatjax._models.monopile.motion import Pile, Rotor, in_planes, linear_motion, stepped_motion
from fatjax._models.structure import Structure, all_hot_spots
from fatjax._models.water import DENSITY, GRAVITY
from fatjax._spectra.synthesis import Amplitudes

_DEPTH, _EMBEDDED, _TOWER_BASE, _HUB, _DIAMETER = 30.0, 42.0, 10.0, 115.0, 8.0
_MODULUS, _STEEL = 210e9, 8500.0  # the density allows for flanges and outfitting
_LOWEST_WAVE, _HIGHEST_WAVE, _HIGHEST_GUST_HZ = 0.3, 2.5, 1.0
_MODES, _DYNAMIC_MODES = 6, 3
_LONGEST_SECOND_ORDER_S = 1800.0
_DAMPING, _DAMPING_WITH_ROTOR = 0.01, 0.05
_PLACE = "anticlockwise from x, seen from above"
# Elements in the soil, the water, the transition piece and the tower; soil springs; the order of the wave load.
_FIDELITIES = {"detailed": ((7, 5, 1, 8), 26, 2), "simple": ((3, 3, 1, 5), 6, 1), "linear": ((3, 3, 1, 5), 6, 0)}


class Monopile(Structure):
    """The stress at the mudline. docs/monopile.md lists what is assumed.

    Args:
        loads: with `"waves"` alone, more structural damping stands for the rotor's.
        fidelity: the paper's detailed and simple models, or a linear one solved in the frequency domain.
            All take the same noise.
        amplitudes: `"rayleigh"` takes two numbers a component. `"fixed"` takes one, for its phase (Eq. 32).
        damping: Rayleigh damping in the first two modes; by default 1%, or 5% with waves alone.
        soil_stiffness: the springs' growth with depth, in N/m^3.
        lead_in: seconds of the periodic load that pass before the record starts.
        points: how many hot spots lie round the section, with wind and waves each from its own side. Their angles
            run anticlockwise from the x axis, and tension is positive. Without it the one load is the bending stress
            with wind and waves along one line.
    """

    unit = "MPa"  # pyright: ignore[reportIncompatibleMethodOverride, reportAssignmentType]

    loads: Literal["waves", "waves_and_wind"] = eqx.field(default="waves_and_wind", static=True)
    fidelity: Literal["detailed", "simple", "linear"] = eqx.field(default="detailed", static=True)
    amplitudes: Amplitudes = eqx.field(default="rayleigh", static=True)
    thickness_mm: Scalar = 110.0
    top_mass: Scalar = 675e3
    damping: Scalar | None = None
    soil_stiffness: Scalar = 4.0e6
    turbulence: Scalar = 0.14
    lead_in: float = eqx.field(default=100.0, static=True)
    dt: float = eqx.field(default=0.1, static=True, kw_only=True)
    duration: float = eqx.field(default=600.0, static=True, kw_only=True)
    points: int | None = eqx.field(default=None, static=True, kw_only=True)

    def __check_init__(self) -> None:
        check_choice("value of loads", self.loads, "waves", "waves_and_wind")
        check_choice("fidelity", self.fidelity, *_FIDELITIES)
        check_choice("amplitudes", self.amplitudes, "fixed", "rayleigh")
        for name in ("thickness_mm", "top_mass", "soil_stiffness", "turbulence"):
            require_positive(name, getattr(self, name))
        require(lambda s: (s >= 0) & (s <= 3600), self.lead_in, "lead_in must be from 0 to 3600 s")
        if self.damping is not None:
            require(lambda share: (share > 0) & (share < 0.5), self.damping, "damping is a share, between 0 and 0.5")
        if self.dt > 0.25 or self.duration < 30:
            raise InputError("The monopile needs dt of at most 0.25 s and a duration of at least 30 s.")
        if self.fidelity == "detailed" and self.duration > _LONGEST_SECOND_ORDER_S:
            raise InputError(
                f"Second-order waves take a duration of at most {_LONGEST_SECOND_ORDER_S:g} s. Use more records."
            )
        if self.points is not None:
            require_points("points", self.points)
            if len(all_hot_spots(self)) == 1:
                raise InputError(
                    f"{type(self).__name__} defines one load of its own, so it has no points round the section. "
                    "Drop points, or define responses."
                )

    @property
    def uses(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        wind = () if self.loads == "waves" else ("wind_speed",)
        return wind if self.points is None else (*wind, "direction")

    @property
    def hot_spots(self) -> tuple[HotSpot, ...]:
        if self.points is None:
            return (HotSpot(type(self).__name__, self.unit),)
        return round_section("mudline", self.unit, self.points, _PLACE)

    @property
    def _has_rotor(self) -> bool:
        return bool(self.uses) if self.points is None else self.loads != "waves"

    @property
    def _damping_shares(self) -> tuple[Scalar, Scalar]:
        """Along the wind and across it. With waves alone, whatever is over 1% stands for the rotor's."""
        if self.loads != "waves":
            share = _DAMPING if self.damping is None else self.damping
            return share, share
        share = _DAMPING_WITH_ROTOR if self.damping is None else self.damping
        return share, (jnp if ar.is_traced(share) else np).minimum(share, _DAMPING)

    @property
    def _section(self) -> tuple[Scalar, Scalar]:
        """Its area and its modulus, in m."""
        bore = _DIAMETER - 2 * self.thickness_mm / 1e3
        return np.pi / 4 * (_DIAMETER**2 - bore**2), np.pi / 32 * (_DIAMETER**4 - bore**4) / _DIAMETER

    @property
    def _period(self) -> float:
        return self.samples * self.dt

    @property
    def _harmonics(self) -> tuple[range, range]:
        """Of the waves and of the wind."""
        first, last = (omega * self._period / (2 * np.pi) for omega in (_LOWEST_WAVE, _HIGHEST_WAVE))
        gusts = round(_HIGHEST_GUST_HZ * self._period) if self._has_rotor else 0
        return range(int(np.ceil(first)), int(last) + 1), range(1, gusts + 1)

    @property
    def noise_size(self) -> int:
        return sum(map(len, self._harmonics)) * (1 if self.amplitudes == "fixed" else 2)

    def _structure(self) -> Pile:
        elements, springs, _ = _FIDELITIES[self.fidelity]
        nodes = np.interp(
            np.arange(sum(elements) + 1),
            np.cumsum([0, *elements]),
            [-_DEPTH - _EMBEDDED, -_DEPTH, 0, _TOWER_BASE, _HUB],
        )
        z, lengths = beam.integration_points(nodes)
        diameter, tower = np.interp(z, [_TOWER_BASE, _HUB], [_DIAMETER, 5.5]), z > _TOWER_BASE
        wall = tower * np.interp(z, [_TOWER_BASE, _HUB], [0.038, 0.020]) + ~tower * self.thickness_mm / 1e3
        area, second_moment = np.pi * wall * (diameter - wall), np.pi / 64 * (diameter**4 - (diameter - 2 * wall) ** 4)
        added = (abs(z + _DEPTH / 2) < _DEPTH / 2) * DENSITY * (loads.INERTIA_COEFFICIENT - 1) * np.pi / 4 * diameter**2
        heights, on_top = np.append(z, _HUB), np.append(np.zeros(z.size), 1)
        masses = ar.matmul((_STEEL * area + added) * lengths, np.eye(z.size, z.size + 1)) + on_top * self.top_mass
        below = (np.arange(springs) + 0.5) * _EMBEDDED / springs
        stiffness = self.soil_stiffness * below * _EMBEDDED / springs
        modes = beam.lowest_modes(
            nodes, _MODULUS * second_moment, (heights, masses), (-_DEPTH - below, stiffness), _MODES
        )
        first, second = modes.omega[0], modes.omega[1]
        rayleigh = (
            share * (first * second / modes.omega + modes.omega) / (first + second) for share in self._damping_shares
        )
        along, across = (ar.namespace(shares).clip(shares, None, 0.9) for shares in rayleigh)
        # The static strength of sand with a friction angle of 35 degrees and 10 kN/m^3 under water.
        capacity = 0.9 * (3.0 * below + 3.4 * _DIAMETER) * 1e4 * below * _EMBEDDED / springs
        moments = ar.matmul(masses * np.maximum(heights + _DEPTH, 0), modes.at(heights)) * (
            np.arange(_MODES) < _DYNAMIC_MODES
        )
        places = (modes.at(np.array(_HUB))[0], modes.at(loads.levels(_DEPTH)[0]), modes.at(-_DEPTH - below))
        carried = self.top_mass + (_STEEL * area * lengths * (z > -_DEPTH)).sum()
        return Pile(modes.omega, along, across, *places, stiffness, capacity, moments, carried)

    @property
    def natural_periods(self) -> Float[Array, " mode"]:
        """In s, the longest first."""
        return 2 * np.pi / self._structure().omega

    def _components(self, sea: SeaState, noise: Array) -> tuple[Array, Array]:
        """The complex amplitudes of the waves and of the gusts."""
        fixed, (waves, gusts) = self.amplitudes == "fixed", (np.array(each) / self._period for each in self._harmonics)
        unit = jnp.exp(2j * np.pi * ar.normal_cdf(noise)) if fixed else (noise[::2] + 1j * noise[1::2]) / 2**0.5
        unbroken = (2 * np.pi * waves) ** 2 * sea.hs <= 2 * GRAVITY  # Eq. 35
        densities = [sea.psd(ar.like(waves, noise)).density * unbroken]
        if gusts.size:
            speed = jnp.maximum(sea.wind_speed, 0.1)
            densities.append(kaimal(ar.like(gusts, noise), speed, normal_turbulence(speed, self.turbulence)).density)
        amplitudes = ar.sqrt(2 * jnp.concatenate(densities) / self._period) * unit
        return amplitudes[: waves.size], amplitudes[waves.size :]

    def _integrated(self, parts: Pile, known: Array, rotor: tuple[Array, Array], start: Array) -> tuple[Array, ...]:
        def force(displacement: Array, velocity: Array, given: tuple[Array, Array]) -> tuple[Array, Array]:
            relative = given[1] - jnp.sum(parts.at_hub * velocity)
            thrust = given[0] * relative * abs(relative)
            if self.fidelity != "detailed":
                return parts.at_hub * thrust, thrust
            linear = parts.stiffness * ar.matmul(parts.in_soil, displacement)
            yielded = linear - parts.capacity * jnp.tanh(linear / parts.capacity)
            return parts.at_hub * thrust + ar.matmul(yielded, parts.in_soil), thrust

        return integrate(parts.omega, parts.damping, self.dt, start, known, rotor, force)

    def _steady(self, parts: Pile, known: Array, rotor: tuple[Array, Array]) -> tuple[Array, Array]:
        """The periodic modal accelerations and thrust, with the rotor's damping held at its mean."""
        thrust, drag = rotor[0] * rotor[1] ** 2, 2 * jnp.mean(rotor[0] * rotor[1])
        s = 2j * np.pi * np.fft.rfftfreq(self.samples, self.dt)[:, None]
        stiffness = s**2 + s * (2 * parts.damping * parts.omega + drag * parts.at_hub**2) + parts.omega**2
        keep = slice(_DYNAMIC_MODES)
        motion = jnp.fft.rfft((known + thrust[:, None] * parts.at_hub)[:, keep], axis=0) / stiffness[:, keep]
        acceleration = jnp.fft.irfft(s[:, 0] ** 2 * ar.matmul(motion, parts.inertia_moment[keep]), self.samples)
        return acceleration, thrust - drag * jnp.fft.irfft(
            s[:, 0] * ar.matmul(motion, parts.at_hub[keep]), self.samples
        )

    def _loading(self, sea: SeaState, noise: Float[Array, " noise"]) -> tuple[Pile, Array, Array, Rotor]:
        """The pile, the waves' moment about the mudline, and from the lead-in on their modal forces and the rotor."""
        parts = jax.tree.map(lambda leaf: ar.like(leaf, noise), self._structure())
        (waves, gusts), order = self._components(sea, noise), _FIDELITIES[self.fidelity][2]
        forces = loads.wave_forces(waves, self._harmonics[0].start, self.samples, self.dt, _DEPTH, _DIAMETER, order).T
        lead_in = round(self.lead_in / self.dt) if order > 0 else 0
        steps = np.arange(-lead_in, self.samples)
        known, still = ar.matmul(forces, parts.in_water)[steps % self.samples], jnp.zeros(steps.size, noise.dtype)
        rotor = loads.rotor(gusts, sea.wind_speed, steps, self.samples, self.dt) if gusts.size else (still, still)
        return parts, ar.matmul(forces, ar.like(loads.levels(_DEPTH)[0] + _DEPTH, noise)), known, rotor

    def _in_line(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        parts, wave_moment, known, rotor = self._loading(sea, noise)
        if self.fidelity == "linear":
            inertia, thrust = self._steady(parts, known, rotor)
        else:
            start = (known[0] + parts.at_hub * rotor[0][0] * rotor[1][0] ** 2) / parts.omega**2
            _, accelerations, thrust = (each[-self.samples :] for each in self._integrated(parts, known, rotor, start))
            inertia = ar.matmul(accelerations, parts.inertia_moment)
        # From the balance of everything above the mudline, which needs few modes.
        stress = (thrust * (_HUB + _DEPTH) + wave_moment - inertia) / self._section[1] / 1e6
        return Response(stress - stress.mean(), stress.mean())

    def _round_section(self, sea: SeaState, noise: Float[Array, " noise"], points: int) -> Response:
        parts, wave_moment, known, rotor = self._loading(sea, noise)
        waves = in_planes(ar.like(sea.direction - sea.wind_direction, noise))
        known = known[:, None] * waves[:, None]
        if self.fidelity == "linear":
            inertia, thrust = linear_motion(parts, known, rotor, self.dt, _DYNAMIC_MODES)
        else:
            inertia, thrust = stepped_motion(parts, known, rotor, self.dt, self.samples, self.fidelity == "detailed")
        area, modulus = self._section
        of_thrust = jnp.stack([thrust * (_HUB + _DEPTH), jnp.zeros_like(thrust)])
        bending = (of_thrust + waves[:, None] * wave_moment - inertia) / modulus / 1e6
        # The wall is stretched on the side that a load comes from.
        stretch = -in_planes(ar.like(360 * np.arange(points) / points - sea.wind_direction, noise))
        mean, weight = bending.mean(axis=1), GRAVITY * parts.carried_mass / area / 1e6
        return Response(ar.matmul(stretch, bending - mean[:, None]), ar.matmul(stretch, mean) - weight)

    def responses(self, sea: SeaState, noise: Float[Array, " noise"]) -> Response:
        if self.points is not None:
            return self._round_section(sea, noise, self.points)
        fluctuation, mean, _ = self._in_line(sea, noise)
        return Response(fluctuation[None], jnp.reshape(mean, 1))

    def decay(self, wind_speed: float) -> Float[Array, " time"]:
        """The tower top's motion in m after release from 0.2 m, in a steady wind with no 3P load and no waves."""
        parts, steady = jax.tree.map(jnp.asarray, self._structure()), jnp.full(self.samples, float(wind_speed))
        size = loads.rotor(
            jnp.zeros(1, complex), jnp.asarray(wind_speed), np.arange(self.samples), self.samples, self.dt
        )[0]
        start = parts.at_hub * size[0] * wind_speed**2 / parts.omega**2
        known = jnp.zeros((self.samples, _MODES))
        top = self._integrated(parts, known, (size, steady), start.at[0].add(0.2 / parts.at_hub[0]))[0] @ parts.at_hub
        return top - top[self.samples // 2 :].mean()

    def caveats(self, sea: SeaState) -> list[str]:
        findings: list[str] = []
        cut_off = np.minimum(_HIGHEST_WAVE, np.sqrt(2 * GRAVITY / (sea.hs + 1e-9)))
        short = int(np.sum(2 * np.pi / sea.tp > 0.7 * cut_off))
        if short:
            what = f"{short} sea states are so short or steep that the cut-off of the waves takes much of their energy."
            cure = "Check how much of the damage they do."
            findings.append(Finding(Code.WAVES_OUTSIDE_MODEL, "caution", what, cure))
        if np.any(sea.hs > 0.35 * _DEPTH):
            what = f"Waves of Hs over {0.35 * _DEPTH:g} m break in this depth, which the model leaves out."
            findings.append(Finding(Code.WAVES_BREAK, "caution", what, "Use sea states of a site of this depth."))
        if self._has_rotor and np.any((sea.wind_speed < 3) | (sea.wind_speed > 25)):
            what = "Below 3 and above 25 m/s the rotor is parked and hardly damps."
            cure = "Check model.lead_in=400 there." if self.points is None else "Check model.damping."
            findings.append(Finding(Code.ROTOR_PARKED, "caution", what, cure))
        if self.points is None:
            return findings + checks.ignored_directions(sea)
        return findings + checks.section_findings(sea, float(self._damping_shares[1]), self._has_rotor)
