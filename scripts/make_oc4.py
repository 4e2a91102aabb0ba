"""Make the OC4 semisubmersible's hydrodynamic database from its published geometry (NREL/TP-5000-60601).

It needs `pip install capytaine==3.0.0` and nothing of fatjax, and takes about five minutes. The water is
taken to be deep.
"""

import capytaine as cpt
import numpy as np
from panel_method import column, free_body, mesh_of, save, solve

OMEGA = np.round(np.arange(0.1, 1.86, 0.05), 2)  # the first irregular frequency is near 2 rad/s
HEADINGS = np.arange(0, 181, 10)
HYDROSTATIC = np.diag([0, 0, 3.836e6, -3.776e8, -3.776e8, 0])  # as published


def brace(start: tuple[float, ...], end: tuple[float, ...]) -> np.ndarray:
    """A closed tube of 1.6 m that stops just short of what it joins, and its two copies round the platform."""
    length = np.linalg.norm(np.subtract(end, start))
    along = np.subtract(end, start) / length
    level = np.cross([0, 0, 1], along) / np.hypot(*along[:2])
    tube = (
        column(0, 0, [(0, 0), (0.8, 0), (0.8, length), (0, length)], [1, 8, 1], 6)
        @ [np.cross(level, along), level, along]
        + start
    )
    turns = [(np.cos(angle), np.sin(angle)) for angle in np.radians([0, 120, 240])]
    return np.concatenate([tube @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]] for cos, sin in turns])


def hull() -> cpt.FloatingBody:
    outline = [(0, -20), (12, -20), (12, -14), (6, -14), (6, 0)]
    panels = [column(x, y, outline, [10, 8, 9, 12], 32) for x, y in ((-28.868, 0), (14.434, 25))]
    panels += [brace((14.434, -12.6, -17), (14.434, 12.6, -17)), brace((-3.7, 0, -17), (-16.5, 0, -17))]
    panels.append(brace((-4.7, 0, -14.3), (-15.1, 0, -0.9)))  # the wet part of the cross braces
    panels = np.concatenate([*panels, column(0, 0, [(0, -20), (3.25, -20), (3.25, 0)], [3, 14], 16)])
    mesh = cpt.ReflectionSymmetricMesh(mesh_of(panels[panels[..., 1].mean(axis=1) > 0]), plane="xOz")
    return cpt.FloatingBody(mesh, cpt.rigid_body_dofs(rotation_center=(0, 0, 0)))


def main() -> None:
    body, solver = hull(), cpt.BEMSolver()
    inertia, weight = free_body(14_070e3, -9.94, 1.10e10, 1.23e10)
    rows = [solve(solver, body, omega, HEADINGS, inertia, HYDROSTATIC + weight) for omega in OMEGA]
    save("oc4", rows, omega=OMEGA, headings=HEADINGS, hydrostatic=HYDROSTATIC)


if __name__ == "__main__":
    main()
