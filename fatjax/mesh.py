"""Fatigue over a finite-element mesh, from unit load cases or modes and their loads."""

from fatjax._data.load_spectra import LoadSpectra
from fatjax._data.meshes import StressField
from fatjax._io.meshes.loads import read_loads
from fatjax._io.meshes.reading import read_mesh
from fatjax._report.mesh_file import write_mesh
from fatjax._studies.mesh.outcome import MeshAssessment
from fatjax._studies.mesh.study import assess_mesh

__all__ = ["LoadSpectra", "MeshAssessment", "StressField", "assess_mesh", "read_loads", "read_mesh", "write_mesh"]
