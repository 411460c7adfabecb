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
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BAND_OF_SIGNAL, BANDS, L1_HZ, SYSTEM_STRIDE

_CENTRE_HZ = np.array([band.centre_hz for band in BANDS])
_CHANNEL_STEP_HZ = np.array([band.channel_step_hz for band in BANDS])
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
    group_delay_m: Floats
    code_bias_m2: Floats  # The variance of the bias that the group delay leaves.
    range_error: Floats  # Not by band: its variance, and its process noise per second.
    unknown_delay_m2: Floats  # Per satellite: of a group delay that looks like ionosphere, on L1.

    @property
    def system(self) -> Ints:
        return self.satellite // SYSTEM_STRIDE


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
    band = BAND_OF_SIGNAL[signal]
    frequency_hz = _CENTRE_HZ[band] + _CHANNEL_STEP_HZ[band] * orbits.channel[rows]
    wavelength_m = LIGHT_MPS / frequency_hz
    group_delay_m = orbits.group_delay_m[rows, signal]
    has_phase = flags & HALF_CYCLE_OPEN == 0
    has_doppler = (doppler != 0) & (abs(doppler) < _LARGEST_DOPPLER_HZ)
    return Observations(
        satellite=satellites,
        signal=np.where(present, signal, NO_SIGNAL),
        band=band,
        frequency_hz=frequency_hz,
        ionosphere_factor=(L1_HZ / frequency_hz) ** 2,
        code_m=code_m - group_delay_m,
        phase_m=np.where(has_phase, phase * wavelength_m, np.nan),
        rate_mps=np.where(has_doppler, -doppler * wavelength_m, np.nan),
        cn0_dbhz=cn0,
        code_sigma_m=code_sigma_m,
        phase_sigma_m=phase_sigma * wavelength_m,
        rate_sigma_mps=doppler_sigma * wavelength_m,
        lock_time_s=lock_time_s,
        flags=flags,
        group_delay_m=group_delay_m,
        code_bias_m2=code_bias_m2(band, orbits.delay_source[rows, signal]),
        range_error=range_error_model(orbits, satellites),
        unknown_delay_m2=unknown_delay_m2(orbits, satellites),
    )


def combinations_m(observations: Observations) -> Floats:
    """Per satellite: B1 and B2 of equation 7, and the geometry-free phase. NaN on one band."""
    (f1, f2), (code1, code2), (phase1, phase2) = (
        observations.frequency_hz.T,
        observations.code_m.T,
        observations.phase_m.T,
    )
    geometry_free = phase1 - phase2
    # An absent band borrows another signal's frequency, which may equal f1.
    wide_lane = phase1 + geometry_free * f2 / np.maximum(f1 - f2, 1.0)
    narrow_lane = code1 - (code1 - code2) * f2 / (f1 + f2)
    return np.array([wide_lane - narrow_lane, code1 - code2 + geometry_free, geometry_free]).T
