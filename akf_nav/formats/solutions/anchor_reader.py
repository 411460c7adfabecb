"""A file of positions as anchors."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.settings import ANCHOR_SIGMA_M
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.anchor_messages import float_covariance_m2
from akf_nav.formats.messages.rtk_grade import FIXED_SIGMA_M, Rtk
from akf_nav.formats.recording.inventory import date_text
from akf_nav.formats.recording.kinds import bag_and_topic, is_bag
from akf_nav.formats.solutions.receiver_track import has_nav_pvt, nav_sat_fix_points
from akf_nav.formats.solutions.track import Point, Track
from akf_nav.formats.solutions.track_reader import MUCH_SHARE, read_track
from akf_nav.gnss.time import GpsTime


def read_anchors(path: Path, warn: Warn, near_s: float) -> Iterator[Anchor]:
    """Its fixes in time order; of an RTK solution, only those with fixed ambiguities.

    A NavSatFix must state its covariance, since it may be any receiver's stand-alone fix.
    `near_s` gives the week to a table that has only the time of week.
    """
    if points := _nav_sat_fixes(path, warn):
        track, grade = _best_stated(path, points, warn)
    else:
        track, grade = read_track(path, warn, near_s=near_s, rtk=Rtk.FIXED), Rtk.FIXED
    if not track.is_fix.any():
        raise InputError(f"{path} holds no fix to use as an anchor; give another file")
    is_float = grade is Rtk.FLOAT
    for row in np.flatnonzero(track.is_fix):
        gps_s, (ee, en, nn) = float(track.gps_s[row]), track.covariance_m2[row]
        variances_m2 = np.nan_to_num([ee, nn, track.vertical_m2[row]], nan=ANCHOR_SIGMA_M**2)
        covariance_m2 = np.diag(variances_m2 if variances_m2.any() else [ANCHOR_SIGMA_M**2] * 3)
        covariance_m2[0, 1] = covariance_m2[1, 0] = np.nan_to_num(en)
        covariance_m2 = float_covariance_m2(covariance_m2) if is_float else covariance_m2
        try:
            time = GpsTime.from_seconds(gps_s)
            yield Anchor(time, track.ecef_m[row], covariance_m2, is_float=is_float)
        except InputError as error:
            raise InputError(f"{path}, at {date_text(gps_s)}: {error}") from None


def _nav_sat_fixes(path: Path, warn: Warn) -> list[tuple[Point, Rtk]]:
    """Empty unless that is what the path's positions are."""
    bag, topic = bag_and_topic(path)
    is_meant = topic or (is_bag(path) and not has_nav_pvt(path))
    return nav_sat_fix_points(bag, warn, topic) if is_meant else []


def _best_stated(path: Path, points: list[tuple[Point, Rtk]], warn: Warn) -> tuple[Track, Rtk]:
    """The fixes that state a covariance, and of those the ones with the best grade of RTK."""
    fixes = [(point, grade) for point, grade in points if point.is_fix]
    stated = [(point, grade) for point, grade in fixes if not math.isnan(point.vertical_m2)]
    if fixes and not stated:
        raise InputError(
            f"{path}: its NavSatFix states no covariance, so it cannot be an anchor; have the "
            "driver fill in position_covariance and its type, or give a CSV with sigma_m"
        )
    best = max((grade for _, grade in stated), default=Rtk.ANY)
    chosen = [point for point, grade in stated if grade is best]
    causes = {
        "have no fix": len(points) - len(fixes),
        "state no covariance": len(fixes) - len(stated),
        f"are not RTK {best.name.lower()}": len(stated) - len(chosen),
    }
    left_out = len(points) - len(chosen)
    if chosen and (left_out > MUCH_SHARE * len(points) or len(stated) < len(fixes)):
        why = " or ".join(cause for cause, count in causes.items() if count)
        warn(f"{path}: left out {left_out} of its {len(points)} epochs, which {why}")
    if best is Rtk.FLOAT:
        warn(
            f"{path}: no NavSatFix of status 2 states a sigma of {FIXED_SIGMA_M} m or less, so "
            "each is taken for an RTK float, which is a weak anchor"
        )
    return Track.of(chosen), best
