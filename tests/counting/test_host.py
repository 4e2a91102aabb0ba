"""Records in NumPy: the cycles of a peer in its order, whatever their length, with nothing compiled anew."""

import jax
import numpy as np
import pytest
import rainflow as peer

import fatjax as fj
from fatjax._counting.stream import ROOM

RANDOM = np.random.default_rng(0)
TIME = np.arange(5 * ROOM)
SWELLING = TIME * (-1.0) ** TIME
RECORDS = {
    "noise": RANDOM.normal(size=TIME.size),
    "plateaus": np.r_[np.zeros(5), RANDOM.integers(0, 4, TIME.size - 10), np.ones(5)],
    "a decay that fills the stack, and closes at the end": np.r_[SWELLING[:0:-1], 9e9],
    "nested": np.r_[SWELLING[::-1], SWELLING][TIME.size // 2 : -TIME.size // 2],
    "ripples on a ramp": np.sin(TIME) + 0.01 * abs(TIME - 9000),
}


@pytest.mark.parametrize("name", RECORDS)
def test_a_record_of_many_calls_has_the_peers_cycles(name):
    record = RECORDS[name]
    expected = np.array(list(peer.extract_cycles(record)))
    cycles = fj.rainflow(record).trimmed()
    found = np.column_stack([cycles.range, cycles.mean, cycles.count, cycles.start, cycles.end])
    np.testing.assert_allclose(found, expected, rtol=1e-14)
    assert fj.rainflow_damage(record, fj.SNCurve(3.0, 1.0)) == pytest.approx(
        expected[:, 0] ** 3 @ expected[:, 2], 1e-12
    )


@pytest.mark.parametrize("residue", ["half", "repeat"])
def test_a_batch_equals_its_records_however_their_sizes_differ(residue):
    curve, batch = fj.SNCurve(4.5, 1.0), np.array([*RECORDS.values(), 0 * TIME, 1e-9 * RECORDS["noise"]])
    singly = [fj.miner(fj.rainflow(record, residue), curve) for record in batch]
    for layout in (batch, np.asfortranarray(batch)):
        np.testing.assert_allclose(fj.rainflow_damage(layout, curve, residue), singly, rtol=1e-12)
        np.testing.assert_allclose(fj.miner(fj.rainflow(layout, residue), curve), singly, rtol=1e-12)


def test_no_new_length_batch_precision_or_curve_is_compiled(caplog):
    fj.rainflow(RECORDS["noise"][:100])
    with jax.log_compiles():
        for shape, slope in (((777,), 3.0), ((3, 12_345), 4.2), ((2, 2, 300_000), 10.0)):
            record = RANDOM.normal(size=shape)
            fj.rainflow(record.astype(np.float32), "repeat")
            fj.rainflow_damage(record, fj.SNCurve(slope, 1e9), peaks="parabolic")
        assert not caplog.text
        jax.jit(lambda x: x + 1)(1)
        assert "Compiling" in caplog.text


def test_it_counts_while_jit_is_disabled():
    with jax.disable_jit():
        assert fj.rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2]).count.sum() == 4
