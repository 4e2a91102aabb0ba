"""The table of docs/methods.md: each method's range, and its error on rm3 under several curves."""

import numpy as np
from common import run, show

import fatjax as fj

CUSTOM = ("component=custom", "component.section=chain", "component.intercept=1e12")
RUNS = {
    "k = 3": (),
    "one signal": ("analysis.spectra=split",),
    "k = 5": (*CUSTOM, "component.slope=5"),
    # With this small section the knee of the curve lies among the damaging ranges.
    "bilinear": (
        "component=c203",
        "component.detail=D",
        "component.environment=air",
        "component.edition=2016",
        "component.area_mm2=800",
    ),
}

found = [
    run(f"methods_{at}", "benchmark", "scores=false", *keys)[0]["methods"] for at, keys in enumerate(RUNS.values())
]
psd, rows = fj.jonswap([0.02, 0.05, 0.1, 0.2], 3.0, 10.0), []
for name in sorted(fj.methods.NAMES, key=lambda name: found[0][name]["mean_abs_error"]):
    method = fj.methods.get(name)
    has_ranges = method.distribution(fj.methods.Spectrum(psd, 0.07), 3.0) is not None
    limits = "; ".join(str(limit) + " †" * (not limit.published) for limit in method.limits)
    kind = ", ".join(["2 bands"] * method.needs_split + ["ranges"] * has_ranges)
    errors = [f"{100 * each[name]['mean_abs_error']:.1f}" for each in found]
    errors[0] += f" ({100 * found[0][name]['mean_signed_error']:+.1f})"
    rows.append([name, f"{method.title}: {method.reference}", kind, limits, *errors])
show(["", "reference", "has", "range", *RUNS], *rows)

# PZ has Goodman's correction built in, for a largest stress of 0.15 of the tensile strength.
frequency, curve, ratios = np.linspace(0, 0.6, 3001), fj.SNCurve(3.0, 1e12), []
for low in (0.0, 20.0, 60.0):
    psd = fj.PSD(frequency, fj.jonswap(frequency, [low, 40.0], [70.0, 10.0], cutoff=5.0).density.sum(axis=0))
    record = fj.synthesise(psd, np.random.default_rng(0).standard_normal(2**20), 0.25)
    cycles = fj.rainflow(record, peaks="parabolic").trimmed()
    ranges = fj.MeanStress("goodman", abs(record).max() / 0.15)(cycles.range, cycles.mean)
    ratios.append(fj.damage_rate(psd, curve, "PZ") * 2**18 / (cycles.count @ curve.damage(ranges)))
print("PZ over Goodman-corrected rainflow, with no, a small and a large slow part:", np.round(ratios, 1))
