"""Fatigue under several loads at once: cross-spectra, equivalent stresses and critical planes.

A stress has the components (xx, yy, zz, xy, xz, yz), or (xx, yy, xy) in plane stress, on the axis before time or
frequency.
"""

from fatjax._multiaxial.amplitudes import equivalent_amplitude
from fatjax._multiaxial.criteria import NAMES, criterion_named, equivalent_psd
from fatjax._multiaxial.histories import equivalent_stress, sign_flip_share
from fatjax._multiaxial.kinds import Criterion
from fatjax._multiaxial.planes import CriticalPlane, critical_plane, plane_normals, plane_weights
from fatjax._spectra.cross import CrossPSD
from fatjax._spectra.cross_synthesis import synthesise_correlated
from fatjax._spectra.estimators import cross_multitaper, cross_welch

__all__ = [
    "NAMES",
    "Criterion",
    "CriticalPlane",
    "CrossPSD",
    "criterion_named",
    "critical_plane",
    "cross_multitaper",
    "cross_welch",
    "equivalent_amplitude",
    "equivalent_psd",
    "equivalent_stress",
    "plane_normals",
    "plane_weights",
    "sign_flip_share",
    "synthesise_correlated",
]
