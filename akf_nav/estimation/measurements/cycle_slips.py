"""Detects cycle slips before the filter runs, by lock time, flags and two combinations.

The combinations are the geometry-free phase and Melbourne-Wübbena. A slip that passes these tests
is left to the filter's own screening of the innovations.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.measurements.clock_jumps import MILLISECOND_M, whole_milliseconds_m
from akf_nav.estimation.measurements.observations import Observations, slots
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.estimation.reuse import EpochDifference, Watch
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true, median
from akf_nav.gnss.epoch import HALF_CYCLE_SUBTRACTED, LOCK_TIME_LIMIT_S, LOST_LOCK
from akf_nav.gnss.signals import SATELLITE_SLOTS

_LOCK_TIME_SLACK_S = 0.03  # The counter moves in steps of 20 ms.
_SHORTEST_LOCK_S = 1e-9  # A counter at zero always means a new arc.
_SIGMAS = 6.0
_IONOSPHERE_RATE_MPS = 0.003  # Of the geometry-free phase, overhead, on an active day.


class SlipDetector:
    def __init__(self) -> None:
        size = 2 * SATELLITE_SLOTS
        self._signal, self._flags = np.full(size, NO_SIGNAL), np.zeros(size, int)
        self._last_phase_s, self._lock_time_s = np.full(size, -np.inf), np.zeros(size)
        self._last_s = -np.inf
        self._labels = Watch()
        # Of each phase: its place in the observations and in the tables above, and its flag.
        self._cells: Ints = np.empty(0, int)
        self._slots: Ints = np.empty(0, int)
        self._lost_lock: Bools = np.empty(0, bool)
        self._geometry_free_m, self._phase_minus_code_m = EpochDifference(), EpochDifference()
        self._millisecond_jumps_m = 0.0

    def new_arcs(self, observations: Observations, gps_s: float) -> Bools:
        """Which phases begin a new arc, according to the receiver's lock time and flags."""
        broken = self._flagged(observations)
        at, lock_time_s = self._slots, observations.lock_time_s.take(self._cells)
        last_phase_s = self._last_phase_s[at]
        least_s = np.maximum(self._lock_time_s[at], (gps_s - _LOCK_TIME_SLACK_S) - last_phase_s)
        broken = broken | (lock_time_s < least_s)
        if count_true(resumed := last_phase_s < self._last_s):
            # With no counter, any epoch without phase ends the arc.
            is_long = gps_s - last_phase_s > 2 * LOCK_TIME_LIMIT_S
            broken |= resumed & (is_long | np.isnan(lock_time_s))

        self._last_phase_s[at] = self._last_s = gps_s
        self._lock_time_s[at] = np.fmax(lock_time_s, _SHORTEST_LOCK_S)
        new = np.zeros(observations.signal.shape, bool)
        new.put(self._cells, broken)
        return new

    def _flagged(self, observations: Observations) -> Bools:
        """By phase: whether it is of another signal than before, or its flags show a slip."""
        satellites, no_phase = observations.satellite, np.isnan(observations.phase_m)
        if not self._labels.changed(satellites, observations.signal, observations.flags, no_phase):
            return self._lost_lock
        cells = self._cells = (~no_phase).ravel().nonzero()[0]
        at = self._slots = slots(satellites).take(cells)
        signal, flags = observations.signal.take(cells), observations.flags.take(cells)
        self._lost_lock = flags & LOST_LOCK != 0
        flagged: Bools = self._lost_lock | (signal != self._signal[at])
        flagged |= (flags ^ self._flags[at]) & HALF_CYCLE_SUBTRACTED != 0
        self._signal[at], self._flags[at] = signal, flags
        return flagged

    def undo_millisecond_jumps(self, observations: Observations, new_arc: Bools) -> Observations:
        """Undo the whole milliseconds by which some receivers step code or phase alone."""
        step_m = self._phase_minus_code_m.of(
            observations.satellite, observations.phase_m - observations.code_m
        )
        if count_true(abs(step_m) > MILLISECOND_M / 2):
            self._millisecond_jumps_m += whole_milliseconds_m(median(step_m[~new_arc]))
        if not self._millisecond_jumps_m:
            return observations
        return observations._replace(phase_m=observations.phase_m - self._millisecond_jumps_m)

    def geometry_free_jumps(
        self, observations: Observations, geometry_free_m: Floats, noise_m2: Floats, slant_s: Floats
    ) -> Bools:
        """Per satellite. `slant_s` is the time step times the ionosphere's slant factor."""
        step_m = self._geometry_free_m.of(observations.satellite, geometry_free_m)
        limit_m = np.sqrt(2 * _SIGMAS**2 * noise_m2) + _IONOSPHERE_RATE_MPS * slant_s
        jumped: Bools = abs(step_m) > limit_m
        return jumped


def wide_lane_jumps(departure_m: Floats, code_m2: Floats) -> Bools:
    """Per satellite, from how far Melbourne-Wübbena lies off its arc's mean."""
    return departure_m**2 > _SIGMAS**2 * code_m2
