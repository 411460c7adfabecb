"""The group delays in CNAV of GPS and QZSS, and in BeiDou's B-CNAV1 and B-CNAV2.

Nothing else is taken from these messages: orbit, clock and health come from LNAV and D1.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from akf_nav.gnss.group_delays import beidou_delays_s, cnav_delays_s
from akf_nav.gnss.signals import System
from akf_nav.ublox.navigation.bits import Layout, join, signed, spare, take, unpack, unsigned
from akf_nav.ublox.navigation.checks import crc24q
from akf_nav.ublox.navigation.parts import Skip, SkipError, Values

# From a subframe's words to its delays by RINEX code; empty for a message type without any.
DelayReader = Callable[[Sequence[int]], dict[str, float]]

_DELAY_TYPE = 30  # In CNAV and in B-CNAV2.
_CNAV: Layout = (  # IS-GPS-200, figure 30-3
    spare(14),
    unsigned("type", 6),
    spare(120),
    *(signed(name, 13, -35) for name in ("l1ca", "l2c", "l5i", "l5q")),
)
_BCNAV1: Layout = (  # Subframe 2: B1C ICD, figure 6-6
    spare(533),
    *(signed(name, 12, -34) for name in ("b2a", "b1c_data", "b1c")),
)
_BCNAV2: Layout = (  # B2a ICD, figure 6-5
    spare(6),
    unsigned("type", 6),
    spare(109),
    signed("b2a", 12, -34),
    signed("b2a_data", 12, -34),
    spare(74),
    signed("b1c", 12, -34),
)
_BCNAV1_OTHER_WORD_COUNTS = (3, 9)  # Subframes 1 and 3.


def _checked(layout: Layout, words: Sequence[int], bits: int) -> Values:
    """Each message is `bits` contiguous bits, of which the last 24 are a CRC-24Q."""
    if len(words) != math.ceil(bits / 32):
        raise SkipError(Skip.DAMAGED)
    data = take(join(words, 32), 32 * len(words), 0, bits)
    if not data or crc24q(data):
        raise SkipError(Skip.DAMAGED)
    return unpack(layout, data, bits)


def read_cnav(words: Sequence[int]) -> dict[str, float]:
    values = _checked(_CNAV, words, 300)
    if values["type"] != _DELAY_TYPE:
        return {}
    return cnav_delays_s(values["l1ca"], values["l2c"], values["l5i"], values["l5q"])


def _read_bcnav1(words: Sequence[int]) -> dict[str, float]:
    if len(words) in _BCNAV1_OTHER_WORD_COUNTS:
        return {}
    values = _checked(_BCNAV1, words, 600)
    return beidou_delays_s(values["b1c"], values["b2a"], isc_b1c_s=values["b1c_data"])


def _read_bcnav2(words: Sequence[int]) -> dict[str, float]:
    values = _checked(_BCNAV2, words, 288)
    if values["type"] != _DELAY_TYPE:
        return {}
    return beidou_delays_s(values["b1c"], values["b2a"], isc_b2a_s=values["b2a_data"])


# By system and RINEX band digit.
DELAY_READERS: dict[tuple[System, str], DelayReader] = {
    **{(system, band): read_cnav for system in (System.GPS, System.QZSS) for band in "25"},
    (System.BEIDOU, "1"): _read_bcnav1,
    (System.BEIDOU, "5"): _read_bcnav2,
}
