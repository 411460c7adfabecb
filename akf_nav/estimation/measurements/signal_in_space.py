"""Each system's signal-in-space range error (SISRE) and code biases; see docs/algorithm.md."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.group_delays import DelaySource
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS, Band, System, system_of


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
_BEIDOU_2 = _RangeError(1.2, 0.005)
_GEOSTATIONARY = _RangeError(2.2, 0.008)
_PRECISE = _RangeError(0.1, 0.0006)

# The sigma of a satellite's code bias after the group delay of its ephemeris is applied.
_CODE_BIAS_M = {
    System.GPS: {"L1": 0.3, "L2": 0.4, "L5": 1.2},  # LNAV has no inter-signal corrections.
    System.GALILEO: {"E1": 0.05, "E5b": 0.05, "E5a": 0.05},
    System.BEIDOU: {"B1I": 0.4, "B2I": 0.4, "B3I": 0.4, "B1C": 0.8, "B2a": 2.6},
    System.GLONASS: {"G1": 1.5, "G2": 1.5},  # The receiver delays each channel differently.
    System.QZSS: {"L1": 0.3, "L2": 0.4, "L5": 1.0},
}
_OWN_DELAY_BIAS_M = 0.4  # At most this remains once the signal's own delay is applied.
# Likewise for a correction's bias, with the slow error of its orbit and clock.
_CORRECTED_BIAS_M = {System.GPS: 0.2, System.GALILEO: 0.1}

# Without an ephemeris no group delay is known. Most of it scales with frequency as the ionosphere
# does, and cancels in the combination that precise clocks refer to. This is its sigma on L1.
_GROUP_DELAY_M = {
    System.GPS: 2.0,
    System.GALILEO: 2.0,
    System.BEIDOU: 9.0,
    System.GLONASS: 2.0,
    System.QZSS: 1.0,
}
# The rest of it, on the bands outside that combination.
_UNCORRECTED_BIAS_M = {"L5": 2.5, "E5b": 0.2, "B1C": 0.8, "B2I": 3.0, "B2a": 4.0}


def _code_bias_m(band: Band, source: DelaySource) -> float:
    sigma_m = _CODE_BIAS_M[band.system][band.name]
    if source is DelaySource.CORRECTION:
        return _CORRECTED_BIAS_M.get(band.system, sigma_m)
    if source is DelaySource.NONE:
        return _UNCORRECTED_BIAS_M.get(band.name, sigma_m)
    return min(sigma_m, _OWN_DELAY_BIAS_M) if source is DelaySource.SIGNAL else sigma_m


_SYSTEMS = [system_of(satellite) for satellite in range(SATELLITE_SLOTS)]
# By [satellite, BeidouKind].
_BROADCAST_RANGE = np.square([(_BY_SYSTEM[it], _BEIDOU_2, _GEOSTATIONARY) for it in _SYSTEMS])
_PRECISE_RANGE = np.square(_PRECISE)
_CODE_BIAS_M2 = np.square([[_code_bias_m(band, it) for it in DelaySource] for band in BANDS])
_GROUP_DELAY_M2 = np.square([_GROUP_DELAY_M[system] for system in _SYSTEMS])


def range_error_model(orbits: Orbits, satellites: Ints) -> Floats:
    """For each satellite: the variance of its range error, and its process noise per second."""
    model: Floats = _BROADCAST_RANGE[satellites, orbits.beidou_kind[satellites]]
    if np.count_nonzero(precise := orbits.precise[satellites]):
        model[precise] = _PRECISE_RANGE
    return model


def code_bias_m2(bands: Ints, delay_sources: Ints) -> Floats:
    variance_m2: Floats = _CODE_BIAS_M2[bands, delay_sources]
    return variance_m2


def unknown_delay_m2(orbits: Orbits, satellites: Ints) -> Floats:
    """For each satellite: the variance on L1 of the group delay that could not be applied."""
    return _GROUP_DELAY_M2[satellites] * ~orbits.has_group_delays[satellites]
