"""The topics of "What was assessed" that come from the settings of several commands."""

import collections
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from fatjax._cli import moored
from fatjax._cli.call import Call, in_words
from fatjax._cli.settings import RecordSettings, SimulationSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._findings import some_of
from fatjax._models.base import LoadModel
from fatjax._models.floating import summary
from fatjax._models.floating.model import FloatingTurbine, tower_base_of
from fatjax._models.moored.model import MooredBody
from fatjax._report.assessed import Topic
from fatjax._spectra.segments import lines_named

CONVENTIONS = Fact("Conventions", "S-N curves take the stress range; damage is Miner's sum; a year is 365.25 days")
_RESIDUES = {"half": "the residue counts as half cycles (ASTM E1049)", "repeat": "the history repeats"}
_PEAKS = {"sampled": "as sampled", "parabolic": "refined between samples by a parabola"}
_FILES_LISTED = 20
_WITH_THE_TOWER = ("dt", "tower_points", "tower_diameter_mm", "tower_wall_mm")  # its own facts give them, as used


class Read(Protocol):
    """A channel of a file, as results describe it."""

    @property
    def file(self) -> str: ...
    @property
    def read_as(self) -> str: ...
    @property
    def duration_s(self) -> float: ...
    @property
    def dt_s(self) -> float | None: ...
    @property
    def start_s(self) -> float | None: ...


def span(values: ArrayLike, unit: str = "") -> str:
    """One value, or the lowest and the highest."""
    low, high = f"{np.min(values):.5g}", f"{np.max(values):.5g}"
    return f"{low if low == high else f'{low} to {high}'} {unit}".strip()


def lines_fact(interpolation: str | None) -> Fact:
    """Of a table against frequency."""
    lines = "log-log lines, but straight ones to a zero" if lines_named(interpolation) == "log" else "straight lines"
    return Fact("Between and beyond its points", f"{lines}; zero", default=interpolation is None)


def _counting(call: Call[object], prefix: str, residue: str, peaks: str) -> list[Fact]:
    return [
        Fact("Rainflow", _RESIDUES[residue], default=f"{prefix}residue" not in call.given),
        Fact("Peaks", _PEAKS[peaks], default=f"{prefix}peaks" not in call.given),
        CONVENTIONS,
    ]


def simulated_analysis(call: Call[SimulationSettings]) -> list[Fact]:
    analysis = call.settings.analysis
    facts = _counting(call, "analysis.", analysis.residue, analysis.peaks)
    if analysis.bins is not None:
        facts.append(call.fact("Ranges", "analysis.bins", "rounded up into {} bins"))
    return [*facts, call.fact("Precision", "precision")]


def record_analysis(call: Call[RecordSettings]) -> list[Fact]:
    spectral = [call.fact("PSD estimate", "psd"), call.fact("Split between bands, in Hz", "split")]
    return _counting(call, "", call.settings.residue, call.settings.peaks) + spectral


def _floating_defaults(model: FloatingTurbine, arguments: dict[str, object]) -> list[Fact]:
    if arguments.get("design") is not None:
        return []
    parts = [part for part in ("platform", "hydrodynamics", "mooring") if arguments.get(part) is None]
    built_in = "the OC4 semisubmersible's" if type(model) is FloatingTurbine else "the model's own"
    return [Fact(f"model.{part}", built_in, default=True) for part in parts]


def _hot_spot_facts(hot_spots: Sequence[HotSpot]) -> list[Fact]:
    """Those round a section share one."""
    together: dict[str, list[HotSpot]] = collections.defaultdict(list)
    for spot in hot_spots:
        together[spot.section or spot.name].append(spot)
    facts = []
    for name, (first, *others) in together.items():
        count = f"{1 + len(others)} hot spots, " if others else ""
        text = f"{count}in {first.unit}" + (f"; {first.place}" if first.place else "")
        facts.append(Fact(name if others else first.name, text))
    return facts


def model_topic(call: Call[SimulationSettings], model: LoadModel, hot_spots: Sequence[HotSpot]) -> Topic:
    name, arguments = type(model).__name__, call.values["model"]
    chosen = bool(call.given & {"model", "model._target_", "study"})
    facts = [Fact("Load model", name, default=not chosen)]
    if isinstance(model, MooredBody) and len(hot_spots) > 1:
        facts.append(Fact("Hot spots", f"{len(hot_spots)} along the lines"))
    else:
        facts += _hot_spot_facts(hot_spots)
    hidden = ("_target_",) if tower_base_of(model) is None else ("_target_", *_WITH_THE_TOWER)
    keys = [key for key, value in arguments.items() if value is not None and key not in hidden]
    facts += [call.fact(f"model.{key}", f"model.{key}") for key in keys]
    brief = f"the {name} model" + ("" if chosen else " (default)")
    if isinstance(model, FloatingTurbine):
        facts += _floating_defaults(model, arguments) + summary.facts(model)
        mooring = in_words(arguments.get("mooring") or arguments.get("design") or "its default mooring")
        brief += f", {some_of([spot.name for spot in hot_spots if spot.section is None])} of {mooring}"
        if in_tower := sum(spot.section is not None for spot in hot_spots):
            brief += f", and {in_tower} hot spots round the tower's base"
    if isinstance(model, MooredBody):
        facts += moored.facts(model)
        where = hot_spots[0].name if len(hot_spots) == 1 else f"{len(hot_spots)} hot spots"
        brief += f", {where} of {model.lines.deck.name}"
    return Topic("Load", facts, brief)


def by_file_topic(title: str, paths: Sequence[str], values: Sequence[str]) -> Topic:
    """Which file got which of the values that the user listed."""
    names = [Path(path).name for path in paths]
    pairs = zip(names if len(set(names)) == len(names) else paths, values, strict=True)
    brief = some_of([f"{name} {value}" for name, value in pairs], _FILES_LISTED)
    return Topic(title, [Fact(path, value) for path, value in zip(paths, values, strict=True)], brief)


def share_topics(paths: Sequence[str], shares: ArrayLike | None) -> list[Topic]:
    if shares is None:
        return []
    return [by_file_topic("Shares of the time", paths, [f"{100 * share:.4g}%" for share in np.ravel(shares)])]


def records_topic(call: Call[RecordSettings], records: Sequence[Read], channels: Sequence[str]) -> Topic:
    """`channels` has the name of each record's."""
    files = list(dict.fromkeys(record.file for record in records))
    facts = [Fact("Files", some_of(files, _FILES_LISTED))]
    readings: dict[str, list[str]] = collections.defaultdict(list)
    for record, channel in zip(records, channels, strict=True):
        if channel not in readings[record.read_as]:
            readings[record.read_as].append(channel)
    facts += [Fact(some_of(names, _FILES_LISTED), read_as) for read_as, names in readings.items()]
    series = [record for record in records if record.dt_s is not None]
    starts = span([record.start_s or 0.0 for record in series or records], "s")
    if series:
        facts.append(Fact("Counted from", starts, default="start_s" not in call.given))
        facts.append(Fact("Time step", span([record.dt_s or 0.0 for record in series], "s")))
    is_default = not series and "duration_s" not in call.given
    facts.append(Fact("Duration", span([record.duration_s for record in records], "s"), default=is_default))
    if len(series) < len(records):
        facts.append(lines_fact(call.settings.interpolation))
    if len(series) < len(records) and call.settings.mean is not None:
        facts.append(call.fact("Mean load of a PSD", "mean"))
    where = Path(files[0]).name if len(files) == 1 else f"{len(files)} files"
    names = list(dict.fromkeys(channels))
    brief = f"{'channels' if len(names) > 1 else 'channel'} {some_of(names)} in {where}"
    if series:
        brief += f", {span([record.duration_s for record in series], 's')} from {starts}"
    if len(readings) == 1:
        brief += f"; {next(iter(readings))}"
    return Topic("Load", facts, brief)
