"""Make the weights of `learned` from seeded simulations: python scripts/learning/train.py

It takes about 10 minutes on two cores, and two once outputs/learning holds the labels.
"""

from pathlib import Path
from typing import NamedTuple

import equinox as eqx
import families
import jax
import jax.numpy as jnp
import labels
import numpy as np
import optax
from labels import SLOPES

import fatjax as fj
from fatjax._methods.learned import network as stored
from fatjax._methods.learned.features import SIZE, Features, features
from fatjax._methods.learned.network import Network, in_slope
from fatjax._methods.spectrum import Spectrum

WIDTHS = (SIZE, 144, 144, 144, 144, 5)
STEPS, BATCH = 12_000, 256


class Cases(NamedTuple):
    seen: Features
    target: np.ndarray
    """ln(rainflow damage / single-moment damage) at each slope."""
    noise: np.ndarray


def as_estimated(family: str, number: int) -> fj.PSD:
    """The spectrum with the resolution and the scatter of a Welch estimate."""
    random, density, f = families.generator(family, number, 2), families.spectrum(family, number), families.FREQUENCY
    segment = int(min(2**16, random.uniform(30, 300) / np.exp(np.trapezoid(density * np.log(f), f))))
    blurred = np.convolve(labels.harmonic_variances(density, segment), [1 / 6, 2 / 3, 1 / 6])
    segments = random.integers(4, 40)
    return fj.PSD(np.arange(blurred.size) / segment, blurred * random.gamma(segments, size=blurred.size))


def cases(family: str, found: np.ndarray, estimated_every: int | None = None) -> Cases:
    ratio, _, cycles = found.swapaxes(0, 1)
    densities = np.array([families.spectrum(family, number) for number in range(len(found))])
    spectrum = Spectrum(fj.PSD(families.FREQUENCY, densities))
    single_moment = np.stack([slope / 2 * np.log(spectrum.moment(2 / slope)) for slope in SLOPES], axis=-1)
    seen = features(spectrum)
    for number in range(0, len(found), estimated_every) if estimated_every else ():
        seen.values[number], seen.width[number] = features(Spectrum(as_estimated(family, number)))
    noise = 0.003 * (SLOPES / 3) ** 1.6 * np.sqrt(1 + 3000 / cycles) * (0.2 + seen.width[:, None])
    return Cases(seen, np.log(ratio) - single_moment, noise)


def joined(parts: list[Cases]) -> Cases:
    return jax.tree.map(lambda *arrays: np.concatenate(arrays).astype(np.float32), *parts)


def residuals(network: Network, batch: Cases) -> jax.Array:
    return in_slope(network(batch.seen)[:, None], SLOPES) - batch.target


def untrained(seen: Features) -> Network:
    random, centre = np.random.default_rng(0), seen.values.mean(axis=0)
    gains = [6.0, *[1.0] * (len(WIDTHS) - 3), 0.01]
    layers = [
        (gain * random.normal(size=(rows, columns)) / np.sqrt(rows), np.zeros(columns))
        for gain, rows, columns in zip(gains, WIDTHS, WIDTHS[1:], strict=False)
    ]
    variances, directions = np.linalg.eigh(np.cov(seen.values.T))
    whitening = directions / np.sqrt(variances + 1e-4)
    whitening /= np.quantile(np.linalg.norm((seen.values - centre) @ whitening, axis=1), 0.998)
    return jax.tree.map(jnp.asarray, Network(layers, centre, whitening, np.zeros(3)))


def train(data: Cases) -> Network:
    start = untrained(data.seen)
    optimiser = optax.chain(
        optax.clip_by_global_norm(1.0),
        optax.adamw(optax.warmup_cosine_decay_schedule(0, 1.5e-3, 1000, STEPS), weight_decay=0.3),
    )

    def with_layers(layers: list) -> Network:
        return eqx.tree_at(lambda network: network.layers, start, layers)

    def loss(layers: list, batch: Cases) -> jax.Array:
        return optax.huber_loss(residuals(with_layers(layers), batch) / batch.noise, delta=2.0).mean()

    @jax.jit
    def run(data: Cases) -> list:
        def step(carry: tuple, key: jax.Array) -> tuple:
            layers, state = carry
            chosen = jax.random.randint(key, (BATCH,), 0, len(data.target))
            gradient = jax.grad(loss)(layers, jax.tree.map(lambda array: array[chosen], data))
            updates, state = optimiser.update(gradient, state, layers)
            return (optax.apply_updates(layers, updates), state), None

        keys = jax.random.split(jax.random.key(0), STEPS)
        return jax.lax.scan(step, (start.layers, optimiser.init(start.layers)), keys)[0][0]

    return jax.tree.map(np.asarray, with_layers(run(data)))


def with_intervals(network: Network, unseen: Cases) -> Network:
    """Widths that cover 95% of families the network has not seen."""
    errors = abs(np.asarray(residuals(network, unseen)))
    widths = np.quantile(errors / np.asarray(network.doubt(unseen.seen))[:, None], 0.95, axis=0)
    basis = np.asarray(in_slope(np.eye(3)[:, None], SLOPES)).T
    series = np.linalg.lstsq(basis / widths[:, None], np.ones(SLOPES.size))[0]
    print("Mean error on the calibration families, by slope:", np.round(100 * errors.mean(axis=0), 2), "%")
    return eqx.tree_at(lambda each: each.interval, network, series)


def main() -> None:
    jax.config.update("jax_num_cpu_devices", 2)
    data = joined([cases(family, labels.training(family), estimated_every=4) for family in families.TRAINING])
    unseen = joined([cases(family, labels.precise(family)) for family in families.CALIBRATION])
    Path(stored.__file__).with_name("weights.npz").write_bytes(with_intervals(train(data), unseen).to_bytes())


if __name__ == "__main__":
    main()
