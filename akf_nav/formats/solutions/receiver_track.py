"""A receiver's own positions: NAV-HPPOSECEF, NAV-HPPOSLLH, NAV-PVT or NMEA GGA, best first."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.kinds import Kind
from akf_nav.formats.recorded_messages import RecordedMessage
from akf_nav.formats.recording import read_messages
from akf_nav.formats.solutions.nmea_reader import read_gga
from akf_nav.formats.solutions.track import Point, Rtk, Track, place_ecef_m
from akf_nav.formats.source import Warn
from akf_nav.formats.ubx_log import read_messages_and_frames
from akf_nav.gnss.time import WEEK_S, nearest_instant_s
from akf_nav.ublox.frames import Frame
from akf_nav.ublox.high_precision import PrecisePosition, parse_position
from akf_nav.ublox.messages import NavPvt, Rawx

_Fixes = dict[int, tuple[Point, Rtk]]  # By the time in hundredths of a second, as GGA gives it.


def read_receiver_track(
    path: Path, kind: Kind | None, warn: Warn, near_s: float | None, rtk: Rtk, namespace: str | None
) -> Track:
    """`kind` is None for a log of NMEA alone."""
    fixes: _Fixes = {}
    precise: list[PrecisePosition] = []
    for message in _messages(path, kind, warn, namespace):
        if isinstance(message, Frame) and (position := parse_position(message)):
            precise.append(position)
        elif isinstance(message, Rawx | NavPvt) and (time := message.time):
            if not fixes:
                near_s = time.gps_s
            if isinstance(message, NavPvt) and (point := _pvt_point(message, time.gps_s)):
                fixes[_key(point)] = point, Rtk(message.rtk_solution)
    if not fixes and kind is not Kind.BAG:
        fixes = {_key(point): (point, achieved) for point, achieved in read_gga(path, warn, near_s)}
    fixes = _refined(path, fixes, precise, near_s)
    track = Track.of(point for point, achieved in fixes.values() if achieved >= rtk)
    if not len(track.gps_s):
        wanted = f"an RTK {rtk.name.lower()} solution" if rtk else "a fix"
        raise InputError(f"{path} has no NAV-PVT or GGA with {wanted}; give another file")
    return track


def _messages(
    path: Path, kind: Kind | None, warn: Warn, namespace: str | None
) -> Iterable[RecordedMessage | Frame]:
    if kind is Kind.UBX:
        return read_messages_and_frames(path, warn)
    return read_messages(path, warn, namespace) if kind else ()


def _pvt_point(pvt: NavPvt, gps_s: float) -> Point | None:
    ecef_m = place_ecef_m(*pvt.position) if pvt.position else None
    east_m, north_m, up_m = pvt.sigmas_m
    return Point(gps_s, True, ecef_m, (east_m**2, 0.0, north_m**2), up_m**2) if ecef_m else None


def _refined(
    path: Path, fixes: _Fixes, precise: list[PrecisePosition], near_s: float | None
) -> _Fixes:
    """Takes the positions from NAV-HPPOS messages. Their RTK status stays that of `fixes`."""
    stands_alone = not fixes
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
            if stands_alone or _key(point) in fixes:
                coarse, achieved = fixes.get(_key(point), (point, Rtk.ANY))
                fixes[_key(point)] = coarse._replace(gps_s=near_s, ecef_m=point.ecef_m), achieved
    return fixes


def _key(point: Point) -> int:
    return round(point.gps_s * 100)
