"""An epoch's signals as a table: a row per satellite, a column for its upper and lower band."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BANDS, L1_HZ, SATELLITE_SLOTS, SIGNALS, SYSTEM_STRIDE, System

NO_SIGNAL = -1

_BAND = np.array([BANDS.index(signal.band) for signal in SIGNALS])
_COLUMN = np.array([int(signal.band.centre_hz < 1.5e9) for signal in SIGNALS])
_CENTRE_HZ = np.array([band.centre_hz for band in BANDS])
_CHANNEL_STEP_HZ = np.array([band.channel_step_hz for band in BANDS])
_CODE_LIMITS_M = 1e6, 1e8  # Any orbit, with a receiver clock 50 ms off.
_LARGEST_PHASE_CYCLES = 1e10
_LARGEST_DOPPLER_HZ = 1e5


class Observations(NamedTuple):
    """Every array but the first is [satellite, 2]. NaN marks what is absent."""

    satellite: Ints
    signal: Ints
    band: Ints
    frequency_hz: Floats
    ionosphere_factor: Floats  # The code's delay per metre of delay on L1.
    code_m: Floats  # Less the satellite's group delay.
    phase_m: Floats
    rate_mps: Floats
    cn0_dbhz: Floats
    code_sigma_m: Floats
    phase_sigma_m: Floats
    rate_sigma_mps: Floats
    lock_time_s: Floats
    flags: Ints

    @property
    def system(self) -> Ints:
        return self.satellite // SYSTEM_STRIDE


class Candidates(NamedTuple):
    """The satellites of an epoch that have a usable signal."""

    satellite: Ints
    places: Ints  # [satellite, 2]: where in the epoch its signals are, or NO_SIGNAL.

    def only(self, rows: Ints | Bools) -> Candidates:
        return Candidates(self.satellite[rows], self.places[rows])

    def any_code_m(self, epoch: Epoch) -> Floats:
        upper, lower = self.places.T
        code_m: Floats = epoch.code_m[np.where(upper >= 0, upper, lower)]
        return code_m

    def phases(self, epoch: Epoch) -> Ints:
        """How many each has."""
        locked = (self.places >= 0) & ~np.isnan(epoch.phase_cycles[self.places])
        count: Ints = np.add(locked[:, 0], locked[:, 1], dtype=int)
        return count


class SignalChooser:
    """Picks each satellite's two signals from what arrives, and stays with them while it can."""

    def __init__(self, settings: Settings) -> None:
        self._cn0_mask_dbhz = settings.cn0_mask_dbhz
        wanted = [system.name.lower() in settings.systems for system in System]
        self._wanted = np.repeat(wanted, SYSTEM_STRIDE)
        self._chosen = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)

    def choose(self, epoch: Epoch) -> Candidates:
        usable = (epoch.code_m > _CODE_LIMITS_M[0]) & (epoch.code_m < _CODE_LIMITS_M[1])
        usable &= self._wanted[epoch.satellite] & ~(epoch.cn0_dbhz < self._cn0_mask_dbhz)
        column = _COLUMN[epoch.signal]
        rank = epoch.signal + len(SIGNALS) * (
            (epoch.signal != self._chosen[epoch.satellite, column])
            + 2 * np.isnan(epoch.phase_cycles)
        )
        best_last = (-rank).argsort(kind="stable")
        best_last = best_last[usable[best_last]]
        places = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)
        places[epoch.satellite[best_last], column[best_last]] = best_last
        satellites = (np.maximum(places[:, 0], places[:, 1]) >= 0).nonzero()[0]
        places = places[satellites]
        self._chosen[satellites] = np.where(places >= 0, epoch.signal[places], NO_SIGNAL)
        return Candidates(satellites, places)


def tabulate(epoch: Epoch, candidates: Candidates, orbits: Orbits) -> Observations:
    satellites, places = candidates
    present = places >= 0
    values = np.array(
        [
            epoch.code_m, epoch.phase_cycles, epoch.doppler_hz, epoch.cn0_dbhz, epoch.code_sigma_m,
            epoch.phase_sigma_cycles, epoch.doppler_sigma_hz, epoch.lock_time_s,
        ]
    )  # fmt: skip
    code_m, phase, doppler, cn0, code_sigma_m, phase_sigma, doppler_sigma, lock_time_s = np.where(
        present, values.take(places, 1), np.nan
    )
    signal, flags, rows = epoch.signal[places], epoch.flags[places], satellites[:, None]
    band = _BAND[signal]
    frequency_hz = _CENTRE_HZ[band] + _CHANNEL_STEP_HZ[band] * orbits.channel[rows]
    wavelength_m = LIGHT_MPS / frequency_hz
    # Receivers write 0 or -0.5 for a phase that they do not have.
    has_phase = (abs(phase) > 0.5) & (abs(phase) < _LARGEST_PHASE_CYCLES)
    has_phase &= flags & HALF_CYCLE_OPEN == 0
    has_doppler = (doppler != 0) & (abs(doppler) < _LARGEST_DOPPLER_HZ)
    return Observations(
        satellite=satellites,
        signal=np.where(present, signal, NO_SIGNAL),
        band=band,
        frequency_hz=frequency_hz,
        ionosphere_factor=(L1_HZ / frequency_hz) ** 2,
        code_m=code_m - orbits.group_delay_m[rows, band],
        phase_m=np.where(has_phase, phase * wavelength_m, np.nan),
        rate_mps=np.where(has_doppler, -doppler * wavelength_m, np.nan),
        cn0_dbhz=cn0,
        code_sigma_m=code_sigma_m,
        phase_sigma_m=phase_sigma * wavelength_m,
        rate_sigma_mps=doppler_sigma * wavelength_m,
        lock_time_s=lock_time_s,
        flags=flags,
    )


def combinations_m(seen: Observations) -> Floats:
    """Per satellite: B1 and B2 of equation 7, and the geometry-free phase. NaN on one band."""
    (f1, f2), (code1, code2), (phase1, phase2) = seen.frequency_hz.T, seen.code_m.T, seen.phase_m.T
    geometry_free = phase1 - phase2
    # An absent band borrows another signal's frequency, which may equal f1.
    wide_lane = phase1 + geometry_free * f2 / np.maximum(f1 - f2, 1.0)
    narrow_lane = code1 - (code1 - code2) * f2 / (f1 + f2)
    return np.array([wide_lane - narrow_lane, code1 - code2 + geometry_free, geometry_free]).T
