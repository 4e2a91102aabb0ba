"""The units of directional spectra in NetCDF. One that the file does not settle is a question."""

import re

import numpy as np
from jaxtyping import Float

from fatjax._errors import InputError
from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.netcdf.files import Dataset, attribute, coordinate_attribute, numbers

DEGREES = re.compile(r"deg(r|rees?)?(t|true)?|°")

_HERTZ = re.compile(r"hz|hertz|s-1|1/s|/s")
_RADIANS_PER_SECOND = re.compile(r"rad(/s|s-1)")
_ANGLE = "(?P<angle>rad|deg)"
_PER_HERTZ = [rf"m2(/hz|hz-1)/?{_ANGLE}(-1)?", rf"m2/?{_ANGLE}(-1)?(/?hz|hz-1)"]
_PER_RADIAN_PER_SECOND = [rf"m2s(/rad|rad-1)/?{_ANGLE}(-1)?", rf"m2/rad/s/{_ANGLE}", r"m2s/?(?P<angle>rad)-?2"]
_TIMES_SECONDS = [rf"m2s/{_ANGLE}", rf"m2s{_ANGLE}-1"]
_WAM_TITLE = "2-d spectrum of total sea"


def compact(unit: str) -> str:
    """One spelling for many.

    >>> compact("m**2 s radian**-1"), compact("(meter * meter)/Hz"), compact("m^2/(Hz degree)")
    ('m2srad-1', 'm2/hz', 'm2/hzdeg')
    """
    text = re.sub(r"[\s*^(){}._·]", "", names.folded(unit))
    for pattern, short in {"metermeter|met(er|re)s?2": "m2", "radians?": "rad", "degr(ees?)?": "deg"}.items():
        text = re.sub(pattern, short, text)
    return text


def _coordinate(dataset: Dataset, dim: str) -> tuple[Float[np.ndarray, " bin"], str]:
    if dim not in dataset.variables:
        raise InputError(f"It gives no values for its dimension {dim}. Add them as a coordinate with units.")
    return numbers(dataset.variables[dim]), compact(attribute(dataset.variables[dim], "units"))


def frequencies_hz(dataset: Dataset, dim: str) -> Float[np.ndarray, " frequency"]:
    values, unit = _coordinate(dataset, dim)
    if _RADIANS_PER_SECOND.fullmatch(unit):
        return values / (2 * np.pi)
    about = f"{dim} {coordinate_attribute(dataset, dim, 'long_name')}".lower()
    if _HERTZ.fullmatch(unit) and (unit.startswith("h") or not re.search("omega|angular|radian", about)):
        return values
    raise InputError(f"It does not say whether {dim} is in Hz or rad/s. Set its units attribute to one of those.")


def directions_deg(dataset: Dataset, dim: str) -> Float[np.ndarray, " direction"]:
    values, unit = _coordinate(dataset, dim)
    if unit == "rad" and np.ptp(values) < 6.3:
        return np.degrees(values)
    if DEGREES.fullmatch(unit) and np.ptp(values) >= 6.3:
        return values
    if not unit and np.allclose(np.diff(np.sort(values)), 360 / values.size):  # only degrees fill the circle so
        return values
    raise InputError(f"Its {dim} is not clearly in degrees or in radians. Set its units attribute to the right one.")


def require_per_hz(dataset: Dataset, name: str) -> None:
    unit = attribute(dataset.variables[name], "units")
    if compact(unit) not in ("m2/hz", "m2hz-1", "m2s"):
        raise InputError(f"Its {name} is in {unit!r}. Convert it to m2/Hz, and set its units attribute to that.")


def _angle(unit: str, patterns: list[str]) -> str | None:
    return next((found["angle"] for pattern in patterns if (found := re.fullmatch(pattern, unit))), None)


def per_hz_and_degree(
    dataset: Dataset, name: str, frequency_dim: str, values: Float[np.ndarray, "time frequency direction"]
) -> tuple[Float[np.ndarray, "time frequency direction"], list[Finding]]:
    variable, findings = dataset.variables[name], []
    given = attribute(variable, "units")
    unit = compact(given)
    if f"scale_{name}" in dataset.variables:
        raise InputError(f"Its {name} is packed with scale_{name}, which is not read. Save it unpacked.")
    if packed := re.fullmatch(r"log10(.+)\+1e-12", unit):  # as WAVEWATCH III stores short integers
        unit, values = packed[1], (10**values - 1e-12).clip(0)
    if unit == "m2s" and attribute(variable, "long_name").lower() == _WAM_TITLE:
        unit = "m2srad-1"
        what = f"Its {name} is in {given!r}, and was read as m^2/Hz/rad, which is what the WAM model writes."
        findings.append(Finding(Code.UNIT_ASSUMED, "note", what, "If it has been converted, set its units attribute."))
    is_angular = _RADIANS_PER_SECOND.fullmatch(compact(coordinate_attribute(dataset, frequency_dim, "units")))
    # Over rad/s, "m2 s rad-1" may be per Hz and per radian, or per rad/s in each bin.
    angle, factor = _angle(unit, _PER_HERTZ if is_angular else _PER_HERTZ + _TIMES_SECONDS), 1.0
    if angle is None:
        angle, factor = _angle(unit, _PER_RADIAN_PER_SECOND), 2 * np.pi
    if angle is None:
        raise InputError(
            f"The unit of {name}, {given!r}, does not say whether it is per radian or per degree, and per Hz or per "
            "rad/s. Set its units attribute to m2/Hz/rad, m2/Hz/deg or m2 s rad-2."
        )
    if angle == "rad":
        factor *= np.pi / 180
    what = f"Its spectra, in {given!r}, became m^2/Hz in each direction's bin."
    return values * factor, [*findings, Finding(Code.UNIT_CONVERTED, "note", what)]
