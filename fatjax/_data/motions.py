"""A floater's recorded motion, as the study of its lines takes it."""

import dataclasses

import numpy as np
from jaxtyping import Float

from fatjax._checks import require, require_positive
from fatjax._data.records import FEWEST_SAMPLES
from fatjax._errors import InputError

TRANSLATIONS, ROTATIONS = ("surge", "sway", "heave"), ("roll", "pitch", "yaw")
FREEDOMS = TRANSLATIONS + ROTATIONS


@dataclasses.dataclass(frozen=True)
class Motion:
    """Evenly sampled, about the origin of the deck's axes.

    Args:
        pose: surge, sway and heave in m, and roll, pitch and yaw in rad.
        dt: the time step in s.
        waves: their elevation at the origin, in m. Without it the water has none.
        file: names it in results.
        start_s: the time of its first sample.
        notes: what was assumed or converted on reading it, each a `Finding` or plain text.
        read_as: which column and unit each row came from, for the report.
    """

    pose: Float[np.ndarray, "6 time"]
    dt: float
    _: dataclasses.KW_ONLY
    waves: Float[np.ndarray, " time"] | None = None
    file: str = ""
    start_s: float = 0.0
    notes: tuple[str, ...] = ()
    read_as: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pose", np.asarray(self.pose, float))
        if self.pose.ndim != 2 or len(self.pose) != 6 or self.pose.shape[1] < FEWEST_SAMPLES:
            raise InputError(
                f"A motion has six rows, surge to yaw, of {FEWEST_SAMPLES} samples or more; got {self.pose.shape}."
            )
        require(np.isfinite, self.pose, "A motion must be finite")
        require(np.isfinite, self.start_s, "start_s must be a number")
        require_positive("dt", self.dt)
        if self.waves is not None:
            object.__setattr__(self, "waves", np.asarray(self.waves, float))
            if self.waves.shape != self.pose.shape[1:]:
                raise InputError(f"waves must have the motion's {self.pose.shape[1]} samples; got {self.waves.shape}.")
            require(np.isfinite, self.waves, "The waves must be finite")

    @property
    def duration_s(self) -> float:
        return (self.pose.shape[1] - 1) * self.dt

    @property
    def end_s(self) -> float:
        return self.start_s + self.duration_s
