import collections

import jax
import jax.numpy as jnp
import numpy as np
import pandas as pd
import pytest
import rainflow as peer
from support import CURVE

import fatjax as fj

A = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])
A_COUNTS = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
B = [2, -14, 10, 0, 13, -9, 11, -8, 8, -9, 15, -4, 10, 0, 13, 0]

libraries = pytest.mark.parametrize("convert", [np.asarray, jnp.asarray], ids=["numpy", "jax"])


def counts(cycles, scale=1.0):
    total = collections.Counter()
    for size, count in zip(np.asarray(cycles.range, float), np.asarray(cycles.count), strict=True):
        if count:
            total[round(size / scale, 5)] += count
    return dict(total)


def rows(cycles):
    table = np.stack([cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end], axis=-1)
    return table[table[:, 2] > 0]


@libraries
@pytest.mark.parametrize(
    ("record", "residue", "expected"),
    [
        (A, "half", A_COUNTS),
        (B, "half", {10: 2, 13: 0.5, 16: 1.5, 17: 0.5, 19: 0.5, 20: 1, 22: 1, 29: 0.5}),
        (B, "repeat", {2: 1, 10: 2, 16: 1, 17: 1, 20: 1, 22: 1, 29: 1}),
        ([], "half", {}),
        ([1], "half", {}),
        ([5, 5, 5], "half", {}),
        ([5, 5, 5], "repeat", {}),
        ([0, 1], "half", {1: 0.5}),
        ([0, 1], "repeat", {1: 1}),
        ([1, 2, 3, 4, 5], "half", {4: 0.5}),
        ([1, 2, 0, 3, 4, 1, 1], "half", {1: 0.5, 2: 0.5, 4: 0.5, 3: 0.5}),
        ([1, 1, 2, 2, 3, 3, 0, 0], "half", {2: 0.5, 3: 0.5}),
    ],
)
def test_known_counts(convert, record, residue, expected):
    assert counts(fj.rainflow(convert(record), residue)) == expected


@libraries
@pytest.mark.parametrize(("scale", "dtype"), [(100_000, np.int32), (400_000_000, np.int32), (1e-25, np.float32)])
def test_extreme_scales(float32, convert, scale, dtype):
    assert counts(fj.rainflow(convert((A * scale).astype(dtype))), scale) == A_COUNTS


def test_series_is_counted_by_its_values():
    assert counts(fj.rainflow(pd.Series(A, index=np.arange(9)[::-1] * 7))) == A_COUNTS


@libraries
@pytest.mark.parametrize("kind", ["white", "walk", "ties"])
def test_equals_the_rainflow_package_cycle_for_cycle(convert, kind):
    rng = np.random.default_rng(1)
    for size in (3, 32, 33, 65, 1000):
        white = rng.standard_normal((20, size))
        batch = {"white": white, "walk": white.cumsum(-1), "ties": np.round(white * 1.5)}[kind]
        cycles = fj.rainflow(convert(batch))
        for index, record in enumerate(batch):
            expected = np.array([row for row in peer.extract_cycles(record) if row[0] > 0]).reshape(-1, 5)
            np.testing.assert_allclose(rows(jax.tree.map(lambda a, i=index: a[i], cycles)), expected, atol=1e-14)


def test_repeat_is_what_one_more_repetition_adds():
    for record in np.round(np.random.default_rng(2).standard_normal((20, 60)) * 4):
        twice, thrice = (collections.Counter(dict(peer.count_cycles(np.tile(record, n)))) for n in (2, 3))
        assert counts(fj.rainflow(record, "repeat")) == dict(thrice - twice)


@pytest.mark.parametrize("order", [1, -1], ids=["swelling", "dying"])
def test_a_stack_as_deep_as_the_record(order):
    record = (np.arange(1.0, 100_001) * (-1) ** np.arange(100_000))[::order]
    cycles = fj.rainflow(record)
    np.testing.assert_array_equal(cycles.range, abs(np.diff(record)))
    assert (cycles.count == 0.5).all()


def test_a_large_mean_costs_nothing_when_jax_is_in_float32(float32):
    record = np.random.default_rng(3).standard_normal(2000) * 1.5
    assert fj.miner(fj.rainflow(record + 1.66e6), CURVE) == pytest.approx(fj.miner(fj.rainflow(record), CURVE), 1e-9, 0)


def test_pascals_at_slope_13_do_not_overflow_float32(float32):
    record = np.random.default_rng(4).standard_normal(500) * 5e7
    curve = fj.SNCurve(slope=13.0, intercept=1e115)
    ranges, count = np.array(peer.count_cycles(record)).T
    cycles = fj.rainflow(jnp.asarray(record))
    assert cycles.range.dtype == jnp.float32
    assert jax.jit(fj.miner)(cycles, curve) == pytest.approx(count @ ranges**13 / 1e115, 1e-4, 0)
    assert fj.equivalent_load(cycles, 13.0, 1.0) == pytest.approx((count @ ranges**13) ** (1 / 13), 1e-5)


def test_bins_are_closed_on_the_right():
    assert fj.range_histogram(fj.rainflow(A), [0, 3, 6, 9]).tolist() == [0.5, 2, 1.5]
    with pytest.raises(fj.InputError, match="within the bins"):
        fj.range_histogram(fj.rainflow(A), [0, 3, 6])


@pytest.mark.parametrize("slope", [3, 4.8, 10])
def test_equivalent_load_of_a_sine(slope):
    cycles = fj.rainflow(7 * np.cos(np.arange(25 * 8 + 1) * np.pi / 4))
    assert fj.equivalent_load(cycles, slope, 600.0) == pytest.approx(14 * (25 / 600) ** (1 / slope))
    assert fj.equivalent_load(fj.rainflow([1.0, 1.0]), slope, 600.0) == 0


@pytest.mark.parametrize(("residue", "peaks"), [("half", "sampled"), ("repeat", "parabolic")])
def test_gradient_matches_finite_differences(residue, peaks):
    rng = np.random.default_rng(5)
    record, direction = rng.standard_normal((2, 3, 200))
    curve = fj.SNCurve(slope=3.5, intercept=1.0)
    damage = jax.jit(lambda x: jax.vmap(lambda r: fj.miner(fj.rainflow(r, residue, peaks=peaks), curve))(x).sum())
    difference = (damage(record + 1e-7 * direction) - damage(record - 1e-7 * direction)) / 2e-7
    assert np.vdot(np.asarray(jax.grad(damage)(record)), direction) == pytest.approx(float(difference), 1e-6)


def test_gradient_with_respect_to_the_slope_ignores_the_padding():
    cycles = fj.rainflow(jnp.asarray(A, float))
    expected = sum(n * size**3 * np.log(size) for size, n in A_COUNTS.items())
    assert jax.grad(lambda m: fj.miner(cycles, fj.SNCurve(m, 1.0)))(3.0) == pytest.approx(expected)


def test_parabolic_peaks_recover_a_coarse_sine():
    record = np.sin(np.arange(5000) * 0.7853 * 1.013)
    sampled, refined = (fj.rainflow(record, peaks=peaks).trimmed().range for peaks in ("sampled", "parabolic"))
    assert np.median(sampled) < 1.97
    assert np.median(refined) == pytest.approx(2, abs=0.01)


def test_parabolic_peaks_add_no_cycle_at_plateaus():
    record = [0, 1, 1, 2, 4, 4, 4, 4, 1, -3, -3, 1, 2]
    assert counts(fj.rainflow(record, peaks="parabolic")) == {4: 0.5, 7.5: 0.5, 5.5: 0.5}


def test_a_gap_is_an_error_or_nan_never_a_number():
    record = np.array([0, 2, np.nan, 1, 3])
    with pytest.raises(fj.InputError, match="index 2"):
        fj.rainflow(record)
    with pytest.raises(fj.InputError, match="masked"):
        fj.rainflow(np.ma.masked_invalid(record))
    assert np.isnan(jax.jit(lambda x: fj.miner(fj.rainflow(x), CURVE))(record))


def test_a_mistyped_rule_gets_a_suggestion():
    with pytest.raises(fj.InputError, match="Did you mean repeat"):
        fj.rainflow(A, "repeats")


def test_a_numpy_record_can_be_counted_inside_a_trace():
    damage = jax.jit(lambda slope: fj.miner(fj.rainflow(A), fj.SNCurve(slope, 1.0)))(2.0)
    assert damage == pytest.approx(sum(n * size**2 for size, n in A_COUNTS.items()))
