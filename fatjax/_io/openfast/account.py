"""What reading an OpenFAST model took, assumed and left out."""

import dataclasses
from collections.abc import Iterable

from fatjax._data.facts import Fact
from fatjax._findings import Code, Finding, Severity
from fatjax._io.openfast.inputs import InputFile


@dataclasses.dataclass
class Account:
    facts: list[Fact] = dataclasses.field(default_factory=list)
    findings: list[Finding] = dataclasses.field(default_factory=list)

    def took(self, file: InputFile, item: str, value: str) -> None:
        self.facts.append(Fact(item, f"{value} ({file.path.name})"))

    def assumed(self, file: InputFile, severity: Severity, what: str, cure: str = "") -> None:
        self.findings.append(Finding(Code.DESIGN_ASSUMED, severity, what, cure, place=file.path.name))

    def ignored(self, file: InputFile, severity: Severity, what: str, cure: str = "") -> None:
        self.findings.append(Finding(Code.DESIGN_IGNORED, severity, what, cure, place=file.path.name))


def coordinates(point: Iterable[float]) -> str:
    return f"({', '.join(f'{round(value, 2) + 0.0:g}' for value in point)}) m"
