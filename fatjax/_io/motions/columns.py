"""Which columns of a table hold a floater's motions."""

import re
from collections.abc import Mapping

from fatjax._data.motions import FREEDOMS
from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.motions.units import without_suffix
from fatjax._io.selection import distinct, select
from fatjax._io.table import Table

_NAME = re.compile(
    rf"(ptfm|prp|platform|floater|body|vessel|hull|buoy|motion|)({'|'.join(FREEDOMS)})"
    r"(motion|displacement|disp|angle|position|pos|)"
)
_ELASTODYN = dict(zip((f"ptfm{kind}d{axis}i" for kind in "tr" for axis in "xyz"), FREEDOMS, strict=True))
_OPENFAST = "ptfm"


def _meaning(table: Table, index: int) -> tuple[str, str] | None:
    """The body that a column's name speaks of, if it names one, and the freedom."""
    name = names.letters(without_suffix(table.short_names.get(index, table.channels[index].name)))
    if name in _ELASTODYN:
        return _OPENFAST, _ELASTODYN[name]
    match = _NAME.fullmatch(name)
    return None if match is None else (match[1], match[2])


def _by_name(table: Table, freedoms: list[str], taken: set[int]) -> dict[str, list[int]]:
    """Names of one family only, because a bare Pitch beside PtfmSurge may be a blade's."""
    meanings = {index: meaning for index in range(len(table.channels)) if (meaning := _meaning(table, index))}
    bodies = {body for body, _ in meanings.values()}
    columns: dict[str, list[int]] = {}
    for index, (body, freedom) in meanings.items():
        if freedom in freedoms and index not in taken and (body == _OPENFAST or _OPENFAST not in bodies):
            columns.setdefault(freedom, []).append(index)
    candidates = [index for own in columns.values() for index in own]
    if len({meanings[index][0] for index in candidates}) > 1:
        raise InputError(
            f"These may be the motions of different things: {names.listing(table, candidates)}. "
            "Name the floater's, as in columns.pitch=NAME or columns.pitch=none."
        )
    for freedom, own in columns.items():
        usual = [index for index in own if names.letters(table.channels[index].name) == _OPENFAST + freedom]
        columns[freedom] = usual or own
    return columns


def _only(table: Table, candidates: list[int], key: str) -> int:
    if len(distinct(table, candidates)) > 1:
        choices = names.listing(table, candidates)
        raise InputError(f"Several columns fit: {choices}. Choose one by name or number, as {key}={candidates[0] + 1}.")
    return candidates[0]


def key_of(role: str) -> str:
    return role if role == "waves" else f"columns.{role}"


def chosen_columns(table: Table, named: Mapping[str, str]) -> dict[str, int]:
    """The column of each freedom that has one, and of "waves" if `named` has that. `none` says that no column is."""
    everything = range(len(table.channels))
    candidates = {role: select(table, name, everything, key_of(role)) for role, name in named.items() if name != "none"}
    taken = {index for own in candidates.values() for index in own}
    candidates |= _by_name(table, [freedom for freedom in FREEDOMS if freedom not in named], taken)
    columns = {
        role: _only(table, candidates[role], key_of(role)) for role in (*FREEDOMS, "waves") if role in candidates
    }
    if len(set(columns.values())) < len(columns):
        raise InputError("One column is given for two of the motions or the waves. Give each its own.")
    if not columns and not table.named:
        raise InputError(
            f"It has no header. Say which of its {len(table.channels)} columns are the motions, counting from 1, "
            "as in columns.surge=2 columns.heave=4, and give length_unit= and angle_unit=."
        )
    if not columns:
        raise InputError(
            f"No channel is called {', '.join(FREEDOMS)} or PtfmSurge and so on. "
            f"Name them, as in columns.surge=NAME. It has: {names.listing(table, everything)}."
        )
    return columns


def absent_findings(table: Table, columns: Mapping[str, int], named: Mapping[str, str]) -> list[Finding]:
    absent = [freedom for freedom in FREEDOMS if freedom not in columns]
    if not absent:
        return []
    what = f"Taken as zero, because no column was found or named: {', '.join(absent)}."
    unused = [channel.name for index, channel in enumerate(table.channels) if index not in columns.values()]
    if alike := [name for name in unused if any(freedom in names.letters(name) for freedom in absent)]:
        what += f" Not used: {some_of(alike, 6)}."
    unconfirmed = [freedom for freedom in absent if freedom not in named]
    if not unconfirmed:
        return [Finding(Code.MOTION_ASSUMED, "note", what)]
    cure = f"Give columns.{unconfirmed[0]}=NAME if the file has it, or columns.{unconfirmed[0]}=none to confirm."
    return [Finding(Code.MOTION_ASSUMED, "caution", what, cure)]
