"""The measurements of `assess_mesh`, on hexahedra with random mode stresses. Each runs in its own process."""

import numpy as np
from harness import against_floor, seconds

import fatjax as fj
from fatjax import mesh
from fatjax._data.meshes import Mesh
from fatjax.multiaxial import CrossPSD

MODES, FREQUENCIES, SAMPLES = 20, 512, 6000
_HEXAHEDRON = 12
_NAMES = [f"q{mode}" for mode in range(MODES)]


def _block(nodes: int) -> Mesh:
    """50 x 50 nodes across, and as long as it takes."""
    numbers = np.arange(nodes).reshape(-1, 50, 50)
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    cells = np.stack([numbers[i : len(numbers) - 1 + i, j : 49 + j, k : 49 + k].ravel() for i, j, k in corners], axis=1)
    points = np.argwhere(numbers >= 0).astype(float)
    return Mesh(points, cells.ravel(), 8 * np.arange(len(cells) + 1), np.full(len(cells), _HEXAHEDRON))


def _field(nodes: int) -> mesh.StressField:
    stress = np.random.default_rng(0).standard_normal((nodes, 6, MODES))
    return mesh.StressField(stress, _NAMES, unit="MPa", per=1, mesh=_block(nodes))


def _responses(frequency: np.ndarray) -> np.ndarray:
    """Of each mode to one white force, which correlates them all."""
    ratio = frequency / np.linspace(0.1, 0.9, MODES)[:, None]
    return 1 / (1 - ratio**2 + 0.1j * ratio)


def _timed(field: mesh.StressField, loads: object, repeats: int, **options: str) -> dict:
    component = fj.component("c203", detail="D", environment="air", edition=2016)

    def work() -> None:
        mesh.assess_mesh(field, loads, component, **options)  # pyright: ignore[reportArgumentType]

    return {"cold_s": seconds(work, 1)} | against_floor(work, repeats)


def spectra(nodes: int, criterion: str, method: str, repeats: int = 3) -> dict:
    frequency = np.linspace(0, 2, FREQUENCIES)
    responses = _responses(frequency)
    loads = mesh.LoadSpectra(CrossPSD(frequency, responses.conj()[:, None] * responses), _NAMES, [None] * MODES)
    return _timed(_field(nodes), loads, repeats, criterion=criterion, method=method)


def histories(nodes: int, method: str, repeats: int = 1) -> dict:
    """Ten minutes at 10 Hz, by the default criterion."""
    force = np.fft.rfft(np.random.default_rng(1).standard_normal(SAMPLES))
    coordinates = 2 * np.fft.irfft(force * _responses(np.fft.rfftfreq(SAMPLES, 0.1)))
    loads = [fj.Record(values, 0.1, None, channel=name) for name, values in zip(_NAMES, coordinates, strict=True)]
    return _timed(_field(nodes), loads, repeats, method=method)
