"""Every command's keys, with their types and defaults: Hydra's structured configs.

The files of conf/ choose a component, a model and a study on top of these. A key that several commands share is
declared once, in a class that they inherit.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    Names = str | list[str]
    Numbers = float | list[float]
    NumberOrWord = float | str
    NumbersOrFile = float | list[float] | str
    EntriesOrFile = list[dict[str, Any]] | str
    NumberOrRows = float | list[list[float]]
    ByLineType = dict[str, dict[str, float]]
    NamesOrPairs = str | list[str] | dict[str, str]
    OneOrByLoad = float | str | dict[str, float | str]
    NumbersByName = dict[str, float]
    Indices = int | list[int]
else:  # OmegaConf cannot check a union that holds a list, so the code that uses these keys does
    Names = Numbers = NumberOrWord = NumbersOrFile = EntriesOrFile = NumberOrRows = ByLineType = Any
    NamesOrPairs = OneOrByLoad = NumbersByName = Indices = Any

AsTyped = int | float  # not converted, because a checkpoint is used again only for the very same numbers


@dataclass
class ComponentSettings:
    """A preset, its own options, and the fields of `Component`. A null leaves the preset's value."""

    preset: str = "stud_chain"
    basis: str | None = None
    section: str | None = None
    diameter_mm: AsTyped | None = None
    area_mm2: AsTyped | None = None
    section_modulus_mm3: AsTyped | None = None
    corrosion_allowance_mm: AsTyped | None = None
    grade: str | None = None
    breaking_load_n: AsTyped | None = None
    stress_concentration: AsTyped | None = None
    thickness_mm: AsTyped | None = None
    thickness_exponent: AsTyped | None = None
    reference_thickness_mm: AsTyped | None = None
    mean_stress: str | None = None
    mean_load_sensitivity: AsTyped | None = None
    design_fatigue_factor: AsTyped | None = None
    strength_mpa: AsTyped | None = None
    walker_exponent: AsTyped | None = None
    detail: str | None = None
    environment: str | None = None
    edition: int | None = None
    corrosion_grade: AsTyped | None = None
    slope: Numbers | None = None
    intercept: Numbers | None = None
    knee_cycles: Numbers | None = None
    fatigue_limit: AsTyped | None = None


@dataclass
class Settings:
    """What every command takes."""

    out: str | None = None  # outputs/COMMAND/DATE_TIME
    strict: bool = False  # a serious finding gives exit status 3
    component: ComponentSettings = field(default_factory=ComponentSettings)


@dataclass
class CheckSettings(Settings):
    records: int | None = None  # for each kernel: 128 on a CPU, 1,024 on an accelerator


@dataclass
class MethodSettings:
    methods: Names = "all"  # or a list of abbreviations, fit files and classes


@dataclass
class HotSpotSettings:
    hot_spots: EntriesOrFile | None = None  # a component for each name or pattern: a list, or a YAML file of one


@dataclass
class AroundSettings:
    """Hot spots round a tube. A load model takes only `points` and the sizes."""

    moments: Names | None = None  # two channels, [A,B]: at the angle a the moment is A cos a + B sin a
    axial: str | None = None  # the channel of the axial force, with tension positive
    axial_unit: str | None = None  # if the file gives none; `unit` is then that of the moments
    points: int | None = None  # evenly round the whole turn; 72 for your own records
    diameter_mm: AsTyped | None = None  # the outer one
    wall_mm: AsTyped | None = None


@dataclass
class JointFactorSettings:
    """Stress concentration factors of one side of a joint's weld."""

    axial_crown: AsTyped | None = None
    axial_saddle: AsTyped | None = None
    in_plane: AsTyped | None = None
    out_of_plane: AsTyped | None = None


@dataclass
class JointSettings:
    """Eight hot spots on each side of a tubular joint's weld."""

    axial: str | None = None  # the channel of the brace's axial force, or of its nominal stress
    axial_unit: str | None = None  # if the file gives none; `unit` is then that of the moments
    in_plane: str | None = None  # likewise, of its bending moment
    out_of_plane: str | None = None
    brace_diameter_mm: AsTyped | None = None
    brace_wall_mm: AsTyped | None = None
    chord_diameter_mm: AsTyped | None = None
    chord_wall_mm: AsTyped | None = None
    chord_length_mm: AsTyped | None = None
    angle: AsTyped | None = None  # degrees between the brace and the chord
    chord_factors: JointFactorSettings = field(default_factory=JointFactorSettings)  # Efthymiou's by default
    brace_factors: JointFactorSettings = field(default_factory=JointFactorSettings)


@dataclass
class SectionSettings(HotSpotSettings):
    around: AroundSettings = field(default_factory=AroundSettings)
    joint: JointSettings = field(default_factory=JointSettings)


@dataclass
class DistributedSettings:
    """One run across several processes."""

    enabled: bool = False  # under Slurm, Open MPI or a TPU pod this is all that is needed
    coordinator: str | None = None  # HOST:PORT of process 0
    processes: int | None = None
    process: int | None = None  # this one's number, from 0


@dataclass
class AnalysisSettings:
    spectra: str = "known"  # or split: two-band methods part the one spectrum at `split`
    split: float = 0.04  # Hz
    segment: int = 4096
    residue: str = "half"
    peaks: str = "parabolic"
    bins: int | None = None


@dataclass
class SimulationSettings(Settings):
    """What every command that runs the engine takes."""

    checkpoint_s: float = 10.0  # a long run saves its finished batches this often, in out/checkpoint
    distributed: DistributedSettings = field(default_factory=DistributedSettings)
    seed: int = 0
    precision: str = "float64"
    chunk: int | None = None  # records in flight on a device; by default what fits its cache or memory
    devices: int | None = None  # all
    analysis: AnalysisSettings = field(default_factory=AnalysisSettings)


@dataclass
class ModelSettings:
    model: dict[str, Any] = field(default_factory=dict)  # a load model's class as _target_, and its arguments


@dataclass
class GridSettings(ModelSettings, SimulationSettings):
    """A load model in a study's sea states. The lists take the place of its grids."""

    realisations: int = 50
    hs: Numbers | None = None  # m
    tp: Numbers | None = None  # s
    gamma: Numbers | None = None
    wind_speed: Numbers | None = None  # m/s; where a grid has none, that of a fully developed sea
    direction: Numbers | None = None  # degrees that the waves travel towards, anticlockwise from x
    wind_direction: float | None = None  # likewise; along the waves by default
    grids: list[Any] = field(default_factory=list)


@dataclass
class DialectSettings:
    sheet: str | None = None
    decimal: str | None = None  # . or ,
    dates: str | None = None  # day_first or month_first
    truncated: str | None = None  # keep


@dataclass
class RecordSettings(DialectSettings):
    """How the user's records are read and analysed."""

    channel: Names | None = None  # a name, a column's number, a pattern, or a list of these
    unit: str | None = None  # of the load, if the file gives none
    dt: float | None = None  # s, if the file has no time column
    start_s: float | None = None  # drop what comes before this time
    time: str | None = None  # the time column's name, or none
    time_unit: str | None = None
    frequency_unit: str | None = None  # of a PSD table: Hz or rad/s
    interpolation: str | None = None  # between the rows of a PSD or an RAO table: linear, or log for log-log lines
    duration_s: float = 3600.0  # for which a tabulated PSD acts
    mean: float | None = None  # the mean load of a tabulated PSD

    # Without these, a flawed file is refused.
    gaps: str | None = None  # join or interpolate
    repeated: str | None = None  # first or last
    uneven: str | None = None  # resample

    split: NumberOrWord = "auto"  # or Hz
    psd: str = "welch"  # or thomson
    segment_s: float | None = None
    residue: str = "half"
    peaks: str = "sampled"


@dataclass
class FileSettings(RecordSettings, Settings):
    """A command on the user's files."""

    weights: NumbersOrFile | None = None  # a list with one for each file, or a table of file and weight
    probabilities: NumbersOrFile | None = None  # likewise; they are not scaled to add up to 1


@dataclass
class AssessSettings(SectionSettings, MethodSettings, FileSettings):
    design_life_years: float | None = None
    non_gaussian: str | None = None  # hermite or braccesi: a factor on every method; none: learned is Gaussian too
    skewness: float | None = None  # of the load that a tabulated PSD describes
    kurtosis: float | None = None  # likewise; a Gaussian load's is 3
    slopes: list[float] = field(default_factory=lambda: [3.0, 4.0, 5.0])  # of the equivalent loads
    reference_hz: float = 1.0


@dataclass
class MotionColumnSettings:
    """A column's name or number, where the usual names do not do. `none` says that no column is."""

    surge: str | None = None
    sway: str | None = None
    heave: str | None = None
    roll: str | None = None
    pitch: str | None = None
    yaw: str | None = None


@dataclass
class LinesSettings(HotSpotSettings, DialectSettings, Settings):
    motion: Names | None = None  # a file, a pattern, a folder, or a list of these; without it the lines are at rest
    weights: NumbersOrFile | None = None  # a list with one for each file, or a table of file and weight
    probabilities: NumbersOrFile | None = None  # likewise; they are not scaled to add up to 1
    start_s: float | None = None  # what comes before this time is simulated, but not counted

    columns: MotionColumnSettings = field(default_factory=MotionColumnSettings)
    length_unit: str | None = None  # m, cm, mm or ft, if the file gives none
    angle_unit: str | None = None  # deg or rad, likewise
    dt: float | None = None  # s, if the file has no time column
    time: str | None = None  # the time column's name, or none
    time_unit: str | None = None
    gaps: str | None = None  # join or interpolate
    repeated: str | None = None  # first or last
    uneven: str | None = None  # resample

    depth: float | None = None  # m, in place of the deck's
    waves: str | None = None  # the motion file's channel of the elevation at the origin
    wave_direction: float | None = None  # degrees that they travel towards, anticlockwise from x
    current: NumberOrRows | None = None  # m/s, or rows of a depth below the surface and a speed
    current_direction: float | None = None  # likewise

    cables: ByLineType | None = None  # {TYPE:{mpa_per_kn:..,mpa_m:..}}, the maker's stress factors
    angles: int = 8  # hot spots round a cable's section
    mesh: str = "auto"  # or deck
    tolerance: float = 0.02  # of the damage, for the mesh and the step
    slopes: list[float] = field(default_factory=lambda: [3.0, 4.0, 5.0])  # of the equivalent loads
    design_life_years: float | None = None


@dataclass
class MeshSettings(DialectSettings, Settings):
    fields: NamesOrPairs | None = None  # {CHANNEL:ARRAY}, or arrays that are named after their loads; all by default
    per: OneOrByLoad | None = None  # the load that caused each field, such as 1 kN; or 1 for modes
    stress_unit: str | None = None
    order: Names | None = None  # of unnamed components: vtk, ansys, abaqus, voigt, plane, scalar, or a list
    static: str | None = None  # the array of a stress that always acts
    region: str | None = None  # an array that is not zero at the places to assess
    exclude: Indices | None = None  # places to leave out, counted from 0
    missing: str | None = None  # skip: places with no stress are meant to be left out

    loads: Names | None = None  # a file, a pattern, a folder, or a list of these
    weights: NumbersOrFile | None = None  # a list with one for each file, or a table of file and weight
    probabilities: NumbersOrFile | None = None  # likewise; they are not scaled to add up to 1
    unit: str | None = None  # of the loads, if the file gives none
    dt: float | None = None  # s, if the file has no time column
    start_s: float | None = None  # drop what comes before this time
    time: str | None = None  # the time column's name, or none
    time_unit: str | None = None
    gaps: str | None = None  # join or interpolate
    repeated: str | None = None  # first or last
    uneven: str | None = None  # resample

    frequency_unit: str | None = None  # of a table of spectra: Hz or rad/s
    interpolation: str | None = None  # between its rows: linear or log
    correlation: float | None = None  # of loads with no cross-spectrum: from -1 to 1, and 0 if they are independent
    means: NumbersByName | None = None  # {CHANNEL:MEAN}, of loads that are given as spectra

    criterion: str = "critical_plane"
    constants: NumbersByName | None = None  # of a criterion that has any, such as {poisson_ratio:0.3}
    method: str | None = None  # RFC for histories, and learned for spectra
    split: NumberOrWord = "auto"  # or Hz
    segment_s: float | None = None
    residue: str = "half"
    peaks: str = "sampled"
    design_life_years: float | None = None


@dataclass
class BenchmarkSettings(MethodSettings, GridSettings):
    scores: bool = True  # also measure cost and convergence, and score the methods


@dataclass
class ConvergenceSettings(MethodSettings, GridSettings):
    lengths_s: Numbers | None = None  # ten, from 100 s up
    tolerance: float = 0.01


@dataclass
class FloatingSettings(HotSpotSettings, MethodSettings, GridSettings):
    pass


@dataclass
class FormSettings(GridSettings):
    loads: str = "waves_and_wind"  # or waves
    repeats: int = 300
    target_beta: float = 2.8
    starts: int = 8
    line_search: bool = True
    screening: float = 0.0
    most_iterations: int = 60


@dataclass
class FitSettings:
    method: str = "TB"
    name: str | None = None  # METHOD_fit
    loss: str | None = None  # relative_error; with safe_share, quantile
    safe_share: float | None = None  # such as 0.95
    factor: bool = True  # also fit an overall factor
    folds: int = 5
    bootstrap: int = 100
    seed: int = 0


@dataclass
class CalibrateSettings(FitSettings, GridSettings):
    pass


@dataclass
class CalibrateFilesSettings(FitSettings, FileSettings):
    simulations: str | None = None  # in place of files, the table that site takes; its seeds are held out together
    groups: NumbersOrFile | None = None  # files with the same number, such as seeds, are held out together


@dataclass
class ColumnSettings:
    """Where the usual names do not do. `none` says that no column is."""

    hs: str | None = None
    period: str | None = None
    probability: str | None = None
    wind_speed: str | None = None
    direction: str | None = None
    wind_direction: str | None = None
    station: str | None = None
    sea_hs: str | None = None
    sea_period: str | None = None
    sea_direction: str | None = None
    swell_hs: str | None = None
    swell_period: str | None = None
    swell_direction: str | None = None


@dataclass
class WeibullSettings:
    """Wind bins that are independent of the waves."""

    scale: float | None = None  # m/s
    shape: float = 2.0


@dataclass
class ClimateSettings:
    hs: float
    tp: float
    wind_speed: float


@dataclass
class MetoceanSettings(DialectSettings, SectionSettings, SimulationSettings):
    """A site, and how a response is sampled over it."""

    period: str | None = None  # tp, tz, te or tm01, if the file does not say
    total: NumberOrWord | None = None  # what a table's cells should add up to, or sum
    rows: str | None = None  # hs or period, if a matrix could be either way round
    labels: str | None = None  # lower or upper, if bare numbers are edges and not centres
    columns: ColumnSettings = field(default_factory=ColumnSettings)
    station: str | None = None  # its name, where a file holds several
    latitude: float | None = None  # degrees north; with longitude, the nearest point is taken
    longitude: float | None = None  # degrees east
    partitions: bool | None = None  # whether to use wind sea and swell, where the file also has the whole sea
    directions: str | None = None  # the file's convention: from, towards, cartesian or structure
    wind_directions: str | None = None  # likewise, for its wind
    bearing: float | None = None  # of the structure's x axis, in degrees clockwise from north

    spectrum: str = "jonswap"  # or torsethaugen, ochi_hubble
    gamma: NumberOrWord | None = None  # 3.3; or a number, or dnv
    wind_speed: NumberOrWord | None = None  # m/s, in every sea state; or fully_developed, from Hs
    direction: float | None = None  # in every sea state: degrees towards, anticlockwise from x
    wind_direction: float | None = None  # likewise
    weibull: WeibullSettings = field(default_factory=WeibullSettings)
    shift: ClimateSettings = field(default_factory=lambda: ClimateSettings(1.0, 1.0, 1.0))  # factors on every sea state
    trend: ClimateSettings = field(default_factory=lambda: ClimateSettings(0.0, 0.0, 0.0))  # shares a decade

    control: str = "learned"
    tolerance: float = 0.01
    most_records: int = 5000
    design_life_years: float = 25.0
    reference_cycles: float = 1e7


@dataclass
class RAOSettings:
    spreading: AsTyped | None = None  # n in cos^n
    mean: AsTyped | None = None
    mean_per_hs2: AsTyped | None = None
    low_std_per_hs2: AsTyped | None = None
    low_period: AsTyped | None = None  # s
    low_damping: AsTyped = 0.1
    dt: AsTyped = 0.25  # s; unless it is given, finer where the response at the site needs that
    duration: AsTyped = 7500.0  # s; likewise


@dataclass
class ResponseSettings(RecordSettings):
    """The user's own response, in place of a load model."""

    rao: str | None = None  # a table of amplitudes per metre of wave
    rao_columns: str | None = None  # loads or headings, where numbered columns could be either
    simulations: str | None = None  # a table of file, hs, tp and optionally probability
    model: RAOSettings = field(default_factory=RAOSettings)


@dataclass
class LifeSettings(MethodSettings, MetoceanSettings):
    sensitivities: bool = True


@dataclass
class SiteSettings(ModelSettings, LifeSettings):
    pass


@dataclass
class SiteFilesSettings(ResponseSettings, LifeSettings):
    pass


@dataclass
class UncertaintySettings:
    """Coefficients of variation, as in `Uncertainty`."""

    climate: float = 0.05  # of Hs
    load_model: float = 0.10
    stress_concentration: float = 0.20
    sn_log10_std: float = 0.2
    sn_margin: float = 2.0  # standard deviations from the component's curve up to the median
    miner: float = 0.3
    initial_depth: float = 0.66


@dataclass
class CrackSettings:
    law: str = "air"  # or air_low_ratio, air_simplified, free_corrosion, none
    initial_mm: float = 0.15
    critical_mm: float | None = None  # the component's thickness, or a third of its diameter
    geometry: float = 1.12
    calibrate: str = "probability"  # or geometry, initial, none: how the crack is made to agree with the S-N curve
    walker: float | None = None
    mean_stress_mpa: float | None = None  # for Walker's law


@dataclass
class InspectionSettings:
    nothing_found: list[int] = field(default_factory=list)  # years, at whose end each was
    repaired: list[int] = field(default_factory=list)
    half_mm: float = 1.0  # the depth that is found half of the time
    steepness: float = 1.5


@dataclass
class FailureSettings(MetoceanSettings):
    samples: int = 200_000  # histories of crack growth
    target: float | None = 1e-4  # the annual probability that proposed inspections keep to
    uncertainty: UncertaintySettings = field(default_factory=UncertaintySettings)
    crack: CrackSettings = field(default_factory=CrackSettings)
    inspections: InspectionSettings = field(default_factory=InspectionSettings)


@dataclass
class ReliabilitySettings(ModelSettings, FailureSettings):
    pass


@dataclass
class ReliabilityFilesSettings(ResponseSettings, FailureSettings):
    pass


SCHEMAS: dict[str, type[Settings]] = {
    "assess": AssessSettings,
    "benchmark": BenchmarkSettings,
    "calibrate": CalibrateSettings,
    "calibrate_files": CalibrateFilesSettings,
    "check": CheckSettings,
    "convergence": ConvergenceSettings,
    "floating": FloatingSettings,
    "form": FormSettings,
    "lines": LinesSettings,
    "mesh": MeshSettings,
    "reliability": ReliabilitySettings,
    "reliability_files": ReliabilityFilesSettings,
    "site": SiteSettings,
    "site_files": SiteFilesSettings,
}
"""By the name of the file in conf/ that starts from each."""
