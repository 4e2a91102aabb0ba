"""`fatjax check`, on kernels that are quick to compile. tests/accelerator runs its own."""

import os

import jax.numpy as jnp
import numpy as np
import pytest

from fatjax._studies.check import installation, study
from fatjax._studies.check.kernels import Kernel

GIVEN = np.linspace(1, 2, 12).reshape(3, 4)


@pytest.fixture
def check(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(installation, "_DRIVERS_CARDS", tmp_path / "absent")
    monkeypatch.setenv("PATH", str(tmp_path))

    def run(work, *keys):
        monkeypatch.setattr(study, "kernels", lambda records: [Kernel("made up", work, GIVEN)])
        return cli("check", *keys)

    return run


def test_a_sound_device_has_no_finding(check):
    run = check(lambda x: x * x)
    trials = run.summary["kernels"]["made up"]
    assert trials["float64"]["error"] == 0 and 0 < trials["float32"]["error"] < 2e-7
    assert run.summary["findings"] == [] and "Device: 2 x cpu" in run.stdout and "jaxlib" in run.stdout


def test_a_wrong_answer_is_serious(check):
    run = check(lambda x: x if isinstance(x, np.ndarray) else 1.001 * x, "strict=true")
    assert run.status == 3 and run.summary["precision"] is None
    assert [(found["code"], found["severity"]) for found in run.summary["findings"]] == [
        ("device_disagrees", "serious")
    ]


def test_float32_is_not_advised_where_it_gives_no_number(check, monkeypatch):
    monkeypatch.setattr(study, "WORTH_FLOAT32", 0)
    assert check(lambda x: x * x).summary["precision"] == "float32"
    summary = check(lambda x: jnp.exp(100 * x)).summary
    assert summary["precision"] == "float64" and "Do not use precision=float32" in summary["warnings"][0]


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for nvidia-smi is a shell script")
@pytest.mark.parametrize(("script", "is_found"), [("echo NVIDIA RTX A5000", True), ("echo no driver; exit 9", False)])
def test_a_gpu_that_is_not_used_comes_with_the_install_command(check, tmp_path, script, is_found):
    tool = tmp_path / "nvidia-smi"
    tool.write_text(f"#!/bin/sh\n{script}\n")
    tool.chmod(0o755)
    run = check(lambda x: x)
    assert [found["code"] for found in run.summary["findings"]] == (["gpu_unused"] if is_found else [])
    assert ("RTX A5000" in run.stdout and 'pip install --upgrade "jax[cuda12]"' in run.stdout) == is_found
