"""The report's charts of the position, for a run that has at least one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.figure import Figure

from akf_nav.estimation.solution import Status
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.report.style import (
    BLUE,
    ENU_STYLES,
    FAINT,
    GREEN,
    MUTED,
    ORANGE,
    RED,
    TimeAxis,
    legend_above,
    log_scale,
)
from akf_nav.report.summary import RunSummary


class PositionCharts:
    def __init__(self, run: RunSummary, time: TimeAxis) -> None:
        self._run, self._time = run, time
        solutions = [sample.solution for sample in run.samples]
        estimates = {row: one.estimate for row, one in enumerate(solutions) if one.estimate}
        fixes = [row for row in estimates if solutions[row].status is Status.FIX]
        self.origin = estimates[min(fixes or estimates)].geodetic
        self._last_row = max(fixes or estimates)
        self._is_fix = np.isin(range(len(solutions)), fixes)
        self._enu_m, self._variances_m2 = np.full((2, len(solutions), 3), np.nan)
        self._enu_m[list(estimates)] = self._local_m(e.geodetic for e in estimates.values())
        for row, estimate in estimates.items():
            self._variances_m2[row] = estimate.covariance_enu_m2.diagonal()

    def track(self, figure: Figure) -> None:
        axes = figure.subplots()
        if places := self._run.receiver_track.items:
            east, north, _ = self._local_m(places).T
            axes.plot(east, north, color=ORANGE, linewidth=1.1, label="receiver's own fix")
        east, north, _ = self._enu_m.T
        fixed_east = np.where(self._is_fix, east, np.nan)
        axes.plot(fixed_east, north, color=BLUE, linewidth=1.8, label="akf_nav")
        if (coarse := ~self._is_fix & np.isfinite(east)).any():
            axes.plot(east[coarse], north[coarse], ".", color=MUTED, markersize=3, label="coarse")
        axes.plot(east[self._last_row], north[self._last_row], "o", color=BLUE)
        axes.plot(0, 0, "o", color=BLUE, markerfacecolor="white")
        axes.set_aspect("equal", adjustable="datalim")
        axes.set(xlabel="east (m)", ylabel="north (m)")
        legend_above(axes)

    def sigma(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "standard deviation (m)")
        east, north, up = self._variances_m2.T
        axes.plot(self._time.times, np.sqrt(east + north), color=BLUE, label="horizontal")
        axes.plot(self._time.times, np.sqrt(up), color=GREEN, label="vertical")
        log_scale(axes)
        lacks_fix = np.array([sample.lacks_fix for sample in self._run.samples])
        for count, (start, length) in enumerate(self._time.spans(lacks_fix)):
            label = None if count else "no fix"
            axes.axvspan(start, start + length, color=FAINT, alpha=0.4, linewidth=0, label=label)
        legend_above(axes)

    def difference(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "ours minus theirs (m)")
        rows = sorted(self._run.receiver_places)
        theirs_m = self._local_m(self._run.receiver_places[row] for row in rows)
        difference_m = self._enu_m[rows] - theirs_m
        for values, (label, colour) in zip(difference_m.T, ENU_STYLES, strict=True):
            axes.plot(self._time.times[rows], values, color=colour, label=label)
        legend_above(axes)

    def satellite_count(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "satellites used")
        counts = [sample.solution.satellites for sample in self._run.samples]
        axes.fill_between(self._time.times, counts, step="post", facecolor=BLUE, alpha=0.12)
        axes.step(self._time.times, counts, where="post", color=BLUE)
        axes.set_ylim(bottom=0)
        axes.locator_params("y", integer=True)

    def motion_noise(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "root of the spectral density")
        noise = np.array([sample.motion_noise or np.nan for sample in self._run.samples])
        axes.plot(self._time.times, noise, color=RED)
        log_scale(axes)

    def _local_m(self, places: Iterable[Geodetic]) -> Floats:
        ecef_m = np.array([place.ecef_m() for place in places])
        return (ecef_m - self.origin.ecef_m()) @ self.origin.enu_axes().T
