"""D1, and D2 of the geostationary satellites, on B1I, B2I and B3I (B1I ICD 3.0, 5.2 and 5.3)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.time import BEIDOU_FIRST_WEEK, BEIDOU_LAG_S
from akf_nav.ublox.navigation.bits import (
    Field,
    Layout,
    join,
    rest_of,
    semicircles,
    signed,
    spare,
    unpack,
    unsigned,
)
from akf_nav.ublox.navigation.checks import bch_parity
from akf_nav.ublox.navigation.parts import (
    Format,
    Parts,
    Reception,
    Skip,
    SkipError,
    TimeScale,
    Values,
    kepler_ephemeris,
    ura_m,
)

SCALE = TimeScale(BEIDOU_FIRST_WEEK, week_bits=13, lag_s=BEIDOU_LAG_S)
PREAMBLE = 0x712
_CYCLE_S = 30  # All parts of an ephemeris are sent once in this time.
_D1_SUBFRAME_S = 6
_D2_WORDS = 5  # The other five of subframe 1 are reserved.

HEAD = (unsigned("preamble", 11), spare(4), unsigned("number", 3), unsigned("tow_s", 20))
_D2_HEAD = (*HEAD, unsigned("page", 4))
_STATUS = (
    unsigned("health", 1),
    spare(5),
    unsigned("accuracy", 4),
    unsigned("week", 13),
    unsigned("toc_s", 17, 3),
    Field("first_delay_s", 10, 1e-10, signed=True),
    Field("second_delay_s", 10, 1e-10, signed=True),
)
_AF0 = signed("af0_s", 24, -33)
_AF2 = signed("af2_sps2", 11, -66)
_ISSUE = unsigned("issue", 5)
_DELTA_N = semicircles("delta_n_radps", 16, -43)
_M0 = semicircles("m0_rad", 32, -31)
_SQRT_A = unsigned("sqrt_a_sqrtm", 32, -19)
_OMEGA0 = semicircles("omega0_rad", 32, -31)
_I_DOT = semicircles("i_dot_radps", 14, -43)
_CUS = signed("cus_rad", 18, -31)
_CIS = signed("cis_rad", 18, -31)
_CRC_CRS = (signed("crc_m", 18, -6), signed("crs_m", 18, -6))

# The top bits of fields that continue in the next part.
_TOE = unsigned("toe_s", 2, 3, low_bits=15)
_AF1 = signed("af1_sps", 4, -50, low_bits=18)
_CUC = signed("cuc_rad", 14, -31, low_bits=4)
_ECCENTRICITY = unsigned("eccentricity", 10, -33, low_bits=22)
_CIC = signed("cic_rad", 10, -31, low_bits=8)
_I0 = semicircles("i0_rad", 21, -31, low_bits=11)
_OMEGA_DOT = semicircles("omega_dot_radps", 19, -43, low_bits=5)
_PERIGEE = semicircles("perigee_rad", 27, -31, low_bits=5)


def _full(high: Field) -> Field:
    return high._replace(bits=high.bits + high.low_bits, low_bits=0)


D1_SUBFRAMES: dict[int, Layout] = {
    1: (*HEAD, *_STATUS, spare(64), _AF2, _AF0, _full(_AF1), _ISSUE),
    2: (*HEAD, _DELTA_N, _full(_CUC), _M0, _full(_ECCENTRICITY), _CUS, *_CRC_CRS, _SQRT_A, _TOE),
    3: (
        *HEAD, rest_of(_TOE), _full(_I0), _full(_CIC), _full(_OMEGA_DOT), _CIS, _I_DOT, _OMEGA0,
        _full(_PERIGEE),
    ),
}  # fmt: skip
D2_PAGES: dict[int, Layout] = {
    1: (*_D2_HEAD, *_STATUS),
    3: (*_D2_HEAD, spare(38), _AF0, _AF1),
    4: (*_D2_HEAD, rest_of(_AF1), _AF2, _ISSUE, _DELTA_N, _CUC),
    5: (*_D2_HEAD, rest_of(_CUC), _M0, _CUS, _ECCENTRICITY),
    6: (*_D2_HEAD, rest_of(_ECCENTRICITY), _SQRT_A, _CIC),
    7: (*_D2_HEAD, rest_of(_CIC), _CIS, _full(_TOE), _I0),
    8: (*_D2_HEAD, rest_of(_I0), *_CRC_CRS, _OMEGA_DOT),
    9: (*_D2_HEAD, rest_of(_OMEGA_DOT), _OMEGA0, _PERIGEE),
    10: (*_D2_HEAD, rest_of(_PERIGEE), _I_DOT),
}


def _data(words: Sequence[int]) -> tuple[int, int]:
    """The data bits and their count. The receiver has undone the interleaving of the codewords."""
    first, *others = words
    good = first >> 19 & 0x7FF == PREAMBLE and bch_parity(first >> 4 & 0x7FF) == first & 0xF
    if not good or any(
        bch_parity(word >> 19 & 0x7FF) << 4 | bch_parity(word >> 8 & 0x7FF) != word & 0xFF
        for word in others
    ):
        raise SkipError(Skip.DAMAGED)
    other_bits = 22 * len(others)
    data = join([first >> 4], 26) << other_bits | join((word >> 8 for word in others), 22)
    return data, 26 + other_bits


def has_d2_timing(words: Sequence[int]) -> bool:
    """D1 sends subframe n at 6 (n - 1) s into each cycle, and nine in ten of D2's do not fit."""
    head = unpack(HEAD, *_data(words[:2]))
    return head["tow_s"] % _CYCLE_S != _D1_SUBFRAME_S * (head["number"] - 1)


def _read_d1(words: Sequence[int]) -> tuple[int, Values] | None:
    data = _data(words)
    number = int(unpack(HEAD, *data)["number"])
    return (number, unpack(D1_SUBFRAMES[number], *data)) if number in D1_SUBFRAMES else None


def _read_d2(words: Sequence[int]) -> tuple[int, Values] | None:
    data = _data(words[:_D2_WORDS])
    head = unpack(_D2_HEAD, *data)
    page = int(head["page"])
    if head["number"] != 1 or page not in D2_PAGES:
        return None
    return page, unpack(D2_PAGES[page], *data)


def _assemble(
    message: NavMessage, toe_part: int, parts: Parts, reception: Reception
) -> KeplerEphemeris | None:
    """BeiDou has no issue of data in every part. But toc and toe change with each new set and
    are equal within it, so each part must come from the same 30 s cycle as one of the two."""
    cycles = {number: values["tow_s"] // _CYCLE_S for number, values in parts.items()}
    total: Values = defaultdict(float)
    for values in parts.values():
        for name, value in values.items():
            total[name] += value
    if total["toc_s"] != total["toe_s"] or {*cycles.values()} != {cycles[1], cycles[toe_part]}:
        return None
    total["tow_s"] = parts[1]["tow_s"]
    return kepler_ephemeris(total, reception, message, SCALE, ura_m(total["accuracy"]))


D1 = Format("D1", (10,), frozenset(D1_SUBFRAMES), _read_d1, partial(_assemble, NavMessage.D1, 3))
D2 = Format("D2", (10,), frozenset(D2_PAGES), _read_d2, partial(_assemble, NavMessage.D2, 7))
