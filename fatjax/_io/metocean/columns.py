"""The usual names of metocean quantities, and the options for reading them."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from fatjax._arrays import Scalar
from fatjax._environment.periods import PERIODS, Period
from fatjax._environment.sea import WaveSpectrum
from fatjax._errors import InputError, check_optional_choices, unknown
from fatjax._findings import Finding
from fatjax._io import names
from fatjax._io.table import Channel, Dialect
from fatjax._spectra.psd import PSD

_PATTERNS = {
    "hs": r"(wave)?hs|hm0|hmo|hsig|swh|wvht|vhm0|h13|(sig|significant)?waveheight"
    r"|(seasurface)?(wave)?significant(wave)?height",
    "tp": r"(wave)?tp|dpd|pp1d|vtpk|tpeak|(spectral)?(wave)?(peak|dominant)(wave|spectral)?period"
    r"|.*periodatvariancespectraldensitymaximum",
    "te": r"te|tm10|vtm10|t0m1|(wave)?energy(wave)?period|.*inversefrequencymoment",
    "tm01": r"tm01|t01|tm1|t1|mp1|.*firstfrequencymoment",
    "tz": r"(wave)?tz|t02|tm02|tm2|t2|apd|mp2|vtm02"
    r"|(mean)?(wave)?zero(up|down)?crossing(wave)?period|.*secondfrequencymoment",
    "period": r"t|tm|mwp|(mean|average)?(wave)?period",
    "wind_speed": r"wspd|ws|uw|u|uhub|vhub|vw|h?windspeed|wind|meanwindspeed",
    "direction": r"mwd|vmdr|dir|direction|heading|(mean)?wave(from)?(dir|direction|heading)",
    "probability": r"p|prob|probability|(frequencyof)?occurr?ences?|counts?|n|freq|frequency"
    r"|percent(age)?|(annual)?(hours|hrs)((per|a)?(year|yr))?|weight|fraction|share",
    "file": r"(sim|simulation|run|out|output|results?)?(file|filename|filepath)|path|simulation|run",
}
_FACTORS = {
    "hs": {
        "m": 1.0,
        "meter": 1.0,
        "meters": 1.0,
        "metre": 1.0,
        "metres": 1.0,
        "cm": 0.01,
        "ft": 0.3048,
        "feet": 0.3048,
    },
    "period": {name: factor for name, factor in names.SECONDS_IN.items() if factor == 1},
    "wind_speed": {"m/s": 1.0, "m s-1": 1.0, "m s**-1": 1.0, "m/sec": 1.0, "km/h": 1 / 3.6}
    | dict.fromkeys(("kt", "kts", "kn", "knots"), 1852 / 3600),
    "direction": dict.fromkeys(("deg", "degt", "°", "degree", "degrees", "degree true"), 1.0) | {"rad": 180 / np.pi},
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class SiteReading(Dialect):
    """The options of `read_site`."""

    period: Period | None = None
    total: float | Literal["sum"] | None = None
    rows: Literal["hs", "period"] | None = None
    labels: Literal["centre", "lower", "upper"] | None = None
    columns: dict[str, str | None] = dataclasses.field(default_factory=dict)
    spectrum: WaveSpectrum = "jonswap"
    gamma: Scalar = 3.3
    needs: Sequence[str] = ()
    station: str | int | None = None
    latitude: float | None = None
    longitude: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.period is not None:
            object.__setattr__(self, "period", str(self.period).lower())
        check_optional_choices(self, period=PERIODS, rows=("hs", "period"), labels=("centre", "lower", "upper"))
        if self.total not in (None, "sum") and not (isinstance(self.total, (int, float)) and self.total > 0):
            raise InputError(f"total must be sum or a positive number, got {self.total!r}.")


class Raw(NamedTuple):
    """A file's sea states, before their periods are converted and their probabilities scaled."""

    quantities: dict[str, np.ndarray]
    """By name: hs, period, and any of wind_speed, direction, probability and time."""
    period: Period
    notes: list[Finding]
    layout: str
    """What kind of file it is, in words."""
    columns: dict[str, Channel]
    """Where each quantity came from."""
    percent: bool = False
    dropped: int = 0
    measured: PSD | None = None


def quantity_of(name: str) -> str | None:
    bare = names.letters(re.sub(r"[_ ](0|m|s|sec|deg|bin|centre|center)$", "", name, flags=re.IGNORECASE))
    spellings = [names.letters(name), bare, *(names.letters(part) for part in name.split(",") if "," in name)]
    return next((key for text in spellings for key, pattern in _PATTERNS.items() if re.fullmatch(pattern, text)), None)


def unclear_period() -> InputError:
    return InputError("It does not say which wave period it holds. Pass period=tp, tz, te or tm01.")


def find(channels: Sequence[Channel], options: SiteReading) -> tuple[dict[str, int], Period | None]:
    """The column of each quantity, and the kind of period."""
    found: dict[str, list[int]] = {}
    for index, channel in enumerate(channels):
        key = quantity_of(channel.name) or quantity_of(channel.unit or "") if channel.unit != "%" else "probability"
        found.setdefault(key or "", []).append(index)
    titles = [names.folded(channel.name) for channel in channels]
    for key, name in options.columns.items():
        if name is not None and names.folded(str(name)) not in titles:
            raise unknown("column", name, [channel.name for channel in channels])
        if name is not None:
            found[key] = [titles.index(names.folded(str(name)))]
    named: list[Period] = [
        kind
        for kind in PERIODS
        if kind in found and (options.columns.get("period") is None or found[kind] == found["period"])
    ]
    kind = options.period or next(iter(named), None)
    if kind in named and options.columns.get("period") is None:
        found["period"] = found[kind]
    elif named and kind not in named:
        raise InputError(f"Its period is {named[0]}, but period={kind}. Drop that key, or mend the file.")
    for key in ("hs", "period", "probability", *options.needs):
        if len(found.get(key, ())) > 1:
            both = " and ".join(channels[index].name for index in found[key][:2])
            raise InputError(f"Both {both} look like {key}. Pass columns.{key}=NAME.")
    return {key: indices[0] for key, indices in found.items() if key and key not in PERIODS and len(indices) == 1}, kind


def factor(quantity: str, unit: str | None) -> float:
    """To m, s, m/s or degrees, which is what a column with no unit is in."""
    if unit is None or quantity not in _FACTORS or quantity_of(unit) in ("hs", *PERIODS):
        return 1.0
    if names.folded(unit) not in _FACTORS[quantity]:
        raise InputError(f"Its {quantity} is in {unit!r}, which is not one of: {', '.join(_FACTORS[quantity])}.")
    return _FACTORS[quantity][names.folded(unit)]
