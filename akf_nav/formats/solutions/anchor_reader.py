"""A file of positions as anchors."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.settings import ANCHOR_SIGMA_M
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.recording.inventory import date_text
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.gnss.time import GpsTime


def read_anchors(path: Path, warn: Warn, near_s: float) -> Iterator[Anchor]:
    """Its fixes in time order; of an RTK solution, only those with fixed ambiguities.

    `near_s` gives the week to a table that has only the time of week.
    """
    track = read_track(path, warn, near_s=near_s, rtk=Rtk.FIXED)
    if not track.is_fix.any():
        raise InputError(f"{path} holds no fix to use as an anchor; give another file")
    for row in np.flatnonzero(track.is_fix):
        gps_s, (ee, en, nn) = float(track.gps_s[row]), track.covariance_m2[row]
        variances_m2 = np.nan_to_num([ee, nn, track.vertical_m2[row]], nan=ANCHOR_SIGMA_M**2)
        covariance_m2 = np.diag(variances_m2 if variances_m2.any() else [ANCHOR_SIGMA_M**2] * 3)
        covariance_m2[0, 1] = covariance_m2[1, 0] = np.nan_to_num(en)
        try:
            yield Anchor(GpsTime.from_seconds(gps_s), track.ecef_m[row], covariance_m2)
        except InputError as error:
            raise InputError(f"{path}, at {date_text(gps_s)}: {error}") from None
