"""The quality flags of a NetCDF file."""

import re

import numpy as np
from jaxtyping import Bool, Float

from fatjax._findings import Code, Finding, some_of
from fatjax._io.metocean.netcdf.files import Dataset, Variable, attribute, is_numeric

BAD = re.compile(r"(?<!not_)(?<![a-z])(bad|fail|failed|missing|invalid|erroneous|rejected)(?![a-z])")
DOUBTFUL = re.compile(r"questionable|suspect|doubtful")

_CDIP_FLAG = "waveFlagPrimary"
# What the scales of CDIP and of Copernicus share, for a flag that has lost its attributes.
_USUAL_VALUES, _USUAL_MEANINGS = (3, 4, 9), ("questionable", "bad", "missing")


def is_flag(name: str, variable: Variable) -> bool:
    return "flag_meanings" in variable.attrs or name.endswith("_QC") or name == _CDIP_FLAG


def flags_of(dataset: Dataset, name: str) -> list[Variable]:
    variable = dataset.variables[name]
    listed = [*attribute(variable, "ancillary_variables").replace(",", " ").split(), f"{name}_QC"]
    if name.startswith("wave") and name not in variable.dims:
        listed.append(_CDIP_FLAG)
    flags = {key: dataset.variables[key] for key in listed if key in dataset.variables}
    return [
        flag
        for key, flag in flags.items()
        if is_flag(key, flag) and is_numeric(flag) and {*flag.dims} <= {*variable.dims}
    ]


def _codes(flag: Variable, key: str) -> list[int]:
    given = flag.attrs.get(key, ())
    return [int(code) for code in (re.findall(r"-?\d+", given) if isinstance(given, str) else np.atleast_1d(given))]


def flagged(flag: Variable, values: Float[np.ndarray, "..."], meaning: re.Pattern[str]) -> Bool[np.ndarray, "..."]:
    """Where the values of a flag have such a meaning."""
    meanings = attribute(flag, "flag_meanings").lower().replace(",", " ").split()
    codes, masks = _codes(flag, "flag_values"), _codes(flag, "flag_masks")
    if not meanings:
        codes, masks, meanings = _USUAL_VALUES, [], _USUAL_MEANINGS
    is_set, whole = np.isfinite(values), np.nan_to_num(values).astype(np.int64)
    matches = np.zeros(values.shape, bool)
    for code, mask, text in zip(codes or masks, masks or [-1] * len(codes), meanings, strict=False):
        if meaning.search(text):
            matches |= is_set & (whole & mask == code)
    return matches


def flag_findings(bad: dict[str, int], doubtful: dict[str, int], share_of_waves: float) -> list[Finding]:
    """From the counts by variable, and the share of the wave heights that were flagged bad."""

    def listed(counts: dict[str, int]) -> str:
        return some_of([f"{count:,} of {name}" for name, count in counts.items() if count], 6)

    findings = []
    if any(bad.values()):
        what = f"Values that the file flags as bad were dropped: {listed(bad)}."
        severity = "caution" if share_of_waves > 0.01 else "note"
        findings.append(Finding(Code.ROWS_DROPPED, severity, what, "Check that they were not the storms."))
    if any(doubtful.values()):
        what = f"Values that the file flags as questionable were kept: {listed(doubtful)}."
        findings.append(Finding(Code.IMPLAUSIBLE_VALUES, "note", what, "Remove them if you do not trust them."))
    return findings
