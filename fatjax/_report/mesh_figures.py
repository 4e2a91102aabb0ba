"""Pictures of a mesh, coloured by its life. They are images, so their size does not grow with the mesh."""

from collections.abc import Sequence
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm

from fatjax._data.meshes import Mesh, StressField
from fatjax._io.meshes.vtk_files import Surface, surface
from fatjax._report import plots
from fatjax._report.mesh_raster import Raster, dots, rasterised
from fatjax._studies.mesh.outcome import MeshAssessment, PlaceLife
from fatjax._studies.result import Result

_PIXELS = 640
_DECADES, _DECADES_NEAR = 4, 2
_NEAR = 0.08  # of the mesh's size
_CELLS_NEAR = 5, 20  # across half of the picture
_NOT_ASSESSED = 0.8, 0.8, 0.8, 1.0
_LABELLED = 5
_SHELLS = 5, 7, 8, 9, 22, 23, 28  # VTK's numbers for cells with no thickness
_SQUARE = 4.63  # inches of height, at which the axes beside a colour bar are square


class View(NamedTuple):
    axes: Float[np.ndarray, "3 3"]
    """Its rows point to the right, up and at the viewer."""
    centre: Float[np.ndarray, " 3"]
    reach: float
    """Half the picture's width."""

    def of(self, points: np.ndarray) -> np.ndarray:
        """In pixels from the lower left corner, and as far towards the viewer."""
        return ((points - self.centre) @ self.axes.T / self.reach + 1) * _PIXELS / 2


def _axes_towards(eye: np.ndarray) -> np.ndarray:
    eye = eye / np.linalg.norm(eye)
    right = np.cross([0.0, 1.0, 0.0] if abs(eye[2]) > 0.9 else [0.0, 0.0, 1.0], eye)
    right /= np.linalg.norm(right)
    return np.array([right, np.cross(eye, right), eye])


def _flat_normal(mesh: Mesh) -> np.ndarray | None:
    centred = mesh.points - mesh.points.mean(axis=0)
    spreads, directions = np.linalg.eigh(centred.T @ centred)
    normal = directions[:, 0] * np.sign(directions[abs(directions[:, 0]).argmax(), 0])
    return normal if spreads[0] <= 1e-8 * spreads[2] else None


def _nearest_triangles(mesh: Mesh, skin: Surface, spot: np.ndarray) -> np.ndarray:
    return np.argsort(np.linalg.norm(mesh.points - spot, axis=1)[skin.triangles].sum(axis=1))[:12]


def _facing(mesh: Mesh, skin: Surface, spot: np.ndarray) -> np.ndarray:
    """The way that the surface nearest to a place faces; a shell's faces away from the mesh's middle."""
    outwards = spot - mesh.points.mean(axis=0)
    if not len(skin.triangles):
        return outwards / (np.linalg.norm(outwards) or 1)
    nearest = _nearest_triangles(mesh, skin, spot)
    first, second, third = np.moveaxis(mesh.points[skin.triangles[nearest]], 1, 0)
    normal = np.cross(second - first, third - first).sum(axis=0)
    is_shell = np.isin(mesh.cell_types[skin.cells[nearest[0]]], _SHELLS)
    return normal / (np.linalg.norm(normal) or 1) * (-1 if is_shell and normal @ outwards < 0 else 1)


def _whole(mesh: Mesh, eye: np.ndarray) -> View:
    axes = _axes_towards(eye)
    seen = mesh.points @ axes.T
    return View(axes, (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes, 0.62 * np.ptp(seen[:, :2], axis=0).max() or 1.0)


def _near_reach(mesh: Mesh, skin: Surface, spot: np.ndarray) -> float:
    if not len(skin.triangles):
        return _NEAR * mesh.size or 1.0
    nearest = _nearest_triangles(mesh, skin, spot)
    corners = mesh.points[skin.triangles[nearest]]
    cell = np.median(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2))
    return float(min(np.clip(_NEAR * mesh.size, *(cell * np.array(_CELLS_NEAR))), mesh.size / 2)) or 1.0


def _raster(field: StressField, mesh: Mesh, skin: Surface, view: View, values: np.ndarray, cut: bool) -> Raster:
    """With `cut`, without what is far in front of the view's centre, which could hide it."""
    points = view.of(mesh.points)
    if not len(skin.triangles):
        return dots(view.of(mesh.coordinates(field.on)), values, _PIXELS)
    corners = points[skin.triangles]
    at_corners = values[skin.triangles] if field.on == "points" else np.repeat(values[skin.cells, None], 3, axis=1)
    # A corner with no value, such as a mid-side node, takes that of the triangle's others.
    at_corners = np.where(np.isnan(at_corners), np.fmax.reduce(at_corners, axis=1)[:, None], at_corners)
    kept = corners[..., 2].min(axis=1) < 1.2 * _PIXELS if cut else np.ones(len(corners), bool)
    return rasterised(corners[kept], at_corners[kept], skin.cells[kept], _PIXELS)


def _image(raster: Raster, colours: ScalarMappable, with_edges: bool) -> np.ndarray:
    image = np.asarray(colours.to_rgba(10 ** np.nan_to_num(raster.values)))
    image[np.isnan(raster.values)] = _NOT_ASSESSED
    image[..., :3] *= 0.6 + 0.4 * raster.light[..., None]
    # The outline, and with edges every border between cells.
    parts = raster.cells if with_edges else np.minimum(raster.cells, 0)
    around = np.pad(parts, 1, mode="edge")
    image[(around[2:, 1:-1] != around[:-2, 1:-1]) | (around[1:-1, 2:] != around[1:-1, :-2]), :3] *= 0.8
    image[raster.cells < 0] = 1.0
    return np.round(255 * image[..., :3]).astype(np.uint8)


def _draw_axes(axes: Axes, view: View) -> None:
    origin = np.full(2, 0.05 * _PIXELS)
    for letter, direction in zip("xyz", view.axes[:2].T, strict=True):
        if np.linalg.norm(direction) > 0.2:
            axes.plot(*np.array([origin, origin + 0.04 * _PIXELS * direction]).T, color=plots.INK, linewidth=0.8)
            axes.annotate(letter, tuple(origin + 0.06 * _PIXELS * direction), ha="center", va="center", fontsize=8)


def _mark(axes: Axes, view: View, raster: Raster, spots: Sequence[PlaceLife]) -> None:
    for rank, spot in enumerate(spots[:_LABELLED], 1):
        x, y, depth = view.of(np.array(spot.coordinates))
        if 0 <= x < _PIXELS and 0 <= y < _PIXELS:
            is_hidden = raster.depth[int(y), int(x)] > depth + 0.03 * _PIXELS
            axes.scatter([x], [y], s=90, fc="none", ec="white", lw=2.5)
            ring = {"fc": "none", "ec": plots.INK, "ls": ":" if is_hidden else "-", "lw": 1.0}
            axes.scatter([x], [y], s=90, **ring)
            box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}
            axes.annotate(str(rank), (x, y), (7, 7), textcoords="offset points", fontsize=8, bbox=box)


def mesh_figures(field: StressField, result: Result[MeshAssessment]) -> plots.Figures:
    figures, mesh, outcome = plots.Figures(), field.mesh, result.outcome
    if mesh is None or outcome.life_years is None:
        return figures
    skin, spot = surface(mesh), np.array(outcome.hot_spots[0].coordinates)
    lives = np.log10(np.minimum(result["life_years"], outcome.life_years * 10 ** (_DECADES + 1)))
    eye = near_eye = _flat_normal(mesh)
    if eye is None or near_eye is None:
        facing = _facing(mesh, skin, spot)
        eye = np.where(facing < -0.1, -1.0, 1.0) * [1.0, 0.8, 0.6]
        near_eye = facing + 0.35 * eye
    views = {"The whole mesh": _whole(mesh, eye)}
    views[f"Round {outcome.governing}"] = View(_axes_towards(near_eye), spot, _near_reach(mesh, skin, spot))
    if _flat_normal(mesh) is None:
        views["From the other side"] = _whole(mesh, -eye)
    for title, view in views.items():
        is_near = view.centre is spot
        scale = LogNorm(outcome.life_years, outcome.life_years * 10 ** (_DECADES_NEAR if is_near else _DECADES))
        colours = ScalarMappable(scale, mpl.colormaps["YlOrRd_r"])
        raster = _raster(field, mesh, skin, view, lives, cut=is_near)
        with figures.add(title, f"{2 * view.reach:.3g} across, in the mesh's unit", height=_SQUARE, left=0.1) as axes:
            image = _image(raster, colours, with_edges=is_near)
            axes.imshow(image, origin="lower", extent=(0, _PIXELS, 0, _PIXELS), interpolation="none", aspect="auto")
            if not is_near:
                _draw_axes(axes, view)
            _mark(axes, view, raster, outcome.hot_spots)
            axes.set(xticks=[], yticks=[], xlim=(0, _PIXELS), ylim=(0, _PIXELS), frame_on=False)
            plots.colour_bar(axes, colours, "Life [years]")
    return figures
