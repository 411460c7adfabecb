"""Reads a track from a CSV, an RTKLIB .pos file or a receiver's own output."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.rtk_grade import FIXED_SIGMA_M, Rtk
from akf_nav.formats.recording.kinds import (
    RECEIVER_KINDS,
    Kind,
    NmeaOnlyError,
    UnknownKindError,
    bag_and_topic,
    identify,
)
from akf_nav.formats.solutions.csv_reader import csv_points
from akf_nav.formats.solutions.pos_reader import is_pos, pos_points
from akf_nav.formats.solutions.receiver_track import nav_sat_fix_points, receiver_points
from akf_nav.formats.solutions.track import Point, Track

MUCH_SHARE = 0.25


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
    bag, topic = bag_and_topic(path)
    if topic:
        track = _sifted(path, nav_sat_fix_points(bag, warn, topic), rtk, warn)
        return replace(track, is_stamped=True)
    try:
        kind = identify(path)
    except NmeaOnlyError:
        return _sifted(path, receiver_points(path, None, warn, near_s, namespace), rtk, warn)
    except UnknownKindError:
        kind = None
    if kind in RECEIVER_KINDS:
        track = _sifted(path, receiver_points(path, kind, warn, near_s, namespace), rtk, warn)
        return replace(track, is_stamped=kind is Kind.BAG)
    if kind:
        raise InputError(f"{path} holds {kind.value}, not positions; solve it first")
    with open_lines(path, lambda _: None) as text:
        first = next(filter(str.strip, text.lines), "")
    with open_lines(path, warn) as text:
        points, columns = (
            (list(pos_points(text)), set()) if is_pos(first) else csv_points(text, near_s)
        )
    track = Track.of((point for point, achieved in points if achieved >= rtk), columns)
    if not len(track.gps_s):
        wanted = f" that is RTK {rtk.name.lower()}" if rtk and is_pos(first) else ""
        raise InputError(f"{path} holds no epoch{wanted}; check the run that wrote it")
    return _accounted(path, track, points, rtk, warn)


def _sifted(path: Path, points: list[tuple[Point, Rtk]], rtk: Rtk, warn: Warn) -> Track:
    """A receiver's track has only its fixes."""
    track = Track.of(point for point, achieved in points if point.is_fix and achieved >= rtk)
    if not len(track.gps_s):
        wanted = f"an RTK {rtk.name.lower()} solution" if rtk else "a fix"
        such = f"with a sigma of {FIXED_SIGMA_M} m or less" if rtk is Rtk.FIXED else "with one"
        raise InputError(
            f"{path} has no NAV-PVT or GGA with {wanted}, and no NavSatFix {such}; "
            "give another file"
        )
    return _accounted(path, track, points, rtk, warn)


def _accounted(
    path: Path, track: Track, points: list[tuple[Point, Rtk]], rtk: Rtk, warn: Warn
) -> Track:
    """Warns if much is left out, since a check could then pass on a few epochs."""
    epochs = {(point.gps_s, point.is_fix and point.ecef_m) for point, _ in points}
    if (left_out := len(epochs) - len(track.gps_s)) > MUCH_SHARE * len(epochs):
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
