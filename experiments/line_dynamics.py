"""What quasi-static lines leave out: MoorDyn's lumped masses, driven by our platform's motions.

It needs the `speed` extra. The line is in still water, and does not act back on the platform.
"""

import tempfile
from pathlib import Path

import jax
import moordyn
import numpy as np
from common import show
from scipy.interpolate import CubicSpline

import fatjax as fj
from fatjax._models.floating.catenary import fairleads_at

CASES = {"LC1": (1.96, 9.72, 4), "LC3": (3.2, 10.11, 12), "LC5": (4.8, 10.82, 20), "LC8": (9.77, 12.95, 40)}
STEP_S, SETTLE_S = 0.05, 60.0
# The OC4 line's published added-mass and drag coefficients.
DECK = """\
--- MoorDyn input file ---
One OC4 line
--- LINE TYPES ---
Name Diam Mass/m EA BA/-zeta EI Cd Ca CdAx CaAx
(-) (m) (kg/m) (N) (-) (N-m^2) (-) (-) (-) (-)
chain 0.0766 113.35 7.536e8 -1 0 2.0 0.8 0.4 0.25
--- POINTS ---
ID Attachment X Y Z Mass Volume CdA Ca
(#) (-) (m) (m) (m) (kg) (m^3) (m^2) (-)
1 Fixed -837.6 0 -200 0 0 0 0
2 Coupled {} {} {} 0 0 0 0
--- LINES ---
ID LineType AttachA AttachB UnstrLen NumSegs Outputs
(#) (name) (#) (#) (m) (-) (-)
1 chain 1 2 835.35 40 -
--- OPTIONS ---
0.001 dtM
200 WtrDpth
3.0e6 kBot
3.0e5 cBot
1 disableOutTime
--- end ---
"""


def dynamic_tension(path: CubicSpline, times: np.ndarray) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "line.txt")
        deck.write_text(DECK.format(*path(0.0)))
        system, tensions = moordyn.Create(str(deck)), []
        moordyn.Init(system, path(0.0).tolist(), [0.0] * 3)
        for time in times:
            velocity = (path(time) - path(time - STEP_S)) / STEP_S
            force = moordyn.Step(system, path(time - STEP_S).tolist(), velocity.tolist(), time - STEP_S, STEP_S)
            tensions.append(np.linalg.norm(force))
        moordyn.Close(system)
    return np.array(tensions)


jax.config.update("jax_enable_x64", True)
model, curve, rows = fj.models.FloatingTurbine(duration=1800.0), fj.SNCurve(3.0, 1.0), []
noise, knots = np.random.default_rng(0).standard_normal(model.noise_size), model.dt * np.arange(model.samples)
simulate = jax.jit(lambda sea, noise: model.simulate(sea, noise))
times = np.arange(STEP_S, knots[-1], STEP_S)
for name, (hs, tp, wind) in CASES.items():
    motions, tensions = simulate(fj.SeaState(hs, tp, wind_speed=float(wind)), noise)
    fairlead = jax.vmap(lambda position: fairleads_at(model.mooring, position).arms[0] + position[:3])(motions.T)
    both = np.array([CubicSpline(knots, tensions[0])(times), dynamic_tension(CubicSpline(knots, fairlead), times)])
    both = both[:, times > SETTLE_S]
    waves = fj.combined_spectrum(both, STEP_S, 0.05, "filter").sigma_wave
    pairs = (both.mean(axis=1), waves, fj.rainflow_damage(both, curve))
    rows.append([name, hs, *(f"{dynamic / static:.2f}" for static, dynamic in pairs)])
print("MoorDyn's over the quasi-static line's:")
show(["case", "Hs [m]", "mean tension", "wave-frequency standard deviation", "damage"], *rows)
