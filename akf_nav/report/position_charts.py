"""The report's charts of the position, for a run that has at least one."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from akf_nav.estimation.solution import Status
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.report.style import (
    BLUE,
    ENU_STYLES,
    FAINT,
    GREEN,
    INK,
    MUTED,
    RED,
    SIGMA_COLOURS,
    TimeAxis,
    legend_above,
    log_scale,
    plain_numbers,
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
        self._odometry_m = np.array(
            [it.odometry.position_enu_m if it.odometry else np.full(3, np.nan) for it in solutions]
        )

    def track(self, figure: Figure) -> None:
        axes = figure.subplots()
        if places := self._run.receiver_track.items:
            east, north, _ = self._local_m(places).T
            axes.plot(east, north, color=BLUE, linewidth=0.8, label="receiver's own fix")
        east, north, _ = self._enu_m.T
        if self._is_fix.any():
            self._draw_fixes(axes, figure)
        if (coarse := ~self._is_fix & np.isfinite(east)).any():
            axes.plot(east[coarse], north[coarse], ".", color=MUTED, markersize=3, label="coarse")
        axes.plot(east[self._last_row], north[self._last_row], "o", color=INK, zorder=4)
        axes.plot(0, 0, "o", color=INK, markerfacecolor="white", zorder=4)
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
        counts = [sample.solution.satellites for sample in self._run.samples]
        self._draw_counts(self._time.axes(figure, "satellites used"), counts)

    def corrected_count(self, figure: Figure) -> None:
        counts = [sample.solution.corrected_satellites for sample in self._run.samples]
        self._draw_counts(self._time.axes(figure, "satellites corrected"), counts)

    def _draw_counts(self, axes: Axes, counts: list[int]) -> None:
        axes.fill_between(self._time.times, counts, step="post", facecolor=BLUE, alpha=0.12)
        axes.step(self._time.times, counts, where="post", color=BLUE)
        axes.set_ylim(bottom=0)
        axes.locator_params("y", integer=True)

    def motion_noise(self, figure: Figure) -> None:
        axes = self._time.axes(figure, "root of the spectral density")
        noise = np.array([sample.motion_noise or np.nan for sample in self._run.samples])
        axes.plot(self._time.times, noise, color=RED)
        log_scale(axes)

    def _draw_fixes(self, axes: Axes, figure: Figure) -> None:
        places_m = np.where(self._is_fix[:, None], self._enu_m[:, :2], np.nan)
        sigma_m = np.where(self._is_fix, np.sqrt(self._variances_m2[:, :2].sum(axis=1)), np.nan)
        # At least a decade, so that an even track looks even.
        least_m = np.nanmin(sigma_m)
        ratio = max(np.nanmax(sigma_m) / least_m, 10)
        steps = LineCollection(
            list(np.stack([places_m[:-1], places_m[1:]], axis=1)),
            array=np.fmax(sigma_m[:-1], sigma_m[1:]),
            norm=LogNorm(least_m, ratio * least_m),
            cmap=SIGMA_COLOURS,
            linewidth=2.6,
            capstyle="round",
            zorder=3,
        )
        axes.add_collection(steps)
        bar = figure.colorbar(steps, ax=axes, label="horizontal sigma (m)", aspect=30, pad=0.02)
        plain_numbers(bar.ax, ratio)
        first = self._is_fix.argmax()  # The odometry may count from a datum.
        east, north, _ = (self._odometry_m - self._odometry_m[first]).T
        if np.isfinite(east).any():
            axes.plot(
                east, north, "--", color=INK, linewidth=0.7, label="continuous odometry", zorder=3.5
            )

    def _local_m(self, places: Iterable[Geodetic]) -> Floats:
        ecef_m = np.array([place.ecef_m() for place in places])
        return (ecef_m - self.origin.ecef_m()) @ self.origin.enu_axes().T
