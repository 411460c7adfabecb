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
from akf_nav.estimation.reuse import Watch
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, L1_HZ, SATELLITE_SLOTS, SYSTEM_STRIDE

CODE, PHASE, RATE = range(3)  # Metres, metres, and metres per second.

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
    stated_sigmas: Floats  # The receiver's, as [CODE, PHASE or RATE, satellite, 2].
    lock_time_s: Floats
    flags: Ints
    group_delay_m: Floats
    code_bias_m2: Floats  # The variance of the bias that the group delay leaves.
    range_error: Floats  # Not by band: its variance, and its process noise per second.
    unknown_delay_m2: Floats  # Per satellite: of a group delay that looks like ionosphere, on L1.

    @property
    def system(self) -> Ints:
        return self.satellite // SYSTEM_STRIDE


class Tabulator:
    """Most columns depend only on which signals are used, and are kept while those stay."""

    def __init__(self, orbits: Orbits) -> None:
        self._orbits = orbits
        self._watch, self._revision = Watch(), orbits.revision
        self._columns: _SignalColumns | None = None

    def tabulate(self, epoch: Epoch, candidates: Candidates) -> Observations:
        changed = self._watch.changed(*candidates, epoch.signal, epoch.flags)
        if changed or self._revision != self._orbits.revision or not self._columns:
            self._columns = _signal_columns(epoch, candidates, self._orbits)
            self._revision = self._orbits.revision
        columns = self._columns
        raw = np.array(
            [
                epoch.code_m, epoch.phase_cycles, epoch.doppler_hz,
                epoch.cn0_dbhz, epoch.lock_time_s,
                epoch.code_sigma_m, epoch.phase_sigma_cycles, epoch.doppler_sigma_hz,
            ]
        ).take(candidates.places, 1)  # fmt: skip
        values, doppler_size_hz = raw * columns.scales, abs(raw[RATE])
        values[RATE][(doppler_size_hz == 0) | (doppler_size_hz >= _LARGEST_DOPPLER_HZ)] = np.nan
        return Observations(
            satellite=candidates.satellite,
            signal=columns.signal,
            band=columns.band,
            frequency_hz=columns.frequency_hz,
            ionosphere_factor=columns.ionosphere_factor,
            code_m=values[CODE] - columns.group_delay_m,
            phase_m=values[PHASE],
            rate_mps=values[RATE],
            cn0_dbhz=values[3],
            lock_time_s=values[4],
            stated_sigmas=values[5:],
            flags=columns.flags,
            group_delay_m=columns.group_delay_m,
            code_bias_m2=columns.code_bias_m2,
            range_error=columns.range_error,
            unknown_delay_m2=columns.unknown_delay_m2,
        )


class _SignalColumns(NamedTuple):
    scales: Floats  # From the epoch's units to the table's, by quantity. NaN for what is absent.
    signal: Ints
    band: Ints
    frequency_hz: Floats
    ionosphere_factor: Floats
    flags: Ints
    group_delay_m: Floats
    code_bias_m2: Floats
    range_error: Floats
    unknown_delay_m2: Floats


def _signal_columns(epoch: Epoch, candidates: Candidates, orbits: Orbits) -> _SignalColumns:
    satellites, places = candidates
    present = places >= 0
    signal, flags, rows = epoch.signal[places], epoch.flags[places], satellites[:, None]
    band = BAND_OF_SIGNAL[signal]
    frequency_hz = _CENTRE_HZ[band] + _CHANNEL_STEP_HZ[band] * orbits.channel[rows]
    one = np.where(present, 1.0, np.nan)
    wavelength_m = one * LIGHT_MPS / frequency_hz
    phase_m = np.where(flags & HALF_CYCLE_OPEN, np.nan, wavelength_m)
    return _SignalColumns(
        scales=np.array([one, phase_m, -wavelength_m, one, one, one, wavelength_m, wavelength_m]),
        signal=np.where(present, signal, NO_SIGNAL),
        band=band,
        frequency_hz=frequency_hz,
        ionosphere_factor=(L1_HZ / frequency_hz) ** 2,
        flags=flags,
        group_delay_m=orbits.group_delay_m[rows, signal],
        code_bias_m2=code_bias_m2(band, orbits.delay_source[rows, signal]),
        range_error=range_error_model(orbits, satellites),
        unknown_delay_m2=unknown_delay_m2(orbits, satellites),
    )


def combinations_m(observations: Observations) -> Floats:
    """Per satellite: B1 and B2 of equation 7, and the geometry-free phase. NaN on one band."""
    frequency_hz, code_m, phase_m = (
        observations.frequency_hz,
        observations.code_m,
        observations.phase_m,
    )
    f1, f2, code1, phase1 = frequency_hz[:, 0], frequency_hz[:, 1], code_m[:, 0], phase_m[:, 0]
    geometry_free, code_difference = phase1 - phase_m[:, 1], code1 - code_m[:, 1]
    # An absent band borrows another signal's frequency, which may equal f1.
    wide_lane = phase1 + geometry_free * f2 / np.maximum(f1 - f2, 1.0)
    narrow_lane = code1 - code_difference * f2 / (f1 + f2)
    return np.array([wide_lane - narrow_lane, code_difference + geometry_free, geometry_free]).T


def slots(satellites: Ints) -> Ints:
    """As [satellite, 2]: where their two values lie in a flat table of all satellites."""
    return _SLOTS.take(satellites, 0)
