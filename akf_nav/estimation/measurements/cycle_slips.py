"""Detects cycle slips before the filter runs, by lock time, flags and two combinations.

The combinations are the geometry-free phase and Melbourne-Wübbena. A slip that passes these tests
is left to the filter's own screening of the innovations.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.measurements.clock_jumps import whole_milliseconds_m
from akf_nav.estimation.measurements.observations import Observations
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.gnss.arrays import Bools, Floats, median
from akf_nav.gnss.epoch import HALF_CYCLE_SUBTRACTED, LOCK_TIME_LIMIT_S, LOST_LOCK
from akf_nav.gnss.signals import SATELLITE_SLOTS

_LOCK_TIME_SLACK_S = 0.03  # The counter moves in steps of 20 ms.
_SIGMAS = 6.0
_IONOSPHERE_RATE_MPS = 0.003  # Of the geometry-free phase, overhead, on an active day.


class SlipDetector:
    def __init__(self) -> None:
        shape = SATELLITE_SLOTS, 2
        self._signal = np.full(shape, NO_SIGNAL)
        self._last_phase_s = np.full(shape, -np.inf)
        self._lock_time_s = np.zeros(shape)
        self._flags = np.zeros(shape, int)
        self._geometry_free_m = np.full(SATELLITE_SLOTS, np.nan)
        self._last_s = -np.inf
        self._phase_minus_code_m = np.full(shape, np.nan)
        self._millisecond_jumps_m = 0.0

    def new_arcs(self, observations: Observations, gps_s: float) -> Bools:
        """Which phases begin a new arc, according to the receiver's lock time and flags."""
        rows, has_phase = observations.satellite, ~np.isnan(observations.phase_m)
        last_phase_s = self._last_phase_s[rows]
        expected_lock_s = np.maximum(
            self._lock_time_s[rows], gps_s - last_phase_s - _LOCK_TIME_SLACK_S
        )
        broken = np.where(
            np.isnan(observations.lock_time_s),
            last_phase_s != self._last_s,  # With no counter, any epoch without phase ends the arc.
            (observations.lock_time_s < expected_lock_s) | (observations.lock_time_s == 0),
        )
        broken |= gps_s - last_phase_s > 2 * LOCK_TIME_LIMIT_S
        broken |= observations.signal != self._signal[rows]
        changed = (observations.flags ^ self._flags[rows]) & HALF_CYCLE_SUBTRACTED
        broken |= (changed | observations.flags & LOST_LOCK) != 0

        row, column = np.nonzero(has_phase)
        cells = rows[row], column
        self._signal[cells] = observations.signal[has_phase]
        self._last_phase_s[cells] = self._last_s = gps_s
        self._lock_time_s[cells] = np.fmax(observations.lock_time_s[has_phase], 0.0)
        self._flags[cells] = observations.flags[has_phase]
        new: Bools = broken & has_phase
        return new

    def undo_millisecond_jumps(self, observations: Observations, new_arc: Bools) -> Observations:
        """Undo the whole milliseconds by which some receivers step code or phase alone."""
        phase_minus_code_m, last_m = (
            observations.phase_m - observations.code_m,
            self._phase_minus_code_m[observations.satellite],
        )
        self._phase_minus_code_m[:] = np.nan
        self._phase_minus_code_m[observations.satellite] = phase_minus_code_m
        self._millisecond_jumps_m += whole_milliseconds_m(
            median((phase_minus_code_m - last_m)[~new_arc])
        )
        if not self._millisecond_jumps_m:
            return observations
        return observations._replace(phase_m=observations.phase_m - self._millisecond_jumps_m)

    def geometry_free_jumps(
        self, observations: Observations, geometry_free_m: Floats, noise_m2: Floats, slant_s: Floats
    ) -> Bools:
        """Per satellite. `slant_s` is the time step times the ionosphere's slant factor."""
        step_m = geometry_free_m - self._geometry_free_m[observations.satellite]
        self._geometry_free_m[:] = np.nan
        self._geometry_free_m[observations.satellite] = geometry_free_m
        limit_m = _SIGMAS * np.sqrt(2 * noise_m2) + _IONOSPHERE_RATE_MPS * slant_s
        jumped: Bools = abs(step_m) > limit_m
        return jumped


def wide_lane_jumps(departure_m: Floats, code_m2: Floats) -> Bools:
    """Per satellite, from how far Melbourne-Wübbena lies off its arc's mean."""
    return departure_m**2 > _SIGMAS**2 * code_m2
