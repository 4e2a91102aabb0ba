"""Equivalent loads of a design's load cases: `fatjax assess` beside pCrunch, each as a whole process on all cores."""

import json
import multiprocessing
import struct
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import CORES, seconds

CHANNELS = [f"Load{number}" for number in range(1, 21)]
DT, SAMPLES, SLOPE = 0.05, 12_001, 4


def _loads(random: np.random.Generator) -> np.ndarray:
    """Turbulence, a rotor's harmonics and a tower's mode, in other shares in each channel."""
    frequency = np.fft.rfftfreq(SAMPLES, DT)
    peaks = np.array([0.2, 0.33, 0.6, 1.2])[:, None]
    shapes = np.vstack([1 / (1 + frequency / 0.02) ** (5 / 3), 0.02 / (1 + ((frequency - peaks) / 0.02) ** 2)])
    density = random.lognormal(0, 1, (len(CHANNELS), len(shapes))) @ shapes / (1 + (frequency / 2) ** 4)
    return 5e3 + 1e5 * np.fft.irfft(np.sqrt(density) * np.exp(2j * np.pi * random.random(density.shape)), SAMPLES)


def write_cases(folder: Path, count: int) -> None:
    """In OpenFAST's packed binary format."""
    random = np.random.default_rng(0)
    labels = "".join(text.ljust(10) for text in ["Time", *CHANNELS, "(s)", *["(kN-m)"] * len(CHANNELS)]).encode()
    for number in range(count):
        loads = _loads(random)
        scale = (65_000 / np.ptp(loads, axis=1)).astype("<f4")
        offset = (-32_500 - scale * loads.min(axis=1)).astype("<f4")
        head = struct.pack("<hiidd", 2, len(CHANNELS), SAMPLES, 0.0, DT) + scale.tobytes() + offset.tobytes()
        packed = (loads.T * scale + offset).round().astype("<i2")
        (folder / f"{number:04}.outb").write_bytes(head + struct.pack("<i", 4) + b"case" + labels + packed.tobytes())


def _by_pcrunch(path: str) -> list[float]:
    """With no damage, which would count each channel a second time."""
    import pCrunch

    fatigue = {name: pCrunch.FatigueParams(slope=SLOPE, load2stress=0.0) for name in CHANNELS}
    loads = pCrunch.Crunch(fatigue_channels=fatigue).process_single(pCrunch.read(path))[3]
    return [loads[name] for name in CHANNELS]


def rates(count: int) -> dict:
    with tempfile.TemporaryDirectory() as folder:
        cases = Path(folder, "cases")
        cases.mkdir()
        write_cases(cases, count)
        ours = [sys.executable, "-m", "fatjax", "assess", str(cases), "channel=Load*", "component=none"]
        calls = {
            "fatjax": [*ours, f"slopes=[{SLOPE}]", f"out={folder}/out"],
            "pCrunch": [sys.executable, __file__, str(cases), f"{folder}/theirs.npy"],
        }
        found = {
            name: seconds(lambda call=call: subprocess.run(call, check=True, capture_output=True), 1)
            for name, call in calls.items()
        }
        records = json.loads(Path(folder, "out/summary.json").read_text())["records"]
        ratios = np.load(f"{folder}/theirs.npy").ravel() / [record["equivalent_load"][str(SLOPE)] for record in records]
    return found | {"median_ratio": float(np.median(ratios))}


if __name__ == "__main__":
    # Each worker reads its own files, which is quicker than pCrunch's `process_outputs`, to which they are sent.
    with multiprocessing.Pool(CORES) as pool:
        np.save(sys.argv[2], pool.map(_by_pcrunch, sorted(map(str, Path(sys.argv[1]).iterdir()))))
