"""What the scripts that make the built-in hydrodynamic databases share. They need `pip install capytaine==3.0.0`."""

import itertools
from pathlib import Path

import capytaine as cpt
import numpy as np

DENSITY, GRAVITY = 1025.0, 9.80665
AROUND = np.arange(120) * 2 * np.pi / 120
FOLDER = Path(__file__).resolve().parents[1] / "fatjax/_models/floating"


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


def mesh_of(panels: np.ndarray) -> cpt.Mesh:
    corners = panels.reshape(-1, 3)
    return cpt.Mesh(corners, np.arange(len(corners)).reshape(-1, 4))


def free_body(mass: float, height: float, tilting: float, yawing: float) -> tuple[np.ndarray, np.ndarray]:
    """The mass matrix and the weight's stiffness about the still-water line, from inertias about the centre of mass."""
    inertia = np.diag([mass] * 3 + [tilting + mass * height**2] * 2 + [yawing])
    inertia[0, 4] = inertia[4, 0] = mass * height
    inertia[1, 3] = inertia[3, 1] = -mass * height
    return inertia, -mass * GRAVITY * height * np.diag([0, 0, 0, 1, 1, 0])


def solve(
    solver: cpt.BEMSolver,
    body: cpt.FloatingBody,
    omega: float,
    headings: np.ndarray,
    inertia: np.ndarray,
    stiffness: np.ndarray,
    depth: float = np.inf,
) -> dict[str, np.ndarray]:
    """The coefficients at one frequency, for waves exp(i omega t). The drift holds in deep water alone."""
    dofs, water = list(body.dofs), {"body": body, "omega": omega, "rho": DENSITY, "g": GRAVITY, "water_depth": depth}
    radiated = [solver.solve(cpt.RadiationProblem(radiating_dof=dof, **water)) for dof in dofs]
    problems = [cpt.DiffractionProblem(wave_direction=np.radians(heading), **water) for heading in headings]
    scattered = [solver.solve(problem) for problem in problems]
    added, damping = (
        np.array([[getattr(each, name)[dof] for each in radiated] for dof in dofs])
        for name in ("added_masses", "radiation_dampings")
    )
    incident = [cpt.bem.airy_waves.froude_krylov_force(problem) for problem in problems]
    force = np.array(
        [[each.forces[dof] + wave[dof] for dof in dofs] for each, wave in zip(scattered, incident, strict=True)]
    )
    motion = np.linalg.solve(stiffness - omega**2 * (inertia + added) - 1j * omega * damping, force.T).T

    # The mean drift force is the momentum that the floating body's own waves turn aside (Maruo 1960).
    k, centres = omega**2 / GRAVITY, body.mesh.faces_centers
    circle = np.stack([np.cos(AROUND), np.sin(AROUND)], axis=-1)
    kochin = np.exp(k * centres[:, 2] - 1j * k * circle @ centres[:, :2].T) * body.mesh.faces_areas
    sources = np.array([each.sources for each in scattered]) + motion @ np.array([each.sources for each in radiated])
    far = (omega / GRAVITY) ** 2 * k / (2 * np.pi) * abs(sources @ kochin.T) ** 2
    turned = [way(np.radians(headings))[:, None] - way(AROUND) for way in (np.cos, np.sin)]
    drift = np.zeros((headings.size, 6))
    drift[:, :2] = DENSITY * GRAVITY / 4 * np.sum(far * turned, axis=-1).T * AROUND[1]
    print(omega, f"mean drift {drift[0, 0]:.0f} N/m^2", flush=True)
    # Capytaine's waves are exp(-i omega t).
    return {"added_mass": added, "damping": damping, "excitation": force.conj(), "drift": drift}


def save(name: str, rows: list[dict[str, np.ndarray]], **exact: np.ndarray | float) -> None:
    """The rows, one a frequency, in single precision."""
    arrays = {
        key: np.array([row[key] for row in rows], np.complex64 if key == "excitation" else np.float32)
        for key in rows[0]
    }
    np.savez_compressed(FOLDER / f"{name}.npz", format_version=1, **exact, **arrays)
