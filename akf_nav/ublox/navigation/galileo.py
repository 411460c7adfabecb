"""I/NAV on E1-B and E5b, and F/NAV on E5a (Galileo OS SIS ICD, 4.2 and 4.3)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.time import GALILEO_FIRST_WEEK
from akf_nav.ublox.navigation.bits import (
    Field,
    Layout,
    join,
    semicircles,
    signed,
    spare,
    take,
    unpack,
    unsigned,
)
from akf_nav.ublox.navigation.checks import crc24q
from akf_nav.ublox.navigation.parts import (
    Format,
    Parts,
    Reception,
    Skip,
    SkipError,
    TimeScale,
    Values,
    kepler_ephemeris,
    merged_issue,
)

SCALE = TimeScale(GALILEO_FIRST_WEEK, week_bits=12)
WORD_BITS = 128  # Of an I/NAV word, and of the room for each half of its page.
_FNAV_BITS = 214
_DUMMY = 63  # Sent when the satellite has no valid data. Its signal must then not be used.

_NUMBER = unsigned("number", 6)
_ISSUE = unsigned("issue", 10)
_TOE = Field("toe_s", 14, 60)
_M0 = semicircles("m0_rad", 32, -31)
_SHAPE = (unsigned("eccentricity", 32, -33), unsigned("sqrt_a_sqrtm", 32, -19))
_OMEGA0 = semicircles("omega0_rad", 32, -31)
_OMEGA_DOT = semicircles("omega_dot_radps", 24, -43)
_I0_PERIGEE = (semicircles("i0_rad", 32, -31), semicircles("perigee_rad", 32, -31))
_I_DOT = semicircles("i_dot_radps", 14, -43)
_IN_PLANE = (
    semicircles("delta_n_radps", 16, -43),
    signed("cuc_rad", 16, -29),
    signed("cus_rad", 16, -29),
    signed("crc_m", 16, -5),
    signed("crs_m", 16, -5),
)
_OUT_OF_PLANE = (signed("cic_rad", 16, -29), signed("cis_rad", 16, -29))
_CLOCK = (
    Field("toc_s", 14, 60),
    signed("af0_s", 31, -34),
    signed("af1_sps", 21, -46),
    signed("af2_sps2", 6, -59),
)
_SISA = unsigned("accuracy", 8)
_PRN = unsigned("prn", 6)
_NEQUICK = spare(41)
_E5A_DELAY = signed("first_delay_s", 10, -32)
_DATE = (unsigned("week", 12), unsigned("tow_s", 20))

# `low_bits` moves each health bit to the place that RINEX gives it.
INAV_WORDS: dict[int, Layout] = {
    1: (_NUMBER, _ISSUE, _TOE, _M0, *_SHAPE),
    2: (_NUMBER, _ISSUE, _OMEGA0, *_I0_PERIGEE, _I_DOT),
    3: (_NUMBER, _ISSUE, _OMEGA_DOT, *_IN_PLANE, _SISA),
    4: (_NUMBER, _ISSUE, _PRN, *_OUT_OF_PLANE, *_CLOCK),
    5: (
        _NUMBER,
        _NEQUICK,
        _E5A_DELAY,
        signed("second_delay_s", 10, -32),
        unsigned("health", 2, low_bits=7),  # E5b status
        unsigned("health", 2, low_bits=1),  # E1-B status
        unsigned("health", 1, low_bits=6),  # E5b data validity
        unsigned("health", 1),  # E1-B data validity
        *_DATE,
    ),
}
FNAV_PAGES: dict[int, Layout] = {
    1: (
        _NUMBER,
        _PRN,
        _ISSUE,
        *_CLOCK,
        _SISA,
        _NEQUICK,
        _E5A_DELAY,
        unsigned("health", 2, low_bits=4),  # E5a status
        *_DATE,
        unsigned("health", 1, low_bits=3),  # E5a data validity
    ),
    2: (_NUMBER, _ISSUE, _M0, _OMEGA_DOT, *_SHAPE, _OMEGA0, _I_DOT),
    3: (_NUMBER, _ISSUE, *_I0_PERIGEE, *_IN_PLANE, _TOE),
    4: (_NUMBER, _ISSUE, *_OUT_OF_PLANE),
}


def _read_inav(words: Sequence[int]) -> tuple[int, Values] | None:
    """Older firmware appends a ninth word, which holds nothing of the page."""
    even, odd = join(words[:4], 32), join(words[4:8], 32)
    checked = take(even, WORD_BITS, 0, 114) << 82 | take(odd, WORD_BITS, 0, 82)
    even_flags, odd_flags = take(even, WORD_BITS, 0, 2), take(odd, WORD_BITS, 0, 2)
    if even_flags & 1 and odd_flags & 1:  # An alert page.
        return None
    if (even_flags, odd_flags) != (0, 2) or crc24q(checked) != take(odd, WORD_BITS, 82, 24):
        raise SkipError(Skip.DAMAGED)
    data = take(even, WORD_BITS, 2, 112) << 16 | take(odd, WORD_BITS, 2, 16)
    return _part(INAV_WORDS, data, WORD_BITS)


def _read_fnav(words: Sequence[int]) -> tuple[int, Values]:
    page = join(words, 32)
    data = take(page, 256, 0, _FNAV_BITS)
    if crc24q(data) != take(page, 256, _FNAV_BITS, 24):
        raise SkipError(Skip.DAMAGED)
    return _part(FNAV_PAGES, data, _FNAV_BITS)


def _part(layouts: dict[int, Layout], data: int, length: int) -> tuple[int, Values]:
    number = take(data, length, 0, _NUMBER.bits)
    values = unpack(layouts.get(number, ()), data, length)
    return number, values | {"alert": number == _DUMMY}


def _assemble(message: NavMessage, parts: Parts, reception: Reception) -> KeplerEphemeris | None:
    if (values := merged_issue(parts)) is None:
        return None
    return kepler_ephemeris(values, reception, message, SCALE, _sisa_m(values["accuracy"]))


def _sisa_m(index: float) -> float:
    """Section 5.1.12: steps of 1, 2, 4 and 16 cm."""
    if index > 125:
        return -1.0
    return max(index, 2 * index - 50, 4 * index - 200, 16 * index - 1400) / 100


INAV = Format(
    "I/NAV", (8, 9), frozenset(INAV_WORDS), _read_inav, partial(_assemble, NavMessage.INAV)
)
FNAV = Format("F/NAV", (8,), frozenset(FNAV_PAGES), _read_fnav, partial(_assemble, NavMessage.FNAV))
