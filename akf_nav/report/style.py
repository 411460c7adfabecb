"""The colours and axes of the report's charts, and their conversion to SVG."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from io import StringIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.signals import System, system_of

BLUE, ORANGE, GREEN, RED = "#2563eb", "#ea8a0c", "#0d9f6e", "#dc2626"
INK, MUTED, FAINT = "#1e293b", "#64748b", "#cbd5e1"
SIGMA_COLOURS = LinearSegmentedColormap.from_list(
    "sigma", ["#5eead4", "#facc15", ORANGE, "#991b1b"]
)
ENU_STYLES = ("east", BLUE), ("north", ORANGE), ("up", GREEN)
SYSTEM_STYLES = {
    System.GPS: ("GPS", BLUE),
    System.GALILEO: ("Galileo", GREEN),
    System.BEIDOU: ("BeiDou", ORANGE),
    System.GLONASS: ("GLONASS", "#9333ea"),
    System.QZSS: ("QZSS", "#db2777"),
}

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": INK,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#eef2f6",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "lines.linewidth": 1.4,
    "legend.frameon": False,
    "legend.borderpad": 0,
    "legend.handlelength": 1.2,
    "legend.columnspacing": 1.2,
    "svg.fonttype": "none",  # Text stays text, in the page's own font.
    "svg.hashsalt": "akf_nav",  # The same run gives the same bytes.
}
_TIME_UNITS_S = {"h": 3600, "min": 60, "s": 1}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def colour_of(satellite: int) -> str:
    return SYSTEM_STYLES[system_of(satellite)][1]


def to_svg(draw: Callable[[Figure], None], width_in: float, height_in: float) -> str:
    """An element that scales with the page."""
    text = StringIO()
    with matplotlib.rc_context(_STYLE):
        figure = Figure((width_in, height_in), constrained_layout=True)
        draw(figure)
        figure.savefig(text, format="svg", dpi=130, metadata=_NO_METADATA)
    opening, _, rest = text.getvalue().partition("<svg")[2].partition(">")
    view_box = opening.partition("viewBox=")[2].split('"')[1]
    return f'<svg role="img" viewBox="{view_box}">{rest}'


def legend_above(axes: Axes) -> None:
    if count := len(axes.get_legend_handles_labels()[0]):
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=min(count, 3))


def log_scale(axes: Axes) -> None:
    if not axes.dataLim.y1 > 0:
        return
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    axes.set_ylim(low / 1.4, high * 1.4)
    plain_numbers(axes, high / low)


def plain_numbers(axes: Axes, ratio: float) -> None:
    """On a logarithmic y axis, and enough of them where its range is narrow."""
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ratio < 100 else (1,)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


class TimeAxis:
    """The samples' times, in a unit that suits the run."""

    def __init__(self, elapsed_s: Sequence[float]) -> None:
        suited = [unit for unit, unit_s in _TIME_UNITS_S.items() if elapsed_s[-1] > 4 * unit_s]
        self._unit = suited[0] if suited else "s"
        self.times: Floats = np.array(elapsed_s) / _TIME_UNITS_S[self._unit]

    def axes(self, figure: Figure, label: str) -> Axes:
        axes = figure.subplots()
        axes.set(xlabel=f"time ({self._unit})", ylabel=label, xlim=(0, self.times[-1] or 1))
        return axes

    def spans(self, chosen: Bools) -> list[tuple[float, float]]:
        """Start and length of each run of chosen samples."""
        edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
        ends = self.times[np.minimum(edges, len(chosen) - 1)].reshape(-1, 2)
        return [(start, end - start) for start, end in ends.tolist()]
