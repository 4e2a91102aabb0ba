"""Spectral mean-stress corrections against rainflow counts of 240 seeded spectra.

The first 120 set the constants of the cycles' means.
"""

import numpy as np

import fatjax as fj
from fatjax._methods.effective import spectral_factor

FREQUENCY, SAMPLES, RECORDS = np.geomspace(2e-4, 0.12, 900), 2**20, 4
KINDS = np.resize(["two", "two", "two", "one", "wide", "three"], 240)
FAMILIES = {"one mode": KINDS == "one", "wide": KINDS == "wide", "several modes": np.isin(KINDS, ["two", "three"])}
RANGES, MEANS = ((np.arange(400) + 0.5) * 3.6 / 400) ** 2, np.linspace(-4.95, 4.95, 100)


def mode(random: np.random.Generator, centre: float) -> np.ndarray:
    shape, offset = random.integers(3), np.log(FREQUENCY / centre)
    if shape == 0:
        density = np.exp(-0.5 * (offset / random.uniform(0.03, 0.35)) ** 2)
    elif shape == 1:
        density = fj.jonswap(FREQUENCY, 1.0, 1 / centre, random.uniform(1, 5), cutoff=random.uniform(2, 4)).density
    else:
        density = 1.0 * (abs(offset) < random.uniform(0.1, 0.6))
    return density / np.trapezoid(density, FREQUENCY)


def spectrum(random: np.random.Generator, kind: str) -> np.ndarray:
    if kind == "one":
        return mode(random, 0.04)
    if kind == "wide":
        inside = (0.08 / np.exp(random.uniform(1.5, 5)) < FREQUENCY) & (FREQUENCY < 0.08)
        return inside * FREQUENCY ** -random.uniform(0, 2.5)
    ratio = np.exp(random.uniform(np.log(2), np.log(30)))
    density = mode(random, 0.04 / ratio) + mode(random, 0.04) * np.exp(random.uniform(np.log(0.01), np.log(8)))
    return density + mode(random, 0.04 / ratio**0.5) * np.exp(random.uniform(-3, 1)) if kind == "three" else density


def counted(seed: int, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """A PSD of unit variance, and its cycles per second by range and mean."""
    random = np.random.default_rng(seed)
    density = spectrum(random, kind)
    psd, matrix = fj.PSD(FREQUENCY, density / np.trapezoid(density, FREQUENCY)), 0.0
    for _ in range(RECORDS):
        record = fj.synthesise(psd, random.standard_normal(SAMPLES), 1.0)
        cycles = fj.rainflow(record, "repeat", peaks="parabolic").trimmed()
        places = np.sqrt(cycles.range), cycles.mean
        matrix += np.histogram2d(*places, [400, 100], [[0, 3.6], [-5, 5]], weights=cycles.count)[0]
    return psd.density, matrix / (RECORDS * SAMPLES)


def span(errors: np.ndarray) -> str:
    return "{:+.0%} to {:+.0%}".format(*np.quantile(errors, [0.05, 0.95]))


def means_table(psd: fj.PSD, matrices: np.ndarray) -> None:
    rules = [fj.MeanStress("swt"), fj.MeanStress("walker", exponent=0.7), fj.MeanStress("goodman", 10.0)]
    for rule, slope in [*((rule, 3.0) for rule in rules), (rules[0], 5.0)]:
        component = fj.Component(fj.SNCurve(slope, 1.0), mean_stress=rule)
        for mean in (-2.5, -1.0, 0.0, 5.0):
            exact = (matrices * component.effective_range(RANGES[:, None], MEANS + mean) ** slope).sum(axis=(1, 2))
            errors = spectral_factor(component, psd, mean) ** slope * (matrices.sum(axis=2) @ RANGES**slope) / exact - 1
            print(
                rule.rule, slope, mean, *(f"{name}: {span(errors[own])}" for name, own in FAMILIES.items()), sep=" | "
            )


if __name__ == "__main__":
    densities, matrices = map(np.array, zip(*(counted(seed, kind) for seed, kind in enumerate(KINDS)), strict=True))
    means_table(fj.PSD(FREQUENCY, densities), matrices)
