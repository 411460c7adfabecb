"""The NAV-PVT of a receiver that has corrections, and has fixed its ambiguities."""

from __future__ import annotations

from datetime import datetime, timezone

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime, tabulated_unix_s
from akf_nav.ublox.messages import NavPvt

_NOISE_M = 0.005
_STATED_MM = 14  # What an F9P states at best.
_DATE_AND_TIME_VALID, _FIX_3D, _RTK_FIXED_FLAGS = 0b111, 3, 0b1000_0011


def rtk_fix(time: GpsTime, true_m: Floats, random: np.random.Generator) -> NavPvt:
    unix_s = tabulated_unix_s(time.gps_s)
    place = Geodetic.from_ecef(true_m + random.normal(0, _NOISE_M, 3))
    utc = datetime.fromtimestamp(unix_s, timezone.utc)
    return NavPvt(
        i_tow=round(time.tow_s * 1000),
        year=utc.year,
        month=utc.month,
        day=utc.day,
        hour=utc.hour,
        min=utc.minute,
        sec=utc.second,
        valid=_DATE_AND_TIME_VALID,
        fix_type=_FIX_3D,
        flags=_RTK_FIXED_FLAGS,
        lon=round(place.longitude_deg * 1e7),
        lat=round(place.latitude_deg * 1e7),
        height=round(place.height_m * 1000),
        h_acc=_STATED_MM,
        v_acc=_STATED_MM,
    )
