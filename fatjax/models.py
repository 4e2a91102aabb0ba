"""The load models, and what it takes to write another."""

from fatjax._data.hot_spots import HotSpot
from fatjax._io.floating.databases import read_capytaine, read_qtf, read_wamit
from fatjax._io.floating.moordyn import read_moordyn
from fatjax._io.floating.turbine import read_openfast
from fatjax._io.raos.motions import read_motion_raos
from fatjax._models.base import LoadModel, LoadSpectra, Response
from fatjax._models.floating.catenary import Mooring
from fatjax._models.floating.hydrodynamics import Hydrodynamics
from fatjax._models.floating.model import FloatingTurbine
from fatjax._models.floating.motion import TurbineRecord
from fatjax._models.floating.platform import Platform
from fatjax._models.monopile.model import Monopile
from fatjax._models.moored.model import MooredBody
from fatjax._models.moored.raos import MotionRAOs
from fatjax._models.rao import RAO
from fatjax._models.rao_set import RAOSet
from fatjax._models.structure import Structure
from fatjax._models.synthetic import RM3, PublishedRM3, SineAndWaves

__all__ = [
    "RAO",
    "RM3",
    "FloatingTurbine",
    "HotSpot",
    "Hydrodynamics",
    "LoadModel",
    "LoadSpectra",
    "Monopile",
    "MooredBody",
    "Mooring",
    "MotionRAOs",
    "Platform",
    "PublishedRM3",
    "RAOSet",
    "Response",
    "SineAndWaves",
    "Structure",
    "TurbineRecord",
    "read_capytaine",
    "read_moordyn",
    "read_motion_raos",
    "read_openfast",
    "read_qtf",
    "read_wamit",
]
