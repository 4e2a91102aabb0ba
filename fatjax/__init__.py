"""Fatigue of moorings, cables and offshore wind structures, as batched, differentiable array programs.

Names load on first use, so that the command line can answer `--help` without importing JAX.
"""

import lazy_loader

from fatjax._version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
