"""Tables that hold the records of several turbines, sensors or runs, told apart by a column of labels."""

import collections
import re
from collections.abc import Collection

from fatjax._data.records import FEWEST_SAMPLES
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.table import Table

_SOURCE = re.compile(
    r"((wind)?turbine|wtg?|station|site|platform|asset|device|sensor|gauge|line|mooring|node|location|channel|signal"
    r"|variable|tag|run|(load)?case|seed)(id|name|no|nr|number)?|id|name"
)


def several_sources(table: Table, used: Collection[int]) -> list[Finding]:
    """`used` are the columns of loads and times."""
    findings = []
    for at, channel in enumerate(table.channels):
        is_label = channel.unit is None and _SOURCE.fullmatch(names.letters(channel.name))
        if table.cells is None or at in used or not is_label:
            continue
        rows = collections.Counter(cell for cell in table.cells(at) if cell)
        if len(rows) > 1 and rows.total() >= FEWEST_SAMPLES * len(rows):
            what = f"Its column {channel.name} holds {some_of(list(rows))}, so its rows may be of {len(rows)} records."
            cure = "Give each a file or a column of its own. If they are one record, remove that column."
            findings.append(Finding(Code.COLUMNS_SKIPPED, "serious", what, cure))
    return findings
