"""How far an RTK solution has come, by the word of whoever made it."""

from enum import IntEnum


class Rtk(IntEnum):
    """The least that an RTK solution must have achieved to serve as a reference."""

    ANY = 0
    FLOAT = 1
    FIXED = 2


GBAS_FIX = 2
FIXED_SIGMA_M = 0.05  # The most that drivers state for fixed ambiguities, east or north.


def nav_sat_fix_grade(status: int, sigma_m: float, marks_rtk: bool) -> Rtk:
    """`sigma_m` is NaN if it states none. `marks_rtk` says whether its topic ever has GBAS_FIX.

    That status alone proves little: nmea_navsat_driver and Septentrio's driver also give it to a
    float, and ublox_dgnss never gives it.
    """
    if marks_rtk and status != GBAS_FIX:
        return Rtk.ANY
    if sigma_m <= FIXED_SIGMA_M:
        return Rtk.FIXED
    return Rtk.FLOAT if marks_rtk else Rtk.ANY
