"""What a column's heading suggests that it holds. Its unit and its values must still agree: see `roles`."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from fatjax._environment.periods import PERIODS, Period
from fatjax._io import names
from fatjax._io.metocean.columns import Convention
from fatjax._io.table import Channel

USUAL, RARER, SECOND_CHOICE = 0, 1, 2

_USUAL = {
    "hs": r"(wave)?hs|hm0|hmo|hsig|swh|wvht|vhm0|h13|(sig|sign|significant)?waveheight"
    r"|(seasurface)?(wave)?significant(wave)?height",
    "tp": r"(wave)?tp|dpd|pp1d|vtpk|tpeak|(spectral)?(wave)?(peak|dominant)(wave|spectral)?period"
    r"|(seasurface)?(wave)?(peak)?period(at|from)variancespectraldensity(m[aximu]*)?",
    "te": r"te|tm10|vtm10|t0m1|(wave)?energy(wave)?period|(seasurface)?(wave)?(mean)?periodfrom\w*inversefreq\w*",
    "tm01": r"tm01|t01|tm1|t1|mp1|(seasurface)?(wave)?(mean)?periodfrom\w*firstfreq\w*",
    "tz": r"(wave)?tz|t02|tm02|tm2|t2|apd|mp2|vtm02|(seasurface)?(wave)?(mean)?periodfrom\w*secondfreq\w*"
    r"|(mean)?(wave)?zero(up|down)?crossing(wave)?period",
    "period": r"t|tm|mwp|(mean|average)?(wave)?period",
    "wind_speed": r"wspd|ws|uw|u|uhub|vhub|vw|h?windspeed|wind|meanwindspeed",
    "direction": r"mwd|vmdr|dir|direction|heading|(mean)?wave(dir|direction|heading)",
    "probability": r"p|prob|probability|(frequencyof)?occurr?ences?|counts?|n|freq|frequency"
    r"|percent(age)?|(annual)?(hours|hrs)((per|a)?(year|yr))?|weight|fraction|share",
    "file": r"(sim|simulation|run|out|output|results?)?(file|filename|filepath)|path|simulation|run",
}
_RARER = {
    "hs": r"vavh|hsign|htsgw(sfc)?|sigheight|waveh(m0|sig)",
    "tp": r"r?tpeak|rtp|tps(moo)?|(wave)?periodpeak|ptp",
    "te": r"tmm10",
    "tm01": r"tmean01|vtm01",
    "tz": r"vtza|(seasurface)?(wave)?zero(up|down)?crossingperiod",
    "period": r"tmean|waveta|(seasurface)?(wave)?meanperiod",
    "wind_speed": r"ff|wnd|si|windvel(ocity)?|windspd|uwind|vwind|wsp",
    "wind_direction": r"wdir|wd|dd|dwi|wnddir|(mean)?wind(mean)?(dir|direction|heading)",
    "wind_east": r"uwnd|eastwardwind|(wind)?ucomponent(ofwind)?",
    "wind_north": r"v|vnd|vwnd|northwardwind|(wind)?vcomponent(ofwind)?",
    "direction": r"thq|dirm|mdir|(seasurface)?(wave)?(mean)?(wave)?(dir|direction)",
    "probability": r"weights|weighting|probs|probabilities|likelihood|pdf|pct|proportion|(rel|relative)freq(uency)?"
    r"|(probability|prob)ofoccurr?ence|occurr?enceprobability|(time|cluster)(fraction|share|weight)",
    "station": r"(station|stn|site|buoy|location|loc|point|gridpoint|node|platform)(id|name|no|number|code)?",
    "latitude": r"lat|latitude",
    "longitude": r"lon|long|lng|longitude",
}
_SECOND_CHOICE = {
    "direction": r"(wave)?dp|pdir|pkdir|vped|dirp|pwd|(wave)?peak(wave)?(dir|direction)"
    r"|(seasurface)?(wave)?directionatvariancespectraldensity\w*"
}
_OF_A_PART = {"hs": r"h|height"}
"""Enough for a partition, as in "Swell height"."""

_SHORT = re.compile(r"t|tm|t1|t2|te|period|p|n|u|v|w|dir|direction|heading|wind|si|dd|ff|dp|run|path|freq|frequency")
"""Names that mean little beside another word, as in T_air or roll_period."""

_NEUTRAL = frozenset(
    {"m", "s", "sec", "deg", "degrees", "true", "bin", "centre", "center", "mid", "total", "tot", "combined", "of"}
    | {"and", "mean", "average", "avg", "wave", "waves", "spectral", "ms", "mps"}
)
_ANOTHER_THING = re.compile(
    r"[htc]?max(imum)?|h10|tenth|crest|min(imum)?|std|sd|stdev|dev|deviation|var|err|error|qc|flags?|quality|status|spread(ing)?|spr|width"
    r"|gusts?|anomaly|bias|rmse|cum|cumulative|cdf|exceedance|limit|threshold|percentile|p\d\d|unc|uncertainty|dm"
    r"|lower|upper|low|high|return|current|cur|air|water|ship|vessel|roll|pitch|heave|tide|natural|temp|ice|sin|cos"
)
_TOWARDS, _FROM = (
    {"to", "towards", "toward", "going", "oceanographic"},
    {"from", "coming", "meteorological", "nautical"},
)
_REFERENCE = re.compile(
    r"\b(clockwise |cw )?((relative|rel|with respect|w r t|wrt|ref) )?(to |from )?(true north|north|n)\b|\bclockwise\b"
)
"""Where angles are counted from, which does not tell which way the waves go."""
_NO_COMPASS = re.compile(r"cart(esian)?|ccw|(anti|counter)(clockwise)?|east|math\w*")
_UNIT_WORDS = {"ft": "ft", "feet": "ft", "cm": "cm", "mm": "mm", "dm": "dm", "inches": "in", "rad": "rad"}
_UNIT_WORDS |= dict.fromkeys(("kt", "kts", "kn", "knots"), "knots") | {"kmh": "km/h", "kph": "km/h", "mph": "mph"}
"""Units that a name may end in, as Hs_ft does."""

_PARTITION_NAMES = {
    "sea": "shww:hs wwh:hs wwp:tp wwd:direction mpww:te p1ww:tm01 p2ww:tz mdww:direction",
    "swell": "shts:hs swp:tp swd:direction mpts:te p1ps:tm01 p2ps:tz mdts:direction hswell:hs",
}
"""ERA5's, NDBC's and SWAN's."""
_NUMBERED_PARTITION = re.compile(r"p(hs|tp|dir|di)_?(\d+)")
"""WAVEWATCH III's, where 0 is the wind sea."""
_PART = re.compile(
    r"\b(?:(?P<sea>wind ?(?:seas?|waves?)|ww|(?<!significant )sea(?! (?:surface|state|level|water)))"
    r"|(?:(?P<order>primary|secondary|tertiary|first|second|third) )?(?:swell|sw) ?(?P<number>\d)?)\b"
)
_ORDERS = {"primary": 1, "first": 1, "secondary": 2, "second": 2, "tertiary": 3, "third": 3}
_HEIGHT = re.compile(r"(?:\b|(?<=[a-z]))(?:at )?(\d{2,3}|\d(?= ?m\b)) ?(?:m|metres?|meters?)?\b")

_SOURCES: dict[str, tuple[str, Convention]] = {
    "mwd|wdir|wwd|swd|mdww|mdts|dwi": ("NDBC and ERA5", "from"),
    "vmdr|vped": ("CMEMS", "from"),
    "wavedp": ("CDIP", "from"),
    "dirm|dirp": ("NORA10", "from"),
    "thq": ("NORA3", "towards"),
}
_LOW_WINDS = {"wspd": 4.0}  # m, a buoy's usual anemometer


class Meaning(NamedTuple):
    role: str
    """hs, period, direction, probability, wind_speed, wind_direction, station and so on."""
    rank: int = USUAL
    kind: Period | None = None
    part: str = ""
    """"sea", "swell" or "swell 2", for a partition."""
    tag: str = ""
    """What is left of the name, which may be a station's."""
    height: float | None = None
    """Of a wind, in m."""
    convention: Convention | None = None
    source: str | None = None
    """Whose name this is, where the kind or the convention is known from that alone."""
    is_standard: bool = False
    is_short: bool = False


def _spaced(name: str) -> str:
    text = " ".join(re.findall(r"[^\W_]+", names.folded(re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", name))))
    return re.sub(r"\bkm h\b", "kmh", text)


def with_suffix_as_unit(channel: Channel) -> Channel:
    suffixes = [_UNIT_WORDS[word] for word in _spaced(channel.name).split()[1:] if word in _UNIT_WORDS]
    return channel._replace(unit=suffixes[-1]) if suffixes and channel.unit is None else channel


def _words(name: str) -> list[str]:
    text = _spaced(name)
    if re.search(r"(to|from|clockwise|wrt|w r t) (true )?(north|n)\b", text):
        text = _REFERENCE.sub(" ", text)
    return [word for word in text.split() if word not in _UNIT_WORDS or word == text]


def _named(text: str, is_part: bool) -> Meaning | None:
    tables = [(USUAL, _USUAL), (RARER, _RARER), (SECOND_CHOICE, _SECOND_CHOICE), (RARER, _OF_A_PART if is_part else {})]
    for rank, patterns in tables:
        for key, pattern in patterns.items():
            if re.fullmatch(pattern, text):
                meaning = Meaning(key, rank, is_short=bool(_SHORT.fullmatch(text)))
                if key in PERIODS:
                    meaning = meaning._replace(role="period", kind=key)
                for spellings, (source, convention) in _SOURCES.items():
                    if re.fullmatch(spellings, text):
                        meaning = meaning._replace(source=source, convention=convention)
                return meaning._replace(height=_LOW_WINDS.get(text))
    return None


def _among(words: Sequence[str], is_part: bool = False) -> Meaning | None:
    """From the longest run of the words that is a known name. The other words are its tag."""
    runs = [(start, start + size) for size in range(len(words), 0, -1) for start in range(len(words) - size + 1)]
    found = [(meaning, *run) for run in runs if (meaning := _named("".join(words[slice(*run)]), is_part))]
    telling = [entry for entry in found if not entry[0].is_short and entry[0].role != "station"]
    for meaning, start, stop in (telling or found)[:1]:
        rest = [word for word in (*words[:start], *words[stop:]) if word not in _NEUTRAL]
        if any(_ANOTHER_THING.fullmatch(word) for word in rest):
            return None
        # As in "Peak period, Tp", which names it twice.
        again = _named("".join(rest), is_part)
        if again is not None and again.role == meaning.role:
            return meaning._replace(kind=meaning.kind or again.kind)
        return meaning._replace(tag=" ".join(rest))
    return None


def _as_direction(words: Sequence[str], is_part: bool = False) -> Meaning | None:
    """Of a name that says which way round it is, such as wave_from_direction."""
    meaning = _among([word for word in words if word not in _TOWARDS | _FROM], is_part)
    if meaning is None or meaning.role not in ("direction", "wind_direction"):
        return None
    if any(map(_NO_COMPASS.fullmatch, words)):
        return meaning._replace(convention=None, source=None, tag="")
    if _FROM.intersection(words):
        return meaning._replace(convention="from", source=None)
    return meaning._replace(convention="towards", source=None) if _TOWARDS.intersection(words) else meaning


def _as_wind(text: str) -> Meaning | None:
    """Of a name with a height, such as u10 or wind_speed_100m."""
    found = _HEIGHT.search(text)
    if found is None:
        return None
    words = f"{text[: found.start()]} {text[found.end() :]}".split()
    meaning = _as_direction(words) or _among(words)
    if meaning is None or not meaning.role.startswith("wind"):
        return None
    return meaning._replace(height=float(found[1]), rank=RARER, is_short=False)


def _as_part(text: str) -> Meaning | None:
    for part, listed in _PARTITION_NAMES.items():
        key = dict(entry.split(":") for entry in listed.split()).get(text)
        if key in PERIODS:
            return Meaning("period", kind=key, part=part)
        if key is not None:
            known = {"source": "NDBC and ERA5", "convention": "from"} if key == "direction" else {}
            return Meaning(key, part=part)._replace(**known)
    if found := _NUMBERED_PARTITION.fullmatch(text.replace(" ", "_")):
        meaning = _named("dir" if found[1] == "di" else found[1], True)
        return meaning and meaning._replace(part=f"swell {int(found[2])}" if int(found[2]) else "sea")
    found = _PART.search(text)
    if found is None:
        words, part = text.split(), "sea"
        if "wind" not in words or _names_the_wind(words):
            return None
        words.remove("wind")
    else:
        words = f"{text[: found.start()]} {text[found.end() :]}".replace("sea surface", "").split()
        number = found["number"] or next(
            (_ORDERS[word] for word in words if word in _ORDERS and "moment" not in words), None
        )
        number, words = (
            number or _ORDERS.get(found["order"]),
            [word for word in words if word not in _ORDERS or "moment" in words],
        )
        part = "sea" if found["sea"] else f"swell {number}" if number else "swell"
    meaning = _as_direction(words, True) or _among(words, True)
    if meaning is None or meaning.role not in ("hs", "period", "direction"):
        return None
    return meaning._replace(part=part)


def _names_the_wind(words: Sequence[str]) -> bool:
    """As wind_direction and "Dir wind" do, and Hs_wind does not."""
    rest = [word for word in words if word != "wind"]
    meaning = _among(rest, True)
    return "wave" not in rest and (meaning is None or meaning.role not in ("hs", "period") or meaning.is_short)


@functools.lru_cache(maxsize=4096)
def _of_name(name: str) -> Meaning | None:
    words = _words(name)[:24]
    text = " ".join(words)
    if whole := _named("".join(words), False):
        return whole
    if re.search(r"wind waves and swell|combined", text):
        words = re.sub(r"(wind waves|sea) and swell", "", text).split()
        text = " ".join(words)
    if "wind" in words and _names_the_wind(words) and not _PART.search(text):
        words = ["wind", *(word for word in words if word != "wind")]
    meaning = _as_part(text) or _as_wind(" ".join(words)) or _as_direction(words) or _among(words)
    if meaning is not None and meaning.role != "direction" and set(meaning.tag.split()) & (_FROM | _TOWARDS):
        return None  # the edge of a bin
    return meaning


def is_remark(unit: str) -> bool:
    """Whether a heading's brackets hold more of its name, as in "Wave height (Hs)" or "Hs (swell)"."""
    meaning = _of_name(unit)
    if meaning is not None and meaning.role in ("hs", "period") and not meaning.tag and not meaning.is_short:
        return True
    text = _HEIGHT.sub("", _PART.sub("", " ".join(_words(unit))))
    return bool(_words(unit)) and all(word in {"total", "combined", "mean"} | _FROM | _TOWARDS for word in text.split())


def _of_heading(channel: Channel) -> Meaning | None:
    unit = channel.unit or ""
    says_which_way = any(word in _FROM | _TOWARDS or _NO_COMPASS.fullmatch(word) for word in _words(unit))
    if unit and (is_remark(unit) or says_which_way):
        return _of_name(f"{channel.name} {unit}") or _of_name(channel.name) or _of_name(unit)
    if channel.name == "%" or (unit == "%" and _of_name(channel.name) is None):
        is_cumulative = any(_ANOTHER_THING.fullmatch(word) for word in _words(channel.name))
        return None if is_cumulative else Meaning("probability", RARER, is_short=channel.name != "%")
    return _of_name(channel.name)


def meaning_of(channel: Channel) -> Meaning | None:
    """A CF standard name comes first. The heading adds what that leaves open, such as a height or a station."""
    own = _of_heading(channel)
    standard = _of_name(channel.standard_name) if channel.standard_name else None
    if standard is None or standard.tag:
        return own
    if own is None or own.role.partition("_")[0] != standard.role.partition("_")[0]:
        return standard._replace(rank=max(standard.rank, RARER), is_standard=True, is_short=False)
    return standard._replace(
        rank=max(standard.rank, own.rank),
        kind=standard.kind or own.kind,
        part=own.part if own.part.startswith(standard.part) else standard.part,
        tag=own.tag,
        height=own.height if own.height not in _LOW_WINDS.values() else None,
        convention=standard.convention or own.convention,
        source=None if standard.convention else own.source,
        is_standard=True,
        is_short=False,
    )


def meanings_of(channels: Sequence[Channel]) -> list[Meaning | None]:
    """Some names are known only by the company that they keep."""
    meanings, present = [meaning_of(channel) for channel in channels], {names.letters(each.name) for each in channels}
    has_mike_parts = any(channel.name.endswith(", W") for channel in channels)
    for index, (channel, meaning) in enumerate(zip(channels, meanings, strict=True)):
        name = names.letters(channel.name)
        if meaning is None:
            continue
        if name == "swh" and "wwh" in present:  # NDBC's swell height, not ERA5's whole sea
            meanings[index] = meaning._replace(part="swell")
        elif has_mike_parts and meaning.role in ("hs", "period", "direction") and channel.name.endswith((", W", ", S")):
            meanings[index] = meaning._replace(part="sea" if channel.name.endswith("W") else "swell", tag="")
        elif name == "mwp" and meaning.kind in (None, "te") and present & {"swh", "shww"}:
            meanings[index] = meaning._replace(kind="te", source="ERA5")
        elif name.startswith("pdir") and meaning.convention is None and "thq" in present:
            meanings[index] = meaning._replace(convention="towards", source="NORA3")
        elif name.startswith("winddirection") and meaning.convention is None and "thq" in present:
            meanings[index] = meaning._replace(convention="from", source="NORA3")
        elif re.fullmatch(r"u(\d*|wind)", name) and f"v{name[1:]}" in present:
            meanings[index] = meaning._replace(role="wind_east")
        elif name == "vwind" and "uwind" in present:
            meanings[index] = meaning._replace(role="wind_north")
    return meanings


def quantity_of(name: str) -> str | None:
    """The role, or the kind of period, of a name that says nothing else."""
    meaning = _of_name(name)
    return None if meaning is None or meaning.tag or meaning.part else meaning.kind or meaning.role
