"""Chooses two signals for each satellite: one in the upper band and one in the lower."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.reuse import Watch
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true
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
        if not count_true(flagged):
            return self
        places = np.where(flagged, NO_SIGNAL, self.places)
        return Candidates(self.satellite, places).only(_with_a_signal(places))

    @property
    def first_places(self) -> Ints:
        """Of each satellite's upper signal, or else its lower."""
        upper, lower = self.places[:, 0], self.places[:, 1]
        return np.where(upper >= 0, upper, lower)

    def any_code_m(self, epoch: Epoch) -> Floats:
        return epoch.code_m[self.first_places]

    def phases(self, epoch: Epoch) -> Ints:
        """How many carrier phases each satellite has."""
        locked = (self.places >= 0) & ~np.isnan(epoch.phase_cycles[self.places])
        count: Ints = np.add(locked[:, 0], locked[:, 1], dtype=int)
        return count


class SignalSelector:
    """Prefers a healthy signal, one with a phase, the one in use, then the order of SIGNALS."""

    def __init__(self, settings: Settings) -> None:
        self._cn0_mask_dbhz = settings.cn0_mask_dbhz
        wanted = [system.name.lower() in settings.systems for system in System]
        self._wanted = np.repeat(wanted, SYSTEM_STRIDE)
        self._chosen = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)
        self._watch, self._revision = Watch(), 0
        self._candidates: Candidates | None = None

    def choose(self, epoch: Epoch, orbits: Orbits) -> Candidates:
        """Returns the same object for as long as the same signals and phases are tracked."""
        usable = (epoch.code_m > _CODE_LIMITS_M[0]) & (epoch.code_m < _CODE_LIMITS_M[1])
        usable[epoch.cn0_dbhz < self._cn0_mask_dbhz] = False
        no_phase = np.isnan(epoch.phase_cycles)
        changed = self._watch.changed(epoch.satellite, epoch.signal, usable, no_phase)
        if changed or self._revision != orbits.revision or not self._candidates:
            usable &= self._wanted[epoch.satellite]
            self._candidates = self._best(epoch, usable, no_phase, orbits.unhealthy)
            self._revision = orbits.revision
        return self._candidates

    def _best(self, epoch: Epoch, usable: Bools, no_phase: Bools, unhealthy: Bools) -> Candidates:
        column = _COLUMN[epoch.signal]
        rank = epoch.signal + len(SIGNALS) * (
            (epoch.signal != self._chosen[epoch.satellite, column])
            + 2 * no_phase
            + 4 * unhealthy[epoch.satellite, epoch.signal]
        )
        best_last = (-rank).argsort(kind="stable")
        best_last = best_last[usable[best_last]]
        places = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)
        places[epoch.satellite[best_last], column[best_last]] = best_last
        satellites = _with_a_signal(places)
        places = places.take(satellites, 0)
        self._chosen[satellites] = np.where(places >= 0, epoch.signal[places], NO_SIGNAL)
        return Candidates(satellites, places)


def _with_a_signal(places: Ints) -> Ints:
    return (np.maximum(places[:, 0], places[:, 1]) >= 0).nonzero()[0]
