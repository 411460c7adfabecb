"""Each system's signal-in-space range error (SISRE) and code biases; see docs/algorithm.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import (
    BANDS,
    SATELLITE_SLOTS,
    SYSTEM_STRIDE,
    System,
    is_beidou_geostationary,
    system_of,
)


class _RangeError(NamedTuple):
    """Orbit and clock error together, along the line of sight."""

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

# The sigma of a satellite's code bias after its broadcast group delay is applied.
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


_BROADCAST_RANGE = np.square([_range_error(satellite) for satellite in range(SATELLITE_SLOTS)])
_PRECISE_RANGE = np.square(_PRECISE)
_CODE_BIAS_M2 = np.square([_CODE_BIAS_M[band.system][band.name] for band in BANDS])


def range_error_model(orbits: Orbits, satellites: Ints) -> Floats:
    """For each satellite: the variance of its range error, and its process noise per second."""
    precise = orbits.precise[satellites, None]
    return np.where(precise, _PRECISE_RANGE, _BROADCAST_RANGE[satellites])


def code_bias_m2(bands: Ints) -> Floats:
    variance_m2: Floats = _CODE_BIAS_M2[bands]
    return variance_m2
