"""Solutions back from their CSV. What the file does not hold is NaN."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.solution import (
    AnchorReport,
    ContinuousOdometry,
    CorrectionReport,
    Estimate,
    Reason,
    Solution,
    Status,
    WheelReport,
)
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn, open_binary
from akf_nav.formats.solutions.csv_reader import row_ecef_m, row_gps_s, row_status
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.formats.solutions.solution_csv import (
    COVARIANCE_COLUMNS,
    ODOMETRY_COLUMNS,
    VELOCITY_COLUMNS,
)
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GPS_EPOCH_UNIX_S, GpsTime, tabulated_unix_s

_HEAD_BYTES = 4096
_UNKNOWN = np.full((3, 3), np.nan)


def is_solution(path: Path) -> bool:
    with suppress(InputError), open_binary(path) as source:
        return b"gps_tow_s" in source.read()[:_HEAD_BYTES].replace(b"\0", b"").lower()
    return False


def read_solutions(path: Path, warn: Warn) -> Iterator[Solution]:
    with open_lines(path, warn) as text:
        yield from map(_solution, read_rows(text, "gps_tow_s"))


def _solution(row: Row) -> Solution:
    if row.number("gps_week") == 0:
        return Solution(GpsTime(0, row.number("gps_tow_s")), 0, Status.NONE, Reason.NO_TIME)
    gps_s, status, age_s = row_gps_s(row), row_status(row), row.number("anchor_age_s")
    corrected = row.number("corrected_satellites")
    return Solution(
        GpsTime(int(row.number("gps_week")), row.number("gps_tow_s")),
        round(gps_s + GPS_EPOCH_UNIX_S - tabulated_unix_s(gps_s)),
        status,
        Reason.TIME_JUMP if status is Status.NONE and row.cells.get("utc") == "" else None,
        None if status is Status.NONE else _estimate(row),
        int(np.nan_to_num(row.number("satellites"))),
        odometry=_odometry(row),
        anchors=None if math.isnan(age_s) else AnchorReport(0, 0, age_s, None, None, ()),
        wheels=_wheels(row),
        corrections=CorrectionReport("", math.nan, int(corrected)) if corrected > 0 else None,
    )


def _estimate(row: Row) -> Estimate:
    ecef_m = np.array(row_ecef_m(row))
    covariance_m2 = _numbers(row, *COVARIANCE_COLUMNS).reshape(3, 3)
    if not (covariance_m2.diagonal() > 0).all():
        raise row.refusal("there is no valid covariance; give a CSV that akf-nav solve wrote")
    velocity_mps = _numbers(row, *VELOCITY_COLUMNS)
    return Estimate(ecef_m, Geodetic.from_ecef(ecef_m), velocity_mps, covariance_m2, _UNKNOWN, 0.0)


def _odometry(row: Row) -> ContinuousOdometry | None:
    position_m = _numbers(row, *ODOMETRY_COLUMNS)
    if np.isnan(position_m).any():
        return None
    axis_m2 = row.number("odom_sigma_m") * row.number("odom_sigma_m") / 2
    covariance_m2 = np.diag([axis_m2, axis_m2, np.nan])
    return ContinuousOdometry(position_m, _UNKNOWN[0], covariance_m2, _UNKNOWN)


def _wheels(row: Row) -> WheelReport | None:
    if math.isnan(heading_deg := row.number("heading_deg")):
        return None
    yaw_rad = math.radians(90 - heading_deg)
    sigma_rad = math.radians(row.number("heading_sigma_deg"))
    return WheelReport(yaw_rad, sigma_rad, math.nan, None, None, *[math.nan] * 4)


def _numbers(row: Row, *columns: str) -> Floats:
    return np.array([row.number(column) for column in columns])
