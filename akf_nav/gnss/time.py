"""GPS time and its relation to UTC.

A plain `..._s` instant counts seconds from 1980-01-06 on the GPS scale. As a float it resolves
only 0.2 microseconds, so measurements carry a `GpsTime` instead.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from akf_nav.errors import InputError

DAY_S = 86_400
WEEK_S = 604_800
GPS_EPOCH_UNIX_S = 315_964_800
BEIDOU_LAG_S = 14  # BeiDou time runs this far behind GPS time.
BEIDOU_FIRST_WEEK = 1356
GALILEO_FIRST_WEEK = 1024

_GPS_EPOCH_DAY = date(1980, 1, 6).toordinal()


class GpsTime(NamedTuple):
    week: int
    tow_s: float

    @classmethod
    def from_seconds(cls, gps_s: float) -> GpsTime:
        week, tow_s = divmod(gps_s, WEEK_S)
        return cls(int(week), float(tow_s))

    @classmethod
    def from_calendar(
        cls, year: int, month: int, day: int, hour: int = 0, minute: int = 0, second: float = 0.0
    ) -> GpsTime:
        """From a date on the GPS scale; no leap seconds are applied."""
        week, weekday = divmod(date(year, month, day).toordinal() - _GPS_EPOCH_DAY, 7)
        return cls(week, 0.0).plus(weekday * DAY_S + hour * 3600 + minute * 60 + second)

    @property
    def gps_s(self) -> float:
        return self.week * WEEK_S + self.tow_s

    def plus(self, span_s: float) -> GpsTime:
        weeks, tow_s = divmod(self.tow_s + span_s, WEEK_S)
        return GpsTime(self.week + int(weeks), tow_s)

    def since(self, earlier: GpsTime) -> float:
        return (self.week - earlier.week) * WEEK_S + (self.tow_s - earlier.tow_s)


_LEAP_MONTHS = (
    (1981, 7), (1982, 7), (1983, 7), (1985, 7), (1988, 1), (1990, 1), (1991, 1), (1992, 7),
    (1993, 7), (1994, 7), (1996, 1), (1997, 7), (1999, 1), (2006, 1), (2009, 1), (2012, 7),
    (2015, 7), (2017, 1),
)  # fmt: skip
_LEAPS_GPS_S = [
    GpsTime.from_calendar(year, month, 1).gps_s + count
    for count, (year, month) in enumerate(_LEAP_MONTHS, start=1)
]


def tabulated_leap_s(gps_s: float) -> int:
    """GPS minus UTC from the built-in table, for input that does not state it."""
    return bisect_right(_LEAPS_GPS_S, gps_s)


def tabulated_unix_s(gps_s: float) -> float:
    """UTC as Unix time, by the built-in table of leap seconds."""
    return gps_s - tabulated_leap_s(gps_s) + GPS_EPOCH_UNIX_S


def nearest_instant_s(phase_s: float, period_s: float, near_s: float) -> float:
    """The instant closest to `near_s` that lies `phase_s` into a period, such as a week."""
    return phase_s + period_s * round((near_s - phase_s) / period_s)


def checked_time(given: Any, owner: str) -> GpsTime:
    """Of any pair of week and seconds. Raises InputError, which names the owner, for all else."""
    with suppress(TypeError, ValueError, OverflowError):
        week, tow_s = given
        if math.isfinite(week + tow_s) and week == int(week):
            return GpsTime(int(week), float(tow_s))
    raise InputError(f"{owner} cannot be at time {given!r}; give GPS week and seconds, as a pair")
