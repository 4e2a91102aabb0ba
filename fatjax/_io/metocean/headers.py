"""What a text file says above its headings: stations over groups of columns, descriptions, and remarks."""

import re

from fatjax._findings import Code, Finding
from fatjax._io import names
from fatjax._io.metocean.columns import Raw, SiteReading, with_findings
from fatjax._io.metocean.labels import Rows
from fatjax._io.metocean.meaning import units
from fatjax._io.table import Table

_HEADER_LINES = 12
_DESCRIBED = re.compile(r"^#([^;\n]+);([^;\n]*);[^;\n]*;([^;\n]*)$", re.MULTILINE)
_STARTS_AS_DATA = re.compile(r"^\W?\d", re.MULTILINE)
_OTHER_UNITS = {"hs": r"\b(feet|ft|cm)\b", "wind_speed": r"\b(knots?|kts?|km/h|mph)\b"}
_OTHER_WAYS = {"from": r"towards|going to|oceanographic|cartesian", "towards": r"coming from|meteorological|nautical"}


def with_descriptions(table: Table, head: str) -> Table:
    """MET Norway's CSV files start with a line for each column: #name;standard_name;long_name;units."""
    if "#Variable_name;standard_name" in head:
        described = {name: (standard, unit) for name, standard, unit in _DESCRIBED.findall(head)}
        for at, channel in enumerate(table.channels):
            standard, unit = described.get(channel.name, ("-", "-"))
            standard = None if standard in ("", "-") else standard
            table.channels[at] = channel._replace(unit=names.bare_unit(unit) or channel.unit, standard_name=standard)
    return table


def with_groups(table: Table, rows: Rows) -> Table:
    """Where headings repeat, the row above them may tell them apart. A merged cell fills only its first column."""
    titles = [channel.name for channel in table.channels]
    repeated = [at for at, title in enumerate(titles) if titles.count(title) > 1]
    header = [cells + [""] * len(titles) for _, cells in rows[:_HEADER_LINES]]
    for above, own in zip(header, header[1:] if repeated else (), strict=False):
        if all(names.split_unit(own[at]).name == titles[at] for at in repeated):
            groups = [next(filter(None, above[at::-1]), "") for at in repeated]
            if all(groups) and len({*zip(groups, (titles[at] for at in repeated), strict=True)}) == len(repeated):
                for at, group in zip(repeated, groups, strict=True):
                    table.channels[at] = table.channels[at]._replace(name=f"{titles[at]} {group}")
    return table


def with_remarks(raw: Raw, head: str, options: SiteReading) -> Raw:
    """A remark that contradicts what was assumed cannot be acted on, but it must not be passed over."""
    lines = _STARTS_AS_DATA.split(head, maxsplit=1)[0].lower().splitlines()
    headings = [channel.name.lower() for channel in raw.columns.values()]
    remarks = " ".join(line for line in lines if not all(heading in line for heading in headings))
    for role, pattern in _OTHER_UNITS.items():
        found = re.search(pattern, remarks)
        if found and role in raw.columns and units.stated(raw.columns[role].unit) is None:
            what = f"{raw.columns[role].name} has no unit and was read in SI, but the file speaks of {found[0]}."
            finding = Finding(Code.UNIT_ASSUMED, "serious", what, "Put its unit in its heading.")
            raw = raw._replace(notes=[*raw.notes, finding]) if role == "hs" else with_findings(raw, role, [finding])
    compass = raw.compasses.get("direction")
    if compass is None or compass.source is None or options.directions is not None:
        return raw
    if found := re.search(_OTHER_WAYS[str(compass.convention)], remarks):
        what = f"{compass.column} was read as in {compass.source}, but the file says {found[0]!r}."
        finding = Finding(Code.DIRECTION_CONVENTION, "serious", what, "Say which holds with directions=.")
        raw = with_findings(raw, "direction", [finding])
    return raw
