"""The parts of a complex RAO: which columns are amplitudes, phases, or real and imaginary parts."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from fatjax._errors import InputError
from fatjax._findings import Code, Finding, some_of
from fatjax._io import names
from fatjax._io.raos.columns import is_load_unit
from fatjax._io.table import Channel, Column, Table

Kind = Literal["amplitude", "phase", "real", "imaginary"]

_WORDS: dict[Kind, re.Pattern[str]] = {
    "amplitude": re.compile(r"amp|ampl|amplitudes?|mod|modulus|abs|mag|magn|magnitude"),
    "real": re.compile(r"re|real|real(teil|part)|cos|cosine|inphase"),
    "imaginary": re.compile(r"im|img|imag|imaginary|imagin[aä]e?rteil|imagpart|sin|sine|quadrature|outofphase"),
    "phase": re.compile(r"[a-z]*phase[a-z]*|pha|phas|phs|fase|arg|argument"),
}
_WORD = re.compile(r"(?i:(?<![a-z])(?:in|out.?of).?phase(?![a-z]| with))|[A-Z]?[a-zß-ÿ]+|[A-Z]+(?![a-zß-ÿ])|[φϕθε∠]")
_MAY_BE_PHASE = re.compile(r"angle|ang|ph|phi|theta|eps|epsilon|lag|delay|[φϕθε∠]")
_FILLER = re.compile(r"part|component|value|lead|shift")
# These mark a part only where both are there, as in Tre and Tim.
_SHORT_PAIRS = (("re", "im"), ("real", "imag"), ("_r", "_i"), ("inphase", "quad"))


class Part(NamedTuple):
    kind: Kind | None
    load: str
    """The column's name without the word for its part."""
    sure: bool = True
    """False for a word such as "angle", which may also belong to a load's name."""


class Amplitudes(NamedTuple):
    table: Table
    """With the modulus in place of each real part, under the name of its load."""
    pairs: dict[int, int]
    """The column of the real part, by that of its imaginary part."""
    unpaired: list[int]
    not_loads: list[int]
    """Phases, and parts of a load whose amplitude is given too."""
    findings: list[Finding]


def _without(name: str, words: Sequence[re.Match[str]]) -> str:
    for word in reversed(words):
        name = f"{name[: word.start()]} {name[word.end() :]}"
    name = " ".join(re.sub(r"\(\s*\)|\[\s*\]|(?<![\w])_|_(?![\w])", " ", name).split())
    enclosed = re.fullmatch(r"[({]([^(){}]*)[)}]", name)
    return (enclosed[1] if enclosed else name).strip(" _,:.").rstrip("- ")


def part_of(name: str) -> Part:
    """
    >>> part_of("Re(Line 1)")[:2], part_of("FxImag")[:2], part_of("Rear line")[:2]
    (('real', 'Line 1'), ('imaginary', 'Fx'), (None, 'Rear line'))
    """
    words = {word: names.letters(word[0]) or word[0] for word in _WORD.finditer(name)}
    fillers = [word for word, text in words.items() if _FILLER.fullmatch(text)]
    angles = [word for word, text in words.items() if _MAY_BE_PHASE.fullmatch(text)]
    for kind in ("imaginary", "real", "phase", "amplitude"):
        marks = [word for word, text in words.items() if _WORDS[kind].fullmatch(text)]
        if marks:
            marks += fillers + (angles if kind == "phase" else [])
            return Part(kind, _without(name, sorted(marks, key=re.Match.start)))
    return Part("phase", _without(name, angles), sure=False) if angles else Part(None, name)


def _key(part: Part) -> str:
    """What the parts of one load share. The sign and the point of a heading count."""
    return re.sub(r"(?!-\d|\.\d)[\W_]", "", names.folded(part.load))


def _parts(table: Table, among: Sequence[int]) -> dict[int, Part]:
    parts = {at: part_of(table.channels[at].name) for at in among}
    titles = {names.folded(table.channels[at].name): at for at in among}
    for title, at in titles.items():
        name = table.channels[at].name
        for real, imaginary in _SHORT_PAIRS:
            spelled = title.replace("in-phase", "inphase").replace("in phase", "inphase")
            if spelled.endswith(real):
                load, partner = name[: len(spelled) - len(real)], titles.get(spelled.removesuffix(real) + imaginary)
            elif spelled.startswith(real):
                load, partner = (
                    name[len(name) - len(spelled) + len(real) :],
                    titles.get(imaginary + spelled[len(real) :]),
                )
            else:
                continue
            if partner is not None and parts[partner].kind is None:
                load = load.strip(" _-.")
                parts[at], parts[partner] = Part("real", load), Part("imaginary", load)
    return parts


def _is_phase(channel: Channel, part: Part, parts: Sequence[Part]) -> bool:
    """A doubtful word, or a unit of load, needs an amplitude that the phase belongs to."""
    if part.kind != "phase":
        return False
    loads = [_key(other) for other in parts if other.kind != "phase"]
    if is_load_unit(channel.unit):
        return part.sure and (not part.load or _key(part) in loads)
    return part.sure or any(_key(part) in load for load in loads)


def _pairs(parts: dict[int, Part]) -> dict[int, int]:
    """Columns of one name are paired in their order."""
    real = [at for at, part in parts.items() if part.kind == "real"]
    pairs = {}
    for at in (at for at, part in parts.items() if part.kind == "imaginary"):
        partner = next((other for other in real if _key(parts[other]) == _key(parts[at])), None)
        if partner is not None:
            real.remove(partner)
            pairs[at] = partner
    return pairs


def partners(table: Table, among: Sequence[int]) -> tuple[dict[int, int], dict[int, int]]:
    """The column of the imaginary part by that of the real one, and of the phase by that of the amplitude.

    A phase belongs to the nearest amplitude of its name, and one that has no load's name to the column before it.
    """
    parts = _parts(table, among)
    phases = {}
    for at in (at for at in among if _is_phase(table.channels[at], parts[at], list(parts.values()))):
        amplitude = _given_amplitude(parts, at)
        if not _key(parts[at]) and at - 1 in parts:
            amplitude = at - 1
        if amplitude is not None:
            phases.setdefault(amplitude, at)
    return {real: imaginary for imaginary, real in _pairs(parts).items()}, phases


def _signed(table: Table, indices: Sequence[int]) -> list[np.ndarray]:
    columns = table.read(indices)
    for index, column in zip(indices, columns, strict=True):
        if not np.isfinite(column.values).all():
            row = int(np.isfinite(column.values).argmin())
            cell = (column.texts or {}).get(row, f"{column.values[row]:g}")
            raise InputError(f"{table.channels[index].name} is {cell!r} at {table.place(row)}. It must be a number.")
    return [column.values for column in columns]


def _with_moduli(table: Table, parts: dict[int, Part], pairs: dict[int, int]) -> Table:
    channels, imaginary_of = list(table.channels), {real: imaginary for imaginary, real in pairs.items()}
    for real, imaginary in imaginary_of.items():
        first, second = table.channels[real], table.channels[imaginary]
        if first.unit and second.unit and names.folded(first.unit) != names.folded(second.unit):
            raise InputError(
                f"{first.name} is in {first.unit}, and {second.name} in {second.unit}. Give both one unit."
            )
        channels[real] = Channel(parts[real].load or "RAO", first.unit or second.unit)

    def read(indices: Sequence[int]) -> list[Column]:
        return [
            Column(np.hypot(*_signed(table, [at, imaginary_of[at]]))) if at in imaginary_of else column
            for at, column in zip(indices, table.read(indices), strict=True)
        ]

    return dataclasses.replace(table, channels=channels, read=read)


def _doubt_of_phases(table: Table, phases: Sequence[int]) -> list[Finding]:
    """A column that has the unit of a load, or none, and values that no phase has."""
    unsure = [at for at in phases if table.channels[at].unit is None or is_load_unit(table.channels[at].unit)]
    columns = zip(unsure, table.read(unsure), strict=True)
    large = [table.channels[at].name for at, column in columns if np.any(abs(column.values) > 720)]
    if not large:
        return []
    what = f"{some_of(large)} was taken for a phase and not used, but its values are beyond two turns."
    return [Finding(Code.COLUMNS_SKIPPED, "serious", what, "Rename it if it is a load, or give it the unit deg.")]


def _given_amplitude(parts: dict[int, Part], index: int) -> int | None:
    """The column that gives the amplitude of this part's load, as Mod does in Mod, Pha, Re, Im."""
    given = [at for at, part in parts.items() if part.kind in (None, "amplitude") and _key(part) == _key(parts[index])]
    return min(given, key=lambda at: (at > index, abs(at - index)), default=None)


def amplitudes(table: Table, among: Sequence[int]) -> Amplitudes:
    parts = _parts(table, among)
    phases = [at for at in among if _is_phase(table.channels[at], parts[at], list(parts.values()))]
    pairs = _pairs(parts)
    moduli = _with_moduli(table, parts, pairs)
    unpaired, spare, findings = [], [], _doubt_of_phases(table, phases)
    for at in (at for at, part in parts.items() if part.kind in ("real", "imaginary") and at not in pairs):
        given, paired = _given_amplitude(parts, at), at in pairs.values()
        if given is None:
            if not paired:
                unpaired.append(at)
            continue
        amplitude, part = (abs(column.values) for column in moduli.read([given, at]))
        excess = abs(part - amplitude) if paired else part - amplitude
        if np.all(excess <= 0.02 * amplitude.max()):
            spare.append(at)
        elif paired:
            what = (
                f"{table.channels[given].name} is not the modulus of its real and imaginary parts. Both were assessed."
            )
            findings.append(Finding(Code.RAO_COLUMNS, "serious", what, "Remove the columns that are wrong."))
        else:
            unpaired.append(at)
    return Amplitudes(moduli, pairs, unpaired, phases + spare, findings)
