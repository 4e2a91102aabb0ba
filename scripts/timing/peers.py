"""fatjax beside other packages, each called as its users call it. Each measurement runs in its own process."""

import multiprocessing
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import jax
import numpy as np
import rustfatigue
import typhoon
from harness import CORES, seconds
from pylife.stress import rainflow as pylife

import fatjax as fj

CURVE = fj.SNCurve(3.0, 1.0)
CASES = {
    "grid": "3,500 records of 15,000 samples",
    "short": "one record of 12,000 samples",
    "long": "one record of 10 million samples",
}
_kept: list[np.ndarray] = []


def _rust_fatigue(record: np.ndarray) -> float:
    return rustfatigue.damage_equiv_load(record, 3.0, 1) ** 3


def _pylife(record: np.ndarray) -> float:
    detector = pylife.FourPointDetector(recorder=pylife.LoopValueRecorder()).process(record)
    closed = abs(detector.recorder.values_to - detector.recorder.values_from)
    return (closed**3).sum() + (abs(np.diff(detector.residuals)) ** 3).sum() / 2


def _typhoon(record: np.ndarray) -> float:
    cycles, residue = typhoon.rainflow(record.astype(np.float32))
    return sum(count * abs(b - a) ** 3 for (a, b), count in cycles.items()) + (abs(np.diff(residue)) ** 3).sum() / 2


COUNTERS = {"rust-fatigue": _rust_fatigue, "pyLife": _pylife, "typhoon-rainflow": _typhoon}


def _grid_records() -> np.ndarray:
    from studies import rm3

    study = rm3()

    @jax.jit
    def records(sea: fj.SeaState, key: jax.Array) -> jax.Array:
        noise = jax.random.normal(key, (50, study.model.noise_size))
        return jax.vmap(lambda each: study.model(sea, each).fluctuation)(noise)

    seas = [fj.SeaState(hs, tp) for hs, tp in zip(study.sea_states.hs, study.sea_states.tp, strict=True)]
    return np.concatenate([records(sea, jax.random.key(at)) for at, sea in enumerate(seas)]) / 1e3


def _keep(records: np.ndarray) -> None:
    _kept.extend(records)


def _share(name: str, start: int) -> float:
    return sum(map(COUNTERS[name], _kept[start::CORES]))


def _in_turns(works: dict[str, Callable[[], object]], turns: int) -> dict[str, float]:
    """Each one's median time. A shared machine's speed drifts, so they take turns."""
    times = np.array([[seconds(work, 1) for work in works.values()] for _ in range(turns)])
    return dict(zip(works, np.median(times, axis=0).tolist(), strict=True))


def counting(case: str) -> dict:
    """Seconds for the damage from NumPy records."""
    records = _grid_records()
    if case == "long":
        records = records[::5].reshape(1, -1)[:, :10_000_000].copy()
    if case == "short":
        records = records[::35, :12_000].copy()
    ours = fj.rainflow_damage(records, CURVE).sum()
    works: dict[str, Callable[[], object]] = {"fatjax": lambda: fj.rainflow_damage(records, CURVE)}
    for name, counter in COUNTERS.items():
        assert abs(sum(map(counter, records)) / ours - 1) < 0.02, name
        works[name] = lambda counter=counter: list(map(counter, records))
    if case == "short":
        works["fatjax"] = lambda: [fj.rainflow_damage(record, CURVE) for record in records]
        return {name: time / len(records) for name, time in _in_turns(works, 51).items()}
    if case == "long":
        return _in_turns(works, 5)
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn"), _keep, (records,)) as pool:
        for name in COUNTERS:
            works[f"{name}, all cores"] = lambda name=name: list(pool.map(_share, [name] * CORES, range(CORES)))
        return _in_turns(works, 7)


def spectral() -> dict:
    """Our rate over FLife's, on all shared methods and on its ten quickest. FLife is timed on 10 PSDs."""
    import FLife

    warnings.simplefilter("ignore")
    random, frequency = np.random.default_rng(0), np.linspace(0, 1, 2049)
    parts = fj.jonswap(
        frequency, random.uniform(5, 20, (2, 10_000)), random.uniform([[50], [5]], [[100], [14]], (2, 10_000))
    )
    density = parts.density.sum(axis=0)
    classes = {
        "NB": "Narrowband", "WL": "WirschingLight", "OC": "OrtizChen", "TB": "TovoBenasciutti", "A75": "Alpha075",
        "DK": "Dirlik", "ZB": "ZhaoBaker", "PK": "Park", "JP": "JunPark", "JM": "JiaoMoan", "GM": "GaoMoan",
        "SO": "SakaiOkamura", "FC": "FuCebon", "MFC": "ModifiedFuCebon", "LWB": "Low", "LOW": "Low2014",
        "SM": "SingleMoment", "LB": "Lotsberg", "HM": "HuangMoan", "BM": "BandsMethod",
    }  # fmt: skip
    theirs = {}
    for name, kind in classes.items():
        options = {"PSD_splitting": ("userDefinedBands", [0.04, 1.0])} if fj.methods.get(name).needs_split else {}
        data = [FLife.SpectralData(input={"PSD": row, "f": frequency}) for row in density[:10]]
        theirs[name] = seconds(
            lambda k=kind, o=options, data=data: [getattr(FLife, k)(each, **o).get_life(C=1e12, k=3) for each in data],
            1,
        ) / len(data)

    def compiled(names: list[str], rows: np.ndarray | jax.Array) -> float:
        every = jax.jit(lambda rows: [fj.damage_rate(fj.PSD(frequency, rows), CURVE, name, 0.04) for name in names])
        return seconds(lambda: jax.block_until_ready(every(rows)), 4)

    ways = {
        "in NumPy, by damage_rates": lambda names: seconds(
            lambda: fj.damage_rates(fj.PSD(frequency, density), CURVE, names, 0.04), 4
        ),
        "under jit, as a JAX array": lambda names: compiled(names, jax.device_put(density)),
        "under jit, copied from NumPy": lambda names: compiled(names, density),
    }
    choices = list(classes), sorted(classes, key=theirs.__getitem__)[:10]
    return {
        way: [sum(theirs[name] for name in names) * len(density) / ours(names) for names in choices]
        for way, ours in ways.items()
    }
