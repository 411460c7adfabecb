"""Averages each signal's code residuals into a normal point, about once a second.

Code errors are correlated over many seconds, so the average holds all that the single codes do.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

SPAN_S = 0.9


class CodeNormalPoints:
    """Its tables are indexed by `observations.slots`."""

    def __init__(self) -> None:
        self._weight, self._weighted_m = np.zeros((2, 2 * SATELLITE_SLOTS))
        self._began_s = -math.inf
        self.rejected: Bools = np.zeros(2 * SATELLITE_SLOTS, bool)  # When it was last screened.

    def clear(self) -> None:
        self._weight[:] = self._weighted_m[:] = 0.0
        self._began_s = -math.inf

    def forget(self, slots: Ints) -> None:
        """For signals whose states have restarted."""
        self._weight[slots] = self._weighted_m[slots] = self.rejected[slots] = False

    def add(self, gps_s: float, slots: Ints, residual_m: Floats, variance_m2: Floats) -> None:
        if gps_s - self._began_s > 2 * SPAN_S:  # What is left from before a gap is out of date.
            self.clear()
            self._began_s = gps_s
        self._weight[slots] += 1 / variance_m2
        self._weighted_m[slots] += residual_m / variance_m2

    def is_due(self, gps_s: float) -> bool:
        return gps_s - self._began_s >= SPAN_S

    def take(self, slots: Ints) -> tuple[Floats, Floats]:
        """The weighted means and their variances."""
        variance_m2 = 1 / self._weight[slots]
        mean_m = self._weighted_m[slots] * variance_m2
        self.clear()
        return mean_m, variance_m2
