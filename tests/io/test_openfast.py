"""OpenFAST models: a small one that is written here, against sums by hand, and real ones against their summaries."""

import codecs
import dataclasses
import re
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from support import shared

from fatjax._errors import InputError
from fatjax._io.floating.databases import read_wamit
from fatjax._io.openfast import tree
from fatjax._io.openfast.account import Account
from fatjax._io.openfast.drag import MOST_ELEMENTS, drag_elements, quadratic_drag
from fatjax._io.openfast.elastodyn import read_top
from fatjax._io.openfast.environment import Environment
from fatjax._io.openfast.inputs import InputFile
from fatjax._io.openfast.masses import combined
from fatjax._io.openfast.members import read_members
from fatjax._io.openfast.mooring import read_mooring_file
from fatjax._io.openfast.strip_theory import buoyancy, with_strip_theory
from fatjax._io.openfast.tree import read_tree
from fatjax._models.floating import built_in
from fatjax._models.floating.hydrodynamics import has_slow_drift, radiation_memory

RHO, G = 1025.0, 9.81
WATER = Environment(G, RHO, 200.0)


def read_openfast(file, **options):
    """The design's fields, with its database and its deck."""
    design, hydrodynamics, deck, _ = read_tree(file, **options)
    return SimpleNamespace(**vars(design), hydrodynamics=hydrodynamics, deck=deck)


def keys(text):
    """`Key=value` pairs as OpenFAST's lines."""
    pairs = (pair.split("=") for pair in text.split())
    return "".join(f"{value:>12}   {key}  - What it's for (-) {{0: none; 1: some}}\n" for key, value in pairs)


def matrix(key, diagonal=(0,) * 6):
    first, *others = (" ".join(f"{value:g}" for value in row) for row in np.diag(diagonal))
    return "\n".join([f"{first}  {key} - Additional", *others, ""])


def table(count_key, headings, *rows):
    units = " ".join("(-)" for _ in headings.split())
    return "\n".join(["------ TABLE ------", f"{len(rows)} {count_key} - Number", headings, units, *rows, ""])


def titled(*parts):
    return "------- INPUT FILE -------\nFloating MHK lookalike, as a title\n" + "".join(parts)


MEMBER = "MemberID MJointID1 MJointID2 MPropSetID1 MPropSetID2 MSecGeom MSpinOrient MDivSize MCoefMod MHstLMod PropPot"
SIMPLE = "SimplCd SimplCdMG SimplCa SimplCaMG SimplCp SimplCpMG SimplAxCd SimplAxCdMG SimplAxCa SimplAxCaMG SimplAxCp"
BY_MEMBER = "MemberID MemberCd1 MemberCd2 MemberCdMG1 MemberCdMG2"


def strips(
    joints=("1 0 0 -40 1 0", "2 0 0 10 1 0"),
    members=("1 1 2 1 1 1 0 0.5 1 1 True",),
    fills=("1 1 -30 DEFAULT",),
    growth=(),
):
    """An upright tube of 10 m with walls of 0.5 m, 40 m deep, whose lowest 10 m are full."""
    return "".join(
        [
            table("NAxCoef", "AxCoefID AxCd AxCa AxCp AxFDMod AxVnCOff AxFDLoFSc", "1 2.0 1 1 0 0 1"),
            table("NJoints", "JointID Jointxi Jointyi Jointzi JointAxID JointOvrlp [JointOvrlp= 0: nothing]", *joints),
            table("NPropSetsCyl", "PropSetID PropD PropThck", "1 10 0.5 ! Column", "2 2 0.1"),
            table("NPropSetsRec", "MPropSetID PropA PropB PropThck", "1 12 7 0.5"),
            f"------\n{SIMPLE} SimplAxCpMG\n(-) (-)\n0.6 1.2 1 1 1 1 0.5 0.5 1 1 1 1\n",
            "------\nSimplCdA SimplCdAMG SimplCdB SimplCdBMG\n(-) (-)\n2.0 0 1.5 0\n",
            table("NCoefDpthCyl", "Dpth DpthCd DpthCdMG", "10 1.0 0", "-20 1.0 0", "-40 0.0 0"),
            table("NCoefMembersCyl", BY_MEMBER, "1 0.0 1.0 0 0"),
            table("NMembers", MEMBER, *members),
            table("NFillGroups", "FillNumM FillMList FillFSLoc FillDens", *fills),
            table("NMGDepths", "MGDpth MGThck MGDens", *growth),
        ]
    )


SHAPE = " ".join(f"Tw{way}M1Sh({power})={int(power == 2)}" for way in ("FA", "SS") for power in range(2, 7))
FILES = {
    "main.fst": titled(
        keys("""NRotors=1 CompElast=1 CompAero=2 CompServo=1 CompSeaSt=1 CompHydro=1 CompSub=0 CompMooring=3 CompIce=0
        MHK=0 Gravity=9.81 WtrDens=1025 WtrDpth=200 MSL2SWL=0 EDFile="ed.dat" AeroFile="aero.dat" ServoFile="servo.dat"
        SeaStFile="sea.dat" HydroFile="hydro.dat" MooringFile="lines.dat" """)
    ),
    "sea.dat": titled(keys('WtrDens="default" WtrDpth="default" MSL2SWL="default" WaveMod=1P0')),
    "servo.dat": titled(keys("NumNStC=0")),
    "aero.dat": titled(keys("TwrAero=True"), table("NumTwrNds", "TwrElev TwrDiam TwrCd", "10 6 1", "100 4 1")),
    "ed.dat": titled(
        keys("""TwFADOF1=True TwSSDOF1=False PtfmSgDOF=True PtfmSwDOF=True PtfmHvDOF=True PtfmRDOF=True PtfmPDOF=True
        PtfmYDOF=True NumBl=3 TipRad=62 HubRad=2 PreCone(1)=0 PreCone(2)=0 PreCone(3)=0 HubCM=0 OverHang=-5 ShftTilt=0
        NacCMxn=2 NacCMyn=0 NacCMzn=2 Twr2Shft=2 TowerHt=100 TowerBsHt=10 PtfmCMxt=0 PtfmCMyt=0 PtfmCMzt=-30
        PtfmRefxt=0 PtfmRefzt=-5 TipMass(1)=0 TipMass(2)=0 TipMass(3)=0 HubMass=46000 HubIner=1e5 HubIner_Teeter=0
        GenIner=500 NacMass=2.0D+05 NacYIner=2.8e6 YawBrMass=0 PtfmMass=1.5e6 PtfmRIner=4e8 PtfmPIner=5e8 PtfmYIner=2e8
        PtfmXYIner=0 PtfmYZIner=0 PtfmXZIner=-1e7 BldNodes=200 BldFile(1)="blade.dat" BldFile(2)="blade.dat"
        BldFile(3)="blade.dat" GBRatio=100 TwrNodes=200 TwrFile="tower.dat" """)
    ),
    "blade.dat": titled(keys("NBlInpSt=2 AdjBlMs=1.5"), "BlFract StrcTwst BMassDen\n(-) (-) (-)\n0 0 200\n1 0 200\n"),
    "tower.dat": titled(
        keys("NTwInpSt=2 TwrFADmp(1)=1 TwrSSDmp(1)=2 FAStTunr(1)=1.1 SSStTunr(1)=1 AdjTwMa=2 AdjFASt=1 AdjSSSt=3"),
        "HtFract TMassDen TwFAStif TwSSStif\n(-) (-) (-) (-)\n0 1500 4e11 4e11\n1 1500 4e11 4e11\n------\n",
        keys(SHAPE),
    ),
    "hydro.dat": titled(
        keys('PotMod=1 NBody=1 PotFile="hull" WAMITULEN=1 PtfmRefzt=0.0 PtfmVol0=3141.6 PtfmCOBxt=0.5 PtfmCOByt=0'),
        keys("MnDrift=0 NewmanApp=0 DiffQTF=0 SumQTF=0"),
        "0 AddF0 - Preload\n0\n-1000\n0\n0\n0\n",
        matrix("AddCLin"),
        matrix("AddBLin", (1e5, 0, 0, 0, 0, 0)),
        matrix("AddBQuad"),
        strips(),
    ),
    "lines.dat": """------ MoorDyn Input File ------
------ LINE TYPES ------
Name Diam Mass EA BA EI Cd Ca CdAx CaAx
(-) (m) (kg/m) (N) (-) (-) (-) (-) (-) (-)
chain 0.09 77.7 3.8e8 -0.8 0 1.6 1 0.1 0
------ POINTS ------
ID Attachment X Y Z M V CdA Ca
(-) (-) (m) (m) (m) (kg) (m3) (m2) (-)
1 Fixed 800 0 seabed 0 0 0 0
2 Vessel 5 0 -20 0 0 0 0
------ LINES ------
ID LineType AttachA AttachB UnstrLen NumSegs
(-) (-) (-) (-) (m) (-)
1 chain 1 2 850 20
------ OPTIONS ------
3e6 kBot
""",
    "map.dat": """------ LINE DICTIONARY ------
LineType Diam MassDenInAir EA CB CIntDamp Ca Cdn Cdt
(-) (m) (kg/m) (N) (-) (Pa-s) (-) (-) (-)
chain 0.09 77.7 3.8e8 0.5 0 0 0 0
------ NODE PROPERTIES ------
Node Type X Y Z M B FX FY FZ
(-) (-) (m) (m) (m) (kg) (m3) (N) (N) (N)
1 fix 800 0 depth 0 0 # # #
2 Connect #200 #0 #-150 5000 0.6 0 0 0
3 Vessel 5 0 -20 0 0 # # #
------ LINE PROPERTIES ------
Line LineType UnstrLen NodeAnch NodeFair Flags
(-) (-) (m) (-) (-) (-)
1 chain 610 1 2
2 chain 240 2 3 tension_fair
------ SOLVER OPTIONS ------
Option
(-)
repeat 270 90
""",
}


@pytest.fixture
def model(tmp_path, monkeypatch):
    """Reads the small model with some keys or text changed. Its rotor is the inertia that the rotor's reader gets."""
    monkeypatch.setattr(
        tree, "read_rotor", lambda *_, inertia, **__: SimpleNamespace(rotor=inertia, facts=(), findings=())
    )

    def read(changes="", replace=(), write=lambda text: text.encode(), **options):
        files = dict(FILES)
        for change in changes.split():
            name, key, value = re.split("[:=]", change)
            (name,) = (file for file in files if file.startswith(name))
            files[name], count = re.subn(rf"\S+(?=   {re.escape(key)} )", lambda _, value=value: value, files[name])
            assert count == 1
        for old, new in replace:
            assert any(old in text for text in files.values())
            files = {name: text.replace(old, new) for name, text in files.items()}
        for name, text in files.items():
            (tmp_path / name).write_bytes(write(text))
        return read_openfast(tmp_path / "main.fst", **({"hydrodynamics": built_in.database("oc3")} | options))

    return read


@pytest.fixture
def members(tmp_path):
    def read(**parts):
        (tmp_path / "strips.dat").write_text(strips(**parts))
        return read_members(InputFile.read(tmp_path / "strips.dat"))

    return read


def severities(design, words):
    return [finding.severity for finding in design.findings if words in finding]


def test_the_structure_is_what_sums_by_hand_give(model):
    design = model()
    tower, top = design.tower, design.top
    assert design.platform.inertia[0, 2] == -1e7 and design.platform.centre[2] == -30
    # A uniform cantilever in the shape x^2 has a stiffness of 4 EI / L^3, and a fifth of its mass moves.
    stiffness = 4 * 4e11 / 90**3 * np.array([1.1, 3])
    assert tower.mass.sum() == approx(270e3) and tower.bends == (True, False)
    assert tower.stiffness == approx(stiffness)
    assert tower.damping == approx([0.02, 0.04] * np.sqrt(stiffness * 270e3 / 5), rel=1e-4)
    # The rotor has 100 t at x = -5 and the nacelle 200 t at x = 2, whose arms add 200 / 3 t at 7 m.
    blades, arms = 3 * 300 * (62**3 - 2**3) / 3, 200e3 / 3 * 7**2
    assert top.mass == approx(300e3) and top.centre == approx([-1 / 3, 0, 102])
    assert np.diag(top.inertia) == approx([blades + 100_500, blades / 2 + arms, blades / 2 + arms + 2e6], rel=1e-4)
    assert design.rotor == approx(blades + 1e5 + 500 * 100**2, rel=1e-4)
    assert design.windage[:, 1] == approx([170, 150, 130])


def test_a_downwind_rotor_is_the_mirror_image(model):
    def coned(sign):
        cones = " ".join(f"ed:PreCone({blade})={4 * sign}" for blade in (1, 2, 3))
        return model(f"{cones} ed:OverHang={5 * sign} ed:ShftTilt={6 * sign} ed:NacCMxn={-2 * sign}")

    upwind, downwind, mirror = coned(-1), coned(1), np.diag([-1, 1, 1])
    assert upwind.apex == approx([-5 * np.cos(np.radians(6)), 0, 102 + 5 * np.sin(np.radians(6))])
    assert upwind.top.centre[0] == approx((4e5 - (5e5 + 54e3 * 32 * np.sin(np.radians(4))) * upwind.shaft[0]) / 3e5)
    assert downwind.top.centre == approx(mirror @ upwind.top.centre) and downwind.shaft[0] > 0
    assert downwind.top.inertia == approx(mirror @ upwind.top.inertia @ mirror)


def test_the_hull_is_what_sums_by_hand_give(model):
    design = model()
    lift, water = RHO * G * 3141.6, RHO * np.pi * 4.5**2 * 10
    assert design.hull.force == approx([0, 0, lift - 1000, 0, -0.5 * lift, 0]) and design.hull.damping[0, 0] == 1e5
    assert design.ballast.mass == approx(water) and design.ballast.centre == approx([0, 0, -35])
    assert np.diag(design.ballast.inertia) == approx(water * np.array([4.5**2 / 4 + 100 / 12] * 2 + [4.5**2 / 2]))
    assert quadratic_drag(design.hull.drag, RHO) == approx([RHO / 2 * 0.6 * 400] * 2 + [RHO / 4 * 2 * np.pi * 25])
    assert model(replace=[("0 AddF0 - Preload\n0\n-1000\n0\n0\n0", "0 0 -1000 0 0 0 AddF0")]).hull.force == approx(
        design.hull.force
    )


def test_a_modules_water_comes_before_the_main_files_and_reaches_the_lines(model):
    design = model("sea:WtrDpth=180 main:WtrDens=1030 main:Gravity=9.8")
    assert (design.deck.depth, design.deck.density, design.deck.gravity) == (180, 1030, 9.8)
    assert design.deck.lines[0].a.position[2] == -180 and not design.deck.findings
    assert severities(design, "WtrDpth is 180") == ["caution"]
    own = [("3e6 kBot", "190 WtrDpth\n1000 rhoW")]
    stated = model(replace=own)
    assert (stated.depth, stated.deck.depth, stated.deck.density) == (200, 190, 1000)
    assert severities(stated, "for the lines") == ["caution"] * 2
    given = model(replace=own, depth=170)
    assert given.depth == given.deck.depth == 170
    assert model(mooring=dataclasses.replace(design.deck, name="mine")).deck.name == "mine"


BALLAST_RESTORING = RHO * np.pi * 4.5**2 * 10 * G * 35


@pytest.mark.parametrize(
    ("is_old", "share", "left", "severity"),
    [(1, 1, 0, "note"), (1, 0, 0, "caution"), (1, 2, 1, "serious"), (0, 1, 0, "caution"), (0, 2, 2, None)],
)
def test_the_ballasts_restoring_is_counted_once(model, is_old, share, left, severity):
    held = matrix("AddCLin", share * BALLAST_RESTORING * np.array([0, 0, 0, 1, 1, 0]))
    design = model(replace=[(matrix("AddCLin"), held), ("NBody", "Absent" if is_old else "NBody")])
    assert np.diag(design.hull.stiffness) / BALLAST_RESTORING == approx([0, 0, 0, left, left, 0], abs=1e-5)
    assert severities(design, "restoring") == ([severity] if severity else [])


@pytest.mark.parametrize(
    ("parts", "across"),
    [
        ({"members": ["1 1 2 1 1 1 0 0.5 2 1 True"]}, 10 * (20 + 10)),
        ({"members": ["1 1 2 1 1 1 0 0.5 3 1 True"]}, 10 * 40 * 0.4),
        ({"members": ["1 2 1 1 1 1 0 0.5 3 1 True"]}, 10 * 40 * 0.6),
        ({"members": ["1 1 2 1 2 1 0 0.5 1 1 True"]}, 0.6 * 40 * (10 + 3.6) / 2),
        ({"growth": ["0 0.1 1300", "-12 0.1 1300"]}, 1.2 * 10.2 * 12 + 0.6 * 10 * 28),
    ],
)
def test_drag_follows_each_model_of_coefficients_a_taper_and_growth(members, parts, across):
    assert drag_elements(members(**parts)).area_across.sum() == approx(across, rel=1e-3)


@pytest.mark.parametrize(("spin", "areas"), [(0, [1.5 * 7, 2 * 12]), (90, [2 * 12, 1.5 * 7])])
def test_a_rectangular_pontoon_has_a_drag_for_each_side(members, spin, areas):
    pontoon = members(joints=["1 0 0 -15 1 0", "2 50 0 -15 1 0"], members=[f"1 1 2 1 1 2 {spin} 1 1 2 True"])
    assert quadratic_drag(drag_elements(pontoon), 2.0) == approx([2 * 84, *np.multiply(areas, 50)])


def test_a_lattice_is_merged_to_a_few_elements_that_keep_its_drag(members):
    feet = [f"{n + 2} {40 * np.cos(n * np.pi / 30):.6f} {40 * np.sin(n * np.pi / 30):.6f} -50 1 0" for n in range(60)]
    legs = members(joints=["1 0 0 0 1 0", *feet], members=[f"{n + 1} 1 {n + 2} 2 2 1 0 1 1 1 T" for n in range(60)])
    drag, exact = drag_elements(legs), sum(quadratic_drag(drag_elements([leg]), RHO) for leg in legs)
    assert len(drag.position) <= MOST_ELEMENTS and quadratic_drag(drag, RHO) == approx(exact, rel=0.05)


def test_strips_give_a_tubes_buoyancy_added_mass_and_wave_force(model):
    moved = [("1 0 0 -40", "1 20 0 -40"), ("2 0 0 10", "2 20 0 10"), ("1 1 True", "1 1 False")]
    design, area = model("hydro:PotMod=0", moved, hydrodynamics=None), np.pi * 25
    database = design.hydrodynamics
    assert design.hull.force == approx(RHO * G * area * 40 * np.array([0, 0, 1, 0, -20, 0]))
    assert not design.hull.damping.any() and severities(design, "does not use AddF0, AddBLin") == ["caution"]
    upright = area * (25 / 4 - 40 * 20)
    stiffness = [[area, 0, -20 * area, 0], [0, upright, 0, -800 * area], [-20 * area, 0, upright + 400 * area, 0]]
    assert database.hydrostatic[2:5, 2:] / (RHO * G) == approx(np.array(stiffness))
    added_mass = radiation_memory(database).infinite_added_mass
    assert radiation_memory(database).error < 1e-6
    end = RHO * 2 / 3 * np.pi * 125
    assert added_mass[[0, 0, 2], [0, 4, 2]] == approx([RHO * area * 40, -RHO * area * 800, end], rel=1e-3)
    at = np.searchsorted(database.omega, 0.8)
    k = database.omega[at] ** 2 / G
    surge, _, heave = database.excitation[at, database.headings.index(0), :3] * np.exp(20j * k)
    assert surge == approx(2j * RHO * G * area * (1 - np.exp(-40 * k)), rel=2e-3)
    assert heave == approx((RHO * area - end * k) * G * np.exp(-40 * k), rel=2e-3)


def test_strips_add_to_a_database_and_their_growth_to_the_platform(model):
    growth = table("NMGDepths", "MGDpth MGThck MGDens", "0 0.1 1300", "-10 0.1 1300")
    design = model(replace=[("1 1 True", "1 1 False"), (table("NMGDepths", "MGDpth MGThck MGDens"), growth)])
    alone, shell = built_in.database("oc3"), np.pi * (5.1**2 - 25) * 10
    volume = np.pi * 25 * 40 + shell
    assert design.hull.volume == approx(3141.6 + volume) and design.platform.mass == approx(1.5e6 + 1300 * shell)
    ours, theirs = (radiation_memory(each).infinite_added_mass[0, 0] for each in (design.hydrodynamics, alone))
    assert ours - theirs == approx(RHO * volume, rel=5e-3) and has_slow_drift(design.hydrodynamics)


def test_members_that_meet_at_the_surface_have_one_waterplane(model):
    joints, rows = ["1 0 0 -40 1 0", "2 0 0 0 1 0", "3 0 0 9 1 0"], ["1 1 2 1 1 1 0 1 1 1 F", "2 2 3 1 1 1 0 1 1 1 F"]
    design = model("hydro:PotMod=0", [(strips(), strips(joints, rows))], hydrodynamics=None)
    assert design.hydrodynamics.hydrostatic[2, 2] == approx(RHO * G * np.pi * 25)


def test_a_leaning_member_cuts_an_ellipse_from_the_surface(members):
    leaning = members(joints=["1 -30 0 -30 1 0", "2 10 0 10 1 0"], members=["1 1 2 2 2 1 0 1 1 1 False"])
    afloat, long = buoyancy(leaning, WATER), np.sqrt(2)
    below = -15 * np.pi * 30 * long
    assert np.diag(afloat.stiffness)[2:5] / (RHO * G) == approx(
        [np.pi * long, np.pi * long / 4 + below, np.pi * long**3 / 4 + below]
    )


def test_a_map_files_lines_are_repeated_in_its_order(model, tmp_path):
    deck = model("main:CompMooring=1 main:MooringFile=map.dat").deck
    assert [line.name for line in deck.lines] == list("123456") and deck.axial_friction == 0.5
    anchors = np.array([line.a.position for line in deck.lines[::2]])
    assert anchors == approx(np.array([[800, 0, -200], [0, -800, -200], [0, 800, -200]]), abs=1e-9)
    clump = deck.lines[2].b
    assert clump == deck.lines[3].a and (clump.role, clump.mass, clump.volume) == ("free", 5000, 0.6)
    assert [finding.severity for finding in deck.findings if "model.mooring=" in finding] == ["caution"]
    assert model(mooring=tmp_path / "map.dat").deck == deck == read_mooring_file(tmp_path / "map.dat", 200)
    assert len(read_mooring_file(tmp_path / "lines.dat", 200).lines) == 1
    with pytest.raises(InputError, match="Give depth="):
        read_mooring_file(tmp_path / "map.dat")
    with pytest.raises(InputError, match="line 19: This row is in no section"):
        model(replace=[("SOLVER OPTIONS", "SETTINGS")], mooring=tmp_path / "map.dat")


@pytest.mark.parametrize(
    "write",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("(m)", "(m\xb3)").replace("What", "\xc5").encode("latin-1"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("1 0 200\n", "1 0 200\n\n! The old tip\n1 0 90\n").encode(),
        lambda text: text.replace("BldFile(1)", "bldfile1").replace("(-)\n", "(-)\n\n! 5 NumBl\n").encode(),
    ],
)
def test_the_way_a_file_was_saved_changes_nothing(model, write):
    assert model(write=write).facts == model().facts


def test_paths_are_followed_as_on_windows_and_includes_are_read(model, tmp_path):
    (tmp_path / "My Parts").mkdir()
    (tmp_path / "My Parts/Blade.dat").write_text(FILES["blade.dat"].replace(keys("AdjBlMs=1.5"), "@factor.txt\n"))
    (tmp_path / "My Parts/factor.txt").write_text("AdjBlMs 3")
    assert model(replace=[('"blade.dat"', '".\\my parts\\BLADE.dat"')]).top.mass == approx(354e3)
    (tmp_path / "My Parts/factor.txt").write_text("@factor.txt")
    with pytest.raises(InputError, match="may include itself"):
        InputFile.read(tmp_path / "My Parts/Blade.dat")


@pytest.mark.parametrize(
    ("changes", "words", "severity"),
    [
        ("ed:PtfmYDOF=False", "PtfmYDOF", "caution"),
        ("servo:NumNStC=1", "NumNStC", "serious"),
        ("main:CompIce=1", "ice loads", "serious"),
        ("main:CompElast=2", "BeamDyn", "caution"),
        ("hydro:SumQTF=12", "sum-frequency", "caution"),
        ("aero:TwrAero=False", "no drag on the tower", "note"),
    ],
)
def test_what_is_left_out_is_reported(model, changes, words, severity):
    assert severities(model(changes), words) == [severity] and not severities(model(), words)


def test_filtered_drag_is_reported(model):
    assert severities(model(replace=[("1 2.0 1 1 0 0 1", "1 2.0 1 1 0 0.07 0.5")]), "high-pass") == ["caution"]
    assert not severities(model(), "high-pass")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("main:CompSub=1", r"main.fst, line 9: CompSub is 1. SubDyn"),
        ("main:NRotors=2", "Several rotors"),
        ("main:MHK=2", "marine turbine"),
        ("main:CompHydro=0", "Only a floating turbine"),
        ("main:CompMooring=0", "nothing moors.*model.mooring="),
        ("main:CompMooring=2", "FEAMooring"),
        ("main:CompMooring=1", "is for MoorDyn"),
        ("main:Gravity=32.2", "m/s2"),
        ("main:WtrDpth=40", "seabed"),
        ("sea:MSL2SWL=2", "sea.dat, line 5: MSL2SWL"),
        ("hydro:NBody=2", "Several potential-flow bodies"),
        ("hydro:PtfmRefzt=-5", "XBODY"),
        ("hydro:PotMod=0", "would repeat"),
        ("ed:PtfmRefxt=20", "z axis"),
        ("ed:NumBl=2", "three blades"),
        ("ed:PtfmMass=1,500,000", "PtfmMass has 3 values"),
        ("ed:HubMass=nan", "HubMass is 'nan'"),
        ("ed:NacYIner=1e5", "about the yaw axis"),
        ("ed:TwrNodes=1e9", "from 1 to 1000"),
        ("ed:TwrFile=gone.dat", "gone.dat, which is not a file"),
        ("tower:TwFAM1Sh(3)=0.5", "add up to 1.5"),
        ("tower:NTwInpSt=3", "is 3, but 2 rows"),
        (("2 NJoints", "1 NJoints"), "is 1, but 2 rows"),
        (("1 10 0.5 !", "1 10,4 0.5 !"), "comma inside a number"),
        (("1 1 2 1 1 1", "1 1 7 1 1 1"), "No joint has the ID 7"),
        (("1 0 0.5 1 1 True", "2 0 0.5 1 1 False"), "rectangular"),
        (("1 1 -30 DEFAULT", "2 1 1 -30 1025"), "filled twice"),
        (("100000 0 0 0 0 0  AddBLin", "100000 0 0 0 0  AddBLin"), "six rows of six"),
        (("HubIner_Teeter", "HubIner"), "HubIner has another value"),
        (("YawBrMass", "YawBrMas"), "no line for YawBrMass"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(model, change, message):
    with pytest.raises(InputError, match=message):
        model(change) if isinstance(change, str) else model(replace=[change])


def test_an_unknown_hull_without_its_database_is_refused(model):
    with pytest.raises(InputError, match=r"hull, which lacks its .1, .3, .hst.*model.hydrodynamics="):
        model("hydro:PtfmVol0=8029.21", hydrodynamics=None)


@pytest.fixture
def spar(tmp_path):
    """WAMIT's files of OC3, at one heading, in another letter case than PotFile's."""
    for suffix in (".1", ".hst"):
        shutil.copyfile(shared(f"hydro/spar{suffix}"), tmp_path / f"Hull{suffix}")
    rows = [row for row in shared("hydro/spar.3").read_text().splitlines() if float(row.split()[1]) == 30]
    (tmp_path / "Hull.3").write_text("\n".join(rows))
    return tmp_path / "Hull"


def test_the_drift_file_is_the_one_that_hydrodyn_asks_for(model, spar, tmp_path):
    absent = model("hydro:NewmanApp=9", hydrodynamics=None)
    assert severities(absent, "nothing drifts") == ["serious"]
    (tmp_path / "Hull.9").write_text("\n".join(f"{period} 0 0 1 1 0 1 0" for period in range(3, 30)))
    assert has_slow_drift(model("hydro:NewmanApp=9", hydrodynamics=spar).hydrodynamics)


def test_oc4_has_the_masses_of_fasts_summary_and_the_published_ballast_and_drag():
    design = read_openfast(shared("turbines/fast8/Test25.fst"))
    assert [design.top.mass, design.tower.mass.sum(), design.apex[2]] == approx([349389.844, 249718, 90], rel=1e-6)
    assert design.rotor.inertia == approx(38677056 + 534.116 * 97**2, rel=1e-5)
    platform = combined([design.platform, design.ballast])
    assert [platform.mass, platform.centre[2]] == approx([1.3473e7, -13.46], rel=5e-4)
    assert abs(design.hull.stiffness).max() < 1e6
    assert quadratic_drag(design.hull.drag, RHO)[0] == approx(3.95e5, rel=0.01)
    assert severities(design, "OC4 semisubmersible") == ["caution"]


def test_a_spar_of_other_members_does_not_get_oc3s_database(tmp_path):
    folder = shutil.copytree(shared("turbines/fast8"), tmp_path / "fast8", copy_function=shutil.copyfile)
    design = read_openfast(folder / "Test24.fst")
    assert design.hull.stiffness[5, 5] == 98340000 and design.deck.lines[1].a.position[1] == approx(-739.47, abs=0.01)
    hydro = folder / "5MW_Baseline/NRELOffshrBsline5MW_OC3Hywind_HydroDyn.dat"
    hydro.write_bytes(hydro.read_bytes().replace(b"6.50000", b"6.70000"))
    with pytest.raises(InputError, match="Spar, which lacks"):
        read_openfast(folder / "Test24.fst")


def test_oc3_by_strips_is_close_to_wamit_in_long_waves(spar, tmp_path):
    text = shared("turbines/fast8/5MW_Baseline/NRELOffshrBsline5MW_OC3Hywind_HydroDyn.dat").read_text()
    # Ca is the published 0.97, and the keel alone has added mass in heave.
    text = re.sub(r"(?m)^\s+0.60 .*", "0.6 0 0.97 0 1 1 0 0 1 1", text.replace("TRUE", "FALSE"))
    (tmp_path / "strips.dat").write_text(re.sub(r"(?m)^\s+1\s+0.00\s+0.00\s+1.00", "1 0 1 1", text))
    members = read_members(InputFile.read(tmp_path / "strips.dat"))
    ours = with_strip_theory(None, members, Environment(9.80665, RHO, 320.0))
    wamit = read_wamit(spar)
    assert np.diag(ours.hydrostatic) == approx(np.diag(wamit.hydrostatic), rel=0.003)
    for omega in (0.2, 0.4, 0.6, 0.8):
        mine, theirs = (np.argmin(abs(np.array(each.omega) - omega)) for each in (ours, wamit))
        pairs = [0, 0, 4], [0, 4, 4]
        assert ours.added_mass[mine][pairs] == approx(wamit.added_mass[theirs][pairs], rel=0.05)
        force, exact = (
            ours.excitation[mine, ours.headings.index(30)],
            wamit.excitation[theirs, wamit.headings.index(30)],
        )
        assert force[:5] == approx(exact[:5], rel=0.07)


def test_iea_15_has_its_published_rotor():
    elasto = InputFile.read(shared("turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst")).open(
        "EDFile"
    )
    top = read_top(elasto, Account())
    assert top.apex[2] == approx(150, abs=0.01) and top.body.mass == approx(945914, rel=0.003)
    assert top.spin_inertia == approx(348907692 + 969952 + 1836784, rel=0.005)
