"""Polar plots of a figure round a section."""

from collections.abc import Mapping

import numpy as np
from jaxtyping import Float
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.patches import Circle

from fatjax._report.document import printable
from fatjax._report.plots import INK, Figures, style

MOST_RINGS = 8  # that a report draws

_GRID, _LABELS = "#d5dbe1", "#66717d"
_MARKED_POINTS = 24

ByPoint = Float[np.ndarray, " point"]


def _grid(axes: Axes, largest: float) -> float:
    """Returns the value at the outer circle, whose radius is 1."""
    levels = np.asarray(ticker.MaxNLocator(4).tick_values(0, largest))
    levels = levels[levels > 0]
    for angle in range(0, 360, 45):
        x, y = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        axes.plot([0, x], [0, y], color=_GRID, linewidth=0.8, zorder=0)
        axes.text(1.15 * x, 1.12 * y, f"{angle}\u00b0", ha="center", va="center")
    for level in levels:
        radius = level / levels[-1]
        axes.add_patch(Circle((0, 0), radius, fill=False, color=_GRID, linewidth=0.8, zorder=0))
        axes.text(-0.38 * radius, -0.92 * radius, f"{level:g}", color=_LABELS, fontsize=7, ha="center", va="center")
    return float(levels[-1])


def add_ring(figures: Figures, section: str, label: str, angles: ByPoint, curves: Mapping[str, ByPoint]) -> None:
    """Each curve's values at these angles, in degrees. The largest of the first is marked."""
    largest = max(float(np.max(values)) for values in curves.values())
    if not 0 < largest < np.inf:
        return
    closed = np.radians(np.append(angles, angles[0]))
    with figures.add(printable(f"{section}: {label}"), "", height=4.2, left=0.2) as axes:
        outer = _grid(axes, largest)
        for index, (name, values) in enumerate(curves.items()):
            radius = np.append(values, values[0]) / outer
            look = style(index) if angles.size <= _MARKED_POINTS else style(index, marker="")
            axes.plot(radius * np.cos(closed), radius * np.sin(closed), label=name, **look)
        first = next(iter(curves.values()))
        worst = int(np.argmax(first >= first.max() * (1 - 1e-6)))
        x, y = first[worst] / outer * np.array([np.cos(closed[worst]), np.sin(closed[worst])])
        axes.plot([x], [y], "o", color=INK, markersize=6, label=f"largest, at {angles[worst]:.4g}\u00b0")
        axes.set(xlim=(-1.3, 1.3), ylim=(-1.22, 1.22), aspect="equal")
        axes.set_axis_off()
