"""The GGA sentences in a receiver's log, among whatever else it holds."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from operator import xor
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.source import Warn, open_binary
from akf_nav.formats.files.time_tags import to_gps
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.track import Point, place_ecef_m
from akf_nav.gnss.time import DAY_S, WEEK_S, GpsTime, nearest_instant_s
from akf_nav.ublox.messages import FRESH_CORRECTIONS_S

_SENTENCE = re.compile(rb"\$([A-Z]{2}(?:GGA|RMC|ZDA),[ -#%-)+-~]{0,150})\*([0-9A-Fa-f]{2})")
_LONGEST_BYTES = 200
# GGA's quality; 9 is SBAS. The rest are no fix, dead reckoning, or a position that was typed in.
_ACHIEVED = dict.fromkeys("1239", Rtk.ANY) | {"4": Rtk.FIXED, "5": Rtk.FLOAT}
_ROLLOVER_S = 1024 * WEEK_S
_LONGEST_PAUSE_S = 600.0  # Across which a date that changes is a correction.


def read_gga(path: Path, warn: Warn, near_s: float | None) -> Iterator[tuple[Point, Rtk]]:
    """GGA has no date. Without RMC or ZDA, the log is taken to start within 12 h of `near_s`."""
    has_warned = False
    for utc_s, fields in _dated_gga(path, warn, near_s):
        gps_s = to_gps(GpsTime.from_seconds(utc_s), "UTC").gps_s
        latitude_deg, longitude_deg = _degrees(*fields[2:4]), _degrees(*fields[4:6])
        height_m = number(fields[9]) + number(fields[11] or "0")
        is_fix = fields[6] in _ACHIEVED and abs(latitude_deg) <= 90 and abs(height_m) < 1e6
        if not (is_fix and (ecef_m := place_ecef_m(latitude_deg, longitude_deg, height_m))):
            yield Point(gps_s, False), Rtk.ANY
            continue
        if not (fields[11] or has_warned):
            has_warned = True
            warn(f"{path}: GGA has no geoid separation, so its heights are taken as ellipsoidal")
        is_stale = FRESH_CORRECTIONS_S < number("".join(fields[13:14]) or "0") < math.inf
        yield Point(gps_s, True, ecef_m), Rtk.ANY if is_stale else _ACHIEVED[fields[6]]


def _dated_gga(path: Path, warn: Warn, near_s: float | None) -> list[tuple[float, list[str]]]:
    """With its UTC. A receiver may start with an old date, or be 1024 weeks behind."""
    latest_s = next(filter(None, map(_dated_s, _sentences(path, lambda _: None))), near_s)
    dated: list[tuple[float, list[str]]] = []
    for fields in _sentences(path, warn):
        if (stated_s := _dated_s(fields)) and latest_s:
            days_s = round((stated_s - latest_s) / DAY_S) * DAY_S
            if days_s and abs(stated_s - latest_s - days_s) < _LONGEST_PAUSE_S:
                dated = [(utc_s + days_s, earlier) for utc_s, earlier in dated]
            latest_s = stated_s
        if fields[0].endswith("GGA") and len(fields) >= 12 and _of_day_s(fields[1]) >= 0:
            if latest_s:
                latest_s = nearest_instant_s(_of_day_s(fields[1]), DAY_S, latest_s)
                dated.append((latest_s, fields))
            elif fields[6] in _ACHIEVED:
                raise InputError(
                    f"{path} has GGA but no date; have the receiver send RMC or ZDA too"
                )
    behind_s = near_s - dated[0][0] if dated and near_s else 0.0
    if abs(math.remainder(behind_s, _ROLLOVER_S)) > WEEK_S or abs(behind_s) <= WEEK_S:
        return dated
    weeks = 1024 * round(behind_s / _ROLLOVER_S)
    warn(f"{path}: corrected its dates by {weeks} weeks, which a GPS week rollover had put out")
    return [(utc_s + weeks * WEEK_S, fields) for utc_s, fields in dated]


def _sentences(path: Path, warn: Warn) -> Iterator[list[str]]:
    damaged, unread = 0, b""
    with open_binary(path) as source:
        while chunk := source.read():
            data, end = unread + chunk.replace(b"\0", b""), 0  # UTF-16 has zeros between.
            for match in _SENTENCE.finditer(data):
                end = match.end()
                if reduce(xor, match[1]) == int(match[2], 16):
                    yield match[1].decode("ascii").split(",")
                else:
                    damaged += 1
            unread = data[max(end, len(data) - _LONGEST_BYTES) :]
    if source.damage:
        warn(f"{path}: {source.damage}")
    if damaged:
        warn(f"{path}: skipped {damaged} NMEA sentences with a wrong checksum")


def _dated_s(fields: list[str]) -> float | None:
    """The UTC of an RMC or ZDA, as seconds since 1980-01-06."""
    with suppress(ValueError, IndexError, OverflowError):
        if fields[0].endswith("RMC") and fields[2] == "A":
            day, month, year = (int(fields[9][at : at + 2]) for at in (0, 2, 4))
            year += 2000 if year < 80 else 1900
        elif fields[0].endswith("ZDA"):
            day, month, year = map(int, fields[2:5])
        else:
            return None
        dated_s = GpsTime.from_calendar(year, month, day).gps_s + _of_day_s(fields[1])
        return dated_s if dated_s > 0 else None
    return None


def _of_day_s(hhmmss: str) -> float:
    of_day_s = 3600 * number(hhmmss[:2]) + 60 * number(hhmmss[2:4]) + number(hhmmss[4:])
    return of_day_s if 0 <= of_day_s <= DAY_S else math.nan


def _degrees(ddmm: str, hemisphere: str) -> float:
    degrees, minutes = divmod(number(ddmm), 100)
    return (degrees + minutes / 60) * (-1 if hemisphere in ("S", "W") else 1)
