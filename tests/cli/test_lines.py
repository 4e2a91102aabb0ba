"""Which line of a mooring file is assessed, and with what size."""

import dataclasses
from pathlib import Path

import jax
import numpy as np
import pytest
from moorpy.helpers import getLineProps

import fatjax as fj
from fatjax._studies.hot_spots import details, specifications
from fatjax._studies.line_sizes import diameters_for, size_findings

UPWIND, PORT, STARBOARD = (-837.6, 0, -40.868, 0), (418.8, 725.383, 20.434, 35.393), (418.8, -725.383, 20.434, -35.393)
SITE = ("site", "one.csv", "model=floating", "wind_speed=11", "direction=0", "model.duration=1800", "tolerance=0.1")
QUICK = ("methods=NB", "sensitivities=false", "model.mooring=deck.dat", "model.lines=quasi_static")
SHORT = ("hs=3", "tp=9", "wind_speed=11", "realisations=1", "model.duration=200", "methods=NB")
SHORT += ("model.lines=quasi_static",)


def write_deck(lines, chain="0.0766 113.35 7.536e8"):
    """`lines` has each one's ID, and the x and y of its anchor and of its fairlead."""
    points = [
        f"{2 * at + 1} Fixed {x} {y} -200\n{2 * at + 2} Vessel {u} {v} -14"
        for at, (x, y, u, v) in enumerate(lines.values())
    ]
    rows = [f"{name} chain {2 * at + 1} {2 * at + 2} 835.35 20 -" for at, name in enumerate(lines)]
    sections = ["--- LINE TYPES ---\nName Diam Mass EA\n(-) (m) (kg/m) (N)", f"chain {chain}"]
    sections += ["--- POINTS ---\nID Type X Y Z\n(-) (-) (m) (m) (m)", *points]
    sections += [
        "--- LINES ---\nID Type A B Length Segments Outputs\n(-) (-) (-) (-) (m) (-) (-)",
        *rows,
        "--- END ---",
    ]
    Path("deck.dat").write_text("\n".join(sections) + "\n")
    Path("one.csv").write_text("Hs [m],Tp [s],probability\n3,9,1\n")


def severities(summary):
    return {finding["code"]: finding["severity"] for finding in summary["findings"]}


def test_the_upwind_line_governs_however_the_lines_are_numbered(cli):
    write_deck({1: PORT, 2: UPWIND, 3: STARBOARD})
    run = cli(*SITE, *QUICK)
    lives = {line["name"]: line["life_years"] for line in run.summary["hot_spots"]}
    assert lives == pytest.approx({"line 1": 950, "line 2": 7.7, "line 3": 950}, rel=0.1)
    assert (run.summary["governing"], run.summary["life_years"]) == ("line 2", lives["line 2"])
    assert run.summary["design"]["passes"] is False
    assert run.stdout.startswith("SERIOUS: The lines are quasi-static") and "Governs: line 2" in run.stdout

    write_deck({7: STARBOARD, 4: PORT, 5: UPWIND})
    renumbered = cli(*SITE, *QUICK).summary
    assert (renumbered["governing"], renumbered["life_years"]) == ("line 5", pytest.approx(lives["line 2"], rel=1e-6))
    assert renumbered["hot_spots"][2]["place"] == "anchor at x = -838 m, y = 0 m; model.line=2"


def test_one_line_can_still_be_chosen(cli):
    write_deck({1: PORT, 2: UPWIND, 3: STARBOARD})
    summary = cli(*SITE, *QUICK, "model.line=0").summary
    assert [line["name"] for line in summary["hot_spots"]] == ["line 1"]
    assert summary["life_years"] == pytest.approx(950, rel=0.1)
    assert (summary["design"]["passes"], severities(summary)["one_hot_spot"]) == (None, "caution")


def test_the_released_model_keeps_its_shapes():
    model = fj.models.FloatingTurbine(duration=60.0, lead_in=0.0)
    sea, noise = fj.SeaState(3.0, 9.0, wind_speed=10.0), np.random.default_rng(0).normal(size=model.noise_size)
    (fluctuation, mean, _), (_, tensions) = jax.jit(lambda noise: (model(sea, noise), model.simulate(sea, noise)))(
        noise
    )
    np.testing.assert_allclose(fluctuation + mean, tensions[model.line], rtol=1e-12)
    assert fluctuation.shape == (120,)


def test_a_default_size_that_the_mooring_file_contradicts_is_serious(cli):
    """A subclass of the model takes its files too."""
    write_deck({1: PORT, 2: UPWIND, 3: STARBOARD}, chain="0.18 200 1.3e9")
    Path("own_turbine.py").write_text("import fatjax\nclass Own(fatjax.models.FloatingTurbine): pass\n")
    summary = cli("floating", *SHORT, "model.mooring=deck.dat", "model._target_=own_turbine.Own").summary
    assert severities(summary)["size_contradicts_mooring"] == "serious"
    assert "steel chain of 96 to 100 mm" in summary["warnings"][0]
    assert (summary["line"], summary["governing"], severities(summary)["one_hot_spot"]) == (0, "line 2", "serious")


def test_a_size_that_was_given_is_checked_line_by_line():
    mooring = dataclasses.replace(fj.models.FloatingTurbine().mooring, weight=np.array([1065.0, 5840.0, 5840.0]))
    model = fj.models.FloatingTurbine(mooring=mooring)
    lines = details(model.hot_spots, specifications(fj.component("studless_chain", diameter_mm=185.0)))
    (finding,) = size_findings(model, lines)
    assert (finding.code, finding.severity, finding.hot_spots) == ("size_contradicts_mooring", "caution", ("line 1",))


@pytest.mark.parametrize(("material", "section"), [("chain", "chain"), ("chain_studlink", "chain"), ("wire", "rope")])
@pytest.mark.parametrize("diameter", [60, 185])
def test_sizes_from_weights_agree_with_moorpy(material, section, diameter):
    least, greatest = diameters_for(getLineProps(diameter, material, source="default")["w"], section)
    assert 0.99 * least < diameter < 1.01 * greatest < 1.21 * least
