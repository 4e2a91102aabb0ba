"""Chunks that follow the device, and runs that outlive a lack of memory."""

import types

import jax
import numpy as np
import pytest

import fatjax as fj
from fatjax._engine import processes, runner, sizing
from fatjax._engine.program import Job
from fatjax._engine.runner import Grid, in_rounds
from fatjax._platform import as_accelerator

CONDITIONS = np.array([1.0, 2.0, 3.0])


class Hungry(Job):
    """It needs far more memory than its length suggests."""

    noise_size = samples = 200

    def record(self, condition, noise):
        return condition * jax.numpy.sort(noise[:, None] * noise, axis=None)[777]


@pytest.fixture(scope="module")
def expected():
    return Grid(fj.Engine(), Hungry(), CONDITIONS, 11).run()


def test_the_chunk_shrinks_to_what_the_compiled_program_needs(expected):
    with as_accelerator(3_000_000):
        grid = Grid(fj.Engine(), Hungry(), CONDITIONS, 11)
        guess, results = grid.chunk, grid.run()
    assert 1 < grid.chunk < grid.group <= guess
    assert sizing.needed_bytes(grid.compile(grid.job, CONDITIONS, grid.items)) <= 1_500_000
    np.testing.assert_allclose(results, expected, rtol=1e-14)


def failing(monkeypatch, fails, error):
    """Makes each launch raise for which `fails(its chunk, the launches so far)`. Gives the chunks launched."""
    compiled_program, chunks = runner.compiled_program, []

    class Program(types.SimpleNamespace):
        def __call__(self, *arguments):
            chunks.append(self.chunk)
            if fails(self.chunk, len(chunks)):
                raise error
            return self.real(*arguments)

    def compile_it(job, dynamic, static):
        real, layout = compiled_program(job, dynamic, static), static["layout"]
        return Program(real=real, chunk=layout.width * layout.group, out_info=real.out_info, out_tree=real.out_tree)

    monkeypatch.setattr(runner, "compiled_program", compile_it)
    return chunks


def test_a_run_goes_on_with_half_the_chunk_when_memory_runs_out(monkeypatch, expected, capsys):
    monkeypatch.setattr(sizing, "_BATCH_SAMPLES", 1)
    error = jax.errors.JaxRuntimeError("RESOURCE_EXHAUSTED: Out of memory while trying to allocate 9 bytes.")
    chunks = failing(monkeypatch, lambda chunk, launches: chunk > 3 and launches > 2, error)
    results = Grid(fj.Engine(chunk=11, devices=1, progress=True), Hungry(), CONDITIONS, 11).run()
    np.testing.assert_allclose(results, expected, rtol=1e-14)
    assert chunks == [11, 11, 11, 4, *[2] * 12], "the first batch was not kept, or the chunk was not halved"
    assert "memory ran out" in capsys.readouterr().err


def test_a_record_that_cannot_fit_is_named_and_other_errors_pass(monkeypatch):
    failing(monkeypatch, lambda *_: True, MemoryError())
    with pytest.raises(fj.InputError, match="One record does not fit"):
        Grid(fj.Engine(chunk=2), Hungry(), CONDITIONS, 2).run()
    chunks = failing(monkeypatch, lambda *_: True, ValueError("something else"))
    with pytest.raises(ValueError, match="something else"):
        Grid(fj.Engine(chunk=2), Hungry(), CONDITIONS, 2).run()
    assert len(chunks) == 1


def test_a_sites_batch_follows_the_device():
    def batch():
        return in_rounds(fj.Engine(devices=1), Hungry(), 32, 1024).batch

    assert batch() == 32
    for memory, wanted in ((8_000_000, 100), (24_000_000, 300), (24 * 10**9, 1024)):
        with as_accelerator(memory):
            assert batch() == wanted


def test_one_sea_state_is_shared_between_the_devices():
    with as_accelerator(10**10):
        assert Grid(fj.Engine(devices=2), Hungry(), CONDITIONS[:1], 1000).layout.group == 500


def test_processes_take_shares_by_their_devices():
    assert processes.shares(100, np.array([4, 1])).tolist() == [[0, 80], [80, 20]]
    assert processes.shares(1, np.array([2, 2, 2])).tolist() == [[0, 1], [1, 1], [2, 1]]
