"""The dates and time scales of RINEX, SP3 and ANTEX."""

from __future__ import annotations

from akf_nav.errors import InputError
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.gnss.time import BEIDOU_LAG_S, GpsTime, tabulated_leap_s

# GPS time minus each scale. GLO means UTC in these formats, and None the leap seconds.
_LAG_S = {
    "GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": BEIDOU_LAG_S, "BDS": BEIDOU_LAG_S, "TAI": -19,
    "GLO": None, "UTC": None,
}  # fmt: skip


def parse_time_tag(tag: str) -> GpsTime | None:
    """Year, month, day, hour, minute and second, on the file's own scale; None if damaged."""
    try:
        *whole, last = tag.split()
        year, month, day, hour, minute = map(int, whole)
        second = float(last)
        if 0 <= year < 100:
            year += 1900 if year >= 80 else 2000
        if 1980 <= year < 2200 and 0 <= hour <= 24 and 0 <= minute < 60 and 0 <= second < 61:
            return GpsTime.from_calendar(year, month, day, hour, minute, second)
    except (ValueError, OverflowError):
        pass
    return None


def checked_scale(reader: LineReader, scale: str) -> str:
    if scale not in _LAG_S:
        raise InputError(
            f"{reader.path}: the time system {scale!r} is unknown; convert the file to GPS time"
        )
    return scale


def to_gps(time: GpsTime, scale: str, stated_leap_s: int = 0) -> GpsTime:
    """`stated_leap_s` counts only where it is later than the built-in table."""
    lag_s = _LAG_S[scale]
    if lag_s is None:
        lag_s = tabulated_leap_s(time.gps_s + tabulated_leap_s(time.gps_s))
        lag_s = max(lag_s, stated_leap_s)
    return time.plus(lag_s) if lag_s else time
