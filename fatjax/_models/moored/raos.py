"""A body's motions per metre of wave, at any frequency and heading."""

from collections.abc import Sequence

import equinox as eqx
import numpy as np
from jaxtyping import Complex, Float

from fatjax import _arrays as ar
from fatjax._arrays import Array, ArrayLike
from fatjax._checks import require
from fatjax._errors import InputError
from fatjax._findings import Finding
from fatjax._models.rao import covers_the_circle

_MIRRORED = np.array([1, -1, 1, -1, 1, -1])


class MotionRAOs(eqx.Module):
    """The motions of a body about the origin of its deck. `read_motion_raos` reads them from a table.

    Args:
        frequency: rising, in Hz. The body is still outside them.
        values: surge to yaw in m/m and rad/m. Where the elevation at the origin is cos(wt), a motion is
            abs(value) cos(wt + angle(value)): a positive phase leads.
        headings: rising, in degrees: where the waves travel towards, anticlockwise from x. If they span 0 to 180 the
            body is taken to be symmetric. With only one, all waves travel that way.
        findings: what was assumed in reading them.
    """

    frequency: tuple[float, ...] = eqx.field(static=True)
    headings: tuple[float, ...] = eqx.field(static=True)
    findings: tuple[Finding, ...] = eqx.field(static=True)
    _values: bytes = eqx.field(static=True)
    """A constant of compiled programs, so that NumPy can interpolate it."""

    def __init__(
        self,
        frequency: Float[ArrayLike, " frequency"],
        values: Complex[np.ndarray, "*heading 6 frequency"] | Sequence,
        headings: Float[ArrayLike, " heading"] = (0.0,),
        findings: Sequence[Finding] = (),
    ) -> None:
        self.frequency, self.headings = (tuple(np.ravel(np.asarray(x, float)).tolist()) for x in (frequency, headings))
        require(lambda f: np.diff(f, prepend=0) > 0, self.frequency, "The RAOs' frequencies must rise from above zero")
        require(lambda h: np.diff(h, prepend=-np.inf) > 0, self.headings, "The RAOs' headings must rise")
        values, shape = np.asarray(values, complex), (len(self.headings), 6, len(self.frequency))
        if shape[2] < 2 or (values.shape if values.ndim == 3 else (1, *values.shape)) != shape:
            raise InputError(f"The RAOs must have shape {shape}, with two frequencies or more; got {values.shape}.")
        require(np.isfinite, abs(values), "The RAOs must be finite")
        if shape[0] > 1 and not covers_the_circle(self.headings):
            listed = ", ".join(f"{heading:g}" for heading in self.headings)
            raise InputError(f"The headings {listed} leave a gap of over 90 degrees. Cover 0 to 180, or all 360.")
        self._values, self.findings = values.tobytes(), tuple(findings)

    def __repr__(self) -> str:
        return f"MotionRAOs({len(self.frequency)} frequencies, headings={self.headings})"

    @property
    def values(self) -> Complex[np.ndarray, "heading 6 frequency"]:
        return np.frombuffer(self._values, complex).reshape(len(self.headings), 6, -1)

    @property
    def is_mirrored(self) -> bool:
        return (self.headings[0], self.headings[-1]) == (0, 180)

    def at(
        self, frequency: Float[np.ndarray, " wave"], direction: Float[Array, ""], *, hold_ends: bool = False
    ) -> Complex[Array, "6 wave"]:
        """In the array library of `direction`.

        Headings are blended in the waves' own axes, which is exact for a round body however few they are.
        """
        values = _between_rows(np.array(self.frequency), self.values, frequency)
        if not hold_ends:
            values = values * ((frequency >= self.frequency[0]) & (frequency <= self.frequency[-1]))
        xp = ar.namespace(direction)
        if len(self.headings) == 1:
            return xp.asarray(values[0])
        headings, values = round_the_circle(self, values)
        in_wave_axes = np.array([turned(own, np.asarray(-angle)) for own, angle in zip(values, headings, strict=True)])
        angle = (direction - headings[0]) % 360 + headings[0]
        shares = xp.stack([xp.interp(angle, headings, row) for row in np.eye(headings.size)])
        return turned(xp.sum(shares[:, None, None] * xp.asarray(in_wave_axes), axis=0), direction)


def round_the_circle(
    raos: MotionRAOs, values: Complex[np.ndarray, "heading 6 wave"]
) -> tuple[Float[np.ndarray, " angle"], Complex[np.ndarray, "angle 6 wave"]]:
    """Rising headings round one whole turn, with the first again at its end, and the values at each."""
    headings = np.array(raos.headings)
    if raos.is_mirrored:
        headings, values = np.append(headings, -headings), np.concatenate([values, values * _MIRRORED[:, None]])
    headings, rows = np.unique(headings % 360, return_index=True)
    return np.append(headings, headings[0] + 360), values[np.append(rows, rows[0])]


def turned(motions: Complex[Array, "6 wave"], degrees: Float[Array, ""]) -> Complex[Array, "6 wave"]:
    """Anticlockwise about z."""
    xp = ar.namespace(motions, degrees)
    cos, sin = xp.cos(degrees * (np.pi / 180)), xp.sin(degrees * (np.pi / 180))
    rows = [(cos * x - sin * y, sin * x + cos * y, z) for x, y, z in (motions[:3], motions[3:])]
    return xp.stack([*rows[0], *rows[1]])


def phase_steps(values: Complex[np.ndarray, "*motion frequency"]) -> Float[np.ndarray, "*motion gap"]:
    """From each row to the next, the short way round, in rad."""
    return np.angle(values[..., 1:] * values[..., :-1].conj())


def passes_zero(values: Complex[np.ndarray, "*motion frequency"]) -> np.ndarray:
    """Between which rows. The phase also jumps at a resonance, but there the amplitude peaks."""
    size = np.pad(abs(values), [(0, 0)] * (values.ndim - 1) + [(1, 1)], mode="edge")
    left, right = size[..., 1:-2], size[..., 2:-1]
    peaks = (left > size[..., :-3]) & (right > size[..., 3:])
    return (left * right == 0) | ((abs(phase_steps(values)) > np.pi / 2) & ~peaks)


def _between_rows(
    rows: Float[np.ndarray, " row"], values: Complex[np.ndarray, "*motion row"], frequency: Float[np.ndarray, " wave"]
) -> Complex[np.ndarray, "*motion wave"]:
    """Amplitude and phase each follow a straight line, since a chord between complex values would cut a resonance."""
    frequency = frequency.clip(rows[0], rows[-1])
    gap = (np.searchsorted(rows, frequency) - 1).clip(0)
    share = (frequency - rows[gap]) / np.diff(rows)[gap]
    left, right = values[..., gap], values[..., gap + 1]
    amplitude = abs(left) + share * (abs(right) - abs(left))
    arc = amplitude * np.exp(1j * (np.angle(left) + share * phase_steps(values)[..., gap]))
    return np.where(passes_zero(values)[..., gap], left + share * (right - left), arc)


def at_points(
    motions: Complex[np.ndarray, "6 wave"], points: Float[np.ndarray, "point 3"]
) -> Complex[np.ndarray, "point wave 3"]:
    """The small motions of points on the body."""
    return motions[:3].T + np.cross(motions[3:].T, points[:, None])
