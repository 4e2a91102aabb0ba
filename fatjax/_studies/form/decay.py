"""The monopile's decay test."""

import dataclasses

import numpy as np
from jaxtyping import Float

from fatjax._models.monopile.model import Monopile
from fatjax._studies.form.outcome import FormStudy
from fatjax._studies.result import Labelled, Result, arrays_of, result_of

_WIND_SPEED, _CYCLES, _SHOWN_S = 16.0, 6, 60.0


def damping_ratio(motion: Float[np.ndarray, " time"]) -> float:
    """By the logarithmic decrement of the first ranges, which an offset does not disturb."""
    steps = np.diff(motion)
    turns = motion[1:-1][steps[1:] * steps[:-1] < 0][: 2 * _CYCLES + 1]
    return float(-np.polyfit(np.arange(turns.size - 1), np.log(abs(np.diff(turns))), 1)[0] / np.pi)


def with_decay(result: Result[FormStudy], model: Monopile) -> Result[FormStudy]:
    model = dataclasses.replace(model, loads="waves_and_wind", duration=2 * _SHOWN_S)
    motions = np.array([model.decay(speed) for speed in (0.0, _WIND_SPEED)])[:, : model.samples // 2]
    outcome = dataclasses.replace(
        result.outcome,
        natural_periods_s=model.natural_periods[:2].tolist(),
        aerodynamic_damping=damping_ratio(motions[1]) - damping_ratio(motions[0]),
    )
    arrays = {
        "decay_time": Labelled("decay_time", model.dt * np.arange(motions.shape[1]), "s"),
        "decay": Labelled("rotor decay_time", motions, "m"),
    }
    return result_of(outcome, result.findings, arrays_of(result) | arrays)
