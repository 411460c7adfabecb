"""The report's charts of the anchors, for a run that was offered any."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from akf_nav.report.style import BLUE, ENU_STYLES, RED, TimeAxis, legend_above
from akf_nav.report.summary import RunSummary


class AnchorCharts:
    def __init__(self, run: RunSummary, time: TimeAxis) -> None:
        self._time = time
        self._reports = [sample.solution.anchors for sample in run.samples]

    def age(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "age (s)")
        ages_s = np.array([report and report.age_s for report in self._reports], float)
        axes.plot(self._time.times, ages_s, color=BLUE, label="since the last accepted anchor")
        refused = np.diff([0, *(report.refused if report else 0 for report in self._reports)]) > 0
        if refused.any():
            times = self._time.times[refused]
            axes.plot(times, 0 * times, "x", color=RED, label="refused", clip_on=False)
        axes.set_ylim(bottom=0)
        legend_above(axes)

    def frame_offset(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "offset (m)")
        offsets_m = np.full((len(self._reports), 3), np.nan)
        for row, report in enumerate(self._reports):
            if report and report.frame_offset_enu_m is not None:
                offsets_m[row] = report.frame_offset_enu_m
        for values, (label, colour) in zip(offsets_m.T, ENU_STYLES, strict=True):
            axes.plot(self._time.times, values, color=colour, label=label)
        legend_above(axes)
