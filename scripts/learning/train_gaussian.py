"""The network for Gaussian loads, and its interval."""

import functools
from typing import NamedTuple

import families
import fitting
import jax
import jax.numpy as jnp
import labels
import numpy as np
import probes
from jaxtyping import Float
from workers import kept

import fatjax as fj
from fatjax._methods.learned.features import SIZE, Features, features
from fatjax._methods.learned.gaussian import OUTPUTS, Gaussian
from fatjax._methods.learned.interval import gaussian_terms, steepness
from fatjax._methods.learned.perceptron import Layers
from fatjax._methods.spectrum import Spectrum

WIDTHS = (SIZE, 176, 176, 176, 176, OUTPUTS)
STEPS, BATCH, RATE, DECAY = 4000, 768, 1.5e-2, 0.1
_SPECTRA_AT_ONCE, _COVERED = 40, 0.96


class Cases(NamedTuple):
    seen: Features
    single_moment: Float[np.ndarray, " spectrum"]
    peak_rate: Float[np.ndarray, " spectrum"]
    counted: Float[np.ndarray, "spectrum probe"]
    """The rainflow damage, at unit zero-crossing rate."""
    exposure: Float[np.ndarray, "spectrum probe"]
    """The level-crossing damage of the same records, over its expectation."""
    noise: Float[np.ndarray, "spectrum probe"]


def _described(block: int, family: str) -> tuple[np.ndarray, ...]:
    numbers = range(block * _SPECTRA_AT_ONCE, (block + 1) * _SPECTRA_AT_ONCE)
    psd = fj.PSD(families.FREQUENCY, [families.spectrum(family, number) for number in numbers])
    spectrum = Spectrum(psd)
    return *features(spectrum), spectrum.moment(2 / 3) ** 1.5, spectrum.peak_rate, psd.zero_crossing_rate


def _noise(probe: probes.Probe, cycles: np.ndarray) -> np.ndarray:
    """The relative error that is no cause for concern, and the scatter of a count of so many slow cycles."""
    if probe in probes.COUNTS:
        return np.hypot(0.04, 1 / np.sqrt(cycles))
    if probe.bend and probe.lower_slope is None:
        return np.hypot(0.004 * (1 + probe.bend / 2), 0.35 * np.exp(probe.bend**2 / 14) / np.sqrt(cycles))
    slope = probe.slope if probe.lower_slope is None else (probe.slope + probe.lower_slope) / 2
    importance = 2 if probe == probes.Probe(3) else 1
    return np.hypot(0.003, 0.2 / np.sqrt(cycles)) * (slope / 3) ** 1.6 / importance


def cases(family: str, counts: labels.Counts) -> Cases:
    blocks = kept(f"{family}-seen", functools.partial(_described, family=family), len(counts[0]) // _SPECTRA_AT_ONCE)
    values, width, single_moment, peak_rate, crossing_rate = (np.concatenate(each) for each in blocks)
    counted, crossings = (each @ probes.OF_BINS / crossing_rate[:, None] for each in counts[:2])
    found = probes.share_found(2 * counts.slow_cycles)
    noise = np.stack([_noise(probe, counts.slow_cycles) for probe in probes.ALL], axis=-1) * (0.15 + width[:, None])
    noise = np.where(found > 0.9, noise, np.inf)
    exposure = crossings / probes.narrow_band()
    return Cases(Features(values, width), single_moment, peak_rate, counted / found, exposure, noise)


def train(data: Cases) -> Gaussian:
    centre, whitening = data.seen.values.mean(axis=0), fitting.whitening_of(data.seen.values, 1e-4)
    whitening /= np.quantile(np.linalg.norm((data.seen.values - centre) @ whitening, axis=1), 0.998)
    conditioning = fitting.whitening_of(data.seen.values, 3e-3)

    def network(layers: Layers) -> Gaussian:
        return Gaussian(fitting.after(conditioning, layers), centre, whitening, np.zeros(0))

    def loss(layers: Layers, batch: Cases) -> jax.Array:
        mixture = network(layers)(batch.seen, batch.single_moment)
        beyond_peaks = jnp.maximum(jnp.log(mixture.rate.sum(axis=-1) / batch.peak_rate), 0)
        error = fitting.misfit(probes.of_mixture(mixture), batch.counted, batch.exposure, batch.noise)
        return error + 30 * jnp.mean(beyond_peaks**2)

    start = fitting.untrained(WIDTHS)
    return network(fitting.trained(loss, start, data, steps=STEPS, batch=BATCH, rate=RATE, decay=DECAY))


def with_interval(network: Gaussian, unseen: Cases) -> Gaussian:
    """One that covers 95% of families that the network has not seen."""
    mixture, novelty = network(unseen.seen, unseen.single_moment), network.novelty(unseen.seen)
    errors = abs(np.log(probes.of_mixture(mixture) * unseen.exposure / unseen.counted))
    steepnesses = [steepness(mixture.as_distribution(), probe.curve) for probe in probes.CURVES]
    terms = np.stack([gaussian_terms(steep, unseen.seen.width, novelty) for steep in steepnesses], axis=1)
    probes.show("Gaussian calibration families", errors)
    errors = errors[:, probes.places(probes.CURVES)]
    return network._replace(interval=fitting.covering(terms.reshape(errors.size, -1), errors.ravel(), _COVERED))


def made() -> Gaussian:
    data = fitting.joined([cases(family, labels.training(family)) for family in families.TRAINING])
    unseen = fitting.joined([cases(family, labels.precise(family)) for family in families.CALIBRATION])
    return with_interval(train(data), unseen)
