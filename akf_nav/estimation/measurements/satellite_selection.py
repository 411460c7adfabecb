"""Chooses which satellites to use when more than `max_satellites` are in view."""

from __future__ import annotations

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true
from akf_nav.gnss.signals import SATELLITE_SLOTS

_HYSTERESIS = 1.5  # Favours a satellite already in use, since its states have converged.


class SatelliteSelector:
    def __init__(self, most: int) -> None:
        self._most = most
        self._hysteresis = np.ones(SATELLITE_SLOTS)

    def pick(
        self,
        satellites: Ints,
        phases: Ints,
        sin_elevation: Floats,
        range_error_m2: Floats,
        eligible: Bools,
    ) -> Ints:
        """The rows to use, in order. Prefers good orbits, tracked phases and high elevation."""
        if count_true(eligible) <= self._most:
            return eligible.nonzero()[0]
        merit = 1 / (1 + np.sqrt(range_error_m2)) * eligible
        merit *= self._hysteresis[satellites] * (0.5 + phases) * (1 + sin_elevation)
        rows: Ints = merit.argsort(kind="stable")[-self._most :]
        rows.sort()
        self._hysteresis.fill(1.0)
        self._hysteresis[satellites[rows]] = _HYSTERESIS
        return rows
