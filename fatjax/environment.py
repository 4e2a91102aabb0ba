"""Spectra and statistics of waves and wind, beyond `fatjax.jonswap`."""

from fatjax._environment.waves import dnv_gamma, ochi_hubble, spreading, torsethaugen
from fatjax._environment.wind import froya, kaimal, mann, normal_turbulence, ochi_shin, simiu_leigh, weibull_bins

__all__ = [
    "dnv_gamma",
    "froya",
    "kaimal",
    "mann",
    "normal_turbulence",
    "ochi_hubble",
    "ochi_shin",
    "simiu_leigh",
    "spreading",
    "torsethaugen",
    "weibull_bins",
]
