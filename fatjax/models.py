"""The load models, and what it takes to write another."""

from fatjax._models.base import LoadModel, LoadSpectra, Response
from fatjax._models.monopile.model import Monopile
from fatjax._models.rao import RAO
from fatjax._models.synthetic import RM3, PublishedRM3, SineAndWaves

__all__ = ["RAO", "RM3", "LoadModel", "LoadSpectra", "Monopile", "PublishedRM3", "Response", "SineAndWaves"]
