"""Detects cycle slips before the filter runs, by lock time, flags and two combinations.

The combinations are the geometry-free phase and Melbourne-Wübbena. A slip that passes these tests
is left to the filter's own screening of the innovations.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.observations import Observations, slots
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.epoch import HALF_CYCLE_SUBTRACTED, LOCK_TIME_LIMIT_S, LOST_LOCK
from akf_nav.gnss.signals import SATELLITE_SLOTS

_LOCK_TIME_SLACK_S = 0.03  # The counter moves in steps of 20 ms.
_SHORTEST_LOCK_S = 1e-9  # A counter at zero always means a new arc.


class Tuning:
    combination_sigmas = 6.0  # Geometry-free and Melbourne-Wübbena.
    ionosphere_rate_mps = 0.003  # Of the geometry-free phase, overhead, on an active day.


class Continuity(NamedTuple):
    """By [satellite, band]. A phase that is neither comes after a gap, and may have slipped."""

    new_arc: Bools  # The receiver has lost its lock, or flags a slip.
    continuous: Bools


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

    def continuity(self, observations: Observations, gps_s: float, gap_s: float) -> Continuity:
        """A gap is more than `gap_s` since a signal's last phase, with no lock time to span it."""
        has_phase = np.isfinite(observations.phase_m)
        at, signal = slots(observations.satellite)[has_phase], observations.signal[has_phase]
        flags, lock_time_s = observations.flags[has_phase], observations.lock_time_s[has_phase]
        since_s = gps_s - self.phase_s[at]
        slip_flags = flags & LOST_LOCK | (flags ^ self.flags[at]) & HALF_CYCLE_SUBTRACTED
        least_s = np.maximum(self.lock_time_s[at], since_s - _LOCK_TIME_SLACK_S)
        broken = (slip_flags != 0) | (signal != self.signal[at]) | (lock_time_s < least_s)
        is_gap = since_s > gap_s
        if np.count_nonzero((was_missing := since_s > gps_s - self.epoch_s) | is_gap):
            # Where no counter can tell, an epoch that lacked the phase shows a loss of lock.
            cannot_tell = np.isnan(lock_time_s) | (since_s > 2 * LOCK_TIME_LIMIT_S)
            broken, is_gap = broken | (cannot_tell & was_missing), is_gap & cannot_tell

        self.signal[at], self.flags[at] = signal, flags
        self.phase_s[at] = self.epoch_s = gps_s
        self.lock_time_s[at] = np.fmax(lock_time_s, _SHORTEST_LOCK_S)
        new_arc, continuous = has_phase.copy(), has_phase.copy()
        new_arc[has_phase], continuous[has_phase] = broken, ~(broken | is_gap)
        return Continuity(new_arc, continuous)


def geometry_free_jumps(step_m: Floats, noise_m2: Floats, slant_s: Floats) -> Bools:
    """Per satellite. `slant_s` is the time step times the ionosphere's slant factor."""
    noise_m = np.sqrt(2 * Tuning.combination_sigmas**2 * noise_m2)
    jumped: Bools = abs(step_m) > noise_m + Tuning.ionosphere_rate_mps * slant_s
    return jumped


def wide_lane_jumps(departure_m: Floats, code_m2: Floats) -> Bools:
    """Per satellite, from how far Melbourne-Wübbena lies off its arc's mean."""
    return departure_m**2 > Tuning.combination_sigmas**2 * code_m2
