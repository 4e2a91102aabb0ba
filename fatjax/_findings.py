"""Findings: whatever fatjax chose, converted, dropped, extrapolated or could not check."""

import enum
from collections.abc import Iterable, Sequence
from typing import Any, Literal, Self

from fatjax._errors import check_choice

Severity = Literal["serious", "caution", "note"]
SEVERITIES: tuple[Severity, ...] = ("serious", "caution", "note")

_NAMES_LISTED = 3


class Code(enum.StrEnum):
    """The kinds of finding. Programs rely on these values, and docs/findings.md explains each."""

    # Reading files
    FILES_SKIPPED = enum.auto()
    FILES_FAILED = enum.auto()
    FILE_ORDER = enum.auto()
    LINES_SKIPPED = enum.auto()
    COLUMNS_SKIPPED = enum.auto()
    CUT_SHORT = enum.auto()
    CHANNELS_NUMBERED = enum.auto()
    CHANNEL_REPEATED = enum.auto()
    TIME_ASSUMED = enum.auto()
    SAMPLES_MISSING = enum.auto()
    GAPS = enum.auto()
    TIME_REPEATED = enum.auto()
    TIME_UNEVEN = enum.auto()
    RAO_COLUMNS = enum.auto()
    INTERPOLATION_ASSUMED = enum.auto()
    TABLE_ENDS_EARLY = enum.auto()
    # The site
    DEFAULT_SITE = enum.auto()
    WIND_ASSUMED = enum.auto()
    WIND_TAILS = enum.auto()
    WIND_HEIGHT = enum.auto()
    DIRECTION_ASSUMED = enum.auto()
    DIRECTION_CONVENTION = enum.auto()
    BEARING_ASSUMED = enum.auto()
    DIRECTIONS_MERGED = enum.auto()
    STATION = enum.auto()
    PARTITIONS = enum.auto()
    IMPLAUSIBLE_VALUES = enum.auto()
    UNIT_ASSUMED = enum.auto()
    UNIT_CONVERTED = enum.auto()
    PERIOD_CONVERTED = enum.auto()
    PROBABILITIES_SCALED = enum.auto()
    PROBABILITY_REPEATED = enum.auto()
    ROWS_EQUAL = enum.auto()
    ROWS_DROPPED = enum.auto()
    SEASONS_MISSING = enum.auto()
    TIME_NOT_COVERED = enum.auto()
    # Records
    CONSTANT_LOAD = enum.auto()
    TRANSIENT = enum.auto()
    DRIFT = enum.auto()
    UNSTEADY = enum.auto()
    SPIKES = enum.auto()
    NOT_GAUSSIAN = enum.auto()
    MOMENTS_USED = enum.auto()
    BEYOND_INTERVAL = enum.auto()
    STEP_TOO_COARSE = enum.auto()
    RECORD_TOO_SHORT = enum.auto()
    PSD_VARIANCE = enum.auto()
    IMPLAUSIBLE_STRESS = enum.auto()
    CHANNELS_IMPLIED = enum.auto()
    CHANNEL_MISSING = enum.auto()
    CHANNEL_NAMES_DIFFER = enum.auto()
    # Load models
    SYNTHETIC_LOAD = enum.auto()
    WAVES_OUTSIDE_MODEL = enum.auto()
    WAVES_BREAK = enum.auto()
    ROTOR_PARKED = enum.auto()
    RADIATION_FIT = enum.auto()
    NO_SLOW_DRIFT = enum.auto()
    QUASI_STATIC_LINES = enum.auto()
    ONE_HOT_SPOT = enum.auto()
    SHARED_RAO_TERMS = enum.auto()
    SAMPLING_CHOSEN = enum.auto()
    # Floating turbines
    DESIGN_ASSUMED = enum.auto()
    DESIGN_IGNORED = enum.auto()
    DESIGN_UNBALANCED = enum.auto()
    DATABASE_ASSUMED = enum.auto()
    ROTOR_ASSUMED = enum.auto()
    LARGE_MOTION = enum.auto()
    # Dynamic lines
    DECK_ASSUMED = enum.auto()
    DECK_IGNORED = enum.auto()
    DECK_WAVES = enum.auto()
    DECK_CURRENT = enum.auto()
    LINE_PROPERTIES = enum.auto()
    MOTION_ASSUMED = enum.auto()
    STILL_WATER = enum.auto()
    LINE_SLACK = enum.auto()
    SNAP_LOAD = enum.auto()
    MESH_ERROR = enum.auto()
    BENDING_IGNORED = enum.auto()
    # Sections, joints and meshes
    SECTION_ASSUMED = enum.auto()
    FEW_ANGLES = enum.auto()
    JOINT_FACTORS = enum.auto()
    TOWER_LOADS = enum.auto()
    STRESS_FIELD = enum.auto()
    STRESS_PEAK = enum.auto()
    CRITERION = enum.auto()
    # Components
    DEFAULT_SIZE = enum.auto()
    SIZE_CONTRADICTS_MOORING = enum.auto()
    NO_FATIGUE_FACTOR = enum.auto()
    KEY_UNUSED = enum.auto()
    # Studies
    METHOD_OUT_OF_RANGE = enum.auto()
    NO_DAMAGE = enum.auto()
    TOLERANCE_NOT_MET = enum.auto()
    ONE_SEED = enum.auto()
    SEEDS_SHARED = enum.auto()
    NOT_SIMULATED = enum.auto()
    TOO_FEW_RUNS = enum.auto()
    EXTRAPOLATED = enum.auto()
    WAVES_FOLLOW_WIND = enum.auto()
    CONDITIONS_ASSUMED = enum.auto()
    SLOW_CYCLES = enum.auto()
    CLOSE_HOT_SPOTS = enum.auto()
    NOT_CONVERGED = enum.auto()
    FIT_NO_BETTER = enum.auto()
    FEW_CASES = enum.auto()
    FORM_DISAGREES = enum.auto()
    PROBABILITY_IS_BOUND = enum.auto()
    CRACK_CALIBRATED = enum.auto()
    LINEAR_RESPONSE_ASSUMED = enum.auto()
    ROUTES_DISAGREE = enum.auto()
    TARGET_NOT_MET = enum.auto()
    USER_WARNING = enum.auto()
    # The machine
    GPU_UNUSED = enum.auto()
    DEVICE_DISAGREES = enum.auto()


class Finding(str):
    """Something to know before using a result. It is also a `str`, its text, so it can stand wherever a warning can.

    Args:
        code: its kind, for programs.
        severity: "serious" if the headline figure may be wrong, so that no design passes while it stands;
            "caution" if it bears on the headline; "note" if it does not.
        what: what was found, in whole sentences.
        cure: what to do about it.
        place: what the text starts with, such as a file and a channel.
        files, hot_spots: those that it concerns, if not all.
        method: the spectral method that it concerns, if only one.
        size: how bad it is. Where findings are grouped, the largest speaks for the others.

    >>> Finding("rust", "caution", "The chain is rusty.", "Inspect it.", place="line 2")
    'line 2: The chain is rusty. Inspect it.'
    """

    code: str
    severity: Severity
    what: str
    cure: str
    place: str
    files: tuple[str, ...]
    hot_spots: tuple[str, ...]
    method: str | None
    size: float

    def __new__(
        cls,
        code: str,
        severity: Severity,
        what: str,
        cure: str = "",
        *,
        place: str = "",
        files: Sequence[str] = (),
        hot_spots: Sequence[str] = (),
        method: str | None = None,
        size: float = 0.0,
    ) -> Self:
        check_choice("severity", severity, *SEVERITIES)
        text = f"{what} {cure}" if cure else what
        self = super().__new__(cls, f"{place}: {text}" if place else text)
        self.code, self.severity, self.what, self.cure = str(code), severity, what, cure
        self.place, self.files, self.hot_spots = place, tuple(files), tuple(hot_spots)
        self.method, self.size = method, float(size)
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        return (), vars(self)

    @property
    def text(self) -> str:
        """The place, what was found and the cure, as a plain string."""
        return str(self)


def revised(finding: Finding, **changes: Any) -> Finding:
    return Finding(**(vars(finding) | changes))


def located(finding: Finding, file: str = "", hot_spot: str = "") -> Finding:
    """The finding as one about this file, this hot spot or both."""
    place = f"{file} {hot_spot}".strip()
    return revised(finding, place=place, files=[file] if file else [], hot_spots=[hot_spot] if hot_spot else [])


def as_findings(warnings: Iterable[str]) -> list[Finding]:
    """A plain string, such as a user's model or `Site` may give, is taken as a caution."""
    return [
        warning if isinstance(warning, Finding) else Finding(Code.USER_WARNING, "caution", str(warning))
        for warning in warnings
    ]


def severity_of(error: float, limits: tuple[float, float]) -> Severity:
    """A caution if its size is over the first limit, and serious if over the second."""
    if abs(error) > limits[1]:
        return "serious"
    return "caution" if abs(error) > limits[0] else "note"


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    """The serious ones first, and otherwise in the order given."""
    return sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))


def any_serious(findings: Iterable[Finding]) -> bool:
    return any(finding.severity == "serious" for finding in findings)


def some_of(names: Sequence[str], most: int = _NAMES_LISTED) -> str:
    """The first few names, for a sentence.

    >>> some_of(["a", "b", "c", "d", "e"])
    'a, b, c and 2 more'
    """
    listed = ", ".join(names[:most])
    return f"{listed} and {len(names) - most} more" if len(names) > most else listed


def _merged(repeats: Sequence[Finding]) -> Finding:
    files = list(dict.fromkeys(file for finding in repeats for file in finding.files))
    hot_spots = list(dict.fromkeys(name for finding in repeats for name in finding.hot_spots))
    largest = max(repeats, key=lambda finding: finding.size)
    where = f"{len(files)} files" if len(files) > 1 else "".join(files)
    place = " in ".join(filter(None, [some_of(hot_spots), where]))
    if any(finding.what != largest.what for finding in repeats):
        example = [*(largest.files if len(files) > 1 else ()), *(largest.hot_spots if len(hot_spots) > 1 else ())]
        place += f", as at {' '.join(example)}" if example else f", {len(repeats)} times"
    return revised(largest, place=place, files=files, hot_spots=hot_spots)


def grouped(findings: Iterable[Finding]) -> list[Finding]:
    """One finding for each kind that repeats over files or hot spots. It lists them all, and quotes the largest."""
    kinds: dict[tuple[object, ...], list[Finding]] = {}
    for finding in findings:
        # Users' own warnings share one code, so only equal ones are of a kind.
        wording = finding.what if finding.code == Code.USER_WARNING else None
        kinds.setdefault((finding.code, finding.severity, finding.method, wording), []).append(finding)
    return [repeats[0] if len(repeats) == 1 else _merged(repeats) for repeats in kinds.values()]
