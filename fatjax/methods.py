"""The spectral methods, and what it takes to write another."""

from fatjax._methods.band_sums import Bands, GaoZheng, HuangMoan, ImprovedBands, Lotsberg, SingleMoment
from fatjax._methods.base import Limit, Method
from fatjax._methods.correction_factors import (
    Alpha075,
    ModifiedTovoBenasciutti,
    NarrowBand,
    OrtizChen,
    TovoBenasciutti,
    WirschingLight,
)
from fatjax._methods.cycle_types import (
    DualNarrowBand,
    FuCebon,
    GaoMoan,
    HanMa,
    JiaoMoan,
    Low,
    LowBimodal,
    ModifiedFuCebon,
    SakaiOkamura,
)
from fatjax._methods.fit import Fit
from fatjax._methods.learned.method import Learned
from fatjax._methods.rainflow_fits import Dirlik, JunPark, Park, PetrucciZuccarello, Wu, ZhaoBaker
from fatjax._methods.registry import NAMES, get
from fatjax._methods.spectrum import Spectrum

__all__ = [
    "NAMES",
    "Alpha075",
    "Bands",
    "Dirlik",
    "DualNarrowBand",
    "Fit",
    "FuCebon",
    "GaoMoan",
    "GaoZheng",
    "HanMa",
    "HuangMoan",
    "ImprovedBands",
    "JiaoMoan",
    "JunPark",
    "Learned",
    "Limit",
    "Lotsberg",
    "Low",
    "LowBimodal",
    "Method",
    "ModifiedFuCebon",
    "ModifiedTovoBenasciutti",
    "NarrowBand",
    "OrtizChen",
    "Park",
    "PetrucciZuccarello",
    "SakaiOkamura",
    "SingleMoment",
    "Spectrum",
    "TovoBenasciutti",
    "WirschingLight",
    "Wu",
    "ZhaoBaker",
    "get",
]
