"""The receiver's tracking channels: they turn true paths into noisy RAWX measurements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris
from akf_nav.gnss.epoch import LOCK_TIME_LIMIT_S
from akf_nav.gnss.group_delays import group_delay_s
from akf_nav.gnss.signals import BANDS, L1_HZ, SYSTEM_STRIDE, System, signal_id, system_of
from akf_nav.simulation.obstructions import Reception
from akf_nav.simulation.propagation import Paths
from akf_nav.simulation.roof_edges import Disturbance
from akf_nav.ublox.messages import (
    CODE_STDEV_M,
    DOPPLER_STDEV_HZ,
    MEASUREMENT,
    PHASE_STDEV_CYCLES,
    Tracking,
)
from akf_nav.ublox.signals import CODE_BY_SIG_ID, GNSS_ID_BY_SYSTEM

_SIG_IDS = {System.GPS: (0, 3), System.GALILEO: (0, 6), System.BEIDOU: (0, 2)}  # As on an F9P.
_BANDS = {(band.system, band.digit): band for band in BANDS}
_GOOD = Tracking.CODE_VALID | Tracking.PHASE_VALID | Tracking.HALF_CYCLE_RESOLVED

# Standard deviations at 45 dB-Hz. They double with each 12 dB less.
_CODE_NOISE_M = 0.2
_MULTIPATH_M = 0.2
_PHASE_NOISE_M = 0.0015
_RATE_NOISE_MPS = 0.015

# As a signal returns.
_PULL_IN_M, _PULL_IN_CYCLES = 1.0, 0.02
_HALF_CYCLE_S = 1.0  # Until the data bits have shown the phase's polarity.


class Channels:
    """Two for each satellite. Their constants are held as [satellite, 1, band]."""

    def __init__(self, orbits: Sequence[KeplerEphemeris], random: np.random.Generator) -> None:
        self._random = random
        shape = (len(orbits), 1, 2)
        self._blank = np.zeros(shape, MEASUREMENT)
        self._wavelength_m, self._delay_m = np.empty((2, *shape))
        self.signals = np.empty((len(orbits), 2), int)  # Into SIGNALS.
        receiver_delays_m = random.normal(0, 1.0, (len(System), 2))
        for row, orbit in enumerate(orbits):
            system = system_of(orbit.satellite)
            self._blank["gnss_id"][row] = GNSS_ID_BY_SYSTEM[system]
            self._blank["sv_id"][row] = orbit.satellite % SYSTEM_STRIDE
            self._blank["sig_id"][row] = _SIG_IDS[system]
            codes = [CODE_BY_SIG_ID[system][sig] for sig in _SIG_IDS[system]]
            self.signals[row] = [signal_id(system, code) for code in codes]
            bands = [_BANDS[system, code[0]] for code in codes]
            self._wavelength_m[row] = [LIGHT_MPS / band.centre_hz for band in bands]
            self._delay_m[row] = [LIGHT_MPS * group_delay_s(orbit, band) for band in bands]
            self._delay_m[row] += receiver_delays_m[system] + random.normal(0, 0.1, 2)
        self._blank["tracking"] = _GOOD
        self._ambiguity_cycles = random.uniform(-1000, 1000, shape)
        # Multipath is a few slow waves, so that the code's error is correlated in time.
        self._wave_radps = math.tau / random.uniform(30, 400, (3, *shape))
        self._wave_rad = random.uniform(0, math.tau, (3, *shape))

    def measure(
        self,
        rows: Ints,
        elapsed_s: Floats,
        paths: Paths,
        rates: Paths,
        sin_elevation: Floats,
        locked_since_s: Floats,
    ) -> np.ndarray[Any, Any]:
        """MEASUREMENTs as [satellite, instant, band], for the satellites in `rows`."""
        wavelength_m, since_s = self._wavelength_m[rows], locked_since_s[..., None]
        dispersion = (wavelength_m * L1_HZ / LIGHT_MPS) ** 2
        range_m, ionosphere_m = paths.range_m[..., None], paths.ionosphere_m[..., None] * dispersion
        rate_mps = rates.range_m[..., None] - rates.ionosphere_m[..., None] * dispersion
        cn0_dbhz = 29 + 20 * np.sqrt(np.maximum(sin_elevation, 0))[..., None] - [0, 3]
        scale = _noise_scale(cn0_dbhz)
        code_noise, phase_noise, rate_noise = scale * self._random.normal(size=(3, *scale.shape))
        waves = np.sin(self._wave_radps[:, rows] * elapsed_s[:, None] + self._wave_rad[:, rows])
        code_error_m = _CODE_NOISE_M * code_noise + _MULTIPATH_M * scale * waves.sum(0) / 1.5**0.5
        ambiguity_cycles = self._ambiguity_cycles[rows] + np.round(since_s)  # New for each pass.
        phase_m = range_m - ionosphere_m + _PHASE_NOISE_M * phase_noise

        out = np.repeat(self._blank[rows], len(elapsed_s), axis=1)
        out["code_m"] = range_m + ionosphere_m + self._delay_m[rows] + code_error_m
        out["phase_cycles"] = phase_m / wavelength_m + ambiguity_cycles
        out["doppler_hz"] = -(rate_mps + _RATE_NOISE_MPS * rate_noise) / wavelength_m
        out["lock_time_ms"] = 1000 * np.clip(elapsed_s[:, None] - since_s, 0, LOCK_TIME_LIMIT_S)
        _state_quality(out, cn0_dbhz, wavelength_m)
        return out

    def disturbed(
        self,
        rows: Ints,
        measured: np.ndarray[Any, Any],
        added: Disturbance,
        random: np.random.Generator,
    ) -> np.ndarray[Any, Any]:
        """One epoch's MEASUREMENTs at a roof's edges. A faded signal is noisier, and says so."""
        out, wavelength_m = measured.copy(), self._wavelength_m[rows].ravel()
        cn0_dbhz = np.maximum(measured["cn0_dbhz"] + added.cn0_db, 0.0)
        more = _noise_scale(cn0_dbhz) * np.sqrt(1 - _noise_scale(45 - added.cn0_db) ** 2)
        code_noise, phase_noise, rate_noise = more * random.normal(size=(3, len(out)))
        cycles = added.phase_cycles + _PHASE_NOISE_M * phase_noise / wavelength_m
        has_phase = np.isfinite(cycles)
        out["code_m"] += added.code_m + _CODE_NOISE_M * code_noise
        out["phase_cycles"] = np.where(has_phase, out["phase_cycles"] + cycles, 0.0)
        out["doppler_hz"] += added.doppler_hz + _RATE_NOISE_MPS * rate_noise / wavelength_m
        out["lock_time_ms"] = np.minimum(out["lock_time_ms"], 1000 * added.locked_s)
        out["tracking"][added.is_half_cycle_open] = _GOOD ^ Tracking.HALF_CYCLE_RESOLVED
        out["tracking"][~has_phase] = Tracking.CODE_VALID
        _state_quality(faded := out.copy(), cn0_dbhz, wavelength_m)
        return np.where(added.cn0_db < 0, faded, out)[added.has_code]


def _noise_scale(cn0_dbhz: Floats) -> Floats:
    return 2 ** ((45 - cn0_dbhz) / 12)


def _state_quality(out: np.ndarray[Any, Any], cn0_dbhz: Floats, wavelength_m: Floats) -> None:
    """Fills in the C/N0, and the sigmas that the receiver states for it."""
    scale = _noise_scale(cn0_dbhz)
    out["cn0_dbhz"] = np.round(cn0_dbhz)
    code_sigma_m = scale * math.hypot(_CODE_NOISE_M, _MULTIPATH_M)
    out["code_stdev"] = np.round(np.log2(code_sigma_m / CODE_STDEV_M))
    out["phase_stdev"] = np.ceil(scale * _PHASE_NOISE_M / wavelength_m / PHASE_STDEV_CYCLES)
    doppler_sigma_hz = scale * _RATE_NOISE_MPS / wavelength_m
    out["doppler_stdev"] = np.ceil(np.log2(doppler_sigma_hz / DOPPLER_STDEV_HZ))


def reacquired(measured: np.ndarray[Any, Any], reception: Reception) -> np.ndarray[Any, Any]:
    """One epoch's MEASUREMENTs, as obstructions leave them."""
    out, has_phase = measured.copy(), np.isfinite(reception.cycles)
    out["code_m"] += _PULL_IN_M * reception.pull_in
    cycles = out["phase_cycles"] + reception.cycles + _PULL_IN_CYCLES * reception.pull_in
    out["phase_cycles"] = np.where(has_phase, cycles, 0.0)
    out["lock_time_ms"] = np.minimum(out["lock_time_ms"], 1000 * reception.locked_s)
    out["tracking"][reception.locked_s < _HALF_CYCLE_S] = _GOOD ^ Tracking.HALF_CYCLE_RESOLVED
    out["tracking"][~has_phase] = Tracking.CODE_VALID
    return out[reception.has_code]
