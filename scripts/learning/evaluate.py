"""`learned` beside the published methods, on families that neither its training nor its intervals saw.

It takes about three minutes. With the argument `calibration`, it leaves the test families unseen.
"""

import sys

import families
import labels
import numpy as np
import probes
from jaxtyping import Float

import fatjax as fj
from fatjax._methods.damage import estimate_all
from fatjax._methods.learned.format_1 import FirstLearned
from fatjax._methods.registry import get_all

GROUPS = {name: own for name, own in probes.GROUPS.items() if own is not probes.COUNTS} | {
    "limit at 6": probes.LIMITS[-1:]
}
PUBLISHED = [method for method in get_all() if method.name != "learned"]


def counted(family: str) -> Float[np.ndarray, "spectrum probe"]:
    """The long-term rainflow damage over the narrow band's."""
    counts = labels.precise(family)
    ratio = (counts.rainflow @ probes.OF_BINS) / (counts.crossings @ probes.OF_BINS)
    return ratio / probes.share_found(2 * counts.slow_cycles)


def row(psd: fj.PSD, ratios: Float[np.ndarray, "spectrum probe"], group: list[probes.Probe], count: int) -> list[str]:
    errors, covered, widths = [], [], []
    for probe in group:
        methods = (fj.methods.get("NB"), fj.methods.Learned(), FirstLearned(), *PUBLISHED)
        narrow, *rates = (estimate.rate for estimate in estimate_all(methods, psd, probe.curve, "auto"))
        truth, (low, high) = ratios[:, probes.ALL.index(probe)] * narrow, fj.damage_interval(psd, probe.curve)
        errors.append(np.array(rates) / truth - 1)
        covered.append((low <= truth) & (truth <= high))
        widths.append((high - low) / 2 / truth)
    learned, first, *published = abs(np.stack(errors, axis=-1))
    best = int(np.argmin(np.mean(published, axis=(1, 2))))
    return [
        f"{learned.mean():.2%} ({np.mean([own[0] for own in errors]):+.2%})",
        f"{np.quantile(learned, 0.99):.1%}",
        f"{np.mean(covered):.1%}",
        f"{np.median(widths):.1%}",
        f"{PUBLISHED[best].name} {published[best].mean():.1%}",
        f"{first.mean():.2%}",
        ", ".join(f"{own.mean():.2%}" for own in np.split(learned, count)),
    ]


def main(names: list[str]) -> None:
    ratios = np.concatenate([counted(name) for name in names])
    densities = [families.spectrum(name, at) for name in names for at in range(labels.PRECISE_SPECTRA)]
    psd = fj.PSD(families.FREQUENCY, densities)
    print(f"{len(ratios)} spectra: {', '.join(names)}. Two-band methods take split='auto'.")
    print("curve | mean (signed) | 99% | covered | half-width | best published | format 1's | by family")
    for name, group in GROUPS.items():
        print(name, *row(psd, ratios, group, len(names)), sep=" | ", flush=True)
    print(f"Flagged as unlike the training set: {fj.out_of_range(psd, probes.Probe(3).curve, 'learned').mean():.1%}")


if __name__ == "__main__":
    main(list(families.CALIBRATION if sys.argv[1:] == ["calibration"] else families.TEST))
