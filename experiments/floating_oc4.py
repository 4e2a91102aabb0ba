"""Tables 4 to 6 of Piscopo et al. (2022) beside ours. Argument: the data folder, for WAMIT's QTF."""

import numpy as np
from common import data, run, show

# Table 5: sigma low and wave, rate low and wave, damage per second. Then the damages of Tables 4 and 6.
PAPER = np.array([
    [1.419, 0.686, 0.0078, 0.1021, 4.415e-11, 4.649e-11, 3.905e-11],
    [5.055, 1.465, 0.0095, 0.1016, 1.086e-9, 1.077e-9, 9.930e-10],
    [9.582, 2.806, 0.0126, 0.1001, 7.643e-9, 7.340e-9, 7.124e-9],
    [8.570, 3.201, 0.0105, 0.0956, 6.686e-9, 6.550e-9, 6.282e-9],
    [8.912, 4.195, 0.0109, 0.0926, 9.742e-9, 9.529e-9, 9.207e-9],
    [9.719, 5.283, 0.0102, 0.0900, 1.490e-8, 1.483e-8, 1.408e-8],
    [8.359, 7.188, 0.0090, 0.0843, 1.860e-8, 1.799e-8, 1.820e-8],
    [17.095, 14.883, 0.0116, 0.0816, 1.584e-7, 1.511e-7, 1.518e-7],
])  # fmt: skip
KEYS = {"sigma_low": ".2f", "sigma_wave": ".2f", "rate_low": ".4f", "rate_wave": ".3f", "damage_rate": ".1e"}

own = run("floating", "floating", "study=oc4")[0]
quick = ["study=oc4", "methods=TB", "realisations=4"]
qtf = run("floating_qtf", "floating", f"model.qtf={data('hydro/marin_semi.12d')}", *quick)[0]
rows = []
for paper, ours, other in zip(PAPER, own["load_cases"], qtf["load_cases"], strict=True):
    found = [case["routes"]["welch"] for case in (ours, other)]
    cells = [
        " / ".join(format(value, form) for value in (paper[at], *(each[key] for each in found)))
        for at, (key, form) in enumerate(KEYS.items())
    ]
    routes = [ours["routes"][route]["damage_rate"] / found[0]["damage_rate"] - 1 for route in ("filter", "thomson")]
    rows.append(
        [ours["name"], *cells, *(f"{a:+.0%} / {b:+.0%}" for a, b in zip(paper[5:] / paper[4] - 1, routes, strict=True))]
    )
print("Each cell is the paper / our database / with WAMIT's QTF. The last two are the paper / ours, against Welch.")
show(["case", *KEYS, "filter", "Thomson"], *rows)
ranked = sorted(own["methods"].items(), key=lambda item: item[1]["mean_abs_error"])
print(
    ", ".join(
        f"{name} {100 * row['mean_abs_error']:.1f} ({100 * row['mean_signed_error']:+.1f})" for name, row in ranked
    )
)
print({key: own[key] for key in ("pretension_n", "surge_stiffness_n_per_m", "natural_periods_s", "timing")})
