"""Chooses two signals for each satellite: one in the upper band and one in the lower."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Ints, distinct
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import SATELLITE_SLOTS, SIGNALS, SYSTEM_STRIDE, System

NO_SIGNAL = -1

_COLUMN = np.array([int(signal.band.centre_hz < 1.5e9) for signal in SIGNALS])
_CODE_LIMITS_M = 1e6, 1e8  # Any orbit, with a receiver clock 50 ms off.


class Candidates(NamedTuple):
    """The satellites of an epoch that have a usable signal."""

    satellite: Ints
    places: Ints  # [satellite, 2]: where in the epoch its signals are, or NO_SIGNAL.

    def only(self, rows: Ints) -> Candidates:
        """`rows` are in order."""
        if len(rows) == len(self.satellite):
            return self
        return Candidates(self.satellite[rows], self.places.take(rows, 0))

    def healthy(self, epoch: Epoch, unhealthy: Bools) -> Candidates:
        """Without the signals that are `unhealthy`, which is by [satellite, signal]."""
        return self.without(unhealthy[self.satellite[:, None], epoch.signal[self.places]])

    def without(self, flagged: Bools) -> Candidates:
        """`flagged` is [satellite, 2]. A satellite that is left with no signal goes too."""
        if not np.count_nonzero(flagged):
            return self
        places = np.where(flagged, NO_SIGNAL, self.places)
        has_signal = np.maximum(places[:, 0], places[:, 1]) >= 0
        return Candidates(self.satellite, places).only(has_signal.nonzero()[0])

    @property
    def first_places(self) -> Ints:
        """Of each satellite's upper signal, or else its lower."""
        upper, lower = self.places[:, 0], self.places[:, 1]
        return np.where(upper >= 0, upper, lower)

    def phases(self, epoch: Epoch) -> Ints:
        """How many carrier phases each satellite has."""
        locked = (self.places >= 0) & np.isfinite(epoch.phase_cycles.take(self.places))
        count: Ints = locked.sum(1)
        return count


class SignalSelector:
    """Prefers a healthy signal, one with a phase, the one in use, then the order of SIGNALS."""

    def __init__(self, settings: Settings) -> None:
        self._cn0_mask_dbhz = settings.cn0_mask_dbhz
        wanted = [system.name.lower() in settings.systems for system in System]
        self._wanted = np.repeat(wanted, SYSTEM_STRIDE)
        self._chosen = np.full(2 * SATELLITE_SLOTS, NO_SIGNAL)  # [satellite, 2], flattened.

    def choose(self, epoch: Epoch, orbits: Orbits) -> Candidates:
        usable = (epoch.code_m > _CODE_LIMITS_M[0]) & (epoch.code_m < _CODE_LIMITS_M[1])
        usable &= self._wanted[epoch.satellite] & ~(epoch.cn0_dbhz < self._cn0_mask_dbhz)
        signal, no_phase = epoch.signal, np.isnan(epoch.phase_cycles)
        slot = 2 * epoch.satellite + _COLUMN[signal]
        is_unhealthy = orbits.unhealthy.take(epoch.satellite * len(SIGNALS) + signal)
        best_last = np.lexsort([signal, signal != self._chosen[slot], no_phase, is_unhealthy])[::-1]
        best_last = best_last[usable[best_last]]
        satellites = distinct(epoch.satellite[best_last])
        places = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)
        places.put(slot[best_last], best_last)
        self._chosen.reshape(-1, 2)[satellites] = NO_SIGNAL
        self._chosen[slot[best_last]] = signal[best_last]
        return Candidates(satellites, places.take(satellites, 0))
