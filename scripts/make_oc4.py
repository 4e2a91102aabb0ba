"""Make the OC4 semisubmersible's hydrodynamic database from its published geometry (NREL/TP-5000-60601).

It needs `pip install capytaine==3.0.0` and nothing of fatjax, and takes about five minutes. The water is
taken to be deep.
"""

import itertools
from pathlib import Path

import capytaine as cpt
import numpy as np

DENSITY, GRAVITY = 1025.0, 9.80665
OMEGA = np.round(np.arange(0.1, 1.86, 0.05), 2)  # the first irregular frequency is near 2 rad/s
HEADINGS = np.arange(0, 181, 10)
AROUND = np.arange(120) * 2 * np.pi / 120
TARGET = Path(__file__).resolve().parents[1] / "fatjax/_models/floating/oc4.npz"


def column(x: float, y: float, corners: list[tuple[float, float]], counts: list[int], sides: int) -> np.ndarray:
    """The panels of a body of revolution, from (radius, height) corners that start at the keel's centre."""
    rings = [np.array([corners[0]])]
    for (start, end), count in zip(itertools.pairwise(corners), counts, strict=True):
        shares = (1 - np.cos(np.pi * np.arange(1, count + 1) / count))[:, None] / 2  # finer at the edges
        rings.append(np.array(start) + shares * np.subtract(end, start))
    radius, z = np.concatenate(rings).T[..., None]
    angle = np.linspace(0, 2 * np.pi, sides + 1)
    radius = radius * np.sqrt(angle[1] / np.sin(angle[1]))  # a polygon with the circle's area
    grid = np.stack(np.broadcast_arrays(x + radius * np.cos(angle), y + radius * np.sin(angle), z), axis=-1)
    return np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2).reshape(-1, 4, 3)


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
    corners = panels[panels[..., 1].mean(axis=1) > 0].reshape(-1, 3)
    mesh = cpt.ReflectionSymmetricMesh(cpt.Mesh(corners, np.arange(len(corners)).reshape(-1, 4)), plane="xOz")
    return cpt.FloatingBody(mesh, cpt.rigid_body_dofs(rotation_center=(0, 0, 0)))


def free_body() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The published mass and hydrostatic matrices, and the weight's own stiffness, about the still-water line."""
    mass, height = 14_070e3, -9.94
    inertia = np.diag([mass] * 3 + [1.10e10 + mass * height**2] * 2 + [1.23e10])
    inertia[0, 4] = inertia[4, 0] = mass * height
    inertia[1, 3] = inertia[3, 1] = -mass * height
    return (
        inertia,
        np.diag([0, 0, 3.836e6, -3.776e8, -3.776e8, 0]),
        -mass * GRAVITY * height * np.diag([0, 0, 0, 1, 1, 0]),
    )


def main() -> None:
    body, solver, rows = hull(), cpt.BEMSolver(), []
    dofs, (inertia, hydrostatic, weight) = list(body.dofs), free_body()
    circle = np.stack([np.cos(AROUND), np.sin(AROUND)], axis=-1)
    for omega in OMEGA:
        water = {"body": body, "omega": omega, "rho": DENSITY, "g": GRAVITY}
        radiated = [solver.solve(cpt.RadiationProblem(radiating_dof=dof, **water)) for dof in dofs]
        problems = [cpt.DiffractionProblem(wave_direction=np.radians(heading), **water) for heading in HEADINGS]
        scattered = [solver.solve(problem) for problem in problems]
        added, damping = (
            np.array([[getattr(each, name)[dof] for each in radiated] for dof in dofs])
            for name in ("added_masses", "radiation_dampings")
        )
        incident = [cpt.bem.airy_waves.froude_krylov_force(problem) for problem in problems]
        force = np.array(
            [[each.forces[dof] + wave[dof] for dof in dofs] for each, wave in zip(scattered, incident, strict=True)]
        )
        motion = np.linalg.solve(hydrostatic + weight - omega**2 * (inertia + added) - 1j * omega * damping, force.T).T

        # The mean drift force is the momentum that the floating body's own waves turn aside (Maruo 1960).
        k, mesh = omega**2 / GRAVITY, body.mesh
        centres = mesh.faces_centers
        kochin = np.exp(k * centres[:, 2] - 1j * k * circle @ centres[:, :2].T) * mesh.faces_areas
        sources = np.array([each.sources for each in scattered]) + motion @ np.array(
            [each.sources for each in radiated]
        )
        far = (omega / GRAVITY) ** 2 * k / (2 * np.pi) * abs(sources @ kochin.T) ** 2
        turned = [way(np.radians(HEADINGS))[:, None] - way(AROUND) for way in (np.cos, np.sin)]
        drift = np.zeros((HEADINGS.size, 6))
        drift[:, :2] = DENSITY * GRAVITY / 4 * np.sum(far * turned, axis=-1).T * AROUND[1]
        rows.append((added, damping, force.conj(), drift))  # Capytaine's waves are exp(-i omega t)
        print(omega, f"mean drift {drift[0, 0]:.0f} N/m^2", flush=True)
    arrays = dict(
        zip(("added_mass", "damping", "excitation", "drift"), map(np.array, zip(*rows, strict=True)), strict=True)
    )
    arrays = {
        name: array.astype(np.complex64 if name == "excitation" else np.float32) for name, array in arrays.items()
    }
    np.savez_compressed(TARGET, format_version=1, omega=OMEGA, headings=HEADINGS, hydrostatic=hydrostatic, **arrays)


if __name__ == "__main__":
    main()
