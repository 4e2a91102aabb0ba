"""Methods by their abbreviations."""

import os
from collections.abc import Iterable
from typing import TypeAlias

from fatjax._errors import InputError, unknown
from fatjax._methods import band_sums, correction_factors, cycle_types, fit, rainflow_fits
from fatjax._methods.base import Method
from fatjax._methods.learned.method import Learned

MethodLike: TypeAlias = Method | str | os.PathLike

BUILT_IN: dict[str, Method] = {
    method.name: method()
    for method in (
        correction_factors.NarrowBand,
        correction_factors.WirschingLight,
        correction_factors.OrtizChen,
        correction_factors.TovoBenasciutti,
        correction_factors.Alpha075,
        correction_factors.ModifiedTovoBenasciutti,
        rainflow_fits.Dirlik,
        rainflow_fits.ZhaoBaker,
        rainflow_fits.Park,
        rainflow_fits.JunPark,
        rainflow_fits.Wu,
        cycle_types.JiaoMoan,
        cycle_types.DualNarrowBand,
        cycle_types.GaoMoan,
        cycle_types.SakaiOkamura,
        cycle_types.FuCebon,
        cycle_types.ModifiedFuCebon,
        cycle_types.LowBimodal,
        cycle_types.Low,
        cycle_types.HanMa,
        band_sums.SingleMoment,
        band_sums.Lotsberg,
        band_sums.HuangMoan,
        band_sums.Bands,
        band_sums.GaoZheng,
        band_sums.ImprovedBands,
        rainflow_fits.PetrucciZuccarello,
        Learned,
    )
}

NAMES = tuple(BUILT_IN)


def get(method: MethodLike) -> Method:
    """The method with this abbreviation, in any letter case, or the fit in this file. A method stays as it is."""
    if isinstance(method, Method):
        return method
    for name in NAMES:
        if name.casefold() == str(method).casefold():
            return BUILT_IN[name]
    if isinstance(method, os.PathLike) or str(method).endswith(".json") or os.path.isfile(str(method)):
        return fit.load(method)
    raise unknown("method", method, NAMES)


def get_all(methods: Iterable[MethodLike] | MethodLike = "all") -> tuple[Method, ...]:
    """The methods named, where "all" stands for every built-in one."""
    listed = methods if isinstance(methods, Iterable) and not isinstance(methods, str) else [methods]
    chosen = tuple(
        get(each) for item in listed for each in (NAMES if isinstance(item, str) and item == "all" else [item])
    )
    names = [method.name for method in chosen]
    for name in names:
        if names.count(name) > 1 or name == "RFC":
            raise InputError(f"The name {name} is used twice: each method needs its own, and RFC is rainflow's.")
    if not chosen:
        raise InputError("No method is listed.")
    return chosen
