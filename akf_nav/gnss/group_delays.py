"""How much later each code leaves a satellite than its clock says."""

from __future__ import annotations

import math
from collections.abc import Mapping
from enum import IntEnum

from akf_nav.gnss.ephemeris import Ephemeris, GlonassEphemeris, NavMessage
from akf_nav.gnss.signals import L1_HZ, Band, Signal, System

# The code whose broadcast delay serves for each of these: the pilot's stands for the combined
# signal's, and CNAV gives one value for all of L2C.
_BROADCAST_AS = {"1X": "1P", "5X": "5P", "2S": "2L", "2X": "2L"}
_CNAV_BROADCAST_AS = _BROADCAST_AS | {"1X": "1X", "5X": "5Q"}
# CNAV's mark for "not available" is -4096 steps, or -119 ns (IS-GPS-200, 30.3.3.3.1.1).
_LARGEST_ISC_S = 4095.5 * 2**-35
_LARGEST_BEIDOU_DELAY_S = 2 * 2**11 * 2**-34  # The sum of two 12-bit fields.


class DelaySource(IntEnum):
    """Where a signal's group delay came from, which decides how large a bias it leaves."""

    NONE = 0  # Precise products without an ephemeris.
    EPHEMERIS = 1
    SIGNAL = 2  # The signal's own value, from CNAV or B-CNAV.
    CORRECTION = 3  # The signal's own bias, from SSR corrections.


def cnav_delays_s(l1ca_s: float, l2c_s: float, l5i_s: float, l5q_s: float) -> dict[str, float]:
    """`SignalDelays` from the inter-signal corrections (IS-GPS-200, 30.3.3.3.1.1.1)."""
    corrections_s = {"1C": l1ca_s, "2L": l2c_s, "5I": l5i_s, "5Q": l5q_s}
    return {code: -isc_s for code, isc_s in corrections_s.items() if abs(isc_s) < _LARGEST_ISC_S}


def beidou_delays_s(
    tgd_b1c_s: float, tgd_b2a_s: float, isc_b1c_s: float = math.nan, isc_b2a_s: float = math.nan
) -> dict[str, float]:
    """`SignalDelays` from the pilots' delays and the data components' (B2a ICD, 7.6.2)."""
    delays_s = {
        "1P": tgd_b1c_s,
        "1D": tgd_b1c_s + isc_b1c_s,
        "5P": tgd_b2a_s,
        "5D": tgd_b2a_s + isc_b2a_s,
    }
    return {code: it for code, it in delays_s.items() if abs(it) <= _LARGEST_BEIDOU_DELAY_S}


def group_delay_s(orbit: Ephemeris, band: Band) -> float:
    """The delay of a band's code, as far as the ephemeris alone gives it."""
    if isinstance(orbit, GlonassEphemeris):
        return orbit.group_delay_s if band.digit == "2" else 0.0
    first_s, second_s = orbit.group_delays_s
    dispersion = (L1_HZ / band.centre_hz) ** 2
    if band.system is System.BEIDOU:
        # B1C's delay follows B1I's to 0.6 m. B2a's follows nothing in D1: on BeiDou-3, which has
        # no B2I, TGD2 only repeats TGD1.
        return {"2": first_s, "1": first_s, "7": second_s}.get(band.digit, 0.0)
    if band.system is System.GALILEO:  # Galileo OS SIS ICD, 5.1.5
        on_e1_s = first_s if orbit.message is NavMessage.FNAV else second_s
        if band.digit == "1":
            return on_e1_s
        if band.digit == "5":
            return on_e1_s + (dispersion - 1) * first_s
        return on_e1_s + (dispersion - 1) * (second_s or first_s)
    if band.digit == "5":  # Its correction is taken as zero: scaling TGD would double the error.
        return first_s
    return dispersion * first_s  # IS-GPS-200, 20.3.3.3.3.2


def signal_delay_s(orbit: Ephemeris, signal: Signal, delays_s: Mapping[str, float]) -> float | None:
    """The delay of one code from the satellite's `SignalDelays`; None if they do not have it."""
    if isinstance(orbit, GlonassEphemeris):
        return None
    if signal.band.system is System.BEIDOU:
        return delays_s.get(_BROADCAST_AS.get(signal.code, signal.code))
    after_l1_s = delays_s.get(_CNAV_BROADCAST_AS.get(signal.code, signal.code))
    # LNAV's TGD goes with LNAV's clock. On QZSS both differ from CNAV's.
    return None if after_l1_s is None else orbit.group_delays_s[0] + after_l1_s
