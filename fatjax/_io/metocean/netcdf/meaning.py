"""What a NetCDF variable's attributes say that it is, in the words of the CF conventions."""

import re
from typing import Literal

from fatjax._io import names
from fatjax._io.metocean.netcdf.files import Dataset, Variable, attribute, is_numeric, numbers

Convention = Literal["from", "towards", "cartesian"]
"""Compass bearings that waves come from or go towards, or angles that they go towards, anticlockwise from east."""

METRES = ("m", "meter", "meters", "metre", "metres")
WAVE_HEIGHT = "sea_surface_wave_significant_height"

_MEAN_PERIOD = "mean_period_from_variance_spectral_density_{}_frequency_moment"
_BY_LONG_NAME = {
    r"significant height of combined wind waves and swell|(total )?significant wave height": WAVE_HEIGHT,
    r"significant height of wind waves": "sea_surface_wind_wave_significant_height",
    r"significant height of total swell": "sea_surface_swell_wave_significant_height",
    r"maximum individual wave height": "sea_surface_wave_maximum_height",
    r"peak wave period|(wave )?peak period": "sea_surface_wave_period_at_variance_spectral_density_maximum",
    r"mean wave period based on first moment": "sea_surface_wave_" + _MEAN_PERIOD.format("first"),
    r"mean wave period based on second moment": "sea_surface_wave_" + _MEAN_PERIOD.format("second"),
    r"mean zero.crossing wave period": "sea_surface_wave_" + _MEAN_PERIOD.format("second"),
    r"total precipitation": "lwe_thickness_of_precipitation_amount",
    r"\d+ metre u wind component": "eastward_wind",
    r"\d+ metre v wind component": "northward_wind",
    r"(\d+ metre )?wind speed( at \d+ ?m)?": "wind_speed",
}
# ECMWF's parameter database defines these. The same words mean other things at other centres.
_AT_ECMWF = {
    ("mwp", "mean wave period"): "sea_surface_wave_" + _MEAN_PERIOD.format("inverse"),
    ("mpww", "mean period of wind waves"): "sea_surface_wind_wave_" + _MEAN_PERIOD.format("inverse"),
    ("mpts", "mean period of total swell"): "sea_surface_swell_wave_" + _MEAN_PERIOD.format("inverse"),
    ("mwd", "mean wave direction"): "sea_surface_wave_from_direction",
    ("mdww", "mean direction of wind waves"): "sea_surface_wind_wave_from_direction",
    ("mdts", "mean direction of total swell"): "sea_surface_swell_wave_from_direction",
    ("dwi", "10 metre wind direction"): "wind_from_direction",
}
_FROM = re.compile(
    r"\b(com(e|es|ing)|arriv(e|es|ing)|blow(s|ing)?) from|\bfrom (direction|which|where)|\bdirection from$|^from$"
)
_TOWARDS = re.compile(
    r"\b(go|goes|going|travel\w*|propagat\w+|mov(e|es|ing)|blow(s|ing)?) to(wards?)?\b"
    r"|\btowards?\b(?! (the )?(north|east|south|west))"
    r"|(?<!relative )\bto (direction|which|where)|\bdirection to$|^to$|propagation direction|direction of propagation"
)
_CARTESIAN = re.compile(r"cartesian|(anti|counter) ?clockwise from (the )?east")
_OTHER_AXES = re.compile(r"(anti|counter) ?clockwise|clockwise from (the )?(east|south|west)|mathematical")
_DESCRIBING = re.compile(r"name$|comment|description|convention|note|definition|reference$|^units$")
_MOVERS = {
    r"current|\bice\b|stokes|stress|flux|gust": None,
    r"wind ?(wave|sea)": "sea_surface_wind_wave",
    r"swell": "sea_surface_swell_wave",
    r"wind|\bwnd|\bwdir": "wind",
    r"wave|\b(mwd|vmdr|dir|dp|pdir|thq|theta0|direction)\b": "sea_surface_wave",
}


def _words(text: str) -> str:
    return names.folded(re.sub(r"[\W_]", " ", text))


def _convention_in(texts: list[str]) -> Convention | None:
    """Plain words outrank the names of conventions, which people use loosely. Words that disagree settle nothing."""
    texts = [_words(text) for text in texts]

    def says(pattern: re.Pattern[str] | str) -> bool:
        return any(re.search(pattern, text) for text in texts)

    if says(_CARTESIAN):
        return None if says(_FROM) or says("nautical") else "cartesian"
    if says(_OTHER_AXES):
        return None
    comes, goes = says(_FROM), says(_TOWARDS)
    if not comes and not goes:
        comes, goes = says("nautical|meteorological"), says("oceanographic")
    if comes == goes:
        return None
    return "from" if comes else "towards"


def stated_convention(dataset: Dataset, variable: Variable) -> Convention | None:
    """By the variable's attributes, or else by the file's, such as SWAN's Directional_convention."""
    own = [attribute(variable, key) for key in variable.attrs if _DESCRIBING.search(key.lower())]
    shared = [attribute(dataset, key) for key in dataset.attrs if re.search("dir.*convention", key.lower())]
    # SWAN calls its Cartesian angles to_direction, though that CF name is for compass bearings.
    if _convention_in(shared) == "cartesian":
        return _convention_in(own + shared)
    speaks = any(pattern.search(_words(text)) for text in own for pattern in (_FROM, _TOWARDS, _CARTESIAN, _OTHER_AXES))
    return _convention_in(own) or (None if speaks else _convention_in(shared))


def _is_from_ecmwf(dataset: Dataset) -> bool:
    about = " ".join(attribute(dataset, key) for key in ("GRIB_centre", "institution", "history"))
    height = attribute(dataset.variables["swh"], "long_name") if "swh" in dataset.variables else ""
    is_signed = re.search(r"ecmf|ecmwf|european centre for medium|grib_to_netcdf", about.lower())
    return bool(is_signed) or height == "Significant height of combined wind waves and swell"


def _direction_name(dataset: Dataset, name: str, variable: Variable) -> tuple[str | None, bool]:
    words = _words(f"{name} {attribute(variable, 'long_name')} {attribute(variable, 'standard_name')}")
    if not re.search(r"dir|\b(mwd|vmdr|dp|thq|theta0|wavedp)\b", words) or re.search("spread|width|spr\\b", words):
        return None, False
    mover = next((mover for pattern, mover in _MOVERS.items() if re.search(pattern, words)), None)
    convention = stated_convention(dataset, variable)
    if mover is None or convention is None:
        return None, False
    is_peak = mover != "wind" and re.search(r"peak|maximum|\b(dp|pdir|wavedp)\b", words)
    ending = "_at_variance_spectral_density_maximum" if is_peak else ""
    return f"{mover}_{'to' if convention == 'towards' else 'from'}_direction{ending}", convention == "cartesian"


def standard_name(dataset: Dataset, name: str, variable: Variable) -> tuple[str | None, bool]:
    """The CF name, and whether the values are Cartesian angles that must become bearings to deserve it."""
    given = attribute(variable, "standard_name")
    given = "" if given.lower() in ("unknown", "none") else given
    direction, is_cartesian = _direction_name(dataset, name, variable)
    if re.search("_(from|to)_direction", given) and not is_cartesian:
        # A name that other attributes contradict settles nothing.
        return (given if stated_convention(dataset, variable) else None), False
    if direction is not None:
        return direction, is_cartesian
    if given:
        return given, False
    long_name = names.folded(attribute(variable, "long_name"))
    if (name, long_name) in _AT_ECMWF and _is_from_ecmwf(dataset):
        return _AT_ECMWF[name, long_name], False
    return next((cf for pattern, cf in _BY_LONG_NAME.items() if re.fullmatch(pattern, long_name)), None), False


def is_height(name: str, variable: Variable) -> bool:
    """Whether a coordinate is a height above the sea."""
    is_named = re.fullmatch(r"(height|altitude|alt|z|level|lev)s?\d*|heightabove\w+", names.letters(name))
    is_up = attribute(variable, "standard_name") in ("height", "altitude") or attribute(variable, "positive") == "up"
    return is_numeric(variable) and attribute(variable, "positive") != "down" and bool(is_named or is_up)


def wind_height_m(dataset: Dataset, name: str, variable: Variable) -> float | None:
    """The one height of a wind variable, from its attributes or a scalar coordinate."""
    words = _words(f"{name} {attribute(variable, 'long_name')} {attribute(variable, 'standard_name')}")
    if not re.search(r"wind|\b(wnd|wspd|ws|wdir)", words) or re.search(r"wave|wind ?sea|swell", words):
        return None
    for key in ("height", "sensor_height", "measurement_height"):
        if found := re.fullmatch(r"(\d+\.?\d*) ?(m|met(er|re)s?)?", attribute(variable, key)):
            return float(found[1])
    if found := re.search(r"(\d+\.?\d*) ?(m|met(er|re)s?)\b(?![ /]s\b)", attribute(variable, "long_name")):
        return float(found[1])
    listed = (variable.encoding.get("coordinates") or attribute(variable, "coordinates")).split()
    coordinates = {key: dataset.variables[key] for key in (*variable.dims, *listed) if key in dataset.variables}
    heights = [
        numbers(each).item()
        for key, each in coordinates.items()
        if each.size == 1 and is_height(key, each) and attribute(each, "units") in METRES
    ]
    return heights[0] if len(heights) == 1 and heights[0] > 0 else None
