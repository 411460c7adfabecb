"""One case: its cold starts, its truth, and the figures of a solver on it."""

from __future__ import annotations

import math
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, product
from pathlib import Path
from typing import Any

import numpy as np

from akf_nav import Epoch, Settings, Solution, Status, read_recording, solve
from akf_nav.api import navigate
from akf_nav.estimation.navigator import Input
from akf_nav.evaluation.comparison import (
    Differences,
    differences,
    due_at,
    figures,
    matching_rows,
    wander_m,
)
from akf_nav.evaluation.odometry_drift import (
    TRUTH_NOISE_M,
    OdometryDrift,
    odometry_drift,
    odometry_figures,
)
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.recording.kinds import Kind, identify
from akf_nav.formats.solutions.track import Track
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import WEEK_S

from .anchor_plan import AnchorPlan
from .inputs import F9P_SIGNALS, cold_starts, only_signals, read_epochs, write_raw_ubx
from .obstruction_plan import ObstructionPlan
from .rinex_writer import write_rinex
from .wheel_plan import WheelPlan, true_yaw_rad

Window = list[Epoch]  # What a receiver gives from one cold start.
Figures = dict[str, float]

_FLOORS = ("availability", "inside95", "odom_inside95", "within10cm")  # The rest are ceilings.


@dataclass(frozen=True)
class Case:
    """table.yaml explains the members up to `coarse_counts`."""

    name: str
    folder: Path
    observations: list[Path]
    products: list[Path]
    truth: dict[str, Any]
    limits: dict[str, float]
    skip_s: float
    window_s: float = WEEK_S
    every_s: float | None = None  # From one window's start to the next; by default, end to end.
    signals: Mapping[str, Sequence[str]] = field(default_factory=F9P_SIGNALS.copy)
    lost_share: float = 0.0
    anchors: AnchorPlan | None = None
    obstruction: ObstructionPlan | None = None
    wheels: WheelPlan | None = None
    smooth: bool = False
    resume: bool = False  # Only the first window has anchors; the others start from a saved state.
    coarse_counts: bool = False
    table: str = "own"  # The one that prints it.
    title: str = ""
    rtklib: bool = True  # Whether RTKLIB is run beside it.
    is_station: bool = False
    truth_is_relative: bool = False  # Its shape is good, but it may be far off as a whole.

    @property
    def missing_files(self) -> list[Path]:
        return [
            path
            for path in dict.fromkeys([*self.observations, *self.products, self._truth_file])
            if not path.exists()
        ]

    def windows(self) -> Iterator[Window]:
        if identify(self.observations[0]) is Kind.OBSERVATIONS:
            epochs = only_signals(read_epochs(tuple(self.observations)), self.signals)
            yield from cold_starts(epochs, self.window_s, self.every_s or self.window_s)
        else:
            with tempfile.TemporaryDirectory() as folder:
                window = read_epochs(tuple(self.write([], Path(folder))))
            yield window

    def write(self, window: Window, folder: Path) -> list[Path]:
        """The window's observations as files. Only RINEX is cut into windows."""
        kind = identify(self.observations[0])
        if kind is Kind.OBSERVATIONS:
            write_rinex(window, path := folder / "window.obs")
        elif kind is Kind.UBX:
            write_raw_ubx(self.observations, self.lost_share, path := folder / "window.ubx")
        else:
            return self.observations
        return [path]

    def solve(
        self, window: Window, settings: Settings | None = None, state: Path | None = None
    ) -> Iterator[Solution]:
        if self.obstruction or self.wheels:
            yield from navigate(self.inputs(window), settings)
            return
        anchors = self.anchors.anchors(self.true_track(window)) if self.anchors else None
        with tempfile.TemporaryDirectory() as folder:
            paths = [*self.write(window, Path(folder)), *self.products]
            yield from solve(
                paths,
                settings,
                warn=lambda _: None,
                anchors=anchors,
                smooth=self.smooth,
                state=state,
            )

    def inputs(self, window: Window) -> list[Input]:
        """What the Navigator is given, for those who solve a window many times."""
        truth = self.true_track(window)
        anchors = self.anchors.anchors(truth) if self.anchors else []
        with tempfile.TemporaryDirectory() as folder:
            paths = [*self.write(window, Path(folder)), *self.products]
            items = [*anchors, *read_recording(paths, warn=lambda _: None)]
        items[:0] = self.wheels.poses(truth) if self.wheels else []
        return self.obstruction.applied(items, truth.ecef_m) if self.obstruction else items

    def measure(self, windows: Iterable[Window], settings: Settings | None = None) -> Figures:
        if not self.resume:
            runs = product(windows, self._by_seed())
            return self.figures((window, case.solve(window, settings)) for window, case in runs)
        first, *later = windows
        unanchored = replace(self, anchors=self.anchors and replace(self.anchors, for_s=0))
        with tempfile.TemporaryDirectory() as folder:
            deque(self.solve(first, settings, state := Path(folder, "state")), maxlen=0)
            return unanchored.figures((it, unanchored.solve(it, settings, state)) for it in later)

    def figures(self, runs: Iterable[tuple[Window, Iterable[Solution]]]) -> Figures:
        errors, all_errors, drifts, settled, headings = [], [], [], [], []
        for window, run in runs:
            solutions = list(run)
            errors.append(self.errors(Track.of_solutions(map(self._counted, solutions)), window))
            truth = self.true_track(window)
            all_errors.append(differences(Track.of_solutions(solutions), truth, self.skip_s))
            headings += self._heading_errors(solutions, window)
            if tracked := [solution for solution in solutions if solution.odometry]:
                drifts.append(_drift(tracked, truth))
                settled.append(_drift(self._settled(tracked, window), truth))
        spans = {
            name: value
            for name, value in odometry_figures(settled).items()
            if name.endswith(("_m", "_sigmas"))
        }
        rms = np.sqrt(np.mean(np.square(headings or [(math.nan, math.nan)]), axis=0)).tolist()
        heading = dict(zip(("heading_deg", "heading_sigmas"), rms, strict=True))
        ever = {"ever_sigmas": _worst_sigmas(all_errors)}  # Also under a roof, or at an anchor.
        return position_figures(errors) | odometry_figures(drifts) | spans | heading | ever

    def true_track(self, window: Window) -> Track:
        """A fix is due at every epoch of the window, whether or not the truth is known there."""
        times_s = np.array([epoch.time.gps_s for epoch in window])
        if "ecef_m" in self.truth:
            true_m = np.tile(self.truth["ecef_m"], (len(times_s), 1))
        else:
            rtk = Rtk(self.truth.get("nav_pvt_carrier_solution", Rtk.ANY))
            track = read_track(self._truth_file, lambda _: None, near_s=times_s[0], rtk=rtk)
            rows = matching_rows(track.gps_s, times_s)
            true_m = np.where(rows[:, None] >= 0, track.ecef_m[rows], np.nan)
        return due_at(times_s, self.anchors.shifted(true_m) if self.anchors else true_m)

    def errors(self, run: Track, window: Window) -> Differences:
        truth = self.true_track(window)
        if self.anchors:  # The epochs at which the filter is told the truth do not count.
            truth = replace(truth, is_fix=~self.anchors.covers(truth.gps_s))
        if self.obstruction:
            counts = self.obstruction.counts(truth.gps_s - truth.gps_s[0])
            truth = replace(truth, is_fix=truth.is_fix & counts)
        return differences(run, truth, self.skip_s)

    def misses(self, measured: Figures) -> list[str]:
        return [
            f"{self.name}: {name} is {measured[name]:.3f} against a limit of {limit}"
            for name, limit in self.limits.items()
            if not (measured[name] >= limit if name in _FLOORS else measured[name] <= limit)
        ]

    @property
    def _truth_file(self) -> Path:
        return self.folder / self.truth["csv"] if "csv" in self.truth else self.observations[0]

    def _by_seed(self) -> list[Case]:
        if not (plan := self.obstruction):
            return [self]
        return [replace(self, obstruction=replace(plan, seeds=[it])) for it in plan.seeds]

    def _settled(self, solutions: list[Solution], window: Window) -> list[Solution]:
        """Without those under a roof or just after it, where the odometry is known to lag."""
        if not self.obstruction:
            return solutions
        since_s = np.array([it.time.since(window[0].time) for it in solutions])
        return list(compress(solutions, self.obstruction.is_settled(since_s)))

    def _heading_errors(self, run: list[Solution], window: Window) -> list[tuple[float, float]]:
        """In degrees and in sigmas, wherever the vehicle moves. Epochs under a roof count too."""
        if not self.wheels:
            return []
        times_s, yaws_rad = true_yaw_rad(self.true_track(window))
        true_rad, errors = dict(zip(times_s.tolist(), yaws_rad.tolist(), strict=True)), []
        for solution in run:
            yaw_rad, wheels = true_rad.get(solution.time.gps_s, math.nan), solution.wheels
            if math.isfinite(yaw_rad) and solution.time.since(window[0].time) >= self.skip_s:
                own_rad = math.nan if wheels.yaw_rad is None else wheels.yaw_rad
                off_rad = math.remainder(own_rad - yaw_rad, math.tau)
                errors.append((math.degrees(off_rad), off_rad / wheels.yaw_sigma_rad))
        return errors

    def _counted(self, solution: Solution) -> Solution:
        is_counted = self.coarse_counts and solution.status is Status.COARSE
        return replace(solution, status=Status.FIX) if is_counted else solution


def position_figures(errors: Sequence[Differences]) -> Figures:
    off_m, common = _off_m(errors), figures(errors)
    near = float(np.mean(off_m < 0.1)) if len(off_m) else math.nan
    return common | {
        "wander_m": wander_m(errors),
        "median_m": float(np.median(off_m)) if len(off_m) else math.nan,
        "within10cm": near * common["availability"],
        "worst_sigmas": _worst_sigmas(errors),
    }


def _off_m(errors: Sequence[Differences]) -> Floats:
    return np.concatenate([np.hypot(*part.error_enu_m.T[:2]) for part in errors])


def _worst_sigmas(errors: Sequence[Differences]) -> float:
    variance_m2 = np.concatenate([part.covariance_m2[:, ::2].sum(1) for part in errors])
    sigmas = _off_m(errors) / np.sqrt(abs(variance_m2) + TRUTH_NOISE_M**2)
    return float(sigmas.max()) if len(sigmas) else math.nan


def _drift(solutions: Sequence[Solution], truth: Track) -> OdometryDrift:
    return odometry_drift(
        np.array([solution.time.gps_s for solution in solutions]),
        np.array([solution.odometry.position_enu_m for solution in solutions]),
        np.array([solution.odometry.sigma_m for solution in solutions]),
        solutions[0].estimate.geodetic,
        truth,
    )
