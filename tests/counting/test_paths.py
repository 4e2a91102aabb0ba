"""The CPU and the accelerator path give the same cycles, and each keeps the property that makes it fast."""

import functools
import re

import jax
import numpy as np
import pytest
from support import CURVE

import fatjax as fj
from fatjax._counting.stack import pair_by_stack
from fatjax._counting.wide import pair_in_rounds, remove_closed_cycles

SIZE = 400
RNG = np.random.default_rng(0)
SWELLING = np.arange(SIZE) * (-1.0) ** np.arange(SIZE)
RECORDS = np.vstack(
    [
        RNG.standard_normal((30, SIZE)),
        RNG.standard_normal((30, SIZE)).cumsum(-1),
        RNG.integers(0, 4, (60, SIZE)),
        SWELLING,
        SWELLING[::-1],
        np.r_[SWELLING[:200][::-1], SWELLING[:200]],
        np.r_[9, -9, np.tile([1, -1], 198), 9, -9],
        np.zeros(SIZE),
    ]
)


@pytest.mark.parametrize("closed", [False, True])
def test_paths_agree(closed):
    records = RECORDS.copy()
    if closed:
        records[:, 0] = records[:, -1] = records.max(-1)
    results = [
        np.stack(jax.jit(jax.vmap(lambda x, path=path: path(x, closed)))(records), axis=-1)
        for path in (pair_by_stack, pair_in_rounds)
    ]
    for narrow, wide in zip(*results, strict=True):
        assert sorted(narrow[narrow[:, 1] > 0].tolist()) == wide[wide[:, 1] > 0].tolist()


@pytest.mark.parametrize("size", [2**10, 2**17])
def test_the_wide_path_takes_about_log_n_rounds(size):
    *_, rounds = jax.jit(lambda x: remove_closed_cycles(x, False))(np.random.default_rng(1).standard_normal(size))
    assert rounds <= 1.5 * np.log2(size)


TIME = np.arange(2**14)
LONG = {
    "noise": RNG.standard_normal(TIME.size),
    "plateaus": RNG.integers(0, 4, TIME.size),
    "a narrow band": np.sin(0.3 * TIME) * (2 + np.sin(TIME / 200)),
    "a regular wave after a swing": np.where(TIME < 2, 9, 1) * (-1.0) ** TIME,
    "a regular wave": np.sin(np.pi * TIME / 4).round(9),
    "nested": abs(TIME - TIME.size / 2) * (-1.0) ** TIME,
}


@pytest.mark.parametrize("closed", [False, True])
def test_the_wide_path_takes_about_log_n_rounds_on_every_record(closed):
    records = np.array(list(LONG.values()))
    if closed:
        records[:, 0] = records[:, -1] = records.max(-1)
    paired = jax.jit(jax.vmap(lambda x: remove_closed_cycles(x, closed)))(records)
    assert paired.rounds.max() <= 1.5 * np.log2(TIME.size)
    assert paired.work[0] < 0.3 * paired.rounds[0] * TIME.size, "the arrays do not shrink"
    stack = jax.jit(jax.vmap(lambda x: pair_by_stack(x, closed)))(records)
    for partners, starts, ends, halves in zip(paired.partners, *map(np.asarray, stack), strict=True):
        expected = np.zeros(TIME.size, int)
        expected[starts[ends > 0]] = np.where(halves, -ends, ends)[ends > 0]
        np.testing.assert_array_equal(partners, expected)


@pytest.mark.parametrize("residue", ["half", "repeat"])
@pytest.mark.parametrize("loops", [3, 4])
def test_the_stack_compiles_to_native_loops_without_copies(residue, loops, optimised):
    count = fj.rainflow if loops == 3 else functools.partial(fj.rainflow_damage, curve=CURVE, peaks="parabolic")
    lowered = jax.jit(lambda x: count(x, residue=residue)).lower(np.zeros((3, 7777)))
    program = lowered.compile({"xla_cpu_use_fusion_emitters": True}).as_text()  # as a user's is, unlike conftest.py
    assert "callback" not in program
    # Newer JAX makes the loop over the batch a native one too.
    assert program.count('xla_cpu_small_call="true"') in (loops, loops + 1)
    bodies = re.findall(r"body=(%[\w.\-]+)", program)
    scalar_loops = [re.search(rf"^{re.escape(name)} .*?^}}", program, re.S | re.M)[0] for name in bodies]
    scalar_loops = [body for body in scalar_loops if "xla_cpu_small_call" not in body]
    assert len(scalar_loops) == loops
    assert not any(re.search(r"\[777\d\]\S* copy\(", body) for body in scalar_loops)
