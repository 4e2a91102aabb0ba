"""The tables of docs/multiaxial.md: each criterion's damage over that of critical-plane rainflow.

Every load is a few Gaussian sources at sea frequencies, each with a stress tensor of its own. The criteria see the
cross-spectra estimated from the very records that the reference counts.
"""

import dataclasses
import itertools
from collections.abc import Callable, Iterator

import jax
import jax.numpy as jnp
import numpy as np
from common import Targets, show

import fatjax as fj
from fatjax import multiaxial

DT, DRAWS = 0.4, 10
LONG, SHORT = 2**17, 2**14  # samples: of a load that stands alone in its column, and of each draw
SLOPES, REFERENCES, METHOD = (3.0, 5.0), ("max_normal", "max_shear"), "learned"
FREQUENCY = np.linspace(0, 0.6, 1201)
STEEL = {"tension_limit": 161.0, "torsion_limit": 97.0}
CONSTANTS = {"lemaitre": {"poisson_ratio": 0.3}} | dict.fromkeys(
    ("max_normal_and_shear", "carpinteri_spagnoli", "nieslony"), STEEL
)
IN_TIME = ("signed_von_mises", "largest_principal")
XX, YY, ZZ, XY, XZ, YZ = np.eye(6)
WAVES, SLOW, FAST = (0.11, 0.03), (0.03, 0.008), (0.25, 0.02)

Source = tuple[np.ndarray, tuple[float, float]]
"""Complex amplitudes of the six components, and the centre and width of a band in Hz."""


Draws = list[dict[str, float]]
"""The damages of some loads, by the name of the criterion."""


@dataclasses.dataclass
class Load:
    sources: list[Source]
    mean: np.ndarray = dataclasses.field(default_factory=lambda: np.zeros(6))


def record(load: Load, samples: int, seed: int) -> np.ndarray:
    density = np.zeros((6, 6, FREQUENCY.size), complex)
    for amplitudes, (centre, width) in load.sources:
        bell = np.exp(-(((FREQUENCY - centre) / width) ** 2)) / (width * np.sqrt(np.pi))
        density += np.outer(amplitudes.conj(), amplitudes)[..., None] * bell
    noise = np.random.default_rng(seed).standard_normal((6, samples))
    return multiaxial.synthesise_correlated(multiaxial.CrossPSD(FREQUENCY, density), noise, DT) + load.mean[:, None]


def families() -> tuple[dict[str, list[Load]], ...]:
    """Proportional loads, the others, and loads about a mean stress."""
    random = np.random.default_rng(0)

    def tensor() -> np.ndarray:
        """Equally likely in any axes."""
        return random.standard_normal(6) / np.sqrt([1, 1, 1, 2, 2, 2])

    def surface() -> np.ndarray:
        return tensor() * (XX + YY + XY)

    def drawn(draw: Callable[[], np.ndarray], phases: complex) -> list[Load]:
        bands = (SLOW, WAVES, WAVES, FAST)
        return [Load([(random.uniform() * (draw() + phases * draw()), band) for band in bands]) for _ in range(DRAWS)]

    proportional = {
        "tension": [Load([(XX, WAVES)])],
        "torsion": [Load([(XY, WAVES)])],
        "both": [Load([(XX + XY / 2, WAVES)])],
        "equibiaxial": [Load([(XX + YY, WAVES)])],
        "random surface": [Load([(surface(), WAVES)]) for _ in range(DRAWS)],
        "random 3D": [Load([(tensor(), WAVES)]) for _ in range(DRAWS)],
    }
    others = {
        "90 degrees": [Load([(XX + 0.5j * XY, WAVES)])],
        "uncorrelated": [Load([(XX, WAVES), (XY / 2, WAVES)])],
        "two bands": [Load([(XX, SLOW), (XY / 2, FAST)])],
        "biaxial, two bands": [Load([(XX, SLOW), (0.8 * YY, FAST)])],
        "random surface": drawn(surface, 1j),
        "random 3D": drawn(tensor, 1j),
    }
    about_a_mean = {
        "tension on tension": [Load([(XX, WAVES)], 3 * XX)],
        "tension on shear": [Load([(XX, WAVES)], 3 * XY)],
        "torsion on tension": [Load([(XY, WAVES)], 6 * XX)],
        "tension on tension across": [Load([(XX, WAVES)], 3 * YY)],
        "random surface": [Load([(surface(), WAVES)], 3 * surface()) for _ in range(DRAWS)],
    }
    return proportional, others, about_a_mean


def criteria(slope: float) -> dict[str, multiaxial.Criterion]:
    published = {name: multiaxial.criterion_named(name, **CONSTANTS.get(name, {})) for name in multiaxial.NAMES}
    return {f"{name}, with slope": multiaxial.criterion_named(name, slope=slope) for name in REFERENCES} | published


def damages(stress: np.ndarray, slope: float, spectral: bool) -> dict[str, float]:
    """By each reference, each criterion in time, and each spectral one."""
    curve = fj.SNCurve(slope, 1.0)
    found = {f"rainflow {name}": float(counted(stress, curve, name)) for name in REFERENCES}
    for name in IN_TIME:
        history = jnp.asarray(multiaxial.equivalent_stress(stress, name))
        found[name] = float(fj.rainflow_damage(history, curve))
        found[f"flips {name}"] = float(multiaxial.sign_flip_share(stress, name, slope=slope))
    # The record is periodic, so with its start repeated every sample has the same weight.
    cross = multiaxial.cross_welch(np.concatenate([stress, stress[:, :1536]], axis=-1), DT, 2048, overlap=0.75)
    for name, criterion in criteria(slope).items() if spectral else ():
        psd = multiaxial.equivalent_psd(cross, criterion)
        found[name] = float(fj.damage_rate(psd, curve, METHOD)) * stress.shape[-1] * DT
    return found


@jax.jit(static_argnames="name")
def counted(stress: jax.Array, curve: fj.SNCurve, name: str) -> jax.Array:
    return multiaxial.critical_plane(stress, curve, name).damage


def span(values: list[float]) -> str:
    low, high = (f"{value:.2f}" if value < 9.995 else f"{value:.0f}" for value in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"


def ratios(draws: Draws, row: str, reference: str) -> str:
    return span([each[row] / each[f"rainflow {reference}"] for each in draws])


def table(title: str, columns: dict[str, tuple[Draws, str]], rows: tuple[str, ...]) -> None:
    """Each column is some loads and their reference."""
    print(f"{title}:\n")
    show(
        ["", *columns], *([row, *(ratios(draws, row, against) for draws, against in columns.values())] for row in rows)
    )


def assessed(family: dict[str, list[Load]], spectral: bool, seeds: Iterator[int]) -> dict[float, dict[str, Draws]]:
    results = {slope: {name: [] for name in family} for slope in SLOPES}
    for name, loads in family.items():
        for load in loads:
            stress = record(load, LONG if spectral and len(loads) == 1 else SHORT, next(seeds))
            for slope in SLOPES:
                results[slope][name].append(damages(stress, slope, spectral))
    return results


def main() -> None:
    jax.config.update("jax_enable_x64", True)
    targets, seeds, rows = Targets(), itertools.count(1), (*criteria(3.0), *IN_TIME)
    proportional, others, about_a_mean = families()
    kinds = {"proportional": assessed(proportional, True, seeds), "others": assessed(others, True, seeds)}
    with_mean = assessed(about_a_mean, False, seeds)
    for slope in SLOPES:
        pooled = {kind: list(itertools.chain(*results[slope].values())) for kind, results in kinds.items()}
        columns = {f"{name}: {kind}": (pooled[kind], name) for name in REFERENCES for kind in kinds}
        table(f"All loads, slope {slope:g}", columns, rows)
        for (kind, results), reference in itertools.product(kinds.items(), REFERENCES):
            columns = {name: (draws, reference) for name, draws in results[slope].items()}
            table(f"Over {reference}: {kind}, slope {slope:g}", columns, rows)
        for reference in REFERENCES:
            columns = {name: (draws, reference) for name, draws in with_mean[slope].items()}
            table(f"Over {reference}: about a mean, slope {slope:g}", columns, IN_TIME)
        print(f"sign_flip_share about a mean, slope {slope:g}:\n")
        flips = [
            [span([each[f"flips {row}"] for each in draws]) for draws in with_mean[slope].values()] for row in IN_TIME
        ]
        show(["", *about_a_mean], *([row, *cells] for row, cells in zip(IN_TIME, flips, strict=True)))
        error = max(abs(each["rainflow max_normal"] / each["largest_principal"] - 1) for each in pooled["proportional"])
        targets.check(f"The reference's search, against the exact plane at slope {slope:g},", error, 0.005)
    targets.finish()


if __name__ == "__main__":
    main()
