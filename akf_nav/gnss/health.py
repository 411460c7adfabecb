"""Which satellites and signals the navigation messages allow to be used."""

from __future__ import annotations

from collections.abc import Collection

from akf_nav.gnss.ephemeris import Ephemeris, GlonassEphemeris, NavMessage
from akf_nav.gnss.signals import Signal, System, system_of

_WORST_ACCURACY_M = 32.0
_E5A_BITS = 0b111_000  # Data validity and signal status, where RINEX puts them.
# IS-QZSS-PNT, 4.1.2.3: below the bit for the whole satellite there is one for each signal. A
# satellite sends either L1 C/A or L1C/B, and always flags the other.
_QZSS_BITS = {"1C": 16, "2": 8, "5": 4, "1": 2, "1E": 1}
_QZSS_SATELLITE_BIT = 32


def is_healthy(orbit: Ephemeris) -> bool:
    """Whether its orbit and clock may be used. Single signals may still be unhealthy."""
    if isinstance(orbit, GlonassEphemeris):
        return orbit.health == 0
    health = orbit.health
    if system_of(orbit.satellite) is System.QZSS:
        health &= _QZSS_SATELLITE_BIT
    elif orbit.message is NavMessage.INAV:
        health &= ~_E5A_BITS
    return health == 0 and 0 <= orbit.accuracy_m <= _WORST_ACCURACY_M


def is_signal_healthy(signal: Signal, health: int, alerted_bands: Collection[str]) -> bool:
    """`health` is that of the ephemeris. An alert on L1 or E1 applies to every signal."""
    band = signal.band
    if "1" in alerted_bands or band.digit in alerted_bands:
        return False
    if band.system is System.QZSS:
        return not health & _QZSS_BITS.get(signal.code, _QZSS_BITS[band.digit])
    return not (band.name == "E5a" and health & _E5A_BITS)
