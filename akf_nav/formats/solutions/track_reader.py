"""Reads a track from a CSV, an RTKLIB .pos file or a receiver's own output."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.fixed_width import number
from akf_nav.formats.kinds import RECEIVER_KINDS, NmeaOnlyError, UnknownKindError, identify
from akf_nav.formats.line_reader import LineReader, open_lines
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.formats.solutions.exports import POS_PROGRAM, POS_QUALITY
from akf_nav.formats.solutions.receiver_track import read_receiver_track
from akf_nav.formats.solutions.track import UNKNOWN, Point, Rtk, Track, place_ecef_m
from akf_nav.formats.source import Warn
from akf_nav.formats.time_tags import parse_time_tag, to_gps
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import WEEK_S, GpsTime, nearest_instant_s

_ECEF_COLUMNS = ("x_m", "y_m", "z_m")
_GEODETIC_COLUMNS = ("latitude_deg", "longitude_deg", "height_m")
_POS_ROW = re.compile(r"\s*(\d{4}/\d\d/\d\d\s|\d{3,4}\s+\d+\.\d+\s)")
_SIGMA_COLUMN = re.compile(r"(?:sigma|std|std ?dev|stdev|sd)(?:[ _]*[(\[]?([cm]?m)[)\]]?)?")
_MAYBE_SIGMA = re.compile(r"sigma|std|accuracy|(^|_)[hv]?_?acc($|_)|^sd[enuxyz]|variance|^cov")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_JAPAN_AHEAD_S = 9 * 3600


def read_track(
    path: Path,
    warn: Warn,
    *,
    near_s: float | None = None,
    rtk: Rtk = Rtk.ANY,
    namespace: str | None = None,
) -> Track:
    """`near_s` gives the week to a table that has only the time of week."""
    try:
        kind = identify(path)
    except NmeaOnlyError:
        return read_receiver_track(path, None, warn, near_s, rtk, namespace)
    except UnknownKindError:
        kind = None
    if kind in RECEIVER_KINDS:
        return read_receiver_track(path, kind, warn, near_s, rtk, namespace)
    if kind:
        raise InputError(f"{path} holds {kind.value}, not positions; solve it first")
    with open_lines(path, lambda _: None) as text:
        first = next(filter(str.strip, text.lines), "")
    with open_lines(path, warn) as text:
        if is_pos := first.startswith("%") or _POS_ROW.match(first):
            track = Track.of(_pos_points(text, rtk))
        else:
            track = Track.of(_csv_points(text, near_s))
    if not len(track.gps_s):
        wanted = f" that is RTK {rtk.name.lower()}" if rtk and is_pos else ""
        raise InputError(f"{path} holds no epoch{wanted}; check the run that wrote it")
    return track


def _csv_points(text: LineReader, near_s: float | None) -> Iterator[Point]:
    for at, row in enumerate(read_rows(text, "gps_tow_s")):
        if not at:
            _warn_of_unread_sigmas(row, text)
        week, tow_s = row.number("gps_week"), row.number("gps_tow_s")
        if week == 0:
            continue
        if "gps_week" not in row.cells and near_s is not None and 0 <= tow_s <= WEEK_S:
            gps_s = nearest_instant_s(tow_s, WEEK_S, near_s)
        elif 0 < week < 1e4 and 0 <= tow_s <= WEEK_S:
            gps_s = week * WEEK_S + tow_s
        else:
            raise row.refusal("there is no valid time; fill in gps_week and gps_tow_s")
        yield _csv_point(row, gps_s)


def _csv_point(row: Row, gps_s: float) -> Point:
    status = row.cells.get("status", Status.FIX.value)
    if status in (Status.NONE, Status.COARSE):
        return Point(gps_s, False)
    if status != Status.FIX:
        raise row.refusal(f"status is {status[:40]!r}; write none, coarse or fix")
    columns = _ECEF_COLUMNS if "x_m" in row.cells else _GEODETIC_COLUMNS
    if not (ecef_m := place_ecef_m(*map(row.number, columns))):
        raise row.refusal(f"there is no place on Earth; fill in {', '.join(columns)}")
    ee, en, nn, uu = (row.number(f"cov_{axes}_m2") for axes in ("ee", "en", "nn", "uu"))
    if not math.isnan(sigma_m := _sigma_m(row)):
        ee = nn = uu = sigma_m**2
        en = 0.0
    return Point(gps_s, True, ecef_m, (ee, en, nn), uu)


def _sigma_m(row: Row) -> float:
    """NaN if the row states none."""
    for name in row.cells:
        if (match := _SIGMA_COLUMN.fullmatch(name)) and not math.isnan(sigma := row.number(name)):
            if not 0 < sigma < 1e6:
                raise row.refusal(f"{name} is {sigma:g}; give metres above 0, or leave it empty")
            return sigma * _METRES[match[1] or "m"]
    return math.nan


def _warn_of_unread_sigmas(row: Row, text: LineReader) -> None:
    if "cov_ee_m2" not in row.cells and not any(map(_SIGMA_COLUMN.fullmatch, row.cells)):
        for name in filter(_MAYBE_SIGMA.search, row.cells):
            text.repairs.add(f"the column {name[:40]} is not read (call a sigma sigma_m)")


def _pos_points(text: LineReader, rtk: Rtk) -> Iterator[Point]:
    scale, is_ours = "GPST", False
    for line in filter(str.strip, text.lines):
        if line.startswith("%"):
            if re.search(r"baseline\(|latitude\(d'|/geodetic", line):
                raise InputError(
                    f"{text.path} is not in degrees with ellipsoidal heights, nor in ECEF; "
                    "have RTKLIB write one of those"
                )
            if named := re.match(r"%\s+(GPST|UTC|JST)\b", line):
                scale = named[1]
            is_ours |= line.strip() == POS_PROGRAM
        elif not (parsed := _pos_row(line.replace(",", " ").split(), scale)):
            text.skipped += 1
        else:
            point, quality = parsed
            achieved = {1: Rtk.FIXED, 2: Rtk.FLOAT}.get(quality, Rtk.ANY)
            if is_ours:
                yield point._replace(is_fix=quality == POS_QUALITY[Status.FIX])
            elif achieved >= rtk:
                yield point


def _pos_row(words: list[str], scale: str) -> tuple[Point, int] | None:
    """The columns are time (two), position (three), quality, satellites and the sigmas."""
    if len(words) < 6 or not (time := _pos_time(words[0], words[1])):
        return None
    a, b, c, quality, *rest = map(number, words[2:])
    if not (ecef_m := place_ecef_m(a, b, c)) or not 0 <= quality < 10:
        return None
    if scale != "GPST":
        time = to_gps(time.plus(-_JAPAN_AHEAD_S if scale == "JST" else 0), "UTC")
    covariance_m2, uu = UNKNOWN, math.nan
    if len(rest) > 5 and ecef_m != (a, b, c):
        nn, ee, uu, en = (root * abs(root) for root in rest[1:5])
        covariance_m2 = (ee, en, nn)
    elif len(rest) > 6:
        xx, yy, zz, xy, yz, zx = (root * abs(root) for root in rest[1:7])
        axes = Geodetic.from_ecef(np.array(ecef_m)).enu_axes()
        with np.errstate(invalid="ignore"):
            enu_m2 = axes @ [[xx, xy, zx], [xy, yy, yz], [zx, yz, zz]] @ axes.T
        (ee, en, _), (_, nn, _), (_, _, uu) = enu_m2.tolist()
        covariance_m2 = (ee, en, nn)
    return Point(time.gps_s, True, ecef_m, covariance_m2, uu), int(quality)


def _pos_time(first: str, second: str) -> GpsTime | None:
    if "/" in first:
        return parse_time_tag(f"{first.replace('/', ' ')} {second.replace(':', ' ')}")
    week, tow_s = number(first), number(second)
    return GpsTime(int(week), tow_s) if 0 < week < 1e4 and 0 <= tow_s <= WEEK_S else None
