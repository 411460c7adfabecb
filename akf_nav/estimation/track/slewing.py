"""Keeps the fix smooth, by applying the filter's revisions of the past gradually."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import FilterOutput, Motion
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Floats


class Tuning:
    creep_mps = 0.004  # Too slow for a robot to feel.
    negligible_sigmas = 0.15  # Withholding less adds 1% to the error, so the creep slows down.
    tolerated_sigmas = 0.6  # Anything withheld beyond this is applied faster,
    horizontal_s = 100.0  # with these time constants.
    vertical_s = 20.0
    # A repair that is worth half a sigma. Without anchors, a constant error fills the variance.
    step_ratio = 1.25


class Slewing:
    def __init__(self) -> None:
        self.withheld_enu_m = np.zeros(3)
        self._last: Motion | None = None
        self._last_m2 = math.inf

    def follow(
        self, output: FilterOutput, anchored: Motion, pull_m: Floats | None, measured: Measurements
    ) -> None:
        """Withholds all change of the position but its movement and `pull_m`. None is a step."""
        own, last, axes, step_s = output.motion, self._last, measured.los.enu_axes, measured.step_s
        ratio = output.uninflated_m2 / self._last_m2
        self._last, self._last_m2 = anchored, output.uninflated_m2
        is_repaired = any(output.findings) and not 1 / Tuning.step_ratio < ratio < Tuning.step_ratio
        is_revised = is_repaired or output.findings.contradicted
        if pull_m is None or not last or is_revised or _is_decisive(own, anchored):
            self.withheld_enu_m = np.zeros(3)
            return
        revision_m = anchored.position_m - last.position_m - own.movement.m - pull_m
        east_m, north_m, up_m = (self.withheld_enu_m + axes.dot(revision_m)).tolist()
        east_m2, north_m2, up_m2 = axes.dot(anchored.position_m2).dot(axes.T).diagonal().tolist()
        level = _kept(math.hypot(east_m, north_m), east_m2 + north_m2, Tuning.horizontal_s, step_s)
        upright = _kept(abs(up_m), up_m2, Tuning.vertical_s, step_s)
        self.withheld_enu_m = np.array([level * east_m, level * north_m, upright * up_m])


def _is_decisive(before: Motion, anchored: Motion) -> bool:
    """Whether anchors were better than the track, or put it in a new frame."""
    if anchored is before:
        return False
    variance_m2, moved_m = anchored.position_m2.trace(), anchored.position_m - before.position_m
    return bool(2 * variance_m2 < before.position_m2.trace() or moved_m.dot(moved_m) > variance_m2)


def _kept(size_m: float, variance_m2: float, time_constant_s: float, step_s: float) -> float:
    """The share that is still withheld after a step."""
    sigma_m = math.sqrt(variance_m2)
    creep_mps = Tuning.creep_mps * min(size_m / (Tuning.negligible_sigmas * sigma_m), 1.0)
    excess_m = max(size_m - Tuning.tolerated_sigmas * sigma_m, 0.0)
    applied_m = step_s * (creep_mps + excess_m / time_constant_s)
    return 1 - applied_m / size_m if size_m > applied_m else 0.0
