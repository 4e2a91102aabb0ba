"""Hydrodynamic databases from WAMIT and Capytaine."""

import os
from pathlib import Path

import numpy as np

from fatjax._checks import require_positive
from fatjax._errors import InputError, naming
from fatjax._io.formats import library_errors, read_text
from fatjax._io.table import Dialect
from fatjax._io.text.cells import Numbers, is_number
from fatjax._io.text.layout import decode
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.water import DENSITY, GRAVITY

_ROTATION = np.arange(6) // 3
_DOFS = ["surge", "sway", "heave", "roll", "pitch", "yaw"]
_MOST_VALUES = 20_000_000


def _rows(path: str, width: int, modes: list[int]) -> np.ndarray:
    """A WAMIT file's numbers, with modes counted from 0, and without the limits of zero and infinite period."""
    text, number, rows = read_text(path, Dialect()), Numbers((), None, "."), []
    for at, line in enumerate(decode(text[0] if text else b"").split("\n"), 1):
        cells = line.split()
        if (
            not cells
            or (not rows and not is_number(cells[0]))
            or (len(cells) == width - 1 == 4 and number(cells[0]) <= 0)
        ):
            continue
        rows.append(list(map(number, cells)))
        if len(cells) != width or not np.isfinite(rows[-1]).all():
            raise InputError(f"Line {at} must hold {width} numbers. Is the file whole?")
        if not all(rows[-1][column] in range(1, 7) for column in modes):
            raise InputError(f"Line {at} has a mode beyond the six of one rigid body, which is not supported.")
    if not rows:
        raise InputError("It holds no coefficients.")
    return np.array(rows) - np.isin(np.arange(width), modes)


def _gridded(values: np.ndarray, axes: list[np.ndarray], modes: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """WAMIT leaves out terms that are zero."""
    grids, places = zip(*(np.unique(axis, return_inverse=True) for axis in axes), strict=True) if axes else ((), ())
    shape = (*map(len, grids), *[6] * modes.shape[1])
    if np.prod(shape, dtype=float) > _MOST_VALUES:
        raise InputError("Its periods and headings do not form a grid.")
    table = np.zeros(shape, values.dtype)
    table[(*places, *modes.astype(int).T)] = values
    return list(grids), table


def read_qtf(
    file: str | os.PathLike, *, length: float = 1.0, density: float = DENSITY
) -> tuple[np.ndarray, np.ndarray, float]:
    """A WAMIT .12d file, for `Hydrodynamics.with_qtf`. `length` is WAMIT's ULEN, in m."""
    with naming(os.fspath(file)):
        rows = _rows(os.fspath(file), 9, [4])
        if np.ptp(rows[:, 2:4]) > 0:
            raise InputError("A QTF with several headings is not supported. Keep the lines of one.")
        first, second, values = 2 * np.pi / rows[:, 0], 2 * np.pi / rows[:, 1], rows[:, 7] + 1j * rows[:, 8]
        axes, modes = [np.append(second, first), np.append(first, second)], np.tile(rows[:, 4:5], (2, 1))
        (omega, _), table = _gridded(np.append(values.conj(), values), axes, modes)
        if not table.any(axis=-1).all():
            raise InputError("Some pairs of periods are missing. Is the file whole?")
    return omega, np.moveaxis(table * density * GRAVITY * length ** (1 + _ROTATION), -1, 0), float(rows[0, 2])


def _wamit_coefficients(root: str, length: float, density: float) -> dict[str, np.ndarray]:
    powers = length ** (3.0 + np.add.outer(_ROTATION, _ROTATION))
    with naming(f"{root}.1"):
        rows = _rows(f"{root}.1", 5, [1, 2])
        (omega,), both = _gridded(rows[:, 3] + 1j * rows[:, 4], [2 * np.pi / rows[:, 0]], rows[:, 1:3])
        if not np.einsum("wii->wi", both)[:, :3].all():
            raise InputError("A period lacks its added mass in surge, sway or heave. Is the file whole?")
    with naming(f"{root}.hst"):
        rows = _rows(f"{root}.hst", 3, [0, 1])
        hydrostatic = _gridded(rows[:, 2], [], rows[:, :2])[1] * density * GRAVITY * powers / length
    both = both * density * powers
    return {
        "omega": omega,
        "added_mass": both.real,
        "damping": both.imag * omega[:, None, None],
        "hydrostatic": hydrostatic,
    }


def read_wamit(root: str | os.PathLike, *, length: float = 1.0, density: float = DENSITY) -> Hydrodynamics:
    """`root`.1, .3 and .hst, and .12d if it is there, with periods in s. `length` is WAMIT's ULEN, in m.

    The .hst file must hold buoyancy alone, as for OpenFAST: run WAMIT with the centre of gravity at the origin.
    """
    require_positive("length", length)
    require_positive("density", density)
    root = os.fspath(root).removesuffix(".1")
    fields = _wamit_coefficients(root, length, density)
    with naming(f"{root}.3"):
        rows = _rows(f"{root}.3", 7, [2])
        (omega, headings), forces = _gridded(
            rows[:, 5] + 1j * rows[:, 6], [2 * np.pi / rows[:, 0], rows[:, 1]], rows[:, 2:3]
        )
        if (
            omega.shape != fields["omega"].shape
            or not np.allclose(omega, fields["omega"], 1e-4)
            or not forces.any(axis=-1).all()
        ):
            raise InputError("It must hold every heading at every period of the .1 file.")
    qtf = read_qtf(f"{root}.12d", length=length, density=density) if Path(f"{root}.12d").exists() else None
    with naming(root):
        return Hydrodynamics(
            **fields, headings=headings, excitation=forces * density * GRAVITY * length ** (2 + _ROTATION), qtf=qtf
        )


def read_capytaine(
    file: str | os.PathLike, *, hydrostatic: np.ndarray | None = None, weight_moment: float | None = None
) -> Hydrodynamics:
    """Capytaine's NetCDF export for one rigid body that rotates about the origin.

    Args:
        hydrostatic: in place of the file's `hydrostatic_stiffness`.
        weight_moment: the mass times the height of its centre, in kg m, to take out of the file's stiffness.
            Only needed if the file lacks its own `inertia_matrix` or `center_of_mass`.
    """
    import xarray

    with naming(os.fspath(file)), library_errors():
        data = xarray.load_dataset(file)
        needed = ["added_mass", "radiation_damping", "excitation_force"]
        if hydrostatic is None:
            needed.append("hydrostatic_stiffness")
        for name in needed:
            if name not in data:
                raise InputError(f"It has no {name}. Solve radiation and diffraction, with hydrostatics.")
        data = data.swap_dims({data["omega"].dims[0]: "omega"}).sortby(["omega", "wave_direction"])
        data = data.isel(omega=np.isfinite(data["omega"].values) & (data["omega"].values > 0))
        for axis in ("influenced_dof", "radiating_dof"):
            found = [str(name).lower() for name in data[axis].values]
            if sorted(found) != sorted(_DOFS):
                raise InputError(f"It must have the six degrees of freedom of one rigid body, not {', '.join(found)}.")
            data = data.isel({axis: [found.index(name) for name in _DOFS]})
        if "rotation_center" in data.coords and np.any(data["rotation_center"].values != 0):
            raise InputError("Its body must rotate about the origin, at the still-water line.")

        def values(name: str, *axes: str) -> np.ndarray:
            return data[name].squeeze([dim for dim in data[name].dims if dim not in axes]).transpose(*axes).values

        real, imaginary = values("excitation_force", "complex", "omega", "wave_direction", "influenced_dof")
        if hydrostatic is None:
            square = ("influenced_dof", "radiating_dof")
            if "inertia_matrix" in data and "center_of_mass" in data:
                weight_moment = values("inertia_matrix", *square)[0, 0] * data["center_of_mass"].values[2]
            if weight_moment is None:
                raise InputError("It does not say what weight its stiffness includes. Pass weight_moment.")
            weight = weight_moment * GRAVITY * np.diag([0, 0, 0, 1, 1, 0])
            hydrostatic = values("hydrostatic_stiffness", *square) + weight
        matrices = (
            values(name, "omega", "influenced_dof", "radiating_dof") for name in ("added_mass", "radiation_damping")
        )
        headings = np.degrees(data["wave_direction"].values).round(6)
        return Hydrodynamics(
            data["omega"].values, next(matrices), next(matrices), hydrostatic, headings, real - 1j * imaginary
        )
