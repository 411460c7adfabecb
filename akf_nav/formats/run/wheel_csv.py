"""The wheels' CSV, row by row."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.tuning import Vehicle
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.files.line_reader import LineReader, open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.orientation import STEEPEST_RAD
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.gnss.time import WEEK_S, GpsTime, nearest_instant_s

_TIME, _POSE, _TILT = "gps_tow_s", ("x_m", "y_m", "yaw_rad"), ("roll_rad", "pitch_rad")
_HEADER = ",".join((_TIME, *_POSE))
_MAYBE_TILT = re.compile(r"(roll|pitch)(?![a-z])")
_NOT_FINITE = "nan", "inf"  # As a driver's fault is logged. The filter warns of them.
_ODD_SHARE = 0.02  # More rows than that are no accident, but another unit.


def read_wheels(path: Path, warn: Warn, near_s: float) -> Iterator[WheelPose]:
    """In the file's order. `near_s` gives the week to a table that has only the time of week.

    What only the whole file shows, such as degrees, raises InputError at its end.
    """
    count = too_fast = too_steep = 0
    last, has_tilt = None, False
    with open_lines(path, warn) as text:
        for row in read_rows(text, _TIME, f"give a CSV with the columns {_HEADER}"):
            pose, tilt_rad = _pose(row, near_s), tuple(_number(row, it) for it in _TILT)
            if not last:
                _warn_of_unread_tilt(row, text)
            too_fast += bool(last and _turns_too_fast(last, pose))
            too_steep += any(abs(it) >= STEEPEST_RAD for it in tilt_rad)
            count, last = count + 1, pose
            is_sound = all(abs(it) < STEEPEST_RAD for it in tilt_rad)
            has_tilt |= is_sound and any(tilt_rad)  # A planar odometry has only zeros.
            yield pose._replace(tilt_rad=tilt_rad) if has_tilt and is_sound else pose
    if not count:
        raise InputError(f"{path} holds no pose; give a row of {_HEADER} for each")
    if too_fast > _ODD_SHARE * count:
        raise InputError(f"{path}: yaw_rad changes as if it were in degrees; give radians")
    if too_steep > _ODD_SHARE * count:
        raise InputError(
            f"{path}: roll_rad or pitch_rad is as large as if in degrees; give radians"
        )


def _turns_too_fast(before: WheelPose, after: WheelPose) -> bool:
    step_rad, step_s = abs(after.yaw_rad - before.yaw_rad), abs(after.time.since(before.time))
    return min(step_rad, abs(step_rad - math.tau)) > Vehicle.fastest_radps * step_s > 0


def _pose(row: Row, near_s: float) -> WheelPose:
    if missing := [name for name in _POSE if name not in row.cells]:
        raise row.refusal(f"there is no {missing[0]}; give the columns {_HEADER}")
    week, tow_s = row.number("gps_week"), row.number(_TIME)
    if not 0 <= tow_s <= 2 * WEEK_S:  # A count that runs on past the week's end is clear too.
        raise row.refusal(f"there is no valid time; give {_TIME} in seconds of the GPS week")
    gps_s = week * WEEK_S + tow_s if week > 0 else nearest_instant_s(tow_s % WEEK_S, WEEK_S, near_s)
    x_m, y_m, yaw_rad = (_number(row, it) for it in _POSE)
    return WheelPose(GpsTime.from_seconds(gps_s), x_m, y_m, yaw_rad)


def _number(row: Row, column: str) -> float:
    return math.nan if row.cells.get(column, "").lstrip("+-") in _NOT_FINITE else row.number(column)


def _warn_of_unread_tilt(row: Row, text: LineReader) -> None:
    if not row.cells.keys() >= set(_TILT):
        for name in filter(_MAYBE_TILT.match, row.cells):
            text.repairs.add(f"the column {name[:40]} is not read (give {' and '.join(_TILT)})")
