"""An anchor that the wheels carry until the filter can take it: out of a shed, or over a restart.

The filter gets it at the first position, and again whenever calibration has improved it, or the
filter has lost it among the few signals of a doorway.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.estimation.tuning import Validation
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import GpsTime


class Tuning:
    better_ratio = 2.0  # Of variances. A smaller gain is not worth counting its error twice.
    useless_ratio = 4.0


class Stage(Enum):
    SPARE = auto()  # It is of the last run, whose state may hold it too.
    IN_USE = auto()
    SPENT = auto()


@dataclass
class CarriedAnchor:
    start: Vector  # Where the sum CARRY began.
    is_docked: bool  # It must not overrule the satellites.
    stage: Stage = Stage.IN_USE
    is_last_place: bool = False  # Of the last run, and no anchor that calibration could improve.
    _handed_over_m2: Floats | None = None  # East and north, at its best in the filter.
    _first_position_s: float = math.inf

    @property
    def is_waiting(self) -> bool:
        return self._handed_over_m2 is None

    def hand_over(self, place: Vector, axes: Floats, motion: Motion, gps_s: float) -> Anchor | None:
        """`place` is where the wheels have brought it by this epoch."""
        if self.stage is Stage.SPARE:
            self.stage = self._judge_spare(place, axes[:2], motion, gps_s)
        if self.stage is not Stage.IN_USE:
            return None
        covariance_m2 = axes @ place.m2 @ axes.T
        level_m2 = covariance_m2[:2, :2]
        if self._handed_over_m2 is not None:
            best = np.linalg.eigvals(np.linalg.solve(self._handed_over_m2, level_m2)).real.min()
            own_m2 = np.vdot(axes[:2] @ motion.position_m2, axes[:2])
            is_lost = own_m2 > Tuning.better_ratio * level_m2.trace()
            if best > Tuning.useless_ratio:
                self.stage = Stage.SPENT
                return None
            if not (is_lost or best < 1 / Tuning.better_ratio):
                return None
        if self._handed_over_m2 is None or level_m2.trace() < self._handed_over_m2.trace():
            self._handed_over_m2 = level_m2
        return Anchor(GpsTime.from_seconds(gps_s), place.m, covariance_m2, is_docked=self.is_docked)

    def _judge_spare(self, place: Vector, level: Floats, motion: Motion, gps_s: float) -> Stage:
        """It shares its error with the state, so a repair of that has a window to come first."""
        if not motion.frame_offset:
            return Stage.IN_USE
        off_m, own_m2 = motion.position_m - place.m, motion.position_m2
        fits = off_m @ np.linalg.solve(own_m2 + place.m2, off_m) < Validation.chi_square
        is_back = own_m2.trace() < Tuning.useless_ratio * place.m2.trace()
        self._first_position_s = min(self._first_position_s, gps_s)
        if not fits or (is_back and self.is_last_place):
            return Stage.SPENT
        if is_back:
            self._handed_over_m2 = level @ own_m2 @ level.T
        is_overdue = gps_s - self._first_position_s >= Validation.window_s
        return Stage.IN_USE if is_back or is_overdue else Stage.SPARE
