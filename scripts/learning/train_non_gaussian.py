"""The network for loads with a skewness and a kurtosis, and its interval."""

import functools
from typing import NamedTuple

import fitting
import jax
import jax.numpy as jnp
import labels
import loads
import moorings
import numpy as np
import probes
from jaxtyping import Float
from workers import kept

import fatjax as fj
from fatjax._methods.learned import non_gaussian
from fatjax._methods.learned.features import Features, features
from fatjax._methods.learned.gaussian import Gaussian
from fatjax._methods.learned.interval import LEAST_DEPARTURE, non_gaussian_terms, steepness
from fatjax._methods.learned.mixture import Mixture
from fatjax._methods.learned.non_gaussian import NonGaussian, departure, inputs
from fatjax._methods.learned.perceptron import Layers
from fatjax._methods.spectrum import Spectrum
from fatjax._studies.assess.diagnosis import Statistics

HIDDEN = (48, 48)
STEPS, BATCH, RATE, DECAY, PULL = 5000, 256, 6e-3, 0.2, 20.0
_WEIGHT_OF_A_LINE = 3
_CALIBRATION_FROM, _CALIBRATION_SHARE, _COVERED = 10**5, 0.1, 0.95


class Cases(NamedTuple):
    seen: Features
    gaussian: Mixture
    away: Float[np.ndarray, "record 2"]
    counted: Float[np.ndarray, "record probe"]
    """The record's own rainflow damage, at unit variance and unit zero-crossing rate."""
    noise: Float[np.ndarray, "record probe"]


def _described(record: np.ndarray) -> tuple[np.ndarray, ...]:
    """Of a periodic record."""
    statistics = Statistics.of(record)
    x = (record - statistics.mean) / statistics.std
    psd = fj.PSD(np.fft.rfftfreq(x.size), 2 * abs(np.fft.rfft(x)) ** 2 / x.size, interpolation="bins")
    spectrum, crossings = Spectrum(psd), psd.zero_crossing_rate * x.size
    counted = probes.damages(labels.ring_ranges(labels.turning_points(x))).sum(axis=0) / crossings
    return *features(spectrum), spectrum.moment(2 / 3) ** 1.5, *statistics[2:], counted, crossings


def _of_record(number: int, family: str, first: int) -> tuple[np.ndarray, ...]:
    return _described(loads.record(family, first + number))


def _of_design(number: int, first: int) -> list[np.ndarray]:
    return [np.array(each) for each in zip(*map(_described, moorings.dynamic(first + number)), strict=True)]


def _noise(probe: probes.Probe, cycles: np.ndarray) -> np.ndarray:
    if probe in probes.COUNTS:
        return np.full_like(cycles, 0.3)
    if probe.bend and probe.lower_slope is None:
        return np.hypot(0.1 * (1 + probe.bend / 4), 2 * np.exp(probe.bend**2 / 16) / np.sqrt(cycles))
    slope = probe.slope if probe.lower_slope is None else (probe.slope + probe.lower_slope) / 2
    return np.hypot(0.04, 0.5 / np.sqrt(cycles)) * (max(slope, 3) / 3) ** 2 / (2 if probe == probes.Probe(3) else 1)


def _cases(described: list[np.ndarray], gaussian: Gaussian, reach: float) -> Cases:
    """Of the records whose moments are within `reach` times the estimator's range."""
    skewness, kurtosis = described[3:5]
    within = (abs(skewness) < reach * non_gaussian.MOST_SKEWNESS) & (kurtosis < reach * non_gaussian.MOST_KURTOSIS)
    values, width, single_moment, skewness, kurtosis, counted, crossings = (each[within] for each in described)
    seen, noise = Features(values, width), np.stack([_noise(probe, crossings) for probe in probes.ALL], axis=-1)
    return Cases(seen, gaussian(seen, single_moment), departure(skewness, kurtosis, width), counted, noise)


def by_family(gaussian: Gaussian, first: int, share: float, reach: float) -> dict[str, Cases]:
    """This share of each family's records, from the number `first` on."""
    described = {
        family: kept(f"{family}-from-{first}", functools.partial(_of_record, family=family, first=first), count)
        for family, count in ((family, round(share * count)) for family, (_, count) in loads.FAMILIES.items())
    }
    designs = max(12, round(share * loads.DESIGNS))
    lines = kept(f"dynamic-from-{first}", functools.partial(_of_design, first=first), designs)
    described["dynamic"] = [np.concatenate(each) for each in lines]
    return {family: _cases(own, gaussian, reach) for family, own in described.items()}


def train(data: Cases) -> NonGaussian:
    given = inputs(data.seen, data.away)
    centre, conditioning = given.mean(axis=0), fitting.whitening_of(given, 0.03)

    def network(layers: Layers) -> NonGaussian:
        return NonGaussian(fitting.after(conditioning, layers), centre, np.zeros(0))

    def loss(layers: Layers, batch: Cases) -> jax.Array:
        mixture = network(layers)(batch.gaussian, batch.seen, batch.away)
        error = fitting.misfit(probes.of_mixture(mixture) + 1e-6, batch.counted, 1.0, batch.noise)
        # Each PSD with another's moments: where no load is like that, the network should change nothing.
        return error + PULL * jnp.mean(network(layers).changes(batch.seen, jnp.roll(batch.away, 1, axis=0)) ** 2)

    start = fitting.untrained((centre.size, *HIDDEN, non_gaussian.OUTPUTS))
    return network(fitting.trained(loss, start, data, steps=STEPS, batch=BATCH, rate=RATE, decay=DECAY))


def errors_of(network: NonGaussian, cases: Cases) -> Float[np.ndarray, "record probe"]:
    """In ln(damage), and at most 1."""
    estimates = probes.of_mixture(network(cases.gaussian, cases.seen, cases.away))
    return np.clip(np.log(np.asarray(estimates) / (cases.counted + 1e-30)), -1, 1)


def with_interval(network: NonGaussian, unseen: Cases) -> NonGaussian:
    """Near a Gaussian load a record's own chance outweighs the network's error, so those records are left out."""
    unseen = jax.tree.map(lambda array: array[np.linalg.norm(unseen.away, axis=1) > LEAST_DEPARTURE], unseen)
    distribution = network(unseen.gaussian, unseen.seen, unseen.away).as_distribution()
    steepnesses = [steepness(distribution, probe.curve) for probe in probes.CURVES]
    terms = np.stack([non_gaussian_terms(steep, unseen.seen.width, unseen.away) for steep in steepnesses], axis=1)
    errors = abs(errors_of(network, unseen))[:, probes.places(probes.CURVES)]
    return network._replace(interval=fitting.covering(terms.reshape(errors.size, -1), errors.ravel(), _COVERED))


def _joined(cases: dict[str, Cases]) -> Cases:
    return fitting.joined([*cases.values(), *[cases["dynamic"]] * (_WEIGHT_OF_A_LINE - 1)])


def made(gaussian: Gaussian) -> NonGaussian:
    network = train(_joined(by_family(gaussian, 0, 1.0, non_gaussian.HELD_AT)))
    unseen = by_family(gaussian, _CALIBRATION_FROM, _CALIBRATION_SHARE, 1.0)
    for family, own in unseen.items():
        probes.show(f"Other {family} records", errors_of(network, own))
    return with_interval(network, _joined(unseen))
