"""Findings on spectral methods that were used outside their range."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Float

from fatjax._arrays import Array
from fatjax._findings import Code, Finding, Severity
from fatjax._methods.base import Method
from fatjax._methods.damage import checks

_LEAST_SHARE = 0.005


def out_of_range(method: str, check: str, extent: str = "", severity: Severity = "note") -> Finding:
    """`check` is one of the method's `checks`, and `extent` says how often it failed."""
    what = f"{method} {check}, for {extent}." if extent else f"{method} {check}."
    cure = "Prefer a method within its range."
    if "skewness" in check or "kurtosis" in check:
        cure = "Count a time series by rainflow. The other methods ignore these moments, so they are no safer."
    return Finding(Code.METHOD_OUT_OF_RANGE, severity, what, cure, method=method)


def by_records(methods: Sequence[Method], outside: Sequence[Bool[Array, "*record check"]]) -> list[Finding]:
    """One finding for each check that a method failed on any record. `outside` has each method's flags."""
    findings = []
    for method, flags in zip(methods, outside, strict=True):
        flags = np.reshape(flags, (-1, flags.shape[-1]))
        for check, count in zip(checks(method), flags.sum(axis=0), strict=True):
            if count:
                extent = f"{count:,} of {len(flags):,} records" if len(flags) > 1 else ""
                findings.append(out_of_range(method.name, check, extent))
    return findings


def by_damage(
    methods: Sequence[Method], outside: Sequence[Bool[Array, "case check"]], damage: Float[np.ndarray, " case"]
) -> list[Finding]:
    """One finding for each check that a method failed in cases whose damage matters."""
    findings = []
    for method, flags in zip(methods, outside, strict=True):
        for check, share in zip(checks(method), damage @ flags / (damage.sum() or 1), strict=True):
            if share >= _LEAST_SHARE:
                findings.append(out_of_range(method.name, check, f"{share:.0%} of the damage"))
    return findings
