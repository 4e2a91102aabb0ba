"""Where the error of `learned` on the rm3 benchmark comes from. It takes a minute.

Each row changes one thing in the estimate or in the rainflow reference, on the same records. Those are periodic, so
their periodogram is exactly their PSD, and their peaks can be found exactly by resampling.
"""

import itertools

import jax
import numpy as np
import scipy.signal
from common import show

import fatjax as fj
from fatjax._spectra.estimators import Prefix
from fatjax._spectra.psd import EstimatedPSD

REALISATIONS, FINER, SLOPES = 50, 4, (3.0, 5.0)
SEAS = [
    *itertools.product(np.linspace(0.1, 14, 8), np.linspace(4, 18, 8)),
    *itertools.product(np.linspace(0.993, 13.007, 6), [11.0]),
]
STEPS = [
    ("Welch's PSD, taken as the true one", "plain", "benchmark"),
    ("the record's length allowed for: the benchmark", "welch", "benchmark"),
    ("the periodogram in place of Welch's PSD", "periodogram", "benchmark"),
    ("the reference's peaks exact, not from parabolas at 0.5 s", "periodogram", "exact peaks"),
    ("the reference's half cycles closed", "periodogram", "closed"),
]


def damages(records: np.ndarray, dt: float) -> dict[str, np.ndarray]:
    """The mean damage per second at each slope, by each estimate and each count."""
    samples, welch = records.shape[-1], fj.welch(records, dt, 4096)
    periodogram = 2 * abs(np.fft.rfft(records - records.mean(axis=-1, keepdims=True))) ** 2 * dt / samples
    psds = {
        "plain": welch,
        "welch": EstimatedPSD(
            welch.frequency, welch.density, record_s=Prefix.of(samples, samples, 4096).effective_samples * dt
        ),
        "periodogram": EstimatedPSD(np.fft.rfftfreq(samples, dt), periodogram, record_s=samples * dt),
    }
    fine = scipy.signal.resample(records, FINER * samples, axis=-1)
    counts = {
        "benchmark": fj.rainflow(records, peaks="parabolic"),
        "exact peaks": fj.rainflow(fine, peaks="parabolic"),
        "closed": fj.rainflow(fine, "repeat", peaks="parabolic"),
    }
    curves = [fj.SNCurve(slope, 1.0) for slope in SLOPES]
    found = {name: [fj.damage_rate(psd, curve, "learned").mean() for curve in curves] for name, psd in psds.items()}
    found |= {name: [fj.miner(own, curve).mean() / (samples * dt) for curve in curves] for name, own in counts.items()}
    return {name: np.array(own) for name, own in found.items()}


jax.config.update("jax_enable_x64", True)
model, random = fj.models.RM3(), np.random.default_rng(0)
simulate = jax.jit(jax.vmap(lambda sea, noise: model(sea, noise).fluctuation, (None, 0)))
by_sea = []
for hs, tp in SEAS:
    noise = random.standard_normal((REALISATIONS, model.noise_size))
    by_sea.append(damages(np.asarray(simulate(fj.SeaState(hs, tp), noise)), model.dt))
rows = []
for title, estimate, count in STEPS:
    errors = np.array([own[estimate] / own[count] - 1 for own in by_sea]).T
    rows.append([title, *(f"{100 * abs(own).mean():.2f} ({100 * own.mean():+.2f})" for own in errors)])
show(["", *(f"k = {slope:g}" for slope in SLOPES)], *rows)
