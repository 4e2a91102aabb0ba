"""Make the OC3-Hywind spar's hydrodynamic database from its published geometry (NREL/TP-500-47535).

It needs `pip install capytaine==3.0.0` and nothing of fatjax. One heading is stored, since the spar is round.
"""

import itertools

import capytaine as cpt
import numpy as np
from panel_method import DENSITY, GRAVITY, column, free_body, mesh_of, save, solve

OMEGA = np.round(np.arange(0.05, 2.51, 0.05), 2)  # the first irregular frequency is near 2.7 rad/s
DEPTH, DEEP_FROM = 320.0, 0.4  # at 0.4 rad/s the water is most of a wavelength deep
OUTLINE = [(0, -120), (4.7, -120), (4.7, -12), (3.25, -4), (3.25, 0)]
PANELS, SIDES = [8, 44, 10, 10], 64


def hull() -> cpt.FloatingBody:
    wedge = mesh_of(column(0, 0, OUTLINE, PANELS, SIDES)[::SIDES])
    return cpt.FloatingBody(cpt.RotationSymmetricMesh(wedge, SIDES), cpt.rigid_body_dofs(rotation_center=(0, 0, 0)))


def buoyancy_stiffness() -> np.ndarray:
    """Simpson's rule is exact for the moment of a frustum's volume."""
    moment, waterline = 0.0, OUTLINE[-1][0]
    for ends in itertools.pairwise(OUTLINE):
        radius, z = np.linspace(*ends, 3).T
        moment += (z[2] - z[0]) / 6 * np.dot([1, 4, 1], np.pi * radius**2 * z)
    tilt = np.pi * waterline**4 / 4 + moment
    return DENSITY * GRAVITY * np.diag([0, 0, np.pi * waterline**2, tilt, tilt, 0])


def main() -> None:
    body, solver, hydrostatic, ahead = hull(), cpt.BEMSolver(), buoyancy_stiffness(), np.zeros(1)
    inertia, weight = free_body(8.066e6, -78.0, 1.89e10, 1.9e8)  # with the tower and the turbine
    rows = []
    for omega in OMEGA:
        row = solve(solver, body, omega, ahead, inertia, hydrostatic + weight)
        if omega < DEEP_FROM:  # the drift, which is next to nothing here, stays that of deep water
            row = solve(solver, body, omega, ahead, inertia, hydrostatic + weight, DEPTH) | {"drift": row["drift"]}
        rows.append(row)
    save("oc3", rows, omega=OMEGA, headings=ahead, hydrostatic=hydrostatic, depth=DEPTH)


if __name__ == "__main__":
    main()
