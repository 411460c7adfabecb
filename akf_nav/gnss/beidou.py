"""Tells BeiDou's kinds of satellite apart by their ephemerides, since PRNs are reassigned."""

from __future__ import annotations

from enum import IntEnum

from akf_nav.gnss.ephemeris import Ephemeris, KeplerEphemeris, NavMessage

# Geostationary elements refer to a plane tilted by 5 degrees, so their inclination is under 9
# degrees. Every other orbit has over 45.
GEOSTATIONARY_BELOW_RAD = 0.25
_TGD_STEP_S = 1e-10


class BeidouKind(IntEnum):
    OTHER = 0  # BeiDou-3 in an inclined orbit, or another system.
    BEIDOU_2 = 1
    GEOSTATIONARY = 2


def beidou_kind(orbit: Ephemeris) -> BeidouKind:
    """Only BeiDou-2 sends B2I. In the place of its delay, BeiDou-3 repeats TGD1 or gives zero."""
    if not isinstance(orbit, KeplerEphemeris):
        return BeidouKind.OTHER
    if orbit.message is NavMessage.D2:
        return BeidouKind.GEOSTATIONARY
    tgd1_s, tgd2_s = orbit.group_delays_s
    has_b2i = tgd2_s != 0 and abs(tgd2_s - tgd1_s) > _TGD_STEP_S / 2
    return BeidouKind.BEIDOU_2 if orbit.message is NavMessage.D1 and has_b2i else BeidouKind.OTHER
