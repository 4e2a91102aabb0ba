"""`fatjax mesh`"""

from fatjax._cli import building, components, described
from fatjax._cli.call import Call, as_list, in_words, options_from
from fatjax._cli.loads import Files
from fatjax._cli.settings import MeshSettings
from fatjax._data.facts import Fact
from fatjax._data.hot_spots import HotSpot
from fatjax._data.meshes import StressField
from fatjax._errors import InputError
from fatjax._findings import some_of
from fatjax._io.meshes.loads import loads_in
from fatjax._io.meshes.reading import read_mesh
from fatjax._report.assessed import Topic, component_topics
from fatjax._report.document import Document
from fatjax._report.mesh import mesh_document
from fatjax._studies.assess.totals import file_shares
from fatjax._studies.hot_spots import ByName
from fatjax._studies.mesh.cases import cases_of
from fatjax._studies.mesh.options import MeshOptions
from fatjax._studies.mesh.outcome import MeshAssessment
from fatjax._studies.mesh.study import mesh_study

_NO_COMPONENT = (
    "A mesh needs an S-N curve for its stresses. Give component=c203 with component.detail, component.environment and "
    "component.edition, or component=custom with component.slope and component.intercept."
)


def _mesh_topic(call: Call[MeshSettings], field: StressField, outcome: MeshAssessment) -> Topic:
    settings = call.settings
    facts = [
        Fact("Files", some_of(call.files, 20)),
        Fact("Assessed", f"{outcome.assessed_places:,} of {outcome.places:,} {outcome.on}"),
        Fact("Stresses", f"in {field.unit}"),
        Fact("Static stress", settings.static or "none", default=settings.static is None),
        *(Fact(load.channel, f"{load.field}; per {load.per}") for load in outcome.loads),
    ]
    pairs = some_of([f"{load.channel} per {load.per}" for load in outcome.loads], 6)
    return Topic("Mesh", facts, f"{outcome.assessed_places:,} {outcome.on}, in {field.unit}; {pairs}")


def _load_topic(call: Call[MeshSettings], outcome: MeshAssessment) -> Topic:
    files, series = (
        [record.file for record in outcome.records],
        [own for own in outcome.records if own.dt_s is not None],
    )
    facts, brief = [Fact("Files", some_of(files, 20))], files[0] if len(files) == 1 else f"{len(files)} files"
    if series:
        durations = described.span([record.duration_s for record in series], "s")
        counted = f"{durations} from {described.span([record.start_s or 0.0 for record in series], 's')}"
        facts.append(Fact("Counted", counted, default="start_s" not in call.given))
        brief += f", {counted}"
    if len(series) < len(files):
        facts.append(described.lines_fact(call.settings.interpolation))
    if call.settings.means is not None:
        facts.append(Fact("Means", in_words([f"{name} {mean:g}" for name, mean in call.settings.means.items()])))
    if call.settings.weights is None and call.settings.probabilities is None:
        facts.append(Fact("Files count by", "their durations, and spectra as an hour each", default=True))
    return Topic("Loads", facts, brief)


def _analysis_topic(call: Call[MeshSettings], outcome: MeshAssessment) -> Topic:
    check = outcome.critical_plane
    facts = [
        call.fact("Criterion", "criterion"),
        Fact("Method", outcome.method, default="method" not in call.given),
        Fact("Critical plane", f"of the normal stress, searched for at {check.places} places by {check.method}"),
    ]
    if outcome.criterion == "critical_plane":
        facts.append(Fact("Elsewhere", "the plane of most damage by the single-moment method, with the mean stress"))
    if check.method == "RFC":
        facts += [call.fact("Rainflow's residue", "residue"), call.fact("Peaks", "peaks")]
    if call.settings.design_life_years is not None:
        facts.append(call.fact("Design life", "design_life_years", "{} years"))
    return Topic("Analysis", [*facts, described.CONVENTIONS])


def _field(call: Call[MeshSettings]) -> StressField:
    keys = {key: getattr(call.settings, key) for key in ("per", "stress_unit", "order", "static", "region")}
    return read_mesh(call.files, call.settings.fields, **keys)


def run(call: Call[MeshSettings]) -> Document:
    settings = call.settings
    if settings.loads in (None, [], ""):
        raise InputError("mesh needs the loads' histories or spectra. Give loads=FILE, a folder or a pattern.")
    specification = components.specification(call)
    if specification.component is None:
        raise InputError(_NO_COMPONENT)
    is_spectral = settings.method is not None and settings.method.casefold() not in ("rfc", "rainflow")
    options = options_from(
        settings, MeshOptions, method=building.method(settings.method) if is_spectral else settings.method
    )
    files = Files(settings, [str(name) for name in as_list(settings.loads)])
    shares = file_shares(
        files.numbers("weights", settings.weights), files.numbers("probabilities", settings.probabilities)
    )
    field, paired = _field(call), isinstance(settings.fields, dict)
    loads = (
        loads_in(
            file, field.loads, files.reading, paired=paired, correlation=settings.correlation, means=settings.means
        )
        for file in files
    )
    result = mesh_study(
        field, cases_of(field, loads, options.segment_s), specification, shares, options, files.findings
    )
    topics = [
        _mesh_topic(call, field, result.outcome),
        _load_topic(call, result.outcome),
        *described.share_topics(files.paths, shares),
        *component_topics([HotSpot(f"all the {field.on}", field.unit)], ByName({"*": specification})),
        _analysis_topic(call, result.outcome),
    ]
    return mesh_document(result, field, some_of(call.files), topics)
