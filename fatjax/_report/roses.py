"""The site's wave and wind roses, drawn over the structure."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from jaxtyping import Float
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Wedge

from fatjax._environment.sea import SeaState
from fatjax._report.document import Column, Section, Table, printable
from fatjax._report.plots import COLOURS, INK, Figures
from fatjax._studies.result import Result
from fatjax._studies.site.outcome import SiteLife

_SECTORS = 12
_WIDTH = 360 / _SECTORS
_SHADES = ("#c6dbef", "#6baed6", "#2171b5", "#08306b")
_GREY = "#8a96a3"

ByState = Float[np.ndarray, " state"]


class Plan(NamedTuple):
    """The structure from above."""

    bearing: float | None
    """Of its x axis."""
    coming_from: bool
    """The site's directions are compass ones, and the structure has no axes to draw."""
    lines: Mapping[str, tuple[float, float]]
    """The x and y of each line's anchor."""
    parts: SeaState | None
    """Of the site's sea states."""


class _Rose(NamedTuple):
    title: str
    direction: ByState
    size: ByState
    unit: str
    time: ByState
    damage: ByState


def _on_page(plan: Plan, towards: ByState | float) -> ByState:
    """A direction of the structure, in degrees anticlockwise from the page's right. North is up, if it is known."""
    return np.asarray(towards) + (0 if plan.bearing is None else 90 - plan.bearing)


def _sectors(plan: Plan, direction: ByState) -> np.ndarray:
    """Where on the page it comes from: 0 is the top, and they go clockwise."""
    clockwise = direction if plan.coming_from else 270 - _on_page(plan, direction)
    return np.floor(clockwise / _WIDTH + 0.5 + 1e-9).astype(int) % _SECTORS


def _point(degrees: ByState | float, radius: float) -> tuple[float, float]:
    return float(radius * np.cos(np.radians(degrees))), float(radius * np.sin(np.radians(degrees)))


def _draw_structure(axes: Axes, plan: Plan, governing: str) -> None:
    if plan.bearing is not None or plan.coming_from:
        for letter, degrees in zip("ENWS", range(0, 360, 90), strict=True):
            axes.text(*_point(degrees, 1.1), letter, ha="center", va="center", color=_GREY, weight="bold")
    if plan.coming_from:
        return
    for name, degrees in (("x", 0), ("y", 90)):
        arrow = {"arrowstyle": "<-", "color": INK, "shrinkB": 0}
        tip = _point(_on_page(plan, degrees), 0.55)
        axes.annotate(name, (0, 0), tip, arrowprops=arrow, ha="center", va="center", zorder=5)
    for name, (x, y) in plan.lines.items():
        degrees = _on_page(plan, np.degrees(np.arctan2(y, x)))
        colour = COLOURS[1] if f"{governing} ".startswith(f"{name} ") else INK  # a hot spot may be a place on a line
        axes.plot(*zip((0, 0), _point(degrees, 1), strict=True), color=colour, marker="o", zorder=4)
        axes.text(*_point(degrees + 8, 1.24), printable(name), ha="center", va="center", color=colour)


def _draw_rose(axes: Axes, plan: Plan, rose: _Rose) -> None:
    """A petal's length is its share, and its shades part that by the rose's `size`."""
    _, direction, size, unit, time, damage = rose
    sector = _sectors(plan, direction)
    edges = np.unique(np.round(np.max(size) * np.array([0.2, 0.35, 0.55]), 1)) if np.ptp(size) > 0 else np.zeros(0)
    shares = np.histogram2d(
        sector, np.searchsorted(edges, size), [range(_SECTORS + 1), range(edges.size + 2)], weights=time
    )[0]
    harm = np.bincount(sector, damage, _SECTORS)
    rim = np.ceil(10 * max(shares.sum(axis=1).max(), harm.max()) - 1e-9) / 10
    for radius in (0.5, 1):
        axes.add_patch(Circle((0, 0), radius, fill=False, color="#cfd6dd", linewidth=0.7))
        axes.text(*_point(-45, radius), f"{radius * rim:.0%}", color=_GREY, fontsize=7, va="top", zorder=6)
    labels = [f"to {edge:g} {unit}" for edge in edges] + ["more" if edges.size else "time"]
    for at in range(_SECTORS):
        ends = 90 - (at + 0.45) * _WIDTH, 90 - (at - 0.45) * _WIDTH
        for step in reversed(range(edges.size + 1)):
            label = labels[step] if at == 0 else None
            radius = shares[at, : step + 1].sum() / rim
            axes.add_patch(Wedge((0, 0), radius, *ends, color=_SHADES[step + (not edges.size)], lw=0, label=label))
        label = "damage" if at == 0 else None
        axes.add_patch(
            Wedge((0, 0), harm[at] / rim, *ends, fill=False, color=COLOURS[1], lw=1.2, zorder=3, label=label)
        )
    axes.set(xlim=(-1.45, 1.45), ylim=(-1.3, 1.3), aspect="equal")
    axes.set_axis_off()


def _table(plan: Plan, waves: _Rose) -> Table:
    sector = _sectors(plan, waves.direction)
    times, damages = (np.bincount(sector, shares, _SECTORS) for shares in (waves.time, waves.damage))
    columns, rows = [], []
    if plan.bearing is not None or plan.coming_from:
        columns.append(Column("from", "Waves from [deg]", ".4g"))
    if not plan.coming_from:
        columns.append(Column("heading", "Heading [deg]", ".4g"))
    for at in range(_SECTORS):
        heading = float(270 - at * _WIDTH - _on_page(plan, 0.0)) % 360
        rows.append({"from": at * _WIDTH, "heading": heading, "time": times[at], "damage": damages[at]})
    return Table("directions", [*columns, Column("time", "Time", ".1%"), Column("damage", "Damage", ".1%")], rows)


def _in_parts(rose: _Rose, parts: SeaState) -> _Rose:
    energy = np.asarray(parts.hs) ** 2
    share = energy / energy.sum(axis=1, keepdims=True).clip(1e-300)
    time, damage = ((whole[:, None] * share).ravel() for whole in (rose.time, rose.damage))
    size = np.repeat(rose.size, share.shape[1])
    return rose._replace(direction=np.ravel(parts.direction), size=size, time=time, damage=damage)


def rose_section(result: Result[SiteLife], plan: Plan) -> Section:
    time = result["probability"] / result["probability"].sum()
    damage = time * result["damage_rate"] / (time @ result["damage_rate"] or np.inf)
    waves = _Rose("Wave rose", result["direction"], result["hs"], "m", time, damage)
    roses = [waves if plan.parts is None else _in_parts(waves, plan.parts)]
    wind = waves._replace(title="Wind rose, taken to be along the waves", size=result["wind_speed"], unit="m/s")
    if "wind_direction" in result:
        roses.append(wind._replace(title="Wind rose", direction=result["wind_direction"]))
    elif wind.size.any():
        roses.append(wind)
    figures = Figures()
    for rose in roses:
        with figures.add(rose.title, "", height=4.6, left=0.2) as axes:
            _draw_rose(axes, plan, rose)
            _draw_structure(axes, plan, result.outcome.governing)
    text = (
        "A petal points to where the waves or the wind come from, and its length is their share of the time. "
        f"The outline is the share of the damage of {result.outcome.governing}."
    )
    if plan.parts is not None:
        text += " Each sea state's time and damage are parted between its directions by their energy."
    if plan.bearing is None and not plan.coming_from:
        text += " The structure has no bearing, so north is not shown."
    return Section("Directions", text, figures, [_table(plan, roses[0])])
