"""The spectral methods against rainflow on real simulation outputs. Argument: the data folder."""

from common import data, show

import fatjax as fj

CHAIN = fj.component("stud_chain", diameter_mm=76.6)
RECORDS = [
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
    (row,) = fj.assess(loads, CHAIN).summary["records"]
    (plain,) = fj.assess(loads, CHAIN, non_gaussian="none").summary["records"]
    damages = row["damage"]["learned"], *(plain["damage"][method] for method in ("learned", "TB", "NB"))
    flagged = "yes" if "learned" in row.get("out_of_range", {}) else "no"
    sizes = f"{row['duration_s']:,.0f}", f"{row['cycles']:.0f}", f"{row['kurtosis']:.1f}"
    rows.append(
        [f"{name} {channel}", *sizes, *(f"{each / row['damage']['RFC'] - 1:+.0%}" for each in damages), flagged]
    )
show(["record", "s", "cycles", "kurtosis", "learned", "as Gaussian", "TB", "NB", "flagged"], *rows)
