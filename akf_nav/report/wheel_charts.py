"""The report's charts of the wheels, for a run that had any."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from akf_nav.gnss.arrays import Floats
from akf_nav.report.style import BLUE, RED, TimeAxis, legend_above, log_scale
from akf_nav.report.summary import RunSummary


class WheelCharts:
    def __init__(self, run: RunSummary, time: TimeAxis) -> None:
        self._time = time
        self._reports = [sample.solution.wheels for sample in run.samples]

    def heading(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "heading (°)")
        axes.plot(self._time.times, self._values("heading_deg"), ".", color=BLUE, markersize=2)
        axes.set(ylim=(0, 360), yticks=range(0, 361, 90))

    def heading_sigma(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "sigma (°)")
        axes.plot(self._time.times, self._values("heading_sigma_deg"), color=BLUE)
        log_scale(axes)

    def scale(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "scale")
        axes.plot(self._time.times, self._values("scale"), color=BLUE)

    def slip(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "slip (m)")
        axes.plot(self._time.times, self._values("slip_m"), color=RED, label="since the start")
        axes.set_ylim(bottom=0)
        legend_above(axes)

    def _values(self, name: str) -> Floats:
        return np.array([report and getattr(report, name) for report in self._reports], float)
