"""LNAV of GPS and QZSS, on L1 C/A (IS-GPS-200, figure 20-1 and tables 20-I, 20-III and 20-X)."""

from __future__ import annotations

from collections.abc import Sequence

from akf_nav.gnss.ephemeris import KeplerEphemeris, Klobuchar, NavMessage
from akf_nav.ublox.navigation.bits import Field, join, semicircles, signed, spare, unpack, unsigned
from akf_nav.ublox.navigation.checks import lnav_parity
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
    ura_m,
)

SCALE = TimeScale(first_week=0, week_bits=10)
PREAMBLE = 0x8B
DATA_BITS = 240
IONOSPHERE_PAGE_ID = 1 << 6 | 56  # Data ID 1, which QZSS never sends, and SV ID 56: page 18.

HEAD = (
    unsigned("preamble", 8),
    spare(16),
    Field("tow_s", 17, 6),  # Of the next subframe.
    unsigned("alert", 1),  # The range may be worse than the URA says (20.3.3.2).
    spare(1),
    unsigned("number", 3),
    spare(2),
)
SUBFRAMES = {
    1: (
        *HEAD,
        unsigned("week", 10),
        spare(2),
        unsigned("accuracy", 4),
        unsigned("health", 6),
        spare(90),
        signed("first_delay_s", 8, -31),
        unsigned("issue", 8),  # The low byte of IODC.
        unsigned("toc_s", 16, 4),
        signed("af2_sps2", 8, -55),
        signed("af1_sps", 16, -43),
        signed("af0_s", 22, -31),
    ),
    2: (
        *HEAD,
        unsigned("issue", 8),
        signed("crs_m", 16, -5),
        semicircles("delta_n_radps", 16, -43),
        semicircles("m0_rad", 32, -31),
        signed("cuc_rad", 16, -29),
        unsigned("eccentricity", 32, -33),
        signed("cus_rad", 16, -29),
        unsigned("sqrt_a_sqrtm", 32, -19),
        unsigned("toe_s", 16, 4),
    ),
    3: (
        *HEAD,
        signed("cic_rad", 16, -29),
        semicircles("omega0_rad", 32, -31),
        signed("cis_rad", 16, -29),
        semicircles("i0_rad", 32, -31),
        signed("crc_m", 16, -5),
        semicircles("perigee_rad", 32, -31),
        semicircles("omega_dot_radps", 24, -43),
        unsigned("issue", 8),
        semicircles("i_dot_radps", 14, -43),
    ),
    4: (  # As page 18 has it, with the ionosphere.
        *HEAD,
        unsigned("page_id", 8),
        *(signed(f"alpha{n}", 8, power) for n, power in enumerate((-30, -27, -24, -24))),
        *(signed(f"beta{n}", 8, power) for n, power in enumerate((11, 14, 16, 16))),
    ),
}


def is_cnav(words: Sequence[int]) -> bool:
    """CNAV has the same length and preamble as LNAV, but the preamble lies two bits higher."""
    return bool(words) and words[0] >> 24 == PREAMBLE


def _read(words: Sequence[int]) -> tuple[int, Values]:
    if words[0] >> 22 & 0xFF != PREAMBLE:
        raise SkipError(Skip.DAMAGED)
    # The receiver has undone the inversion, and puts D29* and D30* in the top bits of each word.
    if any(lnav_parity(word >> 6) != word & 0x3F for word in words):
        raise SkipError(Skip.DAMAGED)
    data = join((word >> 6 for word in words), 24)
    number = int(unpack(HEAD, data, DATA_BITS)["number"])
    return number, unpack(SUBFRAMES.get(number, HEAD), data, DATA_BITS)


def _assemble(parts: Parts, reception: Reception) -> KeplerEphemeris | None:
    if (values := merged_issue(parts)) is None:
        return None
    values["tow_s"] = parts[1]["tow_s"]  # The week goes with this one.
    return kepler_ephemeris(values, reception, NavMessage.LNAV, SCALE, ura_m(values["accuracy"]))


def klobuchar(values: Values, now_s: float) -> Klobuchar | None:
    """The ionosphere, if these are the values of its page."""
    if values.get("page_id") != IONOSPHERE_PAGE_ID:
        return None
    a0, a1, a2, a3 = (values[f"alpha{n}"] for n in range(4))
    b0, b1, b2, b3 = (values[f"beta{n}"] for n in range(4))
    return Klobuchar((a0, a1, a2, a3), (b0, b1, b2, b3), now_s)


LNAV = Format("LNAV", (10,), frozenset({1, 2, 3}), _read, _assemble)
