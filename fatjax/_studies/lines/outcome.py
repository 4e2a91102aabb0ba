"""The figures of `assess_lines`. The fields are the keys of its summary."""

import dataclasses

from fatjax._studies.site.outcome import Design


@dataclasses.dataclass(frozen=True, kw_only=True)
class Tension:
    """In N, over all the motions. At rest only `static` is known."""

    static: float
    """With the floater at the deck's own position, in still water."""
    mean: float | None = None
    std: float | None = None
    min: float | None = None
    max: float | None = None
    equivalent_load: dict[str, float] = dataclasses.field(default_factory=dict)
    """Ranges at 1 Hz, by slope."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class Curvature:
    """The largest along a line, in 1/m. Without bending stiffness it depends on the mesh."""

    static: float
    max: float | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineOutcome:
    name: str
    type: str
    length_m: float
    segments: int
    tension_n: Tension
    """At end B."""
    curvature: Curvature


@dataclasses.dataclass(frozen=True, kw_only=True)
class SpotLife:
    name: str
    line: str
    arc_m: float
    """Unstretched, from end A."""
    unit: str
    component: str
    annual_damage: float
    life_years: float | None
    fatigue_factor: float
    utilisation: float | None


@dataclasses.dataclass(frozen=True, kw_only=True)
class MotionOutcome:
    file: str
    read_as: str
    dt_s: float
    """The file's own."""
    start_s: float
    duration_s: float
    """Of the part that was counted."""
    share_of_time: float
    share_of_damage: float | None
    """At the governing hot spot."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class MeshError:
    """What the mesh and the step leave, as fractions, estimated from a stretch that was repeated with both halved."""

    governing: float
    """In the governing hot spot's damage; positive if that is too high."""
    worst: float
    """The largest in size, in the damage of any line's ends or worst station."""
    curvature: float | None
    """The largest in size, in the peak curvature of any line with bending stiffness."""
    file: str
    start_s: float
    duration_s: float

    @property
    def largest(self) -> float:
        return max(abs(self.governing), self.worst, self.curvature or 0.0)


@dataclasses.dataclass(frozen=True, kw_only=True)
class Resolution:
    kind: str
    """auto or deck."""
    refinements: int
    segments: int
    period_s: float | None = None
    """The usual one of the motions, from which the mesh and the step follow."""
    step_s: float | None = None
    """The longest that was taken."""
    error: MeshError | None = None


@dataclasses.dataclass(frozen=True, kw_only=True)
class LineAssessment:
    deck: str
    depth_m: float
    lines: list[LineOutcome]
    """In the deck's order."""
    mesh: Resolution
    hot_spots: list[SpotLife] = dataclasses.field(default_factory=list)
    """Each line's ends and its worst station, where they have a component."""
    governing: str | None = None
    design: Design | None = None
    records: list[MotionOutcome] = dataclasses.field(default_factory=list)
    history_file: str | None = None
    """The most damaging motion, whose tensions at the lines' ends are kept."""
    reference_hz: float = 1.0
