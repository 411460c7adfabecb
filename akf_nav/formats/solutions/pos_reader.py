"""An RTKLIB .pos file, in any of its layouts and with or without its header."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.files.time_tags import parse_time_tag, to_gps
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.exports import POS_PROGRAM, POS_QUALITY
from akf_nav.formats.solutions.track import UNKNOWN, Point, place_ecef_m
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import WEEK_S, GpsTime

_FIRST_LINE = re.compile(r"%|\s*(\d{4}/\d\d/\d\d\s|\d{3,4}[\s,;]+\d+\.\d+[\s,;])")
_SEXAGESIMAL = re.compile(r"([-+]?\d+ \d+ \d+\.\d+ ){2}")
_IN_METRES = re.compile(r"([-+]?\d+\.\d{4} ){3}")  # Degrees have nine decimals.
_JAPAN_AHEAD_S = 9 * 3600


def is_pos(first_line: str) -> bool:
    return bool(_FIRST_LINE.match(first_line))


def pos_points(text: LineReader) -> Iterator[tuple[Point, Rtk]]:
    scale, is_ours, is_in_degrees = "GPST", False, False
    for line in filter(str.strip, text.lines):
        if line.startswith("%"):
            if "baseline(" in line:
                raise _refusal(text, "a baseline east, north and up")
            if "/geodetic" in line:
                raise _refusal(text, "heights above the geoid")
            if named := re.match(r"%\s+(GPST|UTC|JST)\b", line):
                scale = named[1]
            is_ours |= line.strip() == POS_PROGRAM
            is_in_degrees |= "latitude(" in line
            continue
        words = re.split(r"[\s,;]+", line.strip())
        if not is_in_degrees and _is_baseline(words):
            raise _refusal(text, "what seems to be a baseline east, north and up")
        if not (parsed := _row(words, scale)):
            text.skipped += 1
        elif is_ours:
            yield parsed[0]._replace(is_fix=parsed[1] == POS_QUALITY[Status.FIX]), Rtk.FIXED
        else:
            yield parsed[0], {1: Rtk.FIXED, 2: Rtk.FLOAT}.get(parsed[1], Rtk.ANY)


def _refusal(text: LineReader, layout: str) -> InputError:
    return InputError(
        f"{text.path} holds {layout}; have RTKLIB write degrees with ellipsoidal heights, or ECEF"
    )


def _is_baseline(words: list[str]) -> bool:
    is_metric = _IN_METRES.match(" ".join(words[2:]))
    return bool(is_metric and math.hypot(*map(number, words[2:5])) < 1e6)


def _row(words: list[str], scale: str) -> tuple[Point, int] | None:
    """The columns are time (two), position (three), quality, satellites and the sigmas."""
    if len(words) < 6 or not (time := _time(words[0], words[1])):
        return None
    values = list(map(number, words[2:]))
    if len(words) >= 10 and _SEXAGESIMAL.match(" ".join(words[2:])):
        values[:6] = _degrees(words[2], *values[1:3]), _degrees(words[5], *values[4:6])
    a, b, c, quality, *rest = values
    if not (ecef_m := place_ecef_m(a, b, c)) or not 0 <= quality < 10:
        return None
    if scale != "GPST":
        time = to_gps(time.plus(-_JAPAN_AHEAD_S if scale == "JST" else 0), "UTC")
    covariance_m2, uu = UNKNOWN, math.nan
    if len(rest) > 5 and ecef_m != (a, b, c):
        nn, ee, uu, en = (root * abs(root) for root in rest[1:5])
        covariance_m2 = (ee, en, nn)
    elif len(rest) > 6 and math.isfinite(sum(rest[1:7])):
        xx, yy, zz, xy, yz, zx = (root * abs(root) for root in rest[1:7])
        axes = Geodetic.from_ecef(np.array(ecef_m)).enu_axes()
        enu_m2 = axes @ [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]] @ axes.T
        (ee, en, _), (_, nn, _), (_, _, uu) = enu_m2.tolist()
        covariance_m2 = (ee, en, nn)
    return Point(time.gps_s, True, ecef_m, covariance_m2, uu), int(quality)


def _degrees(whole: str, minutes: float, seconds: float) -> float:
    """The sign is that of the text, which may be -0."""
    return math.copysign(abs(float(whole)) + minutes / 60 + seconds / 3600, float(whole))


def _time(first: str, second: str) -> GpsTime | None:
    if "/" in first:
        return parse_time_tag(f"{first.replace('/', ' ')} {second.replace(':', ' ')}")
    week, tow_s = number(first), number(second)
    return GpsTime(int(week), tow_s) if 0 < week < 1e4 and 0 <= tow_s <= WEEK_S else None
