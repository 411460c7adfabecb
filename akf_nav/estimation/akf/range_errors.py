"""Adapts each satellite's orbit and clock error to its ephemerides, corrections and drift."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.corrected_ranges import CorrectedRanges
from akf_nav.estimation.akf.states import RANGE_ERROR, SATELLITE_KEYS
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Tuning:
    same_ephemeris_m = 0.002  # Refitting an orbit moves it by less.
    shortest_ephemeris_s = 900.0
    step_weight = 0.5  # Of the latest step, in a satellite's mean square.
    ramp_memory_s = 20.0
    ramp_sigmas = 3.0
    ramp_gain = 200.0  # On the satellite's process noise, each time that it is caught.
    largest_ramp_gain = 1e5
    ramp_recovery_s = 120.0
    phase_correlation_s = 1.0  # Phase errors closer together than this count as one.


class EphemerisChange(NamedTuple):
    steps: list[Process]
    rows: list[PseudoMeasurement]


class RangeErrors:
    """Its tables are by satellite."""

    def __init__(self, is_estimated: bool) -> None:
        self.is_estimated = is_estimated
        self.corrected: CorrectedRanges | None = None  # From the first correction on.
        self.step_square = np.ones(SATELLITE_SLOTS)  # The mean of its ephemeris steps, in sigmas.
        self.ephemeris_since_s = np.zeros(SATELLITE_SLOTS)
        self.phase_trend = np.zeros(SATELLITE_SLOTS)  # Of its innovations, in sigmas.
        self.ramp_gain = np.ones(SATELLITE_SLOTS)

    def process(self, measured: Measurements) -> Floats:
        """Three rows: the variance, the process noise per second, and the decay per second."""
        satellites = measured.observations.satellite
        variance_m2, density_m2ps = measured.observations.range_error.T
        # Small steps do not make a satellite better than its system.
        factor = np.maximum(self.step_square[satellites], 1.0) * self.is_estimated
        noise_m2ps = factor * density_m2ps
        if self.corrected:
            noise_m2ps = self.corrected.density_m2ps(measured, noise_m2ps)
        noise_m2ps *= self.ramp_gain[satellites]
        return np.array([factor * variance_m2, noise_m2ps, density_m2ps / (2 * variance_m2)])

    def ephemeris_change(
        self, state: State, measured: Measurements, is_new: Bools
    ) -> EphemerisChange | None:
        """An ephemeris or a correction moves only the model, so the error takes up its step."""
        observations, step_m = measured.observations, measured.ephemeris_step_m
        satellites = observations.satellite
        self.ephemeris_since_s[satellites[is_new]] = measured.gps_s
        rows = []
        if step_m is not None:
            rows = self._new_estimates(measured, is_new, step_m)
            step_m = np.where(is_new, 0.0, step_m)
        if observations.correction_source:
            self.corrected = self.corrected or CorrectedRanges()
            if step_m is None and np.count_nonzero(is_new):
                step_m = np.zeros(len(satellites))
            gain = self.ramp_gain[satellites]
            steps, zeros = self.corrected.follow(state, measured, is_new, step_m, gain)
            return EphemerisChange(steps, rows + zeros)
        if step_m is None:
            return None
        keys = SATELLITE_KEYS[satellites, RANGE_ERROR]
        return EphemerisChange([Process(keys, shift=-step_m)], rows)

    def _new_estimates(
        self, measured: Measurements, is_new: Bools, step_m: Floats
    ) -> list[PseudoMeasurement]:
        """A new ephemeris is a new estimate of the range, so its error is measured as zero."""
        satellites, corrected_s = measured.observations.satellite, measured.observations.corrected_s
        changed = ~is_new & (abs(step_m) > Tuning.same_ephemeris_m) & ~measured.precise
        changed &= np.isnan(corrected_s)
        if self.corrected:  # The loss of a correction is no new estimate.
            changed &= np.isnan(self.corrected.epoch_s[satellites])
        if not (self.is_estimated and (count := int(changed.sum()))):
            return []
        self._learn(measured, changed, step_m[changed])
        keys = SATELLITE_KEYS[satellites[changed], RANGE_ERROR]
        variance_m2 = self.process(measured)[0, changed]
        return [PseudoMeasurement(keys, np.eye(count), np.zeros(count), variance_m2)]

    def _learn(self, measured: Measurements, changed: Bools, step_m: Floats) -> None:
        """A satellite whose steps are larger than its random walk allows has a noisy clock."""
        satellites = measured.observations.satellite[changed]
        used_s = measured.gps_s - self.ephemeris_since_s[satellites]
        density_m2ps = measured.observations.range_error[changed, 1]
        sample = step_m**2 / (density_m2ps * np.maximum(used_s, Tuning.shortest_ephemeris_s))
        change = Tuning.step_weight * (sample - self.step_square[satellites])
        self.step_square[satellites] += change
        self.ephemeris_since_s[satellites] = measured.gps_s

    def watch_for_ramps(self, measured: Measurements, phase_w_test: Floats) -> None:
        """Raises the process noise of a satellite whose phase innovations keep one sign."""
        satellites, step_s = measured.observations.satellite, measured.step_s
        self.ramp_gain = 1 + (self.ramp_gain - 1) * math.exp(-step_s / Tuning.ramp_recovery_s)
        keep = math.exp(-step_s / Tuning.ramp_memory_s)
        weight = math.sqrt((1 - keep**2) * min(step_s / Tuning.phase_correlation_s, 1.0))
        trend = keep * self.phase_trend[satellites] + weight * phase_w_test
        self.phase_trend[satellites] = trend
        if abs(trend[worst := abs(trend).argmax()]) > Tuning.ramp_sigmas:
            gain = Tuning.ramp_gain * self.ramp_gain[satellites[worst]]
            self.ramp_gain[satellites[worst]] = min(gain, Tuning.largest_ramp_gain)
            self.phase_trend[:] = 0.0  # The others' trends were caused by this satellite.
