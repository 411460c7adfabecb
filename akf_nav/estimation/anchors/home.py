"""The anchor of a recording that starts at a known place."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import Vector
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import GpsTime

WATCH_S = 1.0  # How long the antenna must be seen at rest.
_AT_REST_MPS = 0.03
_SIGMAS = 3.0


class Home(NamedTuple):
    """The first position comes some time after the start, so the antenna may have left by then."""

    ecef_m: Floats
    sigma_m: float

    def anchor(self, gps_s: float) -> Anchor:
        return Anchor(GpsTime.from_seconds(gps_s), self.ecef_m, self.sigma_m**2 * np.eye(3))


def objection(movement: Vector, span_s: float) -> str | None:
    """Why the antenna is not taken to be at home, given its first movement."""
    distance_m = math.hypot(*movement.m)
    if distance_m <= _AT_REST_MPS * span_s + _SIGMAS * math.sqrt(movement.m2.trace()):
        return None
    return (
        f"home is not used, since the antenna moves at {distance_m / span_s:.2f} m/s when it first "
        "has a position; stay at home for a minute, or add a RINEX navigation file"
    )
