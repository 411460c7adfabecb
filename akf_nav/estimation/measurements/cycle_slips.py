"""Detects cycle slips before the filter runs, by lock time, flags and two combinations.

The combinations are the geometry-free phase and Melbourne-Wübbena. A slip that passes these tests
is left to the filter's own screening of the innovations.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.measurements.observations import Observations, slots
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.epoch import HALF_CYCLE_SUBTRACTED, LOCK_TIME_LIMIT_S, LOST_LOCK
from akf_nav.gnss.signals import SATELLITE_SLOTS

_LOCK_TIME_SLACK_S = 0.03  # The counter moves in steps of 20 ms.
_SHORTEST_LOCK_S = 1e-9  # A counter at zero always means a new arc.


class LockMonitor:
    """Its tables are indexed by `slots`, and describe each signal when it last had a phase."""

    def __init__(self) -> None:
        size = 2 * SATELLITE_SLOTS
        self.signal, self.flags = np.full(size, NO_SIGNAL), np.zeros(size, int)
        self.phase_s, self.lock_time_s = np.full(size, -np.inf), np.zeros(size)
        self.epoch_s = -np.inf

    def locks(self) -> dict[int, tuple[int, int, float]]:
        """Of the phases of the latest epoch, by slot: the signal, its flags and its lock time."""
        return {
            at: (int(self.signal[at]), int(self.flags[at]), float(self.lock_time_s[at]))
            for at in np.flatnonzero(self.phase_s == self.epoch_s).tolist()
        }

    def resume(self, locks: dict[int, tuple[int, int, float]], gps_s: float) -> None:
        self.epoch_s = self.phase_s[list(locks)] = gps_s
        for at, lock in locks.items():
            self.signal[at], self.flags[at], self.lock_time_s[at] = lock

    def new_arcs(self, observations: Observations, gps_s: float) -> Bools:
        """Which phases begin a new arc, according to the receiver's lock time and flags."""
        has_phase = np.isfinite(observations.phase_m)
        at, signal = slots(observations.satellite)[has_phase], observations.signal[has_phase]
        flags, lock_time_s = observations.flags[has_phase], observations.lock_time_s[has_phase]
        phase_s = self.phase_s[at]
        slip_flags = flags & LOST_LOCK | (flags ^ self.flags[at]) & HALF_CYCLE_SUBTRACTED
        least_s = np.maximum(self.lock_time_s[at], (gps_s - _LOCK_TIME_SLACK_S) - phase_s)
        broken = (slip_flags != 0) | (signal != self.signal[at]) | (lock_time_s < least_s)
        if np.count_nonzero(resumed := phase_s < self.epoch_s):
            # With no counter, any epoch without phase ends the arc.
            broken |= resumed & ((gps_s - phase_s > 2 * LOCK_TIME_LIMIT_S) | np.isnan(lock_time_s))

        self.signal[at], self.flags[at] = signal, flags
        self.phase_s[at] = self.epoch_s = gps_s
        self.lock_time_s[at] = np.fmax(lock_time_s, _SHORTEST_LOCK_S)
        new = np.zeros(has_phase.shape, bool)
        new[has_phase] = broken
        return new


def geometry_free_jumps(step_m: Floats, noise_m2: Floats, slant_s: Floats) -> Bools:
    """Per satellite. `slant_s` is the time step times the ionosphere's slant factor."""
    noise_m = np.sqrt(2 * tuning.COMBINATION_SIGMAS**2 * noise_m2)
    jumped: Bools = abs(step_m) > noise_m + tuning.IONOSPHERE_RATE_MPS * slant_s
    return jumped


def wide_lane_jumps(departure_m: Floats, code_m2: Floats) -> Bools:
    """Per satellite, from how far Melbourne-Wübbena lies off its arc's mean."""
    return departure_m**2 > tuning.COMBINATION_SIGMAS**2 * code_m2
