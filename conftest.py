import gc
import json
import os
import tempfile
from typing import NamedTuple

# Most of the time goes to compiling programs that run once. These are read on import, and by subprocesses too.
os.environ.setdefault("JAX_DISABLE_MOST_OPTIMIZATIONS", "1")
os.environ.setdefault(
    "XLA_FLAGS",
    "--xla_backend_optimization_level=1 --xla_cpu_use_fusion_emitters=false --xla_cpu_parallel_codegen_split_count=1",
)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle threads spin, on the core that the other worker needs

import jax
import pytest

os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", tempfile.mkdtemp(prefix="fatjax-tests-"))
jax.config.update("jax_compilation_cache_dir", os.environ["JAX_COMPILATION_CACHE_DIR"])
jax.config.update("jax_enable_x64", True)
jax.config.update("jax_num_cpu_devices", 2)
gc.set_threshold(100_000)  # as the command line does: importing and tracing make millions of objects that stay


@pytest.fixture
def float32():
    """JAX's default precision, for one test."""
    with jax.enable_x64(False):
        yield


@pytest.fixture
def optimised(monkeypatch):
    """Optimised machine code, for a test that spends longer running its programs than compiling them."""
    monkeypatch.setenv("JAX_DISABLE_MOST_OPTIMIZATIONS", "0")
    before = jax.config.values["jax_disable_most_optimizations"]
    jax.config.update("jax_disable_most_optimizations", False)
    yield
    jax.config.update("jax_disable_most_optimizations", before)


class Run(NamedTuple):
    status: int
    stdout: str
    stderr: str
    summary: dict | None


@pytest.fixture
def cli(tmp_path, capsys, monkeypatch):
    """Runs the command line in an empty folder, with its results in out/."""
    from fatjax._cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*words):
        words = [str(word) for word in words]
        status = main(words if any(word.startswith("out=") for word in words) else [*words, "out=out"])
        path = tmp_path / "out" / "summary.json"
        summary = json.loads(path.read_text(), parse_constant=pytest.fail) if path.exists() else None
        return Run(status, *capsys.readouterr(), summary)

    return run
