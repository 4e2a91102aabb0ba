"""The commands and their help. Nothing heavy is imported here, so `--help` answers at once."""

from typing import NamedTuple


class Command(NamedTuple):
    summary: str
    files: str
    """How the command takes files: "" for none, "[FILE]" for at most one, and so on."""
    keys: str
    example: str


_STUDY_KEYS = """\
  study=rm3|published|five_methods   the sea states and the load model
  hs=[2,4] tp=[8,10]                 your own grid, in m and s
  model=NAME  model.duration=SECONDS
  component=NAME                     the S-N curve and the cross-section
  methods=[TB,DK]                    all by default
  analysis.spectra=known|split       what two-band methods are given
  realisations=N  seed=N  precision=float64|float32"""

COMMANDS = {
    "benchmark": Command(
        "Hold spectral methods against rainflow on a grid of sea states.", "", _STUDY_KEYS, "study=published"
    ),
    "convergence": Command(
        "Find how long a record each method needs.",
        "",
        _STUDY_KEYS + "\n  lengths_s=[100,1000]  tolerance=0.01",
        "methods=[TB,DK,DNB]",
    ),
    "assess": Command(
        "Damage, life and equivalent loads of your own records or PSDs.",
        "FILE|FOLDER ...",
        """\
  channel=NAME                       or a pattern, 'Fair*Ten'; without it the channels are listed
  unit=kN  dt=SECONDS                where the file does not say
  start_s=SECONDS                    drop a transient
  component=NAME                     stud_chain by default; none for equivalent loads alone
  component.diameter_mm=76.6
  hot_spots=FILE.yaml                a component and slopes for each channel; or a list:
  'hot_spots=[{name:Root*,component:none,slopes:[10]},{name:FAIRTEN*,diameter_mm:90}]'
  around.moments=[My,Mx]             every angle round a tube; with component=none, a load rose
  around.axial=Fz  around.diameter_mm=6500  around.wall_mm=27  around.points=72
  joint.axial=  joint.in_plane=  joint.out_of_plane=    a tubular joint's hot spots; --cfg lists its sizes and factors
  probabilities=[0.7,0.3]            or weights=, or the path of a table of file and value
  interpolation=linear|log           between a PSD's rows; skewness= and kurtosis= if its load is not Gaussian
  split=auto|HZ  methods=[TB,DK]  slopes=[3,5]  design_life_years=25""",
        "run.outb channel=FAIRTEN1 component.diameter_mm=76.6",
    ),
    "calibrate": Command(
        "Fit a method's coefficients to rainflow, on a study or on your own records, and save fit.json.",
        "[FILE|FOLDER ...]",
        """\
  method=TB                          use the fit later as methods=[TB,path/fit.json]
  safe_share=0.95                    make it conservative in this share of cases
  loss=relative_error|log_ratio|asymmetric|quantile|site_weighted|paper_score
  without files: the keys of benchmark, such as study= and model=
  with files, or the simulations=TABLE of site: the keys of assess, such as channel= and component=""",
        "method=DK safe_share=0.9",
    ),
    "site": Command(
        "Every hot spot's fatigue life from a scatter table, a hindcast or a buoy; the North Atlantic without a file.",
        "[FILE ...]",
        """\
  model=NAME | rao=TABLE | simulations=TABLE   the response
  model=floating model.design=OPENFAST.fst   a floating turbine, with its controller and dynamic lines
  model=moored model.deck=DECK model.motions=TABLE   dynamic lines under a table of motion RAOs
  channel=PATTERN                    the hot spots among the simulations' channels, or the RAO's columns
  component=NAME  component.diameter_mm=100  component.design_fatigue_factor=5
  hot_spots=FILE.yaml                a component for each; or a list: 'hot_spots=[{name:line 2,diameter_mm:90}]'
  around.moments=[My,Mx]  joint.axial=Fz    round a tube or at a joint, with the keys of assess
  around.points=24                   round the monopile's mudline, or the floating tower's base
  interpolation=linear|log           between an RAO's rows
  weibull.scale=10  weibull.shape=2  the wind, in bins about the simulations' speeds
  period=tp|tz|te|tm01               if the file does not say
  station=NAME | latitude=DEG longitude=DEG    where a file holds several places
  bearing=DEG                        the compass bearing of the structure's x axis
  directions=from|towards|cartesian|structure  the file's convention, if it does not say
  partitions=true                    use wind sea and swell, where the file also has the whole sea
  spectrum=jonswap|torsethaugen|ochi_hubble  gamma=3.3|dnv
  tolerance=0.01  design_life_years=25  shift.hs=1.05  trend.hs=0.01""",
        "scatter.csv rao=tension.csv component.diameter_mm=100",
    ),
    "form": Command(
        "Design points by FORM, checked by Monte Carlo, and estimators of the mean damage from few seeds.",
        "",
        """\
  loads=waves|waves_and_wind         on the 10 MW monopile, in the paper's three sea states
  model=NAME  hs=[2] tp=[8] wind_speed=10
  model.amplitudes=rayleigh|fixed    a Gaussian sea, or the paper's random phases
  realisations=10000  repeats=300  target_beta=2.8  starts=8  screening=0.05""",
        "loads=waves realisations=2000",
    ),
    "floating": Command(
        "Mooring fatigue of a floating wind turbine in the time domain; by default Piscopo et al.'s study of OC4.",
        "",
        """\
  realisations=10  model.duration=10800
  hs=[3] tp=[10] wind_speed=12 direction=30 wind_direction=60  model.current=0.5
  model.design=OPENFAST.fst  model.turbulence=npd|A|B|C  model.lines=dynamic|quasi_static  model.places=1
  model.mooring=MOORDYN_FILE  model.hydrodynamics=WAMIT_ROOT|FILE.nc  model.qtf=FILE.12d  model.platform=YAML""",
        "realisations=4 direction=30",
    ),
    "lines": Command(
        "Tension, curvature and damage along the lines and cables of a MoorDyn deck, under recorded motions.",
        "DECK",
        """\
  motion=FILE                        or a pattern, a folder or a list; without it the lines are at rest
  start_s=SECONDS                    leave a transient out of the statistics
  columns.heave=NAME|NUMBER          where the channels are not surge to yaw, or PtfmSurge to PtfmYaw
  length_unit=m|cm|mm|ft  angle_unit=deg|rad  dt=SECONDS    where the file does not say
  probabilities=[0.7,0.3]            or weights=, or the path of a table of file and value
  waves=CHANNEL  wave_direction=DEG  the elevation at the origin; the water is still by default
  current=0.5 | 'current=[[0,1],[50,0.2]]'  current_direction=DEG    m/s, or rows of depth and speed
  depth=METRES                       in place of the deck's
  component=NAME  component.diameter_mm=76.6    stud_chain by default; none for equivalent loads alone
  'hot_spots=[{name:TYPE,component:studless_chain,diameter_mm:120}]'    a component for each line type
  'cables={TYPE:{mpa_per_kn:0.2,mpa_m:400}}'  angles=8    a cable's stress from its tension and curvature
  mesh=auto|deck  tolerance=0.02     the error in the damage at which the mesh is refined
  slopes=[3,5]  design_life_years=25""",
        "MoorDyn.dat motion=run.outb start_s=100 component.diameter_mm=76.6",
    ),
    "mesh": Command(
        "Damage and life over a finite-element mesh, from its unit load cases or modes and their loads.",
        "MESH ...",
        """\
  loads=FILE                         histories or cross-spectra; or a pattern, a folder or a list
  'fields={Fx:LC1,My:LC2}'           each load's stress array, unless the arrays or the files are named after them
  'per={Fx:1 kN,My:1 MN m}'          the load that caused each field; per=1 for modes
  stress_unit=MPa|Pa
  order=vtk|ansys|abaqus|voigt|plane|scalar    of components that the file does not name
  static=ARRAY  region=ARRAY  exclude=[12,40]    a stress that always acts; the places to assess, and to leave out
  component=c203|custom              with its keys, such as component.detail=D; there is no default
  probabilities=[0.7,0.3]            or weights=, or the path of a table of file and value
  start_s=SECONDS  unit=kN  dt=SECONDS    as in assess
  correlation=0  'means={Fx:120}'    what a table of spectra leaves out
  method=RFC|learned|TB              rainflow at every node, or a spectral method, which is quicker
  criterion=critical_plane           or signed_von_mises, largest_principal; with a spectral method von_mises, ...
  design_life_years=25""",
        "part.vtu loads=runs/ per=1kN stress_unit=MPa component=custom component.slope=3 component.intercept=1e12",
    ),
    "reliability": Command(
        "The probability of failure by year at a site, by the S-N curve and by crack growth, with inspections.",
        "[FILE ...]",
        """\
  the keys of site, such as rao= and component=
  uncertainty.load_model=0.1  crack.law=air|free_corrosion|none  crack.critical_mm=30
  inspections.nothing_found=[5,10]  inspections.repaired=[15]  inspections.half_mm=1
  target=1e-4                        propose inspections that keep the annual probability below this""",
        "scatter.csv rao=tension.csv component.diameter_mm=100 inspections.nothing_found=[5]",
    ),
    "check": Command(
        "Show what is installed and which device is used, and test that device against the CPU.",
        "",
        "  records=N                          for each kernel: 128 on a CPU, 1,024 on a GPU",
        "strict=true",
    ),
}

_FLAGS = """\
  out=DIR           where the report and the result files go
  strict=true       exit with status 3 while a serious finding stands
  --cfg             print every key with its value, and stop
  --multirun        run every combination of key=a,b
  --config-dir DIR  look in DIR for your own study/, model/ and component/ files"""


def overview() -> str:
    listing = "\n".join(f"  {name:<12} {command.summary}" for name, command in COMMANDS.items())
    return (
        "Fatigue of moorings, cables and offshore wind structures.\n\n"
        f"Usage: fatjax COMMAND [FILE ...] [key=value ...]\n\n{listing}\n\n"
        "Example: fatjax benchmark realisations=10\nMore: fatjax COMMAND --help, fatjax --version"
    )


def command_help(name: str) -> str:
    command = COMMANDS[name]
    usage = " ".join(filter(None, ["Usage: fatjax", name, command.files, "[key=value ...]"]))
    return f"{command.summary}\n\n{usage}\n\n{command.keys}\n{_FLAGS}\n\nExample: fatjax {name} {command.example}"
