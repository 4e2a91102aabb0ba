"""The report of `check`."""

from fatjax._data.facts import Fact
from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._studies.check.study import TOLERANCES, WORTH_FLOAT32, Check
from fatjax._studies.result import Result


def _table(outcome: Check) -> Table:
    columns = [Column("kernel", "Kernel")]
    for precision in TOLERANCES:
        columns += [Column(f"{precision}.error", f"Error, {precision}", ".0e")]
        columns += [Column(f"{precision}.speed", "Speed", ".2f")]
    rows = []
    for name, trials in outcome.kernels.items():
        figures = {f"{own}.{key}": value for own, trial in trials.items() for key, value in vars(trial).items()}
        rows.append({"kernel": name, "agrees": all(trial.agrees for trial in trials.values())} | figures)
    return Table("kernels", [*columns, Column("agrees", "Agrees")], rows, most_printed=len(rows))


def _advice(outcome: Check) -> str:
    if outcome.precision is None:
        return "none, as float64 does not agree with the reference"
    if outcome.float32_speed is None:
        return outcome.precision
    return f"{outcome.precision} (float32 is {outcome.float32_speed:.1f} times as fast as float64 here)"


def _topics(outcome: Check) -> list[Topic]:
    versions = [Fact(name, version) for name, version in outcome.versions.items()]
    extras = [Fact(name, "installed" if present else "not installed") for name, present in outcome.extras.items()]
    present, absent = ([name for name, found in outcome.extras.items() if found is side] for side in (True, False))
    brief = (", ".join(present) or "none") + (f"; not installed: {', '.join(absent)}" if absent else "")
    return [
        Topic("Installed", versions, ", ".join(f"{fact.item} {fact.value}" for fact in versions)),
        Topic("Extras", extras, brief),
    ]


def check_document(result: Result[Check]) -> Document:
    outcome, table = result.outcome, _table(result.outcome)
    memory = "" if outcome.memory_gb is None else f", with {outcome.memory_gb:.1f} GB for JAX"
    device = f"{outcome.devices} x {outcome.device_kind}{memory}"
    text = (
        f"Each kernel ran on {outcome.records:,} records. Its error is the largest difference from the CPU in float64, "
        "over the record's largest value. Its speed is over that of one compiled program on the CPU in float64. "
        f"float32 is advised if it agrees and is at least {WORTH_FLOAT32:g} times as fast."
    )
    return Document(
        title="This installation",
        lead="What is installed, which device is used, and whether that device gives the right answers.",
        result=result,
        headlines={"Device": device, "Better precision": _advice(outcome)},
        assessed=_topics(outcome),
        sections=[Section("The kernels", text, tables=[table])],
        printed=[table],
    )
