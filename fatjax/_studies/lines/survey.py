"""What the mesh and the step need to know of the motions, found before any is simulated."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from scipy import signal

from fatjax._data.decks import Deck, Point
from fatjax._data.motions import Motion
from fatjax._errors import InputError

_LONGEST_PERIOD = 10.0  # s. A slow drift carries little of the damage, so the mesh still has to follow the waves.
_ABOVE_NOISE = 20.0
_STILL = 1e-9  # m/s
_CALM = 0.1  # of the liveliest motion's speed
_REACH, _MINOR, _MOST_POSES = 1.5, 0.05, 12  # standard deviations; a share of the variance; and a count
_FEWEST_COUNTED = 8


class Sway(NamedTuple):
    """How the coupled points, or the water's surface, move."""

    period: float
    """That of the median of the velocity's spectrum. Infinite if nothing moves."""
    speed: float
    """The standard deviation of the velocity, without noise."""
    noise: float
    """The standard deviation of white noise in the position, as measuring or rounding leaves it."""


class Survey(NamedTuple):
    file: str
    read_as: str
    dt: float
    duration_s: float
    counted_from_s: float
    counted_s: float
    has_waves: bool
    points: Sway
    waves: Sway
    poses: Float[np.ndarray, "pose 6"]
    """The mean first."""


def coupled_points(deck: Deck) -> list[Point]:
    return list(dict.fromkeys(end for line in deck.lines for end in (line.a, line.b) if end.role == "coupled"))


def in_metres(deck: Deck, pose: Float[np.ndarray, "6 time"]) -> Float[np.ndarray, "6 time"]:
    """Six rows whose squares add up to the coupled points' mean square displacement, for small angles."""
    points, inertia = coupled_points(deck), np.zeros((6, 6))
    for point in points:
        lever = np.hstack([np.eye(3), np.cross(np.eye(3), point.position).T])
        inertia += lever.T @ lever / len(points)
    sizes, axes = np.linalg.eigh(inertia)
    return (axes * np.sqrt(sizes.clip(0))).T @ pose


def sway_of(position: Float[np.ndarray, "axis time"], dt: float) -> Sway:
    count = position.shape[1]
    frequency, density = signal.welch(position, 1 / dt, nperseg=min(count, max(512, count // 4)))
    density, band = density.sum(axis=0), frequency * 2 * dt
    lower, upper = np.median(density[(band >= 0.5) & (band <= 0.75)]), np.median(density[band >= 0.75])
    floor = float(upper) if lower < 2.5 * upper else 0.0  # a motion's own spectrum falls steeply, and noise is level
    velocity = np.where(density > _ABOVE_NOISE * floor, density, 0.0) * (2 * np.pi * frequency) ** 2
    variance = np.cumsum(velocity) * frequency[1]
    speed, noise = math.sqrt(variance[-1]), math.sqrt(floor / (2 * dt))
    if speed < _STILL:
        return Sway(math.inf, 0.0, noise)
    median = np.interp(variance[-1] / 2, variance, frequency + frequency[1] / 2)
    return Sway(float(1 / median), speed, noise)


def usual_poses(deck: Deck, pose: Float[np.ndarray, "6 time"]) -> Float[np.ndarray, "pose 6"]:
    """The mean, and a way to either side of it along each direction in which the coupled points move much."""
    mean = pose.mean(axis=1)
    about_mean = pose - mean[:, None]
    moved = in_metres(deck, about_mean)
    variances, directions = np.linalg.eigh(np.cov(moved))
    poses = [mean]
    for variance, direction in zip(variances, directions.T, strict=True):
        if variance > max(_MINOR * variances.sum(), _STILL):
            way = _REACH * about_mean @ (direction @ moved) / (pose.shape[1] * math.sqrt(variance))
            poses += [mean - way, mean + way]
    return np.array(poses)


def survey(deck: Deck, motion: Motion, start_s: float | None) -> Survey:
    start = motion.start_s if start_s is None else max(start_s, motion.start_s)
    first = math.ceil((start - motion.start_s) / motion.dt - 1e-6)
    if motion.pose.shape[1] - first < _FEWEST_COUNTED:
        raise InputError(f"start_s={start:g} leaves too little to count: the motion ends at {motion.end_s:g} s.")
    counted = motion.pose[:, first:]
    return Survey(
        file=motion.file,
        read_as=motion.read_as,
        dt=motion.dt,
        duration_s=motion.duration_s,
        counted_from_s=start,
        counted_s=motion.end_s - start,
        has_waves=motion.waves is not None,
        points=sway_of(in_metres(deck, counted), motion.dt),
        waves=Sway(math.inf, 0.0, 0.0) if motion.waves is None else sway_of(motion.waves[None, first:], motion.dt),
        poses=usual_poses(deck, counted),
    )


def shared_period(deck: Deck, surveys: Sequence[Survey]) -> float:
    """The shortest of those that move the lines much. It is at most 10 s, or the slowest line's own along itself."""
    slowest = max(4 * line.length * math.sqrt(line.type.mass / line.type.stiffness) for line in deck.lines)
    periods = [max(_LONGEST_PERIOD, slowest)]
    for sways in ([own.points for own in surveys], [own.waves for own in surveys]):
        liveliest = max(sway.speed for sway in sways)
        periods += [sway.period for sway in sways if sway.speed >= _CALM * liveliest]
    return float(f"{min(periods):.2g}")  # so that like motions get the same mesh


def shared_poses(surveys: Sequence[Survey]) -> Float[np.ndarray, "pose 6"]:
    """All of them, or of many those that go furthest."""
    poses = np.unique(np.concatenate([own.poses for own in surveys]), axis=0)
    if len(poses) <= _MOST_POSES:
        return poses
    return poses[np.unique([poses.argmin(axis=0), poses.argmax(axis=0)])]


def furthest_mean(surveys: Sequence[Survey]) -> Float[np.ndarray, "6"]:
    """There the lines are tautest, and need the shortest step."""
    return max((own.poses[0] for own in surveys), key=lambda pose: (np.linalg.norm(pose[:3]), *pose))
