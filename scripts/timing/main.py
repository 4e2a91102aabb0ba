"""Prints every figure of docs/performance.md. Times mean something only as ratios within one run."""

import compileall
import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import criteria
import dynamic_lines
import learned
import load_cases
import meshes
import numpy as np
import peers
import studies
from harness import CORES, against_floor, apart

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT.parent / "shared" / "data"


def _against_floor(label: str, found: dict) -> None:
    floor = found["floor"]
    memory = f", {found['peak_gb']:.2f} GB" if "peak_gb" in found else ""
    print(f"{label}: {found['seconds'] / floor:.2f} x the floor ({found['seconds']:.2f} s / {floor:.2f} s){memory}")


def grid() -> None:
    runs = {}
    for precision in ("float64", "float32"):
        runs[precision] = found = apart(studies.grid, precision, 50, 7)
        _against_floor(f"rm3 grid, {precision}, {found['device']}, compiled in {found['compile_s']:.1f} s", found)
    drift = abs(np.subtract(runs["float64"]["errors"], runs["float32"]["errors"])).max()
    print(f"float32 moves a method's mean error by at most {100 * drift:.4f} points")
    small, large = runs["float64"], apart(studies.grid, "float64", 500, 3)
    ratios = (
        large["seconds"] / large["floor"] / (small["seconds"] / small["floor"]),
        large["peak_gb"] / small["peak_gb"],
    )
    print("Ten times the realisations: {:.1f} x the time, {:.2f} x the memory".format(*ratios))


def command() -> None:
    compileall.compile_dir(ROOT / "fatjax", quiet=1)  # as pip does on installing
    table = DATA / "metocean/scatter_sam_humboldt.csv"
    for words in (["benchmark"], ["site", str(table)] if table.exists() else ["site"]):
        with tempfile.TemporaryDirectory() as folder:
            caches = (f"{folder}/{number}" for number in itertools.count())

            def run(cache: str, words: list[str] = words, folder: str = folder) -> None:
                call = [sys.executable, "-m", "fatjax", *words, f"out={folder}/out"]
                subprocess.run(
                    call, env=os.environ | {"JAX_COMPILATION_CACHE_DIR": cache}, check=True, capture_output=True
                )

            label = " ".join(["fatjax", *(Path(word).name for word in words)])
            _against_floor(f"{label}, empty cache", against_floor(lambda caches=caches: run(next(caches)), 3))
            _against_floor(f"{label}, run again", against_floor(lambda folder=folder: run(f"{folder}/0"), 5))


def counting() -> None:
    for case, label in peers.CASES.items():
        found = apart(peers.counting, case)
        ours, _ = found.pop("fatjax"), found.pop("peak_gb")
        print(f"Rainflow damage of {label}, time over fatjax's {1e3 * ours:.3g} ms:")
        print("  " + "; ".join(f"{name} {time / ours:.2f}" for name, time in found.items()))


def spectral() -> None:
    found = apart(peers.spectral)
    found.pop("peak_gb")
    for way, (every, quickest) in found.items():
        print(
            f"10,000 PSDs {way}: {every:,.0f} x FLife's rate on 20 methods, and {quickest:,.0f} x on its ten quickest"
        )


def equivalent_loads() -> None:
    found = apart(load_cases.rates, 1000)
    ours, theirs = found["fatjax"], found["pCrunch"]
    print(f"assess, 1,000 OpenFAST files of 20 channels: {theirs / ours:.2f} x pCrunch's rate", end=" ")
    print(f"({theirs:.0f} s / {ours:.0f} s), whose binned loads are {found['median_ratio']:.3f} of ours at the median")


def learned_cost() -> None:
    found = apart(learned.costs)
    found.pop("peak_gb")
    for size, ratios in found.items():
        print(f"learned over format 1's, {size}: " + "; ".join(f"{name} {ratio:.2f}" for name, ratio in ratios.items()))


def assess() -> None:
    many = apart(studies.assess_files, 200, 30_000)
    print(f"assess, 200 files of differing lengths: {many['compilations']} compilations, {many['seconds']:.0f} s")
    short, long = (apart(studies.assess_files, 1, samples) for samples in (1_000_000, 10_000_000))
    print(f"assess, a CSV file of 10 million samples: {long['peak_gb']:.2f} GB, {long['seconds']:.1f} s", end=", ")
    print(f"{long['seconds'] / short['seconds']:.1f} x the time of one million")


def site() -> None:
    found = apart(studies.hindcast, 263_000)
    _against_floor(f"site, 263,000 sea states (first run {found['cold_s']:.1f} s)", found)


def monopile() -> None:
    found = apart(studies.monopile)
    _against_floor("10,000 detailed monopile simulations", found)
    print(f"A gradient in {found['variables']} variables costs {found['gradient']:.1f} simulations")


def floating() -> None:
    _against_floor("fatjax floating: 8 cases x 10 seeds x 3 hours", apart(studies.floating))


def lines() -> None:
    one, every = (apart(studies.site_lines, keys) for keys in (["model.line=0"], []))
    print(f"fatjax site on all three lines, against one: {every['seconds'] / one['seconds']:.2f} x the time", end=" ")
    print(f"({every['seconds']:.0f} s / {one['seconds']:.0f} s), {every['peak_gb'] / one['peak_gb']:.2f} x the memory")


def turbine() -> None:
    if not (DATA / "turbines/iea15").is_dir():
        print(f"Skipped: {DATA} lacks the IEA 15 MW's OpenFAST model.")
        return
    found = apart(studies.turbine_site, str(DATA))
    _against_floor(f"The IEA 15 MW at a site, {found['records']} records, every line to {found['widest']:.1%}", found)


def line_dynamics() -> None:
    for name in ("OC4", "VolturnUS-S", "lazy wave"):
        found = apart(dynamic_lines.rates, name)
        batch, alone = found["batch"], found["alone"]
        print(f"{name}, on one core; our sd of tension is {found['sd_error']:.1%} from MoorDyn's on the deck's mesh")
        print(f"  a batch of {dynamic_lines.BATCH}: {batch:,.0f} x real time; one deck alone: {alone:,.0f} x", end=", ")
        print(f"after {found['setup_s']:.1f} s of setup and {found['compile_s']:.1f} s of compiling")
        labels = {
            "moordyn": f"MoorDyn at {1e3 * found['step']:.2g} ms",
            "moordyn_longest": f"MoorDyn at its longest stable step, {1e3 * found['longest_step']:.2g} ms",
        }
        if "cabledyn" in found:
            labels["cabledyn"] = f"CableDyn at 0.1 s, whose sd is {found['cabledyn_sd_error']:.1%} from MoorDyn's"
        for peer, label in labels.items():
            rate = found[peer]
            print(f"  {label} ({rate:,.0f} x real time): the batch {batch / rate:.1f} x, alone {alone / rate:.1f} x")
        assert found["sd_error"] < 0.02, "The speed counts only within 2% of MoorDyn's standard deviation."
    found = apart(dynamic_lines.gradient)
    errors = ", ".join(f"{error:+.2%}" for error in found["errors"])
    print(f"The gradient in diameter, length and size: {found['cost']:.1f} runs; from finite differences {errors}")
    counts = dynamic_lines.BATCH, 10 * dynamic_lines.BATCH
    peaks = (f"{count} seeds, {apart(dynamic_lines.seeds, count)['peak_gb']:.2f} GB" for count in counts)
    print(f"OC4's damage over half an hour: {'; '.join(peaks)}")


def planes() -> None:
    found = apart(criteria.critical_planes)
    found.pop("peak_gb")
    for name, own in found.items():
        print(
            f"{name}: {own['ratio']:,.0f} x FLife's rate, {own['seconds_for_100000']:.1f} s for 100,000 nodes", end="; "
        )
        print(f"{own['share_agreeing']:.0%} of nodes within 0.5% of FLife, and at most {own['most_below']:.1%} below")


def mesh() -> None:
    runs = {nodes: apart(meshes.spectra, nodes, "von_mises", "TB") for nodes in (100_000, 400_000)}
    for nodes, found in runs.items():
        _against_floor(f"{nodes:,} nodes and 20 modes by von Mises and TB (first run {found['cold_s']:.1f} s)", found)
    small, large = (found["seconds"] / found["floor"] for found in runs.values())
    print(f"Four times the nodes: {large / small:.2f} x the time")
    _against_floor(
        "100,000 nodes by the defaults, spectra", apart(meshes.spectra, 100_000, "critical_plane", "learned", 1)
    )
    _against_floor("100,000 nodes by the defaults, 6,000 samples", apart(meshes.histories, 100_000, "RFC"))


def cracks() -> None:
    _against_floor("200,000 crack histories", apart(studies.cracks))


SECTIONS = {
    section.__name__: section
    for section in (
        *(grid, command, counting, spectral, learned_cost, assess, equivalent_loads, site, monopile),
        *(floating, lines, turbine, line_dynamics, planes, mesh, cracks),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"Unknown section {unknown.pop()}. Choose from: {', '.join(SECTIONS)}.")
    print(f"{CORES} cores")
    for name in sys.argv[1:] or SECTIONS:
        SECTIONS[name]()
