"""An epoch's signals as a table: a row per satellite, a column for its upper and lower band."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.signal_in_space import (
    code_bias_m2,
    range_error_model,
    unknown_delay_m2,
)
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL, Candidates
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, L1_HZ, SATELLITE_SLOTS, SYSTEM_STRIDE

CODE, PHASE, DOPPLER = range(3)  # Metres, metres, and metres per second.

_CENTRE_HZ = np.array([band.centre_hz for band in BANDS])
_CHANNEL_STEP_HZ = np.array([band.channel_step_hz for band in BANDS])
_LARGEST_DOPPLER_HZ = 1e5
_SLOTS = np.arange(2 * SATELLITE_SLOTS).reshape(-1, 2)


class Observations(NamedTuple):
    """The arrays are [satellite, 2] unless they say otherwise. NaN marks what is absent."""

    satellite: Ints  # Per satellite.
    signal: Ints
    band: Ints
    frequency_hz: Floats
    ionosphere_factor: Floats  # The code's delay per metre of delay on L1.
    code_m: Floats  # Less the satellite's group delay.
    phase_m: Floats
    rate_mps: Floats
    cn0_dbhz: Floats
    stated_sigmas: Floats  # The receiver's, as [CODE, PHASE or DOPPLER, satellite, 2].
    lock_time_s: Floats
    flags: Ints
    group_delay_m: Floats
    code_bias_m2: Floats  # The variance of the bias that the group delay leaves.
    range_error: Floats  # Not by band: its variance, and its process noise per second.
    unknown_delay_m2: Floats  # Per satellite: of a group delay that looks like ionosphere, on L1.
    corrected_s: Floats  # Per satellite: the epoch of its orbit and clock correction.
    correction_source: str | None  # One for all.

    @property
    def system(self) -> Ints:
        return self.satellite // SYSTEM_STRIDE


def tabulate(epoch: Epoch, candidates: Candidates, orbits: Orbits) -> Observations:
    satellites, places = candidates
    signal, flags, rows = epoch.signal[places], epoch.flags[places], satellites[:, None]
    band = BAND_OF_SIGNAL[signal]
    frequency_hz = _CENTRE_HZ[band] + _CHANNEL_STEP_HZ[band] * orbits.channel[rows]
    wavelength_m, group_delay_m = LIGHT_MPS / frequency_hz, orbits.group_delay_m[rows, signal]
    values = np.array(
        [
            epoch.code_m, epoch.phase_cycles, epoch.doppler_hz, epoch.cn0_dbhz, epoch.lock_time_s,
            epoch.code_sigma_m, epoch.phase_sigma_cycles, epoch.doppler_sigma_hz,
        ]
    ).take(places, 1)  # fmt: skip
    values *= np.where(absent := places < 0, np.nan, 1.0)
    code_m, phase_cycles, doppler_hz, cn0_dbhz, lock_time_s = values[:5]
    phase_cycles[flags & HALF_CYCLE_OPEN != 0] = np.nan
    doppler_hz[(doppler_hz == 0) | (abs(doppler_hz) >= _LARGEST_DOPPLER_HZ)] = np.nan
    values[6:] *= wavelength_m
    return Observations(
        satellite=satellites,
        signal=np.where(absent, NO_SIGNAL, signal),
        band=band,
        frequency_hz=frequency_hz,
        ionosphere_factor=(L1_HZ / frequency_hz) ** 2,
        code_m=code_m - group_delay_m,
        phase_m=phase_cycles * wavelength_m,
        rate_mps=doppler_hz * -wavelength_m,
        cn0_dbhz=cn0_dbhz,
        lock_time_s=lock_time_s,
        stated_sigmas=values[5:],
        flags=flags,
        group_delay_m=group_delay_m,
        code_bias_m2=code_bias_m2(band, orbits.delay_source[rows, signal]),
        range_error=range_error_model(orbits, satellites),
        unknown_delay_m2=unknown_delay_m2(orbits, satellites),
        corrected_s=orbits.corrected_s[satellites],
        correction_source=orbits.corrections.source,
    )


def combinations_m(observations: Observations) -> Floats:
    """Per satellite: B1 and B2 of equation 7, and the geometry-free phase. NaN on one band."""
    (f1, f2), (code1, code2) = observations.frequency_hz.T, observations.code_m.T
    phase1, phase2 = observations.phase_m.T
    geometry_free, code_difference = phase1 - phase2, code1 - code2
    # An absent band borrows another signal's frequency, which may equal f1.
    wide_lane = phase1 + geometry_free * f2 / np.maximum(f1 - f2, 1.0)
    narrow_lane = code1 - code_difference * f2 / (f1 + f2)
    return np.array([wide_lane - narrow_lane, code_difference + geometry_free, geometry_free]).T


def satellite_count(signals: Bools) -> int:
    """How many satellites have at least one of these, which are [satellite, 2]."""
    return int(np.count_nonzero(signals[:, 0] | signals[:, 1]))


def slots(satellites: Ints) -> Ints:
    """As [satellite, 2]: where their two values lie in a flat table of all satellites."""
    return _SLOTS.take(satellites, 0)


class EpochDifference:
    """How much some values of each satellite have changed since the epoch before."""

    def __init__(self, columns: int) -> None:
        self.last = np.full((SATELLITE_SLOTS, columns), np.nan)

    def of(self, satellites: Ints, values: Floats) -> Floats:
        """NaN for a satellite that was not there."""
        change: Floats = values - self.last.take(satellites, 0)
        self.last.fill(np.nan)
        self.last[satellites] = values
        return change
