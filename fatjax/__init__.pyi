from . import methods as methods
from ._counting.cycles import Cycles as Cycles
from ._counting.cycles import equivalent_load as equivalent_load
from ._counting.cycles import miner as miner
from ._counting.cycles import range_histogram as range_histogram
from ._counting.rainflow import rainflow as rainflow
from ._errors import InputError as InputError
from ._errors import OutOfRangeWarning as OutOfRangeWarning
from ._methods.damage import damage_rate as damage_rate
from ._methods.damage import out_of_range as out_of_range
from ._methods.damage import range_distribution as range_distribution
from ._methods.distribution import RangeDistribution as RangeDistribution
from ._resistance.curve import SNCurve as SNCurve
from ._spectra.estimators import multitaper as multitaper
from ._spectra.estimators import welch as welch
from ._spectra.psd import PSD as PSD
from ._spectra.synthesis import synthesise as synthesise
from ._spectra.waves import jonswap as jonswap
from ._spectra.waves import pierson_moskowitz as pierson_moskowitz

__version__: str
