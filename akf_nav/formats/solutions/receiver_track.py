"""A receiver's own positions. At each epoch, the best of NAV-HPPOS, NAV-PVT and NMEA GGA counts.

A bag without NAV-PVT gives its NavSatFix topic.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.bags.topics import NoReceiverError
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import to_gps
from akf_nav.formats.messages.headers import stamp_ns
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.rtk_grade import GBAS_FIX, Rtk, nav_sat_fix_grade
from akf_nav.formats.recording.kinds import Kind
from akf_nav.formats.recording.reader import read_messages
from akf_nav.formats.recording.ubx_log import read_messages_and_frames
from akf_nav.formats.solutions.nmea_reader import read_gga
from akf_nav.formats.solutions.track import Point, place_ecef_m
from akf_nav.gnss.time import GPS_EPOCH_UNIX_S, WEEK_S, GpsTime, nearest_instant_s
from akf_nav.ublox.frames import Frame
from akf_nav.ublox.high_precision import PrecisePosition, parse_position
from akf_nav.ublox.messages import NavPvt, Rawx

_Fixes = dict[int, tuple[Point, Rtk]]  # By the time in hundredths of a second, as GGA gives it.


def receiver_points(
    path: Path, kind: Kind | None, warn: Warn, near_s: float | None, namespace: str | None
) -> list[tuple[Point, Rtk]]:
    """`kind` is None for a log of NMEA alone. An epoch without a position is no fix."""
    fixes: _Fixes = {}
    precise: list[PrecisePosition] = []
    for message in _messages(path, kind, warn, namespace):
        if isinstance(message, Frame) and (position := parse_position(message)):
            precise.append(position)
        elif isinstance(message, Rawx | NavPvt) and (time := message.time):
            if not fixes:
                near_s = time.gps_s
            if isinstance(message, NavPvt):
                point = _pvt_point(message, time.gps_s)
                fixes[_key(point)] = point, Rtk(message.rtk_solution)
    if kind is Kind.BAG:
        return list(fixes.values() or nav_sat_fix_points(path, warn, namespace))

    notes: list[str] = []
    for point, achieved in read_gga(path, notes.append, near_s):
        if fixes.keys().isdisjoint(range(_key(point) - 1, _key(point) + 2)):
            fixes[_key(point)] = point, achieved
            while notes:  # They matter only if GGA is used.
                warn(notes.pop(0))
    for note in notes if not fixes else ():
        warn(note)
    return list(_refined(path, fixes, precise, near_s).values())


def nav_sat_fix_points(path: Path, warn: Warn, name: str | None) -> list[tuple[Point, Rtk]]:
    """Its stamps are UTC. A covariance counts only if it has a type and positive variances."""
    from akf_nav.formats.bags.nav_sat_fixes import read_nav_sat_fixes

    points, statuses = [], []
    for fix, logged_ns in read_nav_sat_fixes(path, warn, name):
        unix_s = (stamp_ns(fix) or logged_ns) / 1e9
        gps_s = to_gps(GpsTime.from_seconds(unix_s - GPS_EPOCH_UNIX_S), "UTC").gps_s
        place = fix.latitude, fix.longitude, fix.altitude
        point = Point(gps_s, False)
        if fix.status.status >= 0 and (ecef_m := place_ecef_m(*place)):
            point = Point(gps_s, True, ecef_m)
            ee, en, _, _, nn, *_, uu = map(float, fix.position_covariance)
            if fix.position_covariance_type and all(0 < it < math.inf for it in (ee, nn, uu)):
                point = point._replace(covariance_m2=(ee, en, nn), vertical_m2=uu)
        points.append(point)
        statuses.append(fix.status.status)
    marks_rtk = GBAS_FIX in statuses
    return [
        (point, nav_sat_fix_grade(status, math.sqrt(max(point.covariance_m2[::2])), marks_rtk))
        for point, status in zip(points, statuses, strict=True)
    ]


def has_nav_pvt(bag: Path) -> bool:
    messages = _messages(bag, Kind.BAG, lambda _: None, None)
    return any(isinstance(it, NavPvt) and it.time for it in messages)


def _messages(
    path: Path, kind: Kind | None, warn: Warn, namespace: str | None
) -> Iterator[RecordedMessage | Frame]:
    messages: Iterable[RecordedMessage | Frame] = ()
    if kind:
        is_log = kind is Kind.UBX
        messages = (
            read_messages_and_frames(path, warn) if is_log else read_messages(path, warn, namespace)
        )
    with suppress(NoReceiverError):
        yield from messages


def _pvt_point(pvt: NavPvt, gps_s: float) -> Point:
    if not (pvt.position and (ecef_m := place_ecef_m(*pvt.position))):
        return Point(gps_s, False)
    east_m, north_m, up_m = pvt.sigmas_m
    return Point(gps_s, True, ecef_m, (east_m**2, 0.0, north_m**2), up_m**2)


def _refined(
    path: Path, fixes: _Fixes, precise: list[PrecisePosition], near_s: float | None
) -> _Fixes:
    """Takes the positions from NAV-HPPOS messages. Their RTK status stays that of `fixes`."""
    if fixes:
        near_s = next(iter(fixes.values()))[0].gps_s
    for position in precise:
        if near_s is None:
            raise InputError(
                f"{path} has positions but no date; have the receiver send NAV-PVT too"
            )
        if position.tow_s < WEEK_S and math.hypot(*position.ecef_m) > 6e6:
            near_s = nearest_instant_s(position.tow_s, WEEK_S, near_s)
            point = Point(near_s, True, position.ecef_m)
            coarse, achieved = fixes.get(_key(point), (point, Rtk.ANY))
            fixes[_key(point)] = coarse._replace(gps_s=near_s, ecef_m=point.ecef_m), achieved
    return fixes


def _key(point: Point) -> int:
    return round(point.gps_s * 100)
