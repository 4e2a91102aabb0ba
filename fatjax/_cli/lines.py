"""`fatjax lines`"""

import functools
from collections.abc import Callable

from fatjax._cli import components, described
from fatjax._cli.call import Call, as_list, options_from, without_nulls
from fatjax._cli.loads import Files
from fatjax._cli.settings import LinesSettings
from fatjax._data.decks import Deck
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._data.motions import Motion
from fatjax._errors import InputError
from fatjax._findings import some_of
from fatjax._io.decks.deck import read_deck
from fatjax._io.motions.motion import READING_KEYS, read_motion
from fatjax._report.assessed import Topic, component_topics
from fatjax._report.document import Document
from fatjax._report.lines import lines_document
from fatjax._studies.assess.totals import file_shares
from fatjax._studies.hot_spots import ByName, Specification
from fatjax._studies.lines import sizes
from fatjax._studies.lines.options import LineOptions
from fatjax._studies.lines.outcome import LineAssessment
from fatjax._studies.lines.study import lines_study


def _reader(settings: LinesSettings) -> Callable[[str], Motion]:
    """It keeps the last file, so that a lone one is read only once."""
    keys = {key: getattr(settings, key) for key in (*READING_KEYS, "waves", "length_unit", "angle_unit")}
    return functools.lru_cache(1)(functools.partial(read_motion, columns=without_nulls(vars(settings.columns)), **keys))


def _deck_topic(call: Call[LinesSettings], deck: Deck) -> Topic:
    facts = [
        Fact("Deck", call.files[0]),
        Fact("Water", f"{deck.depth:g} m deep, {deck.density:g} kg/m^3; g is {deck.gravity:g} m/s^2"),
        Fact("Seabed friction", f"{deck.friction:g} across a line and {deck.axial_friction:g} along it"),
    ]
    for kind in dict.fromkeys(line.type for line in deck.lines):
        properties = f"{kind.mass:g} kg/m, diameter {kind.diameter:g} m, EA {kind.stiffness:g} N"
        if kind.dynamic_stiffness is not None:
            properties += f" (dynamic: {kind.dynamic_stiffness:g} N + {kind.stiffness_per_tension:g} x the tension)"
        properties += f", EI {kind.bending_stiffness:g} N m^2; Cd {kind.drag:g} and {kind.axial_drag:g} along"
        facts.append(Fact(f"Line type {kind.name}", f"{properties}, Ca {kind.added_mass:g}"))
    return Topic("Lines", facts)


def _motion_topic(call: Call[LinesSettings], outcome: LineAssessment, options: LineOptions) -> Topic:
    records, profile = outcome.records, options.current_profile
    durations = described.span([record.duration_s for record in records], "s")
    starts = described.span([record.start_s for record in records], "s")
    waves, current = "none", "none"
    if call.settings.waves not in (None, "none"):
        waves = f"linear, from {call.settings.waves}, towards {options.wave_direction or 0:g} degrees"
    if profile is not None:
        speeds = ", ".join(f"{speed:g} m/s at {depth:g} m" for depth, speed in profile)
        current = f"{speeds}, and level beyond; towards {options.current_direction or 0:g} degrees"
    facts = [
        Fact("Files", some_of([record.file for record in records], 20)),
        *(Fact("Read as", read_as) for read_as in dict.fromkeys(record.read_as for record in records)),
        Fact("Counted", f"{durations} from {starts}", default="start_s" not in call.given),
        Fact("Waves", waves, default="waves" not in call.given),
        Fact("Current", current, default=profile is None),
        Fact("Axes", "the deck's; the floater turns about the origin, by yaw after pitch after roll"),
    ]
    where = records[0].file if len(records) == 1 else f"{len(records)} files"
    return Topic("Motion", facts, f"{where}, {durations} from {starts}")


def _component_topics(deck: Deck, outcome: LineAssessment, specified: ByName[Specification]) -> list[Topic]:
    hot_spots = [HotSpot(life.name, life.unit) for life in outcome.hot_spots]
    kinds = {line.name: line.type for line in deck.lines}
    fitted = sizes.fitted(deck, hot_spots, [kinds[life.line] for life in outcome.hot_spots], specified)
    return component_topics(hot_spots, ByName({spot.name: own for spot, own in zip(hot_spots, fitted, strict=True)}))


def _analysis_topic(call: Call[LinesSettings], outcome: LineAssessment, options: LineOptions) -> Topic:
    mesh = outcome.mesh
    resolution = f"{mesh.segments} segments and steps of {mesh.step_s:.3g} s, for a period of {mesh.period_s:g} s"
    facts = [
        Fact("Mesh", f"{mesh.kind}, refined {mesh.refinements} times: {resolution}", default="mesh" not in call.given),
        call.fact("Tolerance of the mesh", "tolerance"),
        Fact("Rainflow", "at every station; the residue counts as half cycles (ASTM E1049)"),
        Fact("Equivalent loads", "ranges at 1 Hz"),
        described.CONVENTIONS,
    ]
    for name, factors in options.cables.items():
        stress = f"{factors.mpa_per_kn:g} MPa/kN x tension + {factors.mpa_m:g} MPa m x curvature"
        facts.append(Fact(f"Stress in {name}", f"{stress}, at {options.angles} angles"))
    if options.design_life_years is not None:
        facts.append(call.fact("Design life", "design_life_years", "{} years"))
    return Topic("Analysis", facts)


def run(call: Call[LinesSettings]) -> Document:
    settings = call.settings
    options = options_from(settings, LineOptions, cables=components.cable_factors(settings.cables, "cables"))
    if settings.motion is None and settings.waves is not None:
        raise InputError("waves= names a channel of the motion's file. Give motion= too.")
    if settings.motion in ([], ""):
        raise InputError("motion is empty. Give a file, or drop the key for the lines at rest.")
    deck = read_deck(call.files[0], depth=settings.depth)
    entries = components.by_line_type(components.entries(call), [line.type.name for line in deck.lines])
    specified, read = components.specifications(entries), _reader(settings)
    files = Files(settings, [] if settings.motion is None else [str(name) for name in as_list(settings.motion)])
    shares = file_shares(
        files.numbers("weights", settings.weights), files.numbers("probabilities", settings.probabilities)
    )
    readers = [functools.partial(read, path) for path in files.paths]
    result = lines_study(deck, readers, specified, shares, options, files.findings)
    topics = [_deck_topic(call, deck)]
    if readers:
        topics.append(_motion_topic(call, result.outcome, options))
        topics += described.share_topics(files.paths, shares)
        topics += _component_topics(deck, result.outcome, specified)
        topics.append(_analysis_topic(call, result.outcome, options))
    return lines_document(result, deck, topics)
