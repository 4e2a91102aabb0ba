"""The spectral methods against rainflow on a user's records, and which of them to trust."""

import collections
from collections.abc import Sequence

import numpy as np

from fatjax._findings import Finding
from fatjax._studies.assess.outcome import MethodError, RecordOutcome
from fatjax._studies.method_ranges import out_of_range


def _damaged(records: Sequence[RecordOutcome]) -> list[RecordOutcome]:
    return [record for record in records if record.damage["RFC"]]


def method_errors(records: Sequence[RecordOutcome], names: Sequence[str]) -> dict[str, MethodError]:
    """Over the records that rainflow finds damage in."""
    records, ranking = _damaged(records), {}
    if not records:
        return {}
    counted = np.array([record.damage["RFC"] for record in records])
    for name in names:
        errors = np.array([record.damage[name] for record in records]) / counted - 1
        ranking[name] = MethodError(
            mean_abs_error=abs(errors).mean(),
            mean_signed_error=errors.mean(),
            lowest_error=errors.min(),
            out_of_range=float(np.mean([name in (record.out_of_range or {}) for record in records])),
        )
    return ranking


def recommended(ranking: dict[str, MethodError]) -> list[str]:
    """The methods that stayed within their range, the closest to rainflow first."""
    usable = [name for name, errors in ranking.items() if errors.out_of_range <= 0.1]
    return sorted(usable, key=lambda name: ranking[name].mean_abs_error)


def advice(ranking: dict[str, MethodError], records: Sequence[RecordOutcome], with_moments: bool) -> str:
    if not ranking:
        return "With no rainflow damage to compare with, choose by the table in docs/methods.md: learned, then TB."

    def with_error(name: str) -> str:
        return f"{name} ({ranking[name].mean_abs_error:.1%})"

    usable = recommended(ranking)
    safe = [name for name in usable if 0 <= ranking[name].lowest_error < 0.5]
    sentences = ["For these records themselves, use rainflow."]
    if usable:
        closest = ", ".join(map(with_error, usable[:3]))
        sentences.append(f"Of the spectral methods within their range, the closest to it are {closest}.")
    if safe:
        sentences.append(f"The closest that is never below it is {with_error(safe[0])}.")
    if with_moments and "learned" in usable[:3]:
        sentences.append("Here learned also has each record's periodogram, skewness and kurtosis.")
    if any(record.warnings for record in records):
        sentences.append("On loads with findings, a method may be close only because two errors cancel.")
    noise = np.sqrt(1 / sum(record.scatter**-2 for record in _damaged(records) if record.scatter))
    sentences.append(
        f"Rainflow itself scatters by {noise:.0%} or more on this much data: smaller differences are chance."
    )
    return " ".join(sentences)


def range_findings(records: Sequence[RecordOutcome], lead_method: str) -> list[Finding]:
    """They are notes, but for the method that gives the life."""
    counts = collections.Counter(
        (name, check) for record in records for name, failed in (record.out_of_range or {}).items() for check in failed
    )
    findings = []
    for (name, check), count in counts.items():
        extent = f"{count} of {len(records)} records" if len(records) > 1 else ""
        findings.append(out_of_range(name, check, extent, "caution" if name == lead_method else "note"))
    return findings
