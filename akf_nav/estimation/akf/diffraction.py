"""Under trees the phase keeps its lock, but diffraction bends it by centimetres.

The same diffraction makes the signal fade and swell over tens of seconds. So an ambiguity gets a
random walk that grows with the flutter of its C/N0. Both bands are bent much alike, so the
geometry-free phase does not show it.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.arrays import Floats, median
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Tuning:
    """Measured under a forest's canopy."""

    quick_s = 5.0  # Flutter is slower than the noise of C/N0,
    slow_s = 60.0  # and quicker than a pass.
    calm_db = 1.5  # Ground multipath and a turning antenna cause this much.
    onset_db = 0.5  # The range of the median flutter around that, over which trees become certain.
    fade_m_per_db2 = 2.5e-4  # Behind a knife edge, the path grows with the square of the fade.
    walk_m_per_db = 0.0025  # Per root second, for flutter beyond the calm.
    faded_db = 3.0  # Twice the calm.


class Diffraction:
    """Its tables end in [satellite, band]."""

    def __init__(self) -> None:
        self.cn0_dbhz = np.full((2, SATELLITE_SLOTS, 2), np.nan)  # A quick mean, and a slow one.
        self.flutter_db2 = np.zeros((SATELLITE_SLOTS, 2))  # The mean square of their difference.
        self.sky_s = -math.inf

    def fade_m2(self, measured: Measurements) -> Floats | float:
        """Of each phase, by how far its C/N0 lies under its slow mean, as in the SIGMA-Δ model.

        Among many satellites the screening finds such errors, and the rest keep their weight.
        """
        if measured.locked >= Outage.amply_locked:
            return 0.0
        variance_m2: Floats = Tuning.fade_m_per_db2**2 * np.fmax(self._fade_db(measured), 0.0) ** 4
        return variance_m2

    def faded_share(self, measured: Measurements) -> float:
        fade_db = self._fade_db(measured)
        count = int(np.count_nonzero(np.isfinite(fade_db)))
        return int(np.count_nonzero(fade_db > Tuning.faded_db)) / max(count, 1)

    def _fade_db(self, measured: Measurements) -> Floats:
        observations = measured.observations
        fade_db: Floats = self.cn0_dbhz[1].take(observations.satellite, 0) - observations.cn0_dbhz
        return fade_db

    def density_m2ps(self, measured: Measurements, sky_s: float) -> Floats:
        """Of the ambiguities. `sky_s` stands still under a roof, whose edges are no flutter."""
        waited_s, self.sky_s = sky_s - self.sky_s, sky_s
        satellites, cn0_dbhz = measured.observations.satellite, measured.observations.cn0_dbhz
        weights = -np.expm1(np.divide(-waited_s, [Tuning.quick_s, Tuning.slow_s]))
        means = self.cn0_dbhz.take(satellites, 1)
        means = np.where(np.isnan(means), cn0_dbhz, means)
        change = weights[:, None, None] * (cn0_dbhz - means)
        self.cn0_dbhz[:, satellites] = means = np.where(np.isnan(change), means, means + change)
        flutter_db2 = self.flutter_db2.take(satellites, 0)
        flutter_db2 += weights[1] * (np.fmax((means[0] - means[1]) ** 2, 0.0) - flutter_db2)
        self.flutter_db2[satellites] = flutter_db2

        # A few signals flutter with ground multipath, which averages out. Trees affect most.
        typical_db = math.sqrt(median(flutter_db2[np.isfinite(measured.phase_m)]))
        cover = min(max((typical_db - Tuning.calm_db) / Tuning.onset_db + 0.5, 0.0), 1.0)
        excess_db2: Floats = np.maximum(flutter_db2 - Tuning.calm_db**2, 0.0)
        return cover * Tuning.walk_m_per_db**2 * excess_db2
