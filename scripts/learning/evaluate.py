"""`learned` beside the published methods, on families that neither its training nor its intervals saw."""

import families
import labels
import numpy as np

import fatjax as fj
from fatjax._methods.damage import estimate_all
from fatjax._methods.registry import get_all


def main() -> None:
    found = np.concatenate([labels.precise(family) for family in families.TEST])
    count = len(found) // len(families.TEST)
    psd = fj.PSD(families.FREQUENCY, [families.spectrum(name, at) for name in families.TEST for at in range(count)])
    methods = get_all()
    print(f"{len(found)} spectra: {', '.join(families.TEST)}. Two-band methods take split='auto'.")
    for slope in (2, 3, 4, 5, 8, 10):
        curve, (ratio, noise, _) = fj.SNCurve(slope, 1.0), found[:, :, slope - 2].T
        estimates = dict(zip(fj.methods.NAMES, estimate_all(methods, psd, curve, "auto"), strict=True))
        truth = ratio * estimates["NB"].rate
        errors = {name: abs(each.rate / truth - 1) for name, each in estimates.items()}
        best = min((name for name in errors if name != "learned"), key=lambda name: errors[name].mean())
        low, high = fj.damage_interval(psd, curve)
        columns = [
            f"{name} {errors[name].mean():.2%} (p99 {np.quantile(errors[name], 0.99):.1%})"
            for name in ("learned", best, "TB")
        ]
        print(
            f"k = {slope:2}: {', '.join(columns)}; covered {np.mean((low <= truth) & (truth <= high)):.1%}, "
            f"median half-width {np.median((high - low) / 2 / truth):.1%}; label noise {noise.mean():.2%}; by family "
            + " ".join(f"{part.mean():.2%}" for part in errors["learned"].reshape(-1, count))
        )
    print(f"Flagged as unlike the training set: {estimates['learned'].outside.any(axis=-1).mean():.1%}")


if __name__ == "__main__":
    main()
