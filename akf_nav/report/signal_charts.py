"""The report's charts of the satellites and their signals."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from akf_nav.estimation.solution import SignalReport
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.signals import SYSTEM_STRIDE, satellite_name, system_of
from akf_nav.report.style import (
    FAINT,
    INK,
    SYSTEM_STYLES,
    TimeAxis,
    colour_of,
    legend_above,
    log_scale,
)
from akf_nav.report.summary import RunSummary, accepted_code_residual_m

# Many marks go into the page as a picture, which keeps it small.
_DOTS: dict[str, Any] = {"linestyle": "", "marker": ".", "markeredgewidth": 0, "rasterized": True}
_MANY_BARS = 20
_MANY_DOTS = 5000
_SKY_LABEL: dict[str, Any] = {
    "textcoords": "offset points",
    "ha": "center",
    "va": "center",
    "fontsize": 7.5,
    "bbox": {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
}
_LABEL_OFFSETS = ((0, 8), (0, -9), (14, 0), (-14, 0), (0, 8))  # By system, so that fewer collide.


class SignalCharts:
    def __init__(self, run: RunSummary, time: TimeAxis) -> None:
        self._run, self._time = run, time
        reports = {
            row: vars(signals)
            for row, sample in enumerate(run.samples)
            if (signals := sample.solution.signals)
        }
        # All of them as one long report, and the sample that each of its signals is from.
        columns = zip(*(report.values() for report in reports.values()), strict=True)
        self._signals = SignalReport(*map(np.concatenate, columns))
        self._rows = np.repeat(list(reports), [len(one["used"]) for one in reports.values()])
        self._dot_size = 4.5 if len(self._rows) < _MANY_DOTS else 2.5
        self.satellites: list[int] = np.unique(self._signals.satellite).tolist()

    def sky(self, figure: Figure) -> None:
        axes: Any = figure.add_subplot(polar=True, theta_offset=np.pi / 2, theta_direction=-1)
        signals = self._signals
        places = np.array([signals.azimuth_rad, 90 - np.degrees(signals.elevation_rad)])
        for _, colour, shown in [("", FAINT, ~signals.used), *self._systems()]:
            axes.plot(*places[:, shown], color=colour, alpha=0.3, ms=self._dot_size, **_DOTS)
        last = np.flatnonzero(self._rows == self._rows[-1])
        for satellite, at in dict(zip(signals.satellite[last].tolist(), last, strict=True)).items():
            colour, offset = colour_of(satellite), _LABEL_OFFSETS[system_of(satellite)]
            axes.plot(*places[:, at], "o", color=colour, ms=7, markeredgecolor="white", zorder=4)
            axes.annotate(satellite_name(satellite), places[:, at], offset, c=colour, **_SKY_LABEL)
        axes.set_thetagrids(range(0, 360, 45), ["N", "", "E", "", "S", "", "W", ""])
        axes.set_rgrids([30, 60], ["60°", "30°"], angle=0, fontsize=7.5)
        axes.set_ylim(0, 90)
        axes.grid(color="#e2e8f0")

    def tracking(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "")
        for line, satellite in enumerate(self.satellites):
            self._draw_bars(axes, line, satellite)
        slips = [
            (time, self.satellites.index(satellite))
            for time, sample in zip(self._time.times, self._run.samples, strict=True)
            for satellite in sample.slipped.intersection(self.satellites)
        ]
        times, lines = np.reshape(slips, (-1, 2)).T
        axes.plot(times, lines, "|", color=INK, ms=9, mew=1.3, rasterized=len(slips) > 500)
        names = list(map(satellite_name, self.satellites))
        axes.set_yticks(range(len(names)), names, fontsize=8)
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.grid(False, axis="y")

    def code_residuals(self, figure: Figure) -> None:
        residual_m = accepted_code_residual_m(self._signals)
        self._draw_residuals(self._time.axes(figure, "code (m)"), residual_m)

    def phase_residuals(self, figure: Figure) -> None:
        residual_mm = 1000 * self._signals.phase_residual_m
        self._draw_residuals(self._time.axes(figure, "phase (mm)"), residual_mm)

    def code_noise(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "standard deviation (m)")
        for name, colour, used in self._systems():
            known = used & (self._signals.code_sigma_m > 0)
            rows, sigma_m = self._rows[known], self._signals.code_sigma_m[known]
            medians_m = np.full(len(self._time.times), np.nan)
            for row in np.unique(rows):
                medians_m[row] = np.median(sigma_m[rows == row])
            axes.plot(self._time.times[rows], sigma_m, color=colour, alpha=0.15, ms=3, **_DOTS)
            axes.plot(self._time.times, medians_m, color=colour, label=name, zorder=3)
        log_scale(axes)
        legend_above(axes)

    def _draw_bars(self, axes: Axes, line: int, satellite: int) -> None:
        own, count = self._signals.satellite == satellite, len(self._time.times)
        seen = np.bincount(self._rows[own], minlength=count)
        used = np.bincount(self._rows[own & self._signals.used], minlength=count)
        colour = colour_of(satellite)
        layers = (seen > 0, 0.16, FAINT), (used > 0, 0.24, colour), (used > 1, 0.6, colour)
        for shown, height, fill in layers:
            if bars := self._time.spans(shown):
                across = (line - height / 2, height)
                axes.broken_barh(bars, across, facecolor=fill, rasterized=len(bars) > _MANY_BARS)

    def _draw_residuals(self, axes: Axes, values: Floats) -> None:
        for name, colour, used in self._systems():
            times = self._time.times[self._rows[used]]
            axes.plot(times, values[used], color=colour, alpha=0.55, ms=self._dot_size, **_DOTS)
            axes.plot([], [], "o", color=colour, ms=4, label=name)
        sizes = abs(values[self._signals.used])
        if (sizes > 0).any():  # A few outliers would flatten the rest.
            reach = 1.3 * float(np.percentile(sizes[sizes > 0], 99.5))
            axes.set_ylim(-reach, reach)
        legend_above(axes)

    def _systems(self) -> Iterator[tuple[str, str, Bools]]:
        """Name, colour and used signals of each system that has any."""
        for system, (name, colour) in SYSTEM_STYLES.items():
            used = self._signals.used & (self._signals.satellite // SYSTEM_STRIDE == system)
            if used.any():
                yield name, colour, used
