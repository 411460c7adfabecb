"""Refused anchors are evidence too: the track may be what is wrong."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.filter_interface import Vector
from akf_nav.gnss.arrays import Floats


class Dispute:
    def __init__(self, support: int = 0) -> None:
        self.doubt_m2: Floats | None = None  # To add to the position's covariance, in ECEF.
        self._support = support  # The anchors accepted in the present frame.
        self._refusals = 0  # Since the last of them.

    def note_accepted(self, is_new_frame: bool) -> None:
        self._support = 1 if is_new_frame else self._support + 1
        self.settle()

    def note_refused(self, misclosure_m: Floats, frame_offset: Vector, speed_mps: float) -> None:
        """One false fix casts no doubt on many good ones."""
        self._refusals += 1
        if self._refusals < min(max(self._support, 1), tuning.REFUSALS_TO_DOUBT):
            return
        doubt_m2 = np.zeros((3, 3))
        if np.linalg.norm(misclosure_m + frame_offset.m) <= tuning.FARTHEST_FRAME_M:
            doubt_m2 += _either_way(misclosure_m)
        if self._refusals >= self._support:  # The accepted ones may be as wrong as these.
            doubt_m2 += _either_way(frame_offset.m) + frame_offset.m2
            if self._support < tuning.FEWEST_TIMED_ANCHORS:
                mistimed_m = min(speed_mps * tuning.WRONG_CLOCK_S, tuning.FARTHEST_FRAME_M) / 3
                doubt_m2 += mistimed_m**2 * np.eye(3)
        self.doubt_m2 = doubt_m2

    def settle(self) -> None:
        self.doubt_m2, self._refusals = None, 0


def _either_way(off_m: Floats) -> Floats:
    """Mostly along it. A wrong time or a wrong fix has no steady direction."""
    covariance_m2: Floats = np.outer(off_m, off_m) + off_m.dot(off_m) / 4 * np.eye(3)
    return covariance_m2
