"""How wrong each satellite's broadcast data tends to be. docs/algorithm.md gives the grounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.signals import (
    BANDS,
    SATELLITE_SLOTS,
    SYSTEM_STRIDE,
    System,
    is_beidou_geostationary,
    system_of,
)


class _RangeError(NamedTuple):
    """Orbit and clock together, along the line of sight."""

    sigma_m: float
    walk_m_per_root_s: float


_BY_SYSTEM = {
    System.GPS: _RangeError(0.6, 0.005),
    System.GALILEO: _RangeError(0.14, 0.0025),
    System.BEIDOU: _RangeError(0.6, 0.004),
    System.GLONASS: _RangeError(2.5, 0.04),
    System.QZSS: _RangeError(0.8, 0.004),
}
_BEIDOU_2, _LAST_BEIDOU_2_PRN = _RangeError(1.2, 0.005), 18
_GEOSTATIONARY = _RangeError(2.2, 0.008)
_PRECISE = _RangeError(0.1, 0.0006)

# What the broadcast group delay leaves of a satellite's code bias, as a sigma.
_CODE_BIAS_M = {
    System.GPS: {"L1": 0.3, "L2": 0.4, "L5": 2.5},  # LNAV has no inter-signal corrections.
    System.GALILEO: {"E1": 0.05, "E5b": 0.05, "E5a": 0.05},
    System.BEIDOU: {"B1I": 0.4, "B2I": 0.4, "B3I": 0.4, "B1C": 0.8, "B2a": 1.0},
    System.GLONASS: {"G1": 1.5, "G2": 1.5},  # The receiver delays each channel differently.
    System.QZSS: {"L1": 0.3, "L2": 0.4, "L5": 1.0},
}


def _range_error(satellite: int) -> _RangeError:
    system = system_of(satellite)
    if is_beidou_geostationary(satellite):
        return _GEOSTATIONARY
    if system is System.BEIDOU and satellite % SYSTEM_STRIDE <= _LAST_BEIDOU_2_PRN:
        return _BEIDOU_2
    return _BY_SYSTEM[system]


# Variance and density, by satellite.
BROADCAST_RANGE = np.square([_range_error(satellite) for satellite in range(SATELLITE_SLOTS)])
PRECISE_RANGE = np.square(_PRECISE)
CODE_BIAS_M2 = np.square([_CODE_BIAS_M[band.system][band.name] for band in BANDS])  # By band.
