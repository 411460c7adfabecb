"""Reads a track from a CSV, an RTKLIB .pos file or a receiver's own output."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Status
from akf_nav.formats.kinds import RECEIVER_KINDS, Kind, NmeaOnlyError, UnknownKindError, identify
from akf_nav.formats.line_reader import LineReader, open_lines
from akf_nav.formats.solutions.delimited import Row, read_rows
from akf_nav.formats.solutions.pos_reader import is_pos, pos_points
from akf_nav.formats.solutions.receiver_track import nav_sat_fix_points, receiver_points
from akf_nav.formats.solutions.track import Point, Rtk, Track, place_ecef_m
from akf_nav.formats.source import Warn
from akf_nav.gnss.time import WEEK_S, nearest_instant_s

_ECEF_COLUMNS = ("x_m", "y_m", "z_m")
_GEODETIC_COLUMNS = ("latitude_deg", "longitude_deg", "height_m")
_SIGMA_COLUMN = re.compile(r"(?:sigma|std|std ?dev|stdev|sd)(?:[ _]*[(\[]?([cm]?m)[)\]]?)?")
_MAYBE_SIGMA = re.compile(r"sigma|std|accuracy|(^|_)[hv]?_?acc($|_)|^sd[enuxyz]|variance|^cov")
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_MUCH_SHARE = 0.25


def read_track(
    path: Path,
    warn: Warn,
    *,
    near_s: float | None = None,
    rtk: Rtk = Rtk.ANY,
    namespace: str | None = None,
) -> Track:
    """`near_s` gives the week to a table that has only the time of week.

    `BAG:/TOPIC` names a NavSatFix topic.
    """
    bag, _, topic = str(path).partition(":/")
    if topic and not path.exists() and identify(Path(bag)) is Kind.BAG:
        return _sifted(path, nav_sat_fix_points(Path(bag), warn, topic), rtk, warn)
    try:
        kind = identify(path)
    except NmeaOnlyError:
        return _sifted(path, receiver_points(path, None, warn, near_s, namespace), rtk, warn)
    except UnknownKindError:
        kind = None
    if kind in RECEIVER_KINDS:
        return _sifted(path, receiver_points(path, kind, warn, near_s, namespace), rtk, warn)
    if kind:
        raise InputError(f"{path} holds {kind.value}, not positions; solve it first")
    with open_lines(path, lambda _: None) as text:
        first = next(filter(str.strip, text.lines), "")
    with open_lines(path, warn) as text:
        csv_points = ((it, Rtk.FIXED) for it in _csv_points(text, near_s))
        points = list(pos_points(text) if is_pos(first) else csv_points)
    track = Track.of(point for point, achieved in points if achieved >= rtk)
    if not len(track.gps_s):
        wanted = f" that is RTK {rtk.name.lower()}" if rtk and is_pos(first) else ""
        raise InputError(f"{path} holds no epoch{wanted}; check the run that wrote it")
    return _accounted(path, track, points, rtk, warn)


def _sifted(path: Path, points: list[tuple[Point, Rtk]], rtk: Rtk, warn: Warn) -> Track:
    """A receiver's track has only its fixes."""
    track = Track.of(point for point, achieved in points if point.is_fix and achieved >= rtk)
    if not len(track.gps_s):
        wanted = f"an RTK {rtk.name.lower()} solution" if rtk else "a fix"
        raise InputError(
            f"{path} has no NAV-PVT or GGA with {wanted}, and no such NavSatFix; give another file"
        )
    return _accounted(path, track, points, rtk, warn)


def _accounted(
    path: Path, track: Track, points: list[tuple[Point, Rtk]], rtk: Rtk, warn: Warn
) -> Track:
    """Warns if much is left out, since a check could then pass on a few epochs."""
    epochs = {(point.gps_s, point.is_fix and point.ecef_m) for point, _ in points}
    if (left_out := len(epochs) - len(track.gps_s)) > _MUCH_SHARE * len(epochs):
        times_s = {gps_s for gps_s, _ in epochs}
        absent_s = times_s.difference(track.gps_s.tolist())
        absent = {point.is_fix for point, _ in points if point.gps_s in absent_s}
        causes = {
            "have no fix": False in absent,
            f"are not RTK {rtk.name.lower()}": True in absent,
            "repeat a time": len(times_s) < len(epochs),
        }
        why = " or ".join(cause for cause, applies in causes.items() if applies)
        warn(f"{path}: left out {left_out} of its {len(epochs)} epochs, which {why}")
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
