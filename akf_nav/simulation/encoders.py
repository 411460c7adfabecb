"""Navigation messages as the words of an SFRBX, with their check bits."""

from __future__ import annotations

from functools import lru_cache

from akf_nav.gnss.ephemeris import KeplerEphemeris, Klobuchar
from akf_nav.gnss.signals import SYSTEM_STRIDE
from akf_nav.gnss.time import WEEK_S
from akf_nav.ublox.navigation import beidou, galileo, lnav
from akf_nav.ublox.navigation.bits import Layout, pack, split, take
from akf_nav.ublox.navigation.checks import bch_parity, crc24q, lnav_parity
from akf_nav.ublox.navigation.parts import TimeScale, Values

Words = tuple[int, ...]

_USUAL_SISA = 107  # 3.12 m. GPS and BeiDou send index 0, 2 m.


def lnav_subframe(
    number: int, orbit: KeplerEphemeris, start_s: int, ionosphere: Klobuchar | None = None
) -> Words:
    """Subframe 4 is page 18 if given an ionosphere. Otherwise it is empty, like subframe 5."""
    values = _values(orbit, lnav.SCALE, start_s) | {"number": number, "preamble": lnav.PREAMBLE}
    values["tow_s"] = (start_s + 6) % WEEK_S
    if ionosphere:
        values["page_id"] = lnav.IONOSPHERE_PAGE_ID
        for n in range(4):
            values[f"alpha{n}"], values[f"beta{n}"] = ionosphere.alpha[n], ionosphere.beta[n]
    data = pack(lnav.SUBFRAMES.get(number, lnav.HEAD), values, lnav.DATA_BITS)
    words = [0]
    for bits in split(data, 10, 24):
        checked = (words[-1] & 0b11) << 24 | bits
        words.append(checked << 6 | lnav_parity(checked))
    return tuple(words[1:])


def inav_page(number: int, orbit: KeplerEphemeris, start_s: int) -> Words:
    """A word that is no part of the ephemeris is empty but for its number."""
    if number not in galileo.INAV_WORDS:
        return _inav_words(number << galileo.WORD_BITS - 6)
    values = _values(orbit, galileo.SCALE, start_s) | {"number": number, "accuracy": _USUAL_SISA}
    return _inav_words(pack(galileo.INAV_WORDS[number], values, galileo.WORD_BITS))


def beidou_subframe(
    layout: Layout, number: int, orbit: KeplerEphemeris, start_s: int, page: int = 0
) -> Words:
    values = _values(orbit, beidou.SCALE, start_s)
    values |= {"number": number, "page": page, "preamble": beidou.PREAMBLE}
    data = pack(layout, values, 224)
    first = take(data, 224, 0, 26)
    others = (
        bits << 8 | bch_parity(bits >> 11) << 4 | bch_parity(bits & 0x7FF)
        for bits in split(data, 9, 22)
    )
    return (first << 4 | bch_parity(first & 0x7FF), *others)


@lru_cache(maxsize=512)
def _inav_words(data: int) -> Words:
    even, odd = data >> 16, (0b10 << 16 | data & 0xFFFF) << 64  # 114 and 82 bits
    crc = crc24q(even << 82 | odd)
    return (*split(even << 14, 4, 32), *split((odd << 24 | crc) << 22, 4, 32))


def _values(orbit: KeplerEphemeris, scale: TimeScale, start_s: int) -> Values:
    """Packing keeps the low bits, which wraps the angles and truncates the week."""
    week, tow_s = divmod(start_s - scale.lag_s, WEEK_S)
    return vars(orbit) | {
        "week": week - scale.first_week,
        "tow_s": tow_s,
        "toe_s": (orbit.toe_s - scale.lag_s) % WEEK_S,
        "toc_s": (orbit.toc_s - scale.lag_s) % WEEK_S,
        "prn": orbit.satellite % SYSTEM_STRIDE,
        "first_delay_s": orbit.group_delays_s[0],
        "second_delay_s": orbit.group_delays_s[1],
    }
