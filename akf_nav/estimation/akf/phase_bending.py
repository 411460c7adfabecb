"""Under trees the phase keeps its lock, but diffraction bends it by centimetres.

The same diffraction makes the signal fade and swell over tens of seconds. So an ambiguity gets a
random walk that grows with the flutter of its C/N0. Both bands are bent much alike, so the
geometry-free phase does not show it.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Floats, median
from akf_nav.gnss.signals import SATELLITE_SLOTS


class PhaseBending:
    """Its tables end in [satellite, band]."""

    def __init__(self) -> None:
        self.cn0_dbhz = np.full((2, SATELLITE_SLOTS, 2), np.nan)  # A quick mean, and a slow one.
        self.flutter_db2 = np.zeros((SATELLITE_SLOTS, 2))  # The mean square of their difference.
        self.density = np.zeros((SATELLITE_SLOTS, 2))
        self.waited_s = math.inf

    def density_m2ps(self, measured: Measurements) -> Floats:
        """Takes each epoch. Returns the process noise of its ambiguities."""
        satellites = measured.observations.satellite
        # The way into a roof and out of it is no flutter.
        self.waited_s += 0.0 if measured.is_gap else measured.step_s
        if 2 * self.waited_s >= tuning.FLUTTER_MEMORIES_S[0]:
            self.density[satellites], self.waited_s = self._learn(measured), 0.0
        return self.density.take(satellites, 0)

    def _learn(self, measured: Measurements) -> Floats:
        satellites, cn0_dbhz = measured.observations.satellite, measured.observations.cn0_dbhz
        weights = -np.expm1(np.divide(-self.waited_s, tuning.FLUTTER_MEMORIES_S))
        means = self.cn0_dbhz.take(satellites, 1)
        means = np.where(np.isnan(means), cn0_dbhz, means)
        change = weights[:, None, None] * (cn0_dbhz - means)
        self.cn0_dbhz[:, satellites] = means = np.where(np.isnan(change), means, means + change)
        flutter_db2 = self.flutter_db2.take(satellites, 0)
        flutter_db2 += weights[1] * (np.fmax((means[0] - means[1]) ** 2, 0.0) - flutter_db2)
        self.flutter_db2[satellites] = flutter_db2

        # A few signals flutter with ground multipath, which averages out. Trees affect most.
        least_db, most_db = tuning.CANOPY_DB
        typical_db = math.sqrt(median(flutter_db2[np.isfinite(measured.phase_m)]))
        cover = min(max((typical_db - least_db) / (most_db - least_db), 0.0), 1.0)
        excess_db2: Floats = np.maximum(flutter_db2 - tuning.CALM_DB**2, 0.0)
        return cover * tuning.BENDING_M_PER_DB**2 * excess_db2
