"""The load models, and what it takes to write another."""

from fatjax._models.base import LoadModel, Response
from fatjax._models.synthetic import RM3, PublishedRM3, SineAndWaves

__all__ = ["RM3", "LoadModel", "PublishedRM3", "Response", "SineAndWaves"]
