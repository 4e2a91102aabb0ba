"""The report of `form`."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from fatjax._report.assessed import Topic
from fatjax._report.document import Column, Document, Section, Table
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._studies.form.estimators import fitted, reliability_indices
from fatjax._studies.form.outcome import FormStudy, SeaStateTail
from fatjax._studies.result import Result

_RELATIVE = "Damage / mean damage"
_HS = Column("hs_m", "Hs [m]", "g")
_SEA_STATES_DRAWN = 6


def _distribution(figures: Figures, tail: SeaStateTail, damages: np.ndarray) -> None:
    with figures.add("Distribution", _RELATIVE, "Probability density [-]") as axes:
        axes.stairs(*np.histogram(damages, 60, density=True), fill=True, color=COLOURS[0])
    with figures.add("The tail and the design point", "Reliability index [-]", _RELATIVE) as axes:
        shown = np.unique(np.round(np.linspace(0, 1, 150) ** 0.25 * (damages.size - 2)).astype(int))
        axes.plot(reliability_indices(damages.size)[shown], np.sort(damages)[shown], color=INK, label="Monte Carlo")
        extreme = tail.extreme_annual_damage / tail.annual_damage
        axes.plot(tail.beta, extreme, label="FORM", **style(1, linestyle="", markersize=7))
        axes.plot(tail.beta_subset, extreme, label="subset", **style(2, linestyle="", markersize=7))


def _fits(figures: Figures, tail: SeaStateTail, damages: np.ndarray) -> None:
    beta = tail.beta if np.isfinite(tail.std_ratio["L"]) else tail.beta_subset
    extreme = tail.extreme_annual_damage / tail.annual_damage
    if not reliability_indices(10)[-1] < beta < np.inf:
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


def _sea_state(result: Result[FormStudy], at: int) -> Section:
    figures, tail = Figures(), result.outcome.sea_states[at]
    damages = result["annual_damage"][at] / tail.annual_damage
    _distribution(figures, tail, damages)
    _fits(figures, tail, damages)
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
    return Section(f"Hs = {tail.hs_m:g} m, Tp = {tail.tp_s:g} s", figures=figures)


def _decay(result: Result[FormStudy]) -> Section:
    figures = Figures()
    with figures.add("Released in a wind of 16 m/s", "Time [s]", "Tower top [m]") as axes:
        for index, label in enumerate(("structural damping alone", "with the rotor")):
            axes.plot(result["decay_time"], result["decay"][index], label=label, **style(3 * index, marker=""))
    periods = " and ".join(f"{period:.2f}" for period in result.outcome.natural_periods_s or ())
    text = f"The natural periods are {periods} s. "
    text += f"The rotor adds {result.outcome.aerodynamic_damping:.1%} of critical damping."
    return Section("The structure", text, figures)


def _design_points(outcome: FormStudy) -> Table:
    columns = [
        _HS,
        Column("annual_damage", "Annual damage", ".3g"),
        Column("extreme_annual_damage", "Extreme", ".3g"),
        Column("beta", "Beta, FORM", ".2f"),
        Column("converged", "Converged"),
        Column("beta_monte_carlo", "Monte Carlo", ".2f"),
        Column("beta_subset", "Subset", ".2f"),
    ]
    return Table("design_points", columns, [vars(tail) for tail in outcome.sea_states])


def _estimators(outcome: FormStudy) -> Section:
    columns = [
        _HS,
        Column("estimator", "Estimator"),
        Column("bias", "Bias", "+.1%"),
        Column("std_ratio", "Spread / C's", ".2f"),
        Column("error_ratio", "RMS error / C's", ".2f"),
    ]
    rows = []
    for tail in outcome.sea_states:
        for name, bias in tail.bias.items():
            ratios = {"std_ratio": tail.std_ratio[name], "error_ratio": tail.error_ratio[name]}
            rows.append({"hs_m": tail.hs_m, "estimator": name, "bias": bias} | ratios)
    text = (
        "At the cost of 10 seeds, leaving out that of the design point. C is the plain average. SL, L and Q use "
        "FORM's index, and the starred ones subset simulation's. CV uses a cheaper model as a control variate."
    )
    return Section("Estimators of the mean damage", text, tables=[Table("estimators", columns, rows)])


def form_document(result: Result[FormStudy], subject: str, assessed: Sequence[Topic]) -> Document:
    outcome = result.outcome
    points = _design_points(outcome)
    sections = [Section("Design points", tables=[points]), _estimators(outcome)]
    if "decay" in result:
        sections.append(_decay(result))
    sections += [_sea_state(result, at) for at in range(min(len(outcome.sea_states), _SEA_STATES_DRAWN))]
    return Document(
        title="FORM with Monte Carlo",
        lead=f"{outcome.realisations:,} simulations a sea state of {subject}, in {outcome.variables} random variables.",
        result=result,
        headlines={"Estimator of least error at equal cost": outcome.recommended},
        assessed=assessed,
        sections=sections,
        printed=[points],
    )
