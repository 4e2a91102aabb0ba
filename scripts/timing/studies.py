"""The measurements of whole studies. Each runs in its own process."""

import json
import tempfile
from pathlib import Path

import jax
import numpy as np
from harness import against_floor, seconds

import fatjax as fj
from fatjax._cli import config
from fatjax._cli.grids import GridStudy, grid_study
from fatjax._cli.main import main
from fatjax._engine.runner import Grid
from fatjax._methods.registry import get_all
from fatjax._studies.benchmark.errors import Errors
from fatjax._studies.damage_job import DamageJob
from fatjax._studies.form.study import AnnualDamage


def rm3() -> GridStudy:
    return grid_study(config.load("benchmark", ["out=unused"], None))


def grid(precision: str, realisations: int, repeats: int) -> dict:
    study = rm3()
    job = DamageJob(study.model, study.component, study.analysis, get_all())
    runner = Grid(fj.Engine(precision=precision), job, study.sea_states, realisations)
    errors = abs(Errors.of(runner.run(realisations=50)).signed).mean(axis=0)
    found = against_floor(runner.run, repeats) | {"compile_s": runner.timing.compile_s, "errors": errors.tolist()}
    return found | {"device": f"{jax.device_count()} x {jax.devices()[0].device_kind}"}


def _load(samples: int) -> np.ndarray:
    waves = fj.jonswap(np.linspace(0, 1, 4001), [60.0, 40.0], [70.0, 10.0])
    noise = np.random.default_rng(samples).standard_normal(1 << (min(samples, 2**20) - 1).bit_length())
    return 1000 + np.resize(fj.synthesise(fj.PSD(waves.frequency, waves.density.sum(axis=0)), noise, 0.25), samples)


def _assess(folder: str) -> None:
    assert main(["assess", folder, "component.diameter_mm=80", f"out={folder}/out"]) == 0


def _write(path: Path, samples: int) -> None:
    load = _load(samples)
    with path.open("w") as stream:
        stream.write("Time (s),Tension (kN)\n")
        for start in range(0, samples, 100_000):
            stream.writelines(
                f"{0.25 * at},{x:.3f}\n" for at, x in enumerate(load[start : start + 100_000].tolist(), start)
            )


def assess_files(count: int, samples: int) -> dict:
    """The command on CSV files of differing lengths, from `samples` down to a tenth of that."""
    compilations = []
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, duration, **_: (
            compilations.append(duration) if event.endswith("backend_compile_duration") else None
        )
    )
    with tempfile.TemporaryDirectory() as folder:
        for index, size in enumerate(np.linspace(samples, samples // 10, count).astype(int)):
            _write(Path(folder, f"{index}.csv"), int(size))
        first = seconds(lambda: _assess(folder), 1)
        warm = seconds(lambda: _assess(folder), 1) if count == 1 else first
    return {"seconds": warm, "compilations": len(compilations)}


def hindcast(hours: int) -> dict:
    """Unbinned hourly sea states by TB and learned, and by rainflow to 1%."""
    random = np.random.default_rng(0)
    hs = 0.3 + 2.2 * random.weibull(1.5, hours)
    site = fj.Site(
        fj.SeaState(hs, (5 + 3 * np.sqrt(hs)) * random.lognormal(0, 0.15, hours)), time=3600.0 * np.arange(hours)
    )
    study = rm3()

    def work() -> None:
        fj.site_fatigue(study.model, site, study.component, methods=["TB", "learned"], sensitivities=False)

    return {"cold_s": seconds(work, 1)} | against_floor(work, 3)


def monopile() -> dict:
    """10,000 detailed simulations of 100 s with wind, compiling included; and one gradient against one simulation."""
    study = grid_study(config.load("form", ["out=unused", "hs=3", "tp=6.2", "model.amplitudes=fixed"], None))
    job, sea = AnnualDamage(study.model, study.component, study.analysis), study.sea_states
    found = against_floor(lambda: Grid(fj.Engine(), job, sea, 10_000).run()) | {"variables": job.noise_size}
    noise, state = np.random.default_rng(0).standard_normal(job.noise_size), jax.tree.map(lambda leaf: leaf[0], sea)
    value, gradient = (jax.jit(way(lambda u: job.record(state, u))) for way in (lambda f: f, jax.grad))
    times = [seconds(lambda way=way: way(noise).block_until_ready(), 20) for way in (value, gradient)]
    return found | {"gradient": times[1] / times[0]}


def floating() -> dict:
    """The whole command with its defaults, compiling included."""
    with tempfile.TemporaryDirectory() as folder:
        return against_floor(lambda: main(["floating", f"out={folder}"]))


def site_lines(keys: list[str]) -> dict:
    """The whole command on the floating turbine in twelve sea states, compiling included."""
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "scatter.csv")
        table.write_text("Hs/Tp,7,10,13\n1,20,15,5\n2,10,20,10\n4,1,8,7\n6,0.5,1.5,2\n")
        words = ["site", str(table), "model=floating", "wind_speed=fully_developed", "direction=0", "tolerance=0.05"]
        words.append("model.lines=quasi_static")
        return {"seconds": seconds(lambda: main([*words, *keys, f"out={folder}/out"]), 1)}


def turbine_site(data: str) -> dict:
    """The IEA 15 MW at the Humboldt table, every line to 5%: the whole command, compiling included."""
    design = Path(data, "turbines/iea15/IEA-15-240-RWT-UMaineSemi/IEA-15-240-RWT-UMaineSemi.fst")
    words = ["site", str(Path(data, "metocean/scatter_sam_humboldt.csv")), "model=floating", f"model.design={design}"]
    words += ["component=studless_chain", "component.diameter_mm=185", "wind_speed=fully_developed", "direction=0"]
    with tempfile.TemporaryDirectory() as folder:
        found = against_floor(lambda: main([*words, "tolerance=0.05", f"out={folder}"]))
        summary = json.loads(Path(folder, "summary.json").read_text())
    widths = [np.ptp(line["annual_damage_interval"]) / 2 / line["annual_damage"] for line in summary["hot_spots"]]
    return found | {"records": summary["records"], "widest": max(widths)}


def cracks() -> dict:
    """25 years on the two-stage law, with the S-N curve and a plan of inspections."""
    ranges, tools = np.geomspace(1, 200, 300), fj.reliability
    loading = tools.Loading(ranges, 5e4 * np.exp(-ranges / 6))
    crack, curve = tools.Crack(tools.CrackLaw.preset("air"), 0.15, 30.0), fj.SNCurve(3.0, 1.2e11)
    options = {"calibrate": "geometry", "target": 1e-4, "with_form": False}
    return against_floor(lambda: tools.failure_probability(loading, curve, crack, **options))
