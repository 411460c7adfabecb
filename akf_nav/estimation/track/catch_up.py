"""Feeds movement that was measured late into the odometry, without a step in place or speed."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats


class Tuning:
    shortest_s = 2.0  # Signals take a second to return.
    longest_s = 8.0


class _Part(NamedTuple):
    movement_m: Floats
    start_s: float
    length_s: float

    def share_done(self, gps_s: float) -> float:
        u = min(max(gps_s - self.start_s, 0.0) / self.length_s, 1.0)
        return u * u * (3 - 2 * u)


class CatchUp:
    def __init__(self) -> None:
        self._parts: list[_Part] = []

    def __bool__(self) -> bool:
        return bool(self._parts)

    def add(self, movement_m: Floats, gps_s: float, within_s: float) -> None:
        self._parts.append(_Part(movement_m, gps_s, max(within_s, Tuning.shortest_s)))

    def outstanding_m(self, gps_s: float) -> Floats:
        """Takes the times in order."""
        self._parts = [part for part in self._parts if part.share_done(gps_s) < 1]
        left_m = ((1 - part.share_done(gps_s)) * part.movement_m for part in self._parts)
        return sum(left_m, np.zeros(3))
