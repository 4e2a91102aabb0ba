"""The look of every figure."""

import base64
import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import matplotlib.figure
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from numpy.typing import ArrayLike

from fatjax._report.document import Figure, printable

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers and dashes repeat the distinction.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555", "#882255", "#999933")
INK = "#1c2733"
_MARKERS = "os^Dv<>PX"
_DASHES = ("-", "--", "-.")
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "fatjax",
    "text.parse_math": False,
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.edgecolor": "#66717d",
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e8ec",
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 8,
}
_WIDTH = 4.8


def style(index: int, **changes: Any) -> dict[str, Any]:
    return {"color": COLOURS[index % 9], "marker": _MARKERS[index % 9], "linestyle": _DASHES[index // 3 % 3]} | changes


def logarithmic(axes: Axes, which: str) -> None:
    for letter in which:
        getattr(axes, f"set_{letter}scale")("log")
        axis = getattr(axes, f"{letter}axis")
        low, high = axis.get_view_interval()
        narrow = 0 < low < high < 100 * low  # so perhaps only one power of ten
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,), numticks=7))
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_locator(ticker.NullLocator())


def colour_bar(axes: Axes, image: ScalarMappable, label: str) -> None:
    box = axes.get_position()
    axes.set_position((box.x0, box.y0, box.width - 0.17, box.height))
    figure: Any = axes.figure
    bar = figure.colorbar(image, cax=figure.add_axes((box.x1 - 0.15, box.y0, 0.025, box.height)), label=label)
    bar.ax.minorticks_off()
    bar.ax.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
    axes.grid(False)


def _make_room_on_the_left(axes: Axes) -> None:
    """Long tick labels would push the axis label off the figure."""
    longest = max(map(len, axes.yaxis.get_major_formatter().format_ticks(axes.get_yticks().tolist())), default=0)
    box = axes.get_position()
    start = max(box.x0, (0.33 + 0.08 * longest) / _WIDTH)
    axes.set_position((start, box.y0, box.x1 - start, box.height))


class Figures(list[Figure]):
    """A section's figures, each small enough for a phone."""

    @contextlib.contextmanager
    def add(
        self, title: str, x: str, y: str = "", *, log: str = "", height: float = 3.3, left: float = 0.75
    ) -> Iterator[Axes]:
        """Axes to draw on. Labelled lines get a legend above them. Sizes are in inches."""
        with mpl.rc_context(_STYLE):
            figure = matplotlib.figure.Figure((_WIDTH, height))
            # Fixed margins: a layout engine would draw everything twice.
            axes = figure.add_axes((left / _WIDTH, 0.5 / height, 1 - (left + 0.2) / _WIDTH, 1 - 0.95 / height))
            axes.set(xlabel=printable(x), ylabel=printable(y))
            axes.yaxis.set_major_formatter("{x:g}")  # a shared power of ten would lie under the legend
            yield axes
            logarithmic(axes, log)
            if y:
                _make_room_on_the_left(axes)
            if labels := axes.get_legend_handles_labels()[1]:
                columns = max(2, min(5, 52 // (max(map(len, labels)) + 5)), -(-len(labels) // 2))
                axes.legend(loc="lower left", bbox_to_anchor=(-0.1, 1), ncols=columns, columnspacing=1, borderaxespad=0)
            stream = io.BytesIO()
            figure.savefig(stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        self.append(Figure(title, base64.b64encode(stream.getvalue()).decode()))

    @contextlib.contextmanager
    def by_name(self, title: str, x: str, names: Sequence[str], log: str = "") -> Iterator[Axes]:
        """Axes with one row for each name, at heights 0, 1, ... from the top."""
        left = min(2.2, 0.3 + 0.075 * max(map(len, names)))
        with self.add(title, x, log=log, height=1.15 + 0.16 * len(names), left=left) as axes:
            yield axes
            axes.set_yticks(range(len(names)), [printable(name)[:28] for name in names])
            axes.set_ylim(len(names) - 0.4, -0.6)
            axes.tick_params(axis="y", length=0)

    def ratios(self, title: str, names: Sequence[str], ratios: ArrayLike, outside: ArrayLike) -> None:
        """Each method's damage over rainflow's. Hollow markers are methods outside their range."""
        ratios, outside, rows = np.asarray(ratios, float), np.asarray(outside, bool), np.arange(len(names))
        with self.by_name(title, "Damage / rainflow damage", names, log="x") as axes:
            axes.axvline(1, color=INK, linewidth=1)
            for chosen, face, label in ((~outside, COLOURS[0], "in range"), (outside, "white", "outside its range")):
                if chosen.any():
                    axes.plot(ratios[chosen], rows[chosen], "o", color=COLOURS[0], mfc=face, ms=5, label=label)
            axes.set_xlim(min(0.5, 0.9 * np.nanmin(ratios[ratios > 0], initial=1)), max(2, 1.1 * np.nanmax(ratios)))
