"""Cycle slips that show before the filter runs: in the receiver's flags, and between bands."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.model import median, whole_milliseconds_m
from akf_nav.estimation.observations import NO_SIGNAL, Observations
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.epoch import HALF_CYCLE_SUBTRACTED, LOCK_TIME_LIMIT_S, LOST_LOCK
from akf_nav.gnss.signals import SATELLITE_SLOTS

_LOCK_TIME_SLACK_S = 0.03  # The counter moves in steps of 20 ms.
_SIGMAS = 6.0
_IONOSPHERE_RATE_MPS = 0.003  # Of the geometry-free phase, overhead, on an active day.


class SlipDetector:
    def __init__(self) -> None:
        shape = SATELLITE_SLOTS, 2
        self._signal = np.full(shape, NO_SIGNAL)
        self._heard_s = np.full(shape, -np.inf)
        self._lock_time_s = np.zeros(shape)
        self._flags = np.zeros(shape, int)
        self._geometry_free_m = np.full(SATELLITE_SLOTS, np.nan)
        self._last_s = -np.inf
        self._apart_m = np.full(shape, np.nan)
        self._stepped_m = 0.0

    def new_arcs(self, seen: Observations, gps_s: float) -> Bools:
        """Which phases, by the receiver's word, do not continue the last one that was used."""
        rows, has_phase = seen.satellite, ~np.isnan(seen.phase_m)
        heard_s = self._heard_s[rows]
        vouched_s = np.maximum(self._lock_time_s[rows], gps_s - heard_s - _LOCK_TIME_SLACK_S)
        broken = np.where(
            np.isnan(seen.lock_time_s),
            heard_s != self._last_s,  # With no counter, any epoch without phase ends the arc.
            (seen.lock_time_s < vouched_s) | (seen.lock_time_s == 0),
        )
        broken |= gps_s - heard_s > 2 * LOCK_TIME_LIMIT_S
        broken |= seen.signal != self._signal[rows]
        changed = (seen.flags ^ self._flags[rows]) & HALF_CYCLE_SUBTRACTED
        broken |= (changed | seen.flags & LOST_LOCK) != 0

        row, column = np.nonzero(has_phase)
        cells = rows[row], column
        self._signal[cells] = seen.signal[has_phase]
        self._heard_s[cells] = self._last_s = gps_s
        self._lock_time_s[cells] = np.fmax(seen.lock_time_s[has_phase], 0.0)
        self._flags[cells] = seen.flags[has_phase]
        new: Bools = broken & has_phase
        return new

    def rejoin_phases(self, seen: Observations, new_arc: Bools) -> Observations:
        """Undo the whole milliseconds by which some receivers step code or phase alone."""
        apart_m, last_m = seen.phase_m - seen.code_m, self._apart_m[seen.satellite]
        self._apart_m[:] = np.nan
        self._apart_m[seen.satellite] = apart_m
        self._stepped_m += whole_milliseconds_m(median((apart_m - last_m)[~new_arc]))
        if not self._stepped_m:
            return seen
        return seen._replace(phase_m=seen.phase_m - self._stepped_m)

    def geometry_free_jumps(
        self, seen: Observations, geometry_free_m: Floats, noise_m2: Floats, slant_s: Floats
    ) -> Bools:
        """Per satellite. `slant_s` is the time step times the ionosphere's slant factor."""
        step_m = geometry_free_m - self._geometry_free_m[seen.satellite]
        self._geometry_free_m[:] = np.nan
        self._geometry_free_m[seen.satellite] = geometry_free_m
        limit_m = _SIGMAS * np.sqrt(2 * noise_m2) + _IONOSPHERE_RATE_MPS * slant_s
        jumped: Bools = abs(step_m) > limit_m
        return jumped


def wide_lane_jumps(departure_m: Floats, code_m2: Floats) -> Bools:
    """Per satellite, from how far Melbourne-Wübbena lies off its arc's mean."""
    return departure_m**2 > _SIGMAS**2 * code_m2
