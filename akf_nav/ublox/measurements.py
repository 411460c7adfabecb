"""RAWX to Epoch. Lock times and flags are passed on for the cycle-slip detector."""

from __future__ import annotations

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, HALF_CYCLE_SUBTRACTED, Epoch
from akf_nav.gnss.signals import LAST_PRN, satellite_id, signal_id
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.messages import (
    CODE_STDEV_M,
    DOPPLER_STDEV_HZ,
    LEAP_KNOWN,
    PHASE_STDEV_CYCLES,
    Rawx,
    Tracking,
)
from akf_nav.ublox.signals import CODE_BY_SIG_ID, SYSTEM_BY_GNSS_ID

# What each value of a one-byte field means.
_BYTES = np.arange(256, dtype=np.int64)
_INDICES = _BYTES & 0x0F
_CODE_SIGMAS_M, _DOPPLER_SIGMAS_HZ = CODE_STDEV_M * 2.0**_INDICES, DOPPLER_STDEV_HZ * 2.0**_INDICES
_PHASE_SIGMAS_CYCLES, _IS_VALID_STDEV = PHASE_STDEV_CYCLES * _INDICES, _INDICES != 15
_HAS_CODE, _HAS_PHASE = _BYTES & Tracking.CODE_VALID > 0, _BYTES & Tracking.PHASE_VALID > 0
_FLAGS = HALF_CYCLE_OPEN * (_BYTES & Tracking.HALF_CYCLE_RESOLVED == 0)
_FLAGS += HALF_CYCLE_SUBTRACTED * (_BYTES & Tracking.HALF_CYCLE_SUBTRACTED > 0)

_OTHER_GNSS_ID = max(SYSTEM_BY_GNSS_ID) + 1  # Stands for all higher ones, to keep the tables small.


def _id_tables() -> tuple[Ints, Ints]:
    """Our satellite by [gnssId, svId] and our signal by [gnssId, sigId]; -1 for any other."""
    satellites, signals = np.full((2, _OTHER_GNSS_ID + 1, 256), -1, np.int64)
    for gnss_id, system in SYSTEM_BY_GNSS_ID.items():
        for prn in range(1, LAST_PRN[system] + 1):
            satellites[gnss_id, prn] = satellite_id(system, prn)
        for sig_id, code in CODE_BY_SIG_ID[system].items():
            signals[gnss_id, sig_id] = np.array(signal_id(system, code))
    return satellites, signals


_SATELLITES, _SIGNALS = _id_tables()


def to_epoch(rawx: Rawx, time: GpsTime) -> Epoch:
    """Leaves out the satellites and signals that we do not use."""
    rows = rawx.measurements
    gnss_id = np.minimum(rows["gnss_id"], _OTHER_GNSS_ID)
    satellite = _SATELLITES[gnss_id, rows["sv_id"]]
    signal = _SIGNALS[gnss_id, rows["sig_id"]]
    known = np.flatnonzero((satellite >= 0) & (signal >= 0))
    rows = rows.take(known)

    tracking, phase_stdev = rows["tracking"], rows["phase_stdev"]
    with np.errstate(invalid="ignore"):  # Damaged input can hold signalling NaNs.
        code, phase, doppler = rows["code_m"], rows["phase_cycles"], rows["doppler_hz"]
        has_code = _HAS_CODE.take(tracking) & (code > 0)
        has_phase = _HAS_PHASE.take(tracking) & _IS_VALID_STDEV.take(phase_stdev)
        doppler_hz = _where_valid(doppler.astype(np.float64), True)
    return Epoch(
        time=time,
        satellite=satellite.take(known),
        signal=signal.take(known),
        code_m=_where_valid(code, has_code),
        phase_cycles=_where_valid(phase, has_phase),
        doppler_hz=doppler_hz,
        cn0_dbhz=rows["cn0_dbhz"].astype(np.float64),
        code_sigma_m=_CODE_SIGMAS_M.take(rows["code_stdev"]),
        phase_sigma_cycles=_PHASE_SIGMAS_CYCLES.take(phase_stdev),
        doppler_sigma_hz=_DOPPLER_SIGMAS_HZ.take(rows["doppler_stdev"]),
        lock_time_s=rows["lock_time_ms"].astype(np.float64) / 1000,
        flags=_FLAGS.take(tracking),
        leap_s=rawx.leap_s if rawx.status & LEAP_KNOWN else None,
    )


def _where_valid(values: Floats, valid: Bools | bool) -> Floats:
    return np.where(valid & np.isfinite(values), values, np.nan)
