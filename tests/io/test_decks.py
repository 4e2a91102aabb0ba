"""MoorDyn decks: what is read, what is assumed and what is refused."""

import dataclasses
import re

import numpy as np
import pytest
from scipy.optimize import fsolve
from support import shared

import fatjax as fj
from fatjax._data.deck_checks import chain_bar_mm, findings_in_water, property_findings, require_sound
from fatjax._data.decks import Deck, Line, LineType, Point
from fatjax._io.decks.deck import read_deck

V2 = """--- MoorDyn Input File ---
One chain
--- LINE TYPES ---
Name Diam Mass EA BA EI Cd Ca CdAx CaAx
(-) (m) (kg/m) (N) (N-s) (N-m2) (-) (-) (-) (-)
main 0.136 113.35 7.536E8 -1 0 2.0 0.8 0.4 0.25
--- POINTS ---
ID Attachment X Y Z M V CdA Ca
(#) (-) (m) (m) (m) (kg) (m³) (m2) (-)
1 Fixed -837.6 0 -200 0 0 0 0
2 Vessel -40.868 0 -14 0 0 0 0
--- LINES ---
ID Type A B UnstrLen NumSegs Outputs
(#) (-) (-) (-) (m) (-) (-)
1 main 1 2 835.35 30 -
--- OPTIONS ---
200 WtrDpth
--- need this line ---
"""
V1 = """--- MoorDyn Input File ---
FALSE Echo
--- LINE DICTIONARY ---
1 NTypes - number of types
Name Diam Mass EA BA Can Cat Cdn Cdt
(-) (m) (kg/m) (N) (N-s) (-) (-) (-) (-)
main 0.136 113.35 7.536E8 -1 0.8 0.25 2.0 0.4
--- CONNECTION PROPERTIES ---
2 NConnects
Node Type X Y Z M V FX FY FZ CdA Ca
(-) (-) (m) (m) (m) (kg) (m3) (kN) (kN) (kN) (m2) (-)
1 fix -837.6 0 -200 0 0 0 0 0 0 0
2 vessel -40.868 0 -14 0 0 0 0 0 0 0
--- LINE PROPERTIES ---
1 NLines
Line Type UnstrLen NumSegs NodeAnch NodeFair Outputs
(-) (-) (m) (-) (-) (-) (-)
1 main 835.35 30 1 2 -
--- SOLVER OPTIONS ---
--- OUTPUTS ---
FairTen1
END
"""
CHAIN = LineType(
    name="main",
    diameter=0.136,
    mass=113.35,
    stiffness=7.536e8,
    drag=2.0,
    added_mass=0.8,
    axial_drag=0.4,
    axial_added_mass=0.25,
)
ANCHOR = Point(name="1", role="fixed", position=(-837.6, 0, -200))
FAIRLEAD = Point(name="2", role="coupled", position=(-40.868, 0, -14))
LINE = Line(name="1", type=CHAIN, a=ANCHOR, b=FAIRLEAD, length=835.35, segments=30)
LINE_ROW = "1 main 1 2 835.35 30 -"


def changed(*pairs, text=V2):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return text


def with_table(name, rows, text=V2):
    """The rows start on line 15 of the file."""
    return changed("--- LINES", f"--- {name} ---\nID\n(-)\n{rows}\n--- LINES", text=text)


def with_options(rows):
    return changed("200 WtrDpth", f"200 WtrDpth\n{rows}")


def with_body(row):
    return with_table("BODIES", f"{row} 0 0 0 0 0 0", changed("Vessel", "Body1"))


def with_rod(row, lines):
    return with_table("ROD TYPES", "rod 0.2 0 0 0 0 0", with_table("RODS", row, changed(LINE_ROW, lines)))


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "deck.dat").write_bytes(text.encode(encoding))
        return tmp_path / "deck.dat"

    return write


def kinds(findings):
    return [(finding.code, finding.severity) for finding in findings]


SAME = {
    "Cpld": changed("Vessel", "Cpld"),
    "Turbine1": changed("Vessel", "Turbine1"),
    "Anchor": changed("Fixed", "ANCHOR"),
    "P1": changed("main 1 2", "main P1 C2"),
    "seabed": changed("0 -200", "0 seabed"),
    "title": changed("Input File", "Input File, rigid body with three lines"),
    "Fortran": changed("7.536E8", "7.536D+08", "113.35", "0.11335+003"),
    "comments": changed("2 Vessel", "# 3 Fixed 0 0 0\n\n2 Vessel", "30 -", "30 - # a --- b", "0.25", "0.25 ! chain"),
    "END": changed("30 -", "30 -\nEND"),
    "WaterDepth": changed("WtrDpth", "waterdepth"),
    "body": with_body("1 Coupled 0 0 0 0 0 0"),
    "Windows": changed("\n", "\r\n", " ", "\t"),
}


@pytest.mark.parametrize("form", SAME)
def test_other_words_give_the_same_deck_and_the_same_mooring(write, form):
    assert read_deck(write(SAME[form])) == Deck(lines=(LINE,), depth=200, name="deck.dat")
    mooring = fj.models.read_moordyn(write(SAME[form]))
    assert (mooring.anchors.tolist(), mooring.fairleads.tolist()) == ([[-837.6, 0, -200]], [[-40.868, 0, -14]])
    assert mooring.weight == pytest.approx((113.35 - 1025 * np.pi / 4 * 0.136**2) * 9.80665, rel=1e-12)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_encodings(write, encoding):
    assert read_deck(write(V2, encoding)).lines == (LINE,)


def test_version_1_has_its_own_order_and_gravity(write):
    deck = read_deck(write(V1))
    assert (deck.lines, deck.gravity, deck.depth) == ((LINE,), 9.80665, 200)
    assert kinds(deck.findings) == [("deck_assumed", "caution")]


def test_a_force_is_in_newtons_whatever_its_heading(write):
    text = changed("2 vessel -40.868 0 -14 0 0 0 0 0 0 0", "2 Connect -40 0 -14 1 2 3 4 5 6 7", text=V1)
    deck = read_deck(write(text))
    point = deck.lines[0].b
    assert (point.mass, point.volume, point.force, point.drag_area, point.added_mass) == (1, 2, (3, 4, 5), 6, 7)
    assert deck.findings[0].severity == "serious" and "headed kN" in deck.findings[0]


def test_options(write):
    deck = read_deck(write(with_options("1000 rhoW\n9.8 g\n1e5 kb\n1e4 cBot\n0.7 mu_kT\n0.3 mu_kA\n1 dtM\n0 WaveKin")))
    assert (deck.density, deck.gravity, deck.seabed_stiffness, deck.seabed_damping) == (1000, 9.8, 1e5, 1e4)
    assert (deck.friction, deck.axial_friction, kinds(deck.findings)) == (0.7, 0.3, [("deck_ignored", "note")])
    deck = read_deck(write(with_options("0.5 FrictionCoefficient")))
    assert (deck.friction, deck.axial_friction) == (0.5, 0.5)


def test_a_given_depth_overrules_the_decks(write):
    assert not read_deck(write(V2), depth=200).findings
    deck = read_deck(write(SAME["seabed"]), depth=210)
    assert (deck.depth, deck.lines[0].a.position[2], kinds(deck.findings)) == (210, -210, [("deck_assumed", "caution")])
    with pytest.raises(fj.InputError, match="depth of the deck is nan"):
        read_deck(write(V2), depth=float("nan"))


def test_rope(write):
    rope = read_deck(write(changed("7.536E8 -1", "1e8|2e8 4E9|11e6"))).lines[0].type
    assert (rope.stiffness, rope.dynamic_stiffness, rope.damping, rope.dynamic_damping) == (1e8, 2e8, 4e9, 11e6)
    rope = read_deck(write(changed("7.536E8 -1", "1e8|5e7|40 4E9|11e6"))).lines[0].type
    assert (rope.dynamic_stiffness, rope.stiffness_per_tension) == (5e7, 40)


@pytest.mark.parametrize("role", ["fixed", "coupled"])
def test_points_on_a_body_are_where_moordyn_puts_them(write, role):
    deck = read_deck(write(changed("-40.868 0 -14", "1 2 -3", text=with_body(f"1 {role} 5 6 -7 20 30 40"))))
    assert deck.lines[0].b.role == role
    assert deck.lines[0].b.position == pytest.approx((3.050, 8.843, -8.453), abs=1e-3)  # MoorDyn-C 2.7.2
    assert any("ignores this pose" in finding for finding in deck.findings) == (role == "coupled")


TWO_LINES = "1 main 1 R1A 400 9 -\n2 main R1B 2 435 9 -"


def test_a_free_rod_of_no_length_is_one_rigid_point(write):
    first, second = read_deck(write(with_rod("1 rod Free -400 0 -190 -400 0 -190 0 -", TWO_LINES))).lines
    assert first.b == second.a == Point(name="R1", role="free", position=(-400, 0, -190), is_rigid=True)


def test_held_rods_clamp_unless_they_have_no_length(write):
    first, second = read_deck(write(with_rod("1 rod Coupled -403 0 -194 -400 0 -190 1 -", TWO_LINES))).lines
    assert (first.b.name, first.b.role, first.b.clamp) == ("R1A", "coupled", (-0.6, 0, -0.8))
    assert (second.a.position, second.a.clamp) == ((-400, 0, -190), (0.6, 0, 0.8))
    for attachment, role in (("Pinned", "fixed"), ("CpldPin", "coupled"), ("Fixed", "fixed")):
        deck = read_deck(write(with_rod(f"1 rod {attachment} -40 0 -14 -39 0 -14 0 -", "1 main 1 R1B 835 9 -")))
        assert deck.lines[0].b == Point(name="R1", role=role, position=(-40, 0, -14))


FINDINGS = [
    (with_options("3 WaveKin"), "deck_waves", "serious", "waves="),
    (with_options("1 Currents"), "deck_current", "serious", "current="),
    (with_options("1000 WtrDensty"), "deck_ignored", "caution", "Did you mean WtrDnsty"),
    (with_options("210 depth"), "deck_assumed", "caution", "The last is used"),
    (changed("0.4 0.25", "0.4 0.25 0.8 0.08 0.18"), "deck_ignored", "serious", "vortex"),
    (changed("Cd Ca CdAx CaAx", "Can Cat Cdn Cdt"), "deck_assumed", "serious", "by position"),
    (changed("(N) ", "(kN) "), "deck_assumed", "serious", "EA is headed (kN)"),
    (changed("A B UnstrLen NumSegs", "UnstrLen NumSegs A B"), "deck_assumed", "caution", "not those of MoorDyn 2"),
    (changed("2 Vessel", "7 Free 0 0 0 0 0 0 0\n2 Vessel"), "deck_ignored", "caution", "No line ends at point 7"),
    (changed("0 -200", "0 -200.5"), "deck_assumed", "caution", "the depth is 200.5 m"),
    (changed("OPTIONS", "OPTONS"), "deck_ignored", "serious", "OPTONS"),
    (changed("1 NLines", "3 NLines", text=V1), "deck_assumed", "serious", "count of lines"),
    (changed(".", ","), "deck_assumed", "caution", "commas"),
]


@pytest.mark.parametrize(("text", "code", "severity", "words"), FINDINGS, ids=[case[-1] for case in FINDINGS])
def test_findings(write, text, code, severity, words):
    deck = read_deck(write(text))
    assert kinds(finding for finding in deck.findings if words in finding.what + finding.cure) == [(code, severity)]
    assert (deck.lines[0].type, deck.lines[0].b, deck.lines[0].length) == (CHAIN, FAIRLEAD, 835.35)


JOINT = "1 rod Free -400 0 -190 -400 0 -190 0 -"
REFUSED = [
    (with_body("1 Free 0 0 0 0 0 0"), 15, "Body 1 is free"),
    (with_body("1 CoupledPinned 0 0 0 0 0 0"), 15, "Body 1 is pinned"),
    (with_body("1 Coupled 0 0 0 0 0 0 0 0 0 0 0 0\n2 Coupled 9 0 0 0 0 0"), 16, "second coupled body"),
    (changed("Vessel", "Turbine2"), 11, "shared by several platforms"),
    (changed("Vessel", "Body1"), 11, "body that the file does not define"),
    (changed("Vessel", "Ship"), 11, "attachment 'Ship'"),
    (with_rod("1 rod Free -401 0 -190 -400 0 -190 1 -", TWO_LINES), 15, "free and has a length"),
    (with_rod("1 rod Pinned -401 0 -190 -400 0 -190 1 -", TWO_LINES), 15, "pinned and has a length"),
    (with_rod(JOINT, f"{TWO_LINES}\n3 main R1B 2 435 9 -"), 15, "joins 3 lines"),
    (with_rod(JOINT, TWO_LINES.replace("R1B", "R1A")), 15, "folds"),
    (with_rod(JOINT, TWO_LINES.replace("400", "100")), 23, "Line 1 + 2 is 535 m long"),
    (with_table("FAILURE", "1 P2 1 100 0"), 15, "failures"),
    (with_table("CONTROL", "1 1"), 15, "Active control"),
    (with_table("EXTERNAL LOADS", "1 Point2 0|0|1 0 0 -"), 15, "External loads"),
    (changed("7.536E8", "rope.txt"), 6, "nonlinear EA"),
    (changed("-1 0", "ba.txt 0"), 6, "nonlinear BA"),
    (changed("-1 0", "-1 ei.txt"), 6, "nonlinear EI"),
    (changed("7.536E8", "SYROPE:owc.txt|1e8|20"), 6, "SYROPE"),
    (changed("7.536E8", "2e8|1e8"), 6, "must exceed"),
    (changed("200 WtrDpth", "bed.txt WtrDpth"), 17, "bathymetry file (bed.txt)"),
    (with_options("floor.txt SeafloorFile"), 18, "bathymetry file (floor.txt)"),
    (changed("200 WtrDpth", "WtrDpth 200"), 17, "value comes before"),
    (with_options("-1 mu_kT"), 18, "friction of the deck is -1"),
    (changed("BA Can Cat", "CB CIntDamp Ca", "NumSegs ", "", text=V1), 5, "MAP++"),
    (changed("-1 0.8", "-1 0 0.8", text=V1), 7, "one version"),
    (changed("0.4 0.25", "0.4"), 6, "9 columns, and needs 10"),
    (changed("-40.868 0 -14", "-40.868 -14"), 11, "8 columns, and needs 9"),
    (with_body("1 Coupled 0 0 0 0 0"), 15, "13 columns, and needs 14"),
    (changed(LINE_ROW, "1 main"), 15, "2 columns"),
    (changed("0.136", "0"), 6, "diameter of line type main is 0"),
    (changed("113.35", "NaN"), 6, "Mass is 'NaN'"),
    (changed("2.0", "-2.0"), 6, "drag coefficient"),
    (changed("835.35", "-835"), 15, "length of line 1"),
    (changed("835.35", "500"), 15, "strain of 64%"),
    (changed("35 30", "35 0"), 15, "0 segments"),
    (changed("1 main", "1 mian"), 15, "Did you mean main"),
    (changed("main 1 2", "main 1 3"), 15, "ends at 3"),
    (changed("main 1 2", "main 1 1"), 15, "starts and ends"),
    (changed("2 Vessel", "1 Vessel"), 11, "already defined on line 10"),
    (changed(LINE_ROW, f"{LINE_ROW}\n{LINE_ROW}"), 16, "2 lines are called 1"),
    (changed("Fixed", "Free", "Vessel", "Point"), 15, "No fixed or coupled point holds"),
    (changed("0 -200", "0 -205"), 10, "below the seabed"),
    (changed(LINE_ROW, "\n".join([LINE_ROW] * 201)), 215, "200 lines"),
]


@pytest.mark.parametrize(("text", "line", "words"), REFUSED, ids=[case[-1] for case in REFUSED])
def test_a_bad_deck_gets_its_line(write, text, line, words):
    with pytest.raises(fj.InputError, match=rf"deck\.dat: Line {line} of the file: .*{re.escape(words)}"):
        read_deck(write(text))


def test_a_deck_made_in_python_is_checked_too():
    require_sound(Deck(lines=(LINE,), depth=200))
    for changes, words in (
        ({"length": 0.0}, "length of line 1"),
        ({"b": dataclasses.replace(FAIRLEAD, name="1")}, "2 points are called 1"),
        ({"b": dataclasses.replace(FAIRLEAD, is_rigid=True)}, "rigid joint"),
        ({"b": dataclasses.replace(FAIRLEAD, clamp=(0, 0, 2))}, "unit vector"),
    ):
        with pytest.raises(fj.InputError, match=words):
            require_sound(Deck(lines=(dataclasses.replace(LINE, **changes),), depth=200))


@pytest.mark.parametrize(
    ("changes", "severity", "words"),
    [
        ({"diameter": 0.0766}, "caution", "10% too heavy in water"),
        ({"diameter": 0.03}, "serious", "denser than any material"),
        ({"diameter": 136.0}, "serious", "lighter than any line"),
        ({"drag": 0.0}, "caution", "no drag"),
        ({"drag": 0.8, "added_mass": 0.25, "axial_drag": 2.0, "axial_added_mass": 0.4}, "caution", "another order"),
        ({"added_mass": 0.4, "axial_drag": 0.8}, "caution", "another order"),
        ({"stiffness": 7.536e5}, "serious", "in kN"),
    ],
)
def test_properties_that_look_wrong(changes, severity, words):
    line = dataclasses.replace(LINE, type=dataclasses.replace(CHAIN, **changes))
    (finding,) = property_findings(Deck(lines=(line,), depth=200))
    assert (finding.code, finding.severity) == ("line_properties", severity) and words in finding


def test_an_anchor_off_the_seabed():
    assert not property_findings(Deck(lines=(LINE,), depth=200))
    (finding,) = property_findings(Deck(lines=(LINE,), depth=320))
    assert "120 m above" in finding


def test_the_bar_of_a_chain():
    assert chain_bar_mm(LineType(name="", diameter=0.333, mass=685, stiffness=3.27e9)) == pytest.approx(185, abs=0.5)
    assert chain_bar_mm(dataclasses.replace(CHAIN, diameter=0.0766)) == chain_bar_mm(CHAIN)
    assert chain_bar_mm(LineType(name="wire", diameter=0.08, mass=39.9, stiffness=4.04e8)) is None
    assert chain_bar_mm(LineType(name="polyester", diameter=0.144, mass=22.4, stiffness=1.4e8)) is None


def hanging_tension(deck, line):
    """In the middle of the top one of 20 segments, of an elastic catenary that stays clear of the seabed."""
    weight = (line.type.mass - deck.density * np.pi / 4 * line.type.diameter**2) * deck.gravity
    compliance = line.length / line.type.stiffness
    span, _, rise = np.subtract(line.b.position, line.a.position)

    def miss(forces):
        horizontal, top = forces
        bottom = top - weight * line.length
        x = horizontal / weight * (np.arcsinh(top / horizontal) - np.arcsinh(bottom / horizontal))
        z = (np.hypot(horizontal, top) - np.hypot(horizontal, bottom)) / weight
        return x + horizontal * compliance - span, z + (top + bottom) / 2 * compliance - rise

    horizontal, top = fsolve(miss, (1e6, 6e5))
    return np.hypot(horizontal, top - weight * line.length / 40)


def test_the_seabed_is_at_the_lowest_anchor(write):
    text = changed("0.136", "0.0766", "0 -200", "0 -150", "200 WtrDpth", "", "30 -", "30 -\n2 main 3 2 835 9 -")
    file = write(changed("--- LINES", "3 Fixed 750 0 -200 0 0 0 0\n--- LINES", text=text))
    deck = read_deck(file)
    assert (deck.depth, kinds(deck.findings)) == (200, [("deck_assumed", "caution")])
    assert hanging_tension(deck, deck.lines[0]) == pytest.approx(1091e3, rel=0.002)  # MoorDyn-C 2.7.2
    with pytest.raises(fj.InputError, match=r"Line 16 .* 50 m above the seabed"):
        fj.models.read_moordyn(file)
    taut = write(changed("835.35", "806", text=file.read_text(encoding="utf-8")))
    assert fj.models.read_moordyn(taut).anchors[:, 2].tolist() == [-150, -200]


def test_a_quasi_static_mooring_heeds_the_water_and_needs_no_dynamics(write):
    fresh = fj.models.read_moordyn(write(with_options("1000 WtrDnsty")))
    assert fresh.weight == pytest.approx((113.35 - 1000 * np.pi / 4 * 0.136**2) * 9.80665)
    bare = changed("-1 0 2.0 0.8 0.4 0.25", "ba.txt", " 0 0 0 0", "", " 30 -", "")
    assert fj.models.read_moordyn(write(bare)).length.tolist() == [835.35]
    for text, words in (
        (changed("200 WtrDpth", "320 WaterDepth"), "120 m above the seabed"),
        (changed("7.536E8", "1e8|2e8"), "dynamic stiffness"),
        (changed("-40.868 0 -14", "-40.868 -14"), "8 columns"),
        (changed("Vessel", "Free"), "must join"),
        (with_body("1 Coupled 0 0 -1 0 0 0"), "to be zero"),
        (with_rod(JOINT, TWO_LINES), "rods"),
    ):
        with pytest.raises(fj.InputError, match=words):
            fj.models.read_moordyn(write(text))


@pytest.mark.parametrize(
    ("name", "lines", "depth"),
    [
        ("hydro/OC4Semi_MoorDyn.dat", 3, 200),
        ("lines/decks/MoordynSemiTautUpd.dat", 6, 200),
        ("lines/decks/moorpy_sample.txt", 3, 600),
        ("lines/decks/BeamCantilevered.txt", 1, 10),
        ("lines/lazy_wave/cable_80m.dat", 3, 80),
        ("lines/chain_orcaflex/WD0050_Chain.txt", 1, 50),
    ],
)
def test_published_decks(name, lines, depth):
    deck = read_deck(shared(name))
    assert (len(deck.lines), deck.depth) == (lines, depth)
    assert "serious" not in [finding.severity for finding in deck.findings]


def test_the_decks_water_is_serious_until_other_water_is_given(write):
    deck = read_deck(write(with_options('"sea.dat" WaterKin')))
    assert kinds(findings_in_water(deck, True, False)) == [("deck_waves", "note"), ("deck_current", "serious")]
