"""A command's answer in about 15 lines. The report has the rest."""

from pathlib import Path

from fatjax._findings import Finding
from fatjax._report.document import Document, printable

_CAUTIONS_PRINTED = 3
_TOPICS_PRINTED = 5


def _counted(findings: list[Finding], severity: str, printed: int) -> str:
    left = sum(finding.severity == severity for finding in findings) - printed
    if not left:
        return ""
    return f"{left} {'more ' if printed else ''}{severity}{'s' if left > 1 else ''}"


def as_text(document: Document, report: Path) -> str:
    findings = document.result.findings
    lines = [f"SERIOUS: {finding}" for finding in findings if finding.severity == "serious"]
    if lines:
        lines.append("")
    for table in document.printed:
        lines += [*table.as_lines(), ""]
    lines += [f"{label}: {value}" for label, value in document.headlines.items()]
    briefs = [f"{topic.title}: {topic.brief}" for topic in document.assessed if topic.brief]
    lines += briefs[:_TOPICS_PRINTED]
    cautions = [f"Caution: {finding}" for finding in findings if finding.severity == "caution"][:_CAUTIONS_PRINTED]
    rest = " and ".join(filter(None, [_counted(findings, "caution", len(cautions)), _counted(findings, "note", 0)]))
    lines += [*cautions, f"Report, with {rest}: {report}" if rest else f"Report: {report}"]
    return "\n".join(map(printable, lines))
