"""A CSV of positions: a solution, or a table of the user's own."""

from __future__ import annotations

import math
import re

from akf_nav.estimation.solution import Status
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.formats.solutions.solution_csv import OUTPUT_COLUMNS
from akf_nav.formats.solutions.track import Point, place_ecef_m
from akf_nav.gnss.time import WEEK_S, nearest_instant_s

_ECEF_COLUMNS = ("x_m", "y_m", "z_m")
_GEODETIC_COLUMNS = ("latitude_deg", "longitude_deg", "height_m")
_CURE = f"give a CSV that akf-nav solve wrote, or one with gps_tow_s,{','.join(_GEODETIC_COLUMNS)}"
_SIGMA_COLUMN = re.compile(r"(?:sigma|std|std ?dev|stdev|sd)(?:[ _]*[(\[]?([cm]?m)[)\]]?)?")
_MAYBE_SIGMA = re.compile(r"sigma|std|accuracy|(^|_)[hv]?_?acc($|_)|^sd[enuxyz]|variance|^cov")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_SOLUTION_COLUMNS = {"utc", "status", "satellites"}  # Two of these tell a solution from a truth.


def csv_points(text: LineReader, near_s: float | None) -> tuple[list[tuple[Point, Rtk]], set[str]]:
    """With the columns that it has, if it is a solution."""
    points = []
    columns: set[str] = set()
    for row in read_rows(text, "gps_tow_s", _CURE):
        if not columns:
            _warn_of_unread_sigmas(row, text)
        columns.update(row.cells)
        if row.number("gps_week") != 0:
            point = _point(row, row_gps_s(row, near_s))
            if _is_solution(columns):
                point = point._replace(outputs=tuple(map(row.number, OUTPUT_COLUMNS)))
            points.append((point, Rtk.FIXED))
    return points, columns if _is_solution(columns) else set()


def row_gps_s(row: Row, near_s: float | None = None) -> float:
    week, tow_s = row.number("gps_week"), row.number("gps_tow_s")
    if "gps_week" not in row.cells and near_s is not None and 0 <= tow_s <= WEEK_S:
        return nearest_instant_s(tow_s, WEEK_S, near_s)
    if 0 < week < 1e4 and 0 <= tow_s <= WEEK_S:
        return week * WEEK_S + tow_s
    raise row.refusal("there is no valid time; fill in gps_week and gps_tow_s")


def row_status(row: Row) -> Status:
    status = row.cells.get("status", Status.FIX.value)
    try:
        return Status(status)
    except ValueError:
        raise row.refusal(f"status is {status[:40]!r}; write none, coarse or fix") from None


def row_ecef_m(row: Row) -> tuple[float, float, float]:
    columns = _ECEF_COLUMNS if "x_m" in row.cells else _GEODETIC_COLUMNS
    if not (ecef_m := place_ecef_m(*map(row.number, columns))):
        raise row.refusal(f"there is no place on Earth; fill in {', '.join(columns)}")
    return ecef_m


def _is_solution(columns: set[str]) -> bool:
    return len(columns & _SOLUTION_COLUMNS) > 1


def _point(row: Row, gps_s: float) -> Point:
    if row_status(row) is not Status.FIX:
        return Point(gps_s, False)
    ecef_m = row_ecef_m(row)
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
