"""The report of `form`."""

import numpy as np
from scipy.special import ndtri

from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._studies.form.estimators import fitted, reliability_indices
from fatjax._studies.result import Result

_RELATIVE = "Damage / mean damage"


def _distribution(figures: Figures, row: dict, damages: np.ndarray) -> None:
    with figures.add("Distribution", _RELATIVE, "Probability density [-]") as axes:
        axes.stairs(*np.histogram(damages, 60, density=True), fill=True, color=COLOURS[0])
    with figures.add("The tail and the design point", "Reliability index [-]", _RELATIVE) as axes:
        shown = np.unique(np.round(np.linspace(0, 1, 150) ** 0.25 * (damages.size - 2)).astype(int))
        axes.plot(reliability_indices(damages.size)[shown], np.sort(damages)[shown], color=INK, label="Monte Carlo")
        for index, (key, label) in enumerate((("beta", "FORM"), ("beta_subset", "subset")), 1):
            look = style(index, linestyle="", markersize=7)
            axes.plot(row[key] or np.nan, row["extreme_annual_damage"] / row["annual_damage"], label=label, **look)


def _fits(figures: Figures, row: dict, damages: np.ndarray) -> None:
    beta, extreme = (
        row["beta"] if row["std_ratio"]["L"] else row["beta_subset"],
        row["extreme_annual_damage"] / row["annual_damage"],
    )
    if beta is None or beta <= reliability_indices(10)[-1]:
        return
    with figures.add("The three fits, on 10 seeds", "Reliability index [-]", _RELATIVE) as axes:
        axes.plot(
            [*reliability_indices(10), beta], [*np.sort(damages[:10])[:-1], extreme], "o", color=INK, label="data"
        )
        shares = np.linspace(0.02, 0.998, 100)
        axes.plot(ndtri(shares), np.quantile(damages, shares), color="#98a2ad", label="true")
        for index, name in enumerate(("SL", "L", "Q")):
            x = np.linspace(reliability_indices(10)[-1] if name == "SL" else -2, beta, 30)
            curve = np.polynomial.polynomial.polyval(x, fitted(damages[:10], extreme, beta, name))
            axes.plot(x, curve, label=name, **style(4 * index, marker=""))


def _sea_state(result: Result, at: int) -> Section:
    figures, row = Figures(), result.summary["sea_states"][at]
    damages = result["annual_damage"][at] / row["annual_damage"]
    _distribution(figures, row, damages)
    _fits(figures, row, damages)
    with figures.add(
        "Two variables about the design point", "First variable's quantile", "Second variable's quantile"
    ) as axes:
        edges = np.linspace(0, 1, len(result["surface"][at]) + 1)
        colour_bar(axes, axes.pcolormesh(edges, edges, result["surface"][at], rasterized=True), _RELATIVE)
    for title, name, label in (
        ("Spread", "relative_std", "Standard deviation"),
        ("Bias", "relative_mean", "Mean estimate"),
    ):
        with figures.add(title, "Seeds, or their cost", f"{label} / mean damage") as axes:
            for index, (estimator, values) in enumerate(zip(result["estimator"], result[name][at].T, strict=True)):
                if np.isfinite(values).any():
                    axes.plot(result["seeds"], values, label=estimator, **style(index))
    return Section(f"Hs = {row['hs_m']:g} m, Tp = {row['tp_s']:g} s", figures=figures)


def _decay(result: Result) -> Section:
    figures = Figures()
    with figures.add("Released in a wind of 16 m/s", "Time [s]", "Tower top [m]") as axes:
        for index, label in enumerate(("structural damping alone", "with the rotor")):
            axes.plot(result["decay_time"], result["decay"][index], label=label, **style(3 * index, marker=""))
    periods = " and ".join(f"{period:.2f}" for period in result.summary["natural_periods_s"])
    text = f"The natural periods are {periods} s. "
    text += f"The rotor adds {result.summary['aerodynamic_damping']:.1%} of critical damping."
    return Section("The structure", text, figures)


def form_document(result: Result, subject: str) -> Document:
    summary, rows = result.summary, result.summary["sea_states"]
    columns = [Column("hs_m", "Hs [m]", "g"), Column("annual_damage", "Annual damage", ".3g")]
    columns += [Column("extreme_annual_damage", "Extreme", ".3g"), Column("beta", "Beta, FORM", ".2f")]
    columns += [Column("converged", "Converged"), Column("beta_monte_carlo", "Monte Carlo", ".2f")]
    points = Table("design_points", [*columns, Column("beta_subset", "Subset", ".2f")], rows)
    columns = [columns[0], Column("estimator", "Estimator"), Column("bias", "Bias", "+.1%")]
    columns += [Column("std_ratio", "Spread / C's", ".2f"), Column("error_ratio", "RMS error / C's", ".2f")]
    entries = [
        {"hs_m": row["hs_m"], "estimator": name} | {key: row[key][name] for key in ("bias", "std_ratio", "error_ratio")}
        for row in rows
        for name in row["bias"]
    ]
    estimators = Table("estimators", columns, entries)
    text = (
        "At the cost of 10 seeds, leaving out that of the design point. C is the plain average. SL, L and Q use "
        "FORM's index, and the starred ones subset simulation's. CV uses a cheaper model as a control variate."
    )
    sections = [
        Section("Design points", tables=[points]),
        Section("Estimators of the mean damage", text, tables=[estimators]),
    ]
    sections += [
        *([_decay(result)] if "decay" in result else []),
        *(_sea_state(result, at) for at in range(min(len(rows), 6))),
    ]
    lead = (
        f"{summary['realisations']:,} simulations a sea state of {subject}, in {summary['variables']} random variables."
    )
    headlines = {"Least error at equal cost": summary["recommended"]}
    return Document("FORM with Monte Carlo", lead, result, headlines, sections, [points, estimators])
