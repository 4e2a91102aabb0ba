"""Every study by the accelerator's code and batches, run on the CPU and lowered for CUDA."""

import re
from pathlib import Path

import jax
import numpy as np
import pytest
import xarray as xr
from support import TETHER

import fatjax as fj
from fatjax._engine import runner, sizing
from fatjax._engine.program import program
from fatjax._platform import as_accelerator, taking
from fatjax._studies.check.kernels import kernels
from fatjax._studies.site import expected

pytestmark = pytest.mark.accelerator

CARD = 8 * 10**9
GRID = "hs=[2,6] tp=[8,12] realisations=3 model.duration=600 analysis.segment=256"
SITE = "site.csv model.duration=1000 analysis.segment=256 most_records=64 control=TB"
TURBINE = "hs=3 tp=9 wind_speed=11 realisations=2 model.duration=200 model.lead_in=50 methods=NB"
MONOPILE = "model.duration=50 model.lead_in=20 loads=waves"
WIRE = "component=custom component.slope=3 component.intercept=1e12 component.area_mm2=5000"
MOORED = f"model=moored model.deck=deck.dat model.motions=heave.csv model.offset=0 model.duration=128 {WIRE}"

# The words of each command, and the figures of summary.json or results.nc that are compared.
STUDIES = {
    "benchmark": (f"benchmark {GRID} scores=false", ["rainflow_damage_rate", "damage_rate"]),
    "convergence": (f"convergence {GRID} methods=TB analysis.residue=repeat lengths_s=[200]", ["error_by_length"]),
    "calibrate": (f"calibrate {GRID} method=A75 bootstrap=0 folds=2", ["held_out.after.mean_abs_error"]),
    "site": (
        f"site {SITE} methods=[TB,JM]",
        ["annual_damage.RFC", "annual_damage.JM", "annual_damage_interval", "sensitivities.tp"],
    ),
    "reliability": (
        f"reliability {SITE} component.diameter_mm=30 crack.law=air_simplified crack.critical_mm=10 samples=6000",
        ["annual_damage.RFC", "failure_probability.sn", "failure_probability.crack_growth"],
    ),
    "form": (
        f"form hs=3 tp=6.2 {MONOPILE} realisations=100 starts=1 most_iterations=3 target_beta=1",
        ["annual_damage"],
    ),
    "floating": (f"floating {TURBINE} model.lines=quasi_static", ["load_cases.0.damage_rate"]),
    "floating, dynamic lines": (f"floating {TURBINE}", ["load_cases.0.damage_rate"]),
    "moored": (f"benchmark hs=1 tp=8 realisations=2 methods=NB scores=false {MOORED}", ["rainflow_damage_rate"]),
}


def figures(summary, keys):
    arrays = xr.load_dataset("out/results.nc")

    def find(key):
        value = summary
        for part in key.split("."):
            value = value[int(part) if part.isdigit() else part]
        return value

    return {key: np.array(arrays[key] if key in arrays else find(key), float) for key in keys}


def assert_fit_for_cuda(traced, precision):
    text = traced.lower(lowering_platforms=("cuda",)).as_text()
    assert "callback" not in text and "outfeed" not in text and "lapack" not in text
    assert "popcnt" not in text, "the CPU's stack is in the GPU's program"
    assert precision == "float64" or "xf64>" not in text
    assert all("HIGHEST, HIGHEST" in line for line in re.findall(r"stablehlo\.dot_general.*", text)), (
        "TF32 has 3 digits"
    )


@pytest.fixture
def programs(monkeypatch):
    """The sizes of the engine's programs for an accelerator, each of which must lower for CUDA too."""
    sizes, compiled_program = [], runner.compiled_program

    def also_for_cuda(job, dynamic, static):
        compiled = compiled_program(job, dynamic, static)
        if sizing.allowed_bytes(static["mesh"].devices[0]):
            assert_fit_for_cuda(program.trace(*dynamic, **static), "float64" if jax.enable_x64.value else "float32")
            sizes.append(sizing.needed_bytes(compiled))
        return compiled

    monkeypatch.setattr(runner, "compiled_program", also_for_cuda)
    return sizes


@pytest.mark.parametrize("study", STUDIES)
def test_a_study_equals_the_cpus(study, cli, programs, monkeypatch):
    Path("site.csv").write_text("Hs/Tp,7,10,13\n1,20,15,5\n3,10,20,10\n6,1,8,11\n")
    Path("deck.dat").write_text(TETHER)
    Path("heave.csv").write_text("period [s],heave [m/m],heave phase [deg]\n2,0.2,0\n10,0.2,0\n40,0.2,0\n")
    words, keys = STUDIES[study]

    def run(*more):
        result = cli(*words.split(), *more)
        assert result.status == 0, result.stderr
        return figures(result.summary, keys)

    on_cpu = run()
    monkeypatch.setattr(expected, "_MOST_SPECTRA_IN_NUMPY", 0)  # as for a hindcast
    # The random numbers are made in float32, and their last digit depends on how the compiler fuses them.
    for precision, tolerance in (("float64", 2e-6), ("float32", 2e-3)):
        with as_accelerator(CARD):
            found = run(f"precision={precision}")
        assert programs and 0 < max(programs) <= CARD / 2
        for key, values in on_cpu.items():
            assert np.any(values), key
            np.testing.assert_allclose(found[key], values, rtol=tolerance, atol=1e-3 * tolerance * abs(values).max())
        programs.clear()


@pytest.mark.parametrize("precision", ["float64", "float32"])
def test_the_kernels_of_check_lower_for_cuda(precision):
    for kernel in kernels(2):
        with jax.enable_x64(precision == "float64"), taking("accelerator"):
            assert_fit_for_cuda(jax.jit(kernel.work).trace(jax.numpy.asarray(kernel.given.copy())), precision)


def test_check_finds_that_the_accelerators_code_agrees(cli):
    with as_accelerator(CARD):
        summary = cli("check", "records=4").summary
    trials = [trial for own in summary["kernels"].values() for trial in own.values()]
    assert len(trials) == 16 and all(trial["agrees"] and trial["speed"] > 0 for trial in trials)
    assert summary["kernels"]["rainflow, nested"]["float64"]["error"] < 1e-12 and summary["memory_gb"] == 8


def test_the_search_for_planes_lowers_for_cuda():
    """`mesh` and `assess` work in NumPy, and `lines` on the CPU. In Python this one takes JAX arrays too."""
    random = np.random.default_rng(0)
    root = random.normal(size=(5, 6, 6))
    density = np.einsum("fij,fkj->ikf", root, root)

    def variance(density):
        return fj.multiaxial.equivalent_psd(fj.multiaxial.CrossPSD(np.arange(1.0, 6), density), "max_normal").variance

    with as_accelerator(CARD):
        assert_fit_for_cuda(jax.jit(variance).trace(density), "float64")
        assert jax.jit(variance)(density) == pytest.approx(variance(density), rel=1e-9)
