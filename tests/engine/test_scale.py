"""Accelerators, several processes, and runs that are killed."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path

import jax
import numpy as np
import pytest
import xarray as xr
from scipy import stats

import fatjax as fj
from fatjax._engine.program import noise, program
from fatjax._engine.runner import Grid
from fatjax._engine.sizing import chunk_for
from fatjax._methods.registry import get_all
from fatjax._studies.damage_job import DamageJob

COMMAND = [sys.executable, "-m", "fatjax", "benchmark", "methods=NB", "scores=false", "hs=[2,6,9]", "tp=9"]


def damages(folder):
    return xr.load_dataset(Path(folder, "results.nc")).rainflow_damage_rate.values


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_the_grid_program_lowers_for_cuda(precision):
    job = DamageJob(fj.models.RM3(), fj.component("stud_chain", diameter_mm=144.0), fj.Analysis(), get_all())
    grid = Grid(fj.Engine(precision=precision), job, fj.SeaState(np.linspace(1, 14, 70), 10.0), 50)
    dynamic, static = grid.arguments(job, grid.conditions, grid.items[: grid.batch])
    with jax.enable_x64(precision == "float64"):
        text = jax.export.export(program, platforms=["cuda"])(*dynamic, **static).mlir_module()
    assert "callback" not in text and "outfeed" not in text
    assert ("f64" in text) == (precision == "float64")
    products = re.findall(r"stablehlo\.dot_general.*", text)
    assert products and not [line for line in products if "HIGHEST, HIGHEST" not in line]
    assert "popcnt" not in text, "the CPU's stack is in the GPU's program"


def test_chunks_follow_an_accelerators_memory():
    def gpu(gigabytes):
        return type("Gpu", (), {"platform": "gpu", "memory_stats": lambda: {"bytes_limit": gigabytes * 2**30}})

    assert chunk_for(gpu(80), 15_000) == pytest.approx(10 * chunk_for(gpu(8), 15_000), abs=10)
    assert chunk_for(gpu(8), 15_000) > 100 * chunk_for(jax.devices()[0], 15_000)


def test_the_noise_is_standard_normal_and_independent():
    draws = np.array([noise(np.zeros(2, np.uint32), 0, index, 100_001) for index in range(4)])
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    halves = np.vstack([draws[:, :50_000], draws[:, 50_001:]])
    assert abs(np.corrcoef(halves) - np.eye(8)).max() < 0.02


def test_two_processes_with_unequal_devices_give_the_result_of_one(cli):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    keys = ["realisations=3", "model.duration=600"]
    joined = [*COMMAND, *keys, "out=both", f"distributed.coordinator={address}", "distributed.processes=2"]
    processes = [
        subprocess.Popen(
            [*joined, f"distributed.process={rank}", chunk], env=os.environ | {"JAX_NUM_CPU_DEVICES": count}
        )
        for rank, (count, chunk) in enumerate([("1", "chunk=2"), ("3", "chunk=64")])
    ]
    try:
        assert [process.wait(240) for process in processes] == [0, 0]
    finally:
        for process in processes:
            process.kill()
    cli(*COMMAND[3:], *keys)
    np.testing.assert_allclose(damages("both"), damages("out"), rtol=1e-12)


def test_a_killed_run_resumes_and_refuses_another_configuration(cli, optimised):
    jax.clear_caches()  # both processes must compile alike, to agree to the last bit
    keys = [*COMMAND[3:], "realisations=2000", "checkpoint_s=0"]
    with subprocess.Popen([*COMMAND[:3], *keys, "out=out"]) as process:
        while len(list(Path("out/checkpoint").glob("*.npz"))) < 2 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    refused = cli(*keys, "seed=1")
    assert (refused.status, refused.summary) == (2, None) and "another seed" in refused.stderr
    # A marked value in the first part shows that it is used, and not computed again.
    (first,) = Path("out/checkpoint").glob("*-0-*.npz")
    arrays = list(np.load(first).values())
    arrays[0][0] *= 2
    np.savez(first, *arrays)
    assert cli(*keys).status == 0 and not Path("out/checkpoint").exists()
    cli(*keys, "out=whole")
    expected = damages("whole")
    expected[0, 0] *= 2
    np.testing.assert_array_equal(damages("out"), expected)


def test_a_sweep_through_submitit(tmp_path):
    np.save(tmp_path / "load.npy", np.sin(np.arange(300.0)))
    words = ["assess", "load.npy", "dt=1", "unit=kN", "methods=NB", "component.diameter_mm=50,100", "out=out"]
    subprocess.run([*COMMAND[:3], *words, "--multirun", "hydra/launcher=submitit_local"], cwd=tmp_path, check=True)
    thin, thick = (json.loads((tmp_path / f"out/{job}/summary.json").read_text())["records"][0] for job in (0, 1))
    assert thin["damage"]["RFC"] / thick["damage"]["RFC"] == pytest.approx(64)


def test_the_slurm_launcher_composes():
    import hydra

    from fatjax._cli import config

    config.register("benchmark")
    with hydra.initialize_config_dir(str(config.FOLDER), version_base="1.3"):
        launcher = hydra.compose("benchmark", ["hydra/launcher=slurm"], return_hydra_config=True).hydra.launcher
    assert launcher._target_.endswith("SlurmLauncher") and launcher.timeout_min == 120
