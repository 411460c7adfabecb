"""Adapts each satellite's orbit and clock error to its changes of ephemeris, and to its drift."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.states import RANGE_ERROR, SATELLITE_KEYS
from akf_nav.estimation.kalman import Rows, State
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS


class RangeErrors:
    """Its tables are by satellite."""

    def __init__(self) -> None:
        self.step_square = np.ones(SATELLITE_SLOTS)  # The mean of its ephemeris steps, in sigmas.
        self.ephemeris_since_s = np.zeros(SATELLITE_SLOTS)
        self.phase_trend = np.zeros(SATELLITE_SLOTS)  # Of its innovations, in sigmas.
        self.ramp_gain = np.ones(SATELLITE_SLOTS)

    def process(self, measured: Measurements, is_estimated: bool) -> Floats:
        """Three rows: the variance, the process noise per second, and the decay per second."""
        satellites = measured.observations.satellite
        variance_m2, density_m2ps = measured.observations.range_error.T
        # Small steps do not make a satellite better than its system.
        factor = np.maximum(self.step_square[satellites], 1.0) * is_estimated
        noise_m2ps = factor * self.ramp_gain[satellites] * density_m2ps
        return np.array([factor * variance_m2, noise_m2ps, density_m2ps / (2 * variance_m2)])

    def follow_ephemerides(self, state: State, measured: Measurements, is_new: Bools) -> None:
        """A new ephemeris moves only the modelled range, so the range error takes up the step.

        It is also a new estimate of the range, so that error is then measured as zero.
        """
        satellites, step_m = measured.observations.satellite, measured.ephemeris_step_m
        self.ephemeris_since_s[satellites[is_new]] = measured.gps_s
        if step_m is None:
            return
        elements = state.index[SATELLITE_KEYS[satellites, RANGE_ERROR]]
        state.shift(elements[~is_new], -step_m[~is_new])
        changed = ~is_new & (abs(step_m) > tuning.SAME_EPHEMERIS_M) & ~measured.precise
        if changed.any():
            self._learn(measured, changed, step_m[changed])
            design = np.eye(len(state.mean))[elements[changed]]
            variance_m2 = self.process(measured, True)[0, changed]
            state.update(Rows(design, -state.mean[elements[changed]], variance_m2))

    def _learn(self, measured: Measurements, changed: Bools, step_m: Floats) -> None:
        """A satellite whose steps are larger than its random walk allows has a noisy clock."""
        satellites = measured.observations.satellite[changed]
        used_s = measured.gps_s - self.ephemeris_since_s[satellites]
        density_m2ps = measured.observations.range_error[changed, 1]
        sample = step_m**2 / (density_m2ps * np.maximum(used_s, tuning.SHORTEST_EPHEMERIS_S))
        change = tuning.EPHEMERIS_STEP_WEIGHT * (sample - self.step_square[satellites])
        self.step_square[satellites] += change
        self.ephemeris_since_s[satellites] = measured.gps_s

    def watch_for_ramps(self, satellites: Ints, phase_w_test: Floats, step_s: float) -> None:
        """Raises the process noise of a satellite whose phase innovations keep one sign."""
        self.ramp_gain = 1 + (self.ramp_gain - 1) * math.exp(-step_s / tuning.RAMP_RECOVERY_S)
        keep = math.exp(-step_s / tuning.RAMP_MEMORY_S)
        weight = math.sqrt((1 - keep**2) * min(step_s / tuning.PHASE_CORRELATION_S, 1.0))
        trend = keep * self.phase_trend[satellites] + weight * phase_w_test
        self.phase_trend[satellites] = trend
        if abs(trend[worst := abs(trend).argmax()]) > tuning.RAMP_SIGMAS:
            gain = tuning.RAMP_GAIN * self.ramp_gain[satellites[worst]]
            self.ramp_gain[satellites[worst]] = min(gain, tuning.RAMP_LARGEST_GAIN)
            self.phase_trend[:] = 0.0  # The others' trends were caused by this satellite.
