"""Adds the wheel odometry that the user asks for to a recording."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise, starmap
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.tuning import Vehicle
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.recording.inventory import is_dated
from akf_nav.formats.recording.kinds import Kind
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.anchor_sources import NONE
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.time import WEEK_S, GpsTime, checked_time, nearest_instant_s

Wheels = str | Path | Iterable[WheelPose]

_TIME, _POSE = "gps_tow_s", ("x_m", "y_m", "yaw_rad")
_HEADER = ",".join((_TIME, *_POSE))
_NOT_FINITE = "nan", "inf"  # As a driver's fault is logged. The filter warns of them.
_LEAD_S = 0.7  # The longest lag, and the span of a rate.


def with_wheels(
    items: Iterable[Input], recording: Recording, settings: Settings, wheels: Wheels
) -> Iterable[Input]:
    """`wheels` is a CSV, a topic of the bag, poses, or NONE. It replaces those that a node kept."""
    recording.keeps_dated_wheels = False
    if isinstance(wheels, str) and wheels == NONE:
        return items
    if cause := why_no("takes no wheels", settings):
        raise InputError(cause)
    has_bag = Kind.BAG in recording.inventory.files.values()
    if (
        isinstance(wheels, str)
        and has_bag
        and not Path(wheels).suffix
        and not Path(wheels).is_file()
    ):
        recording.wheels_topic = wheels
        return items
    return _merged(items, wheels, recording)


def _merged(items: Iterable[Input], wheels: Wheels, recording: Recording) -> Iterator[Input]:
    """Each epoch comes after the first pose beyond it."""
    poses: Iterator[WheelPose] | None = None
    given_s, is_used = -math.inf, False
    for item in items:
        if isinstance(item, Epoch) and is_dated(item):
            gps_s = item.time.gps_s
            poses = poses or _in_order(wheels, recording.warn, gps_s)
            while given_s < gps_s + _LEAD_S and (pose := next(poses, None)):
                given_s = checked_time(pose.time, "a wheel pose").gps_s
                is_used |= abs(given_s - gps_s) < 60
                yield pose
        yield item
    if poses and not is_used:
        observed = recording.inventory.observed
        recording.warn(f"no pose of the wheels is of the recording ({observed}); give GPS time")


def _in_order(wheels: Wheels, warn: Warn, near_s: float) -> Iterator[WheelPose]:
    poses = read_wheels(Path(wheels), warn, near_s) if isinstance(wheels, str | Path) else wheels
    return iter(sorted(poses, key=lambda pose: checked_time(pose.time, "a wheel pose").gps_s))


def read_wheels(path: Path, warn: Warn, near_s: float) -> list[WheelPose]:
    """`near_s` gives the week to a table that has only the time of week."""
    with open_lines(path, warn) as text:
        rows = read_rows(text, _TIME, f"give a CSV with the columns {_HEADER}")
        poses = [_pose(row, near_s) for row in rows]
    if not poses:
        raise InputError(f"{path} holds no pose; give a row of {_HEADER} for each")
    if sum(starmap(_turns_too_fast, pairwise(poses))) > len(poses) / 50:
        raise InputError(f"{path}: yaw_rad changes as if it were in degrees; give radians")
    return poses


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
    x_m, y_m, yaw_rad = (
        math.nan if row.cells[it].lstrip("+-") in _NOT_FINITE else row.number(it) for it in _POSE
    )
    return WheelPose(GpsTime.from_seconds(gps_s), x_m, y_m, yaw_rad)
