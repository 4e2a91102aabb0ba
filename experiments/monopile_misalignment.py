"""The monopile's damage at its worst angle as the waves turn from the wind, and how steady its records are."""

import jax
import numpy as np
from common import show
from jaxtyping import Float

import fatjax as fj

jax.config.update("jax_enable_x64", True)

WELD = fj.component("c203", detail="D", environment="cathodic", edition=2016, thickness_mm=110.0)
SEAS = ((1.5, 4.7, 6.0), (3.0, 6.2, 10.0), (4.8, 7.5, 14.0), (1.5, 4.7, 2.0))  # Hs, Tp and wind; the last is parked
MISALIGNMENTS = np.array([0.0, 15.0, 30.0, 45.0, 60.0, 90.0])
RECORDS, POINTS = 30, 72


def damages(lead_in: float, misalignments: np.ndarray) -> Float[np.ndarray, "sea misalignment record angle"]:
    """Over half of the turn, as opposite angles have the same ranges."""
    model = fj.models.Monopile(points=POINTS, lead_in=lead_in)
    noise = np.random.default_rng(0).standard_normal((RECORDS, model.noise_size))

    @jax.jit
    def damage(sea: fj.SeaState, own: jax.Array) -> jax.Array:
        cycles = fj.rainflow(model.responses(sea, own).fluctuation[: POINTS // 2], "repeat")
        return (cycles.count * WELD.curve.damage(WELD.effective_range(cycles.range, cycles.mean))).sum(axis=-1)

    def in_sea(hs: float, tp: float, wind: float, turn: float) -> list[jax.Array]:
        return [damage(fj.SeaState(hs, tp, wind_speed=wind, direction=turn, wind_direction=0.0), own) for own in noise]

    return np.array([[in_sea(*sea, turn) for turn in misalignments] for sea in SEAS])


usual = damages(100.0, MISALIGNMENTS)
rows = []
for sea, by_angle in zip(SEAS, usual.mean(axis=2), strict=True):
    ratios, angles = by_angle.max(axis=1) / by_angle[0].max(), by_angle.argmax(axis=1) * 360 / POINTS
    rows.append([*sea, *(f"{ratio:.2f} at {angle:g}" for ratio, angle in zip(ratios, angles, strict=True))])
show(["Hs", "Tp", "wind", *(f"{turn:g}" for turn in MISALIGNMENTS)], *rows)

short, long = usual[:, -1, :, POINTS // 4], damages(900.0, MISALIGNMENTS[-1:])[:, 0, :, POINTS // 4]
print(f"Across the wind, a lead-in of 900 s changes the mean damage by {abs(long.sum(1) / short.sum(1) - 1).max():.2%}")
print(f"and one record's by {abs(long / short - 1).max():.2%}, at most.")
