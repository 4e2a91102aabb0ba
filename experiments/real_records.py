"""The spectral methods against rainflow on real simulation outputs. Argument: the data folder."""

from common import data, show

import fatjax as fj

RECORDS = [
    ("simo_p_out.ts", "Tension_1_qs", {"unit": "kN", "start_s": 200}),
    ("simo_p_out.ts", "Tension_4_qs", {"unit": "kN", "start_s": 200}),
    ("n_elmfor.bin", "ML01_1_1_axial", {"unit": "kN"}),
    ("pcrunch_Test1.outb", "Fair2Ten", {}),
    ("pcrunch_Test2.outb", "Fair2Ten", {}),
    ("wecsim_rm3_Lines.out", "FAIRTEN1", {"unit": "N", "start_s": 40}),
    ("pcrunch_step_0.outb", "FAIRTEN1", {}),
    ("oc4semi_11.62mps.outb", "FAIRTEN2", {}),
    ("fast8_Test25.outb", "FAIRTEN2", {}),
    ("pcrunch_DLC2.3_1.out", "Fair1Ten", {}),
]

rows = []
for name, channel, options in RECORDS:
    loads = fj.read(data(f"timeseries/{name}"), channel, **options)
    (row,) = fj.assess(loads, fj.component("stud_chain", diameter_mm=76.6)).summary["records"]
    ratios = [row["damage"][method] / row["damage"]["RFC"] for method in ("learned", "TB", "NB")]
    ratios.insert(1, ratios[0] * (row["non_gaussian_factor"]["hermite"] or float("nan")))
    sizes = f"{row['duration_s']:,.0f}", f"{row['cycles']:.0f}", f"{row['kurtosis']:.1f}"
    rows.append([f"{name} {channel}", *sizes, *(f"{ratio - 1:+.0%}".replace("+nan%", "-") for ratio in ratios)])
show(["record", "s", "cycles", "kurtosis", "learned", "with Hermite", "TB", "NB"], *rows)
