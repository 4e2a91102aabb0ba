"""The section of a report that shows one of the user's records."""

from pathlib import Path

import numpy as np
from matplotlib.colors import LogNorm

from fatjax._report.document import Section, shown
from fatjax._report.plots import COLOURS, INK, Figures, colour_bar, style
from fatjax._resistance.component import Component
from fatjax._studies.assess.outcome import Assessment
from fatjax._studies.result import Result


def pictured(result: Result[Assessment]) -> list[int]:
    """The records that have pictures, in the order of those. Round a section only each file's worst angle has."""
    if "picture_record" in result:
        return result["picture_record"].tolist()
    return list(range(len(result.outcome.records)))


def _spectrum(figures: Figures, result: Result[Assessment], at: int, unit: str, split: float | None) -> None:
    frequency, density = result["frequency"][at], result["density"][at]
    if density.max() > 0:
        with figures.add("Spectrum", "Frequency [Hz]", f"PSD [({unit})\u00b2/Hz]", log="xy") as axes:
            visible = density > 1e-8 * density.max()
            axes.plot(frequency, np.where(visible, density, np.nan), color=COLOURS[0], label="PSD")
            if split is not None:
                axes.axvline(split, color=COLOURS[1], linestyle="--", label=f"split at {split:.3g} Hz")


def _cycles(figures: Figures, result: Result[Assessment], at: int, unit: str) -> None:
    if np.nansum(result["matrix"][at]) > 0:
        with figures.add("Rainflow matrix", f"Mean [{unit}]", f"Range [{unit}]") as axes:
            matrix = np.ma.masked_equal(result["matrix"][at], 0)
            norm = LogNorm(0.5, max(10.0, matrix.max()))
            image = axes.pcolormesh(
                result["matrix_mean"][at], result["matrix_range"][at], matrix, norm=norm, rasterized=True
            )
            axes.locator_params(axis="x", nbins=4)
            colour_bar(axes, image, "Cycles")


def _exceedance(figures: Figures, result: Result[Assessment], at: int, unit: str) -> None:
    levels, counted, expected = (
        result[name][at] for name in ("range_level", "counted_exceedance", "expected_exceedance")
    )
    most = np.nanmax([*counted, *expected[:, 0], 0])
    if most > 0 and levels[-1] > 0:
        with figures.add("Range exceedance", "Cycles with a larger range", f"Range [{unit}]", log="x") as axes:
            if np.isfinite(counted).all():
                axes.step(np.maximum(counted, 0.01), levels, color=INK, linewidth=2, label="rainflow")
            for index, name in enumerate(result["distribution"] if np.isfinite(expected).any() else []):
                axes.plot(expected[index], levels, label=name, **style(index, marker=""))
            axes.set(xlim=(0.3, max(2, 1.5 * most)), ylim=(0, None))


def record_section(result: Result[Assessment], index: int, component: Component | None) -> Section:
    record, at, figures = result.outcome.records[index], pictured(result).index(index), Figures()
    unit = record.unit or "unit not given"
    text = f"Mean {shown(record.mean, '.5g')} {unit}, standard deviation {record.std:.4g} {unit}."
    if record.cycles is not None:
        text += f" Skewness {shown(record.skewness, '.2f')}, kurtosis {shown(record.kurtosis, '.2f')}."
        text += f" {record.cycles:,.1f} cycles in {record.duration_s:,.5g} s."
        with figures.add("Record", "Time [s]", f"Load [{unit}]") as axes:
            axes.fill_between(result["time"][at], result["lowest"][at], result["highest"][at], color=COLOURS[0], lw=0.6)
    _spectrum(figures, result, at, unit, record.split_hz)
    _cycles(figures, result, at, unit)
    _exceedance(figures, result, at, unit if component is None else component.stress_unit)
    return Section(f"{Path(record.file).name} {record.channel}", text, figures)
