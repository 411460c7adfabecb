"""When a case hands its truth to the filter as anchors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import WEEK_S, GpsTime

_SIGMA_M = 0.02  # That of an RTK fix.


@dataclass(frozen=True)
class AnchorPlan:
    for_s: float
    first_s: float = 0.0
    every_s: float = WEEK_S
    shift_enu_m: Sequence[float] = (0.0, 0.0, 0.0)  # As from a base with wrong coordinates.
    late_s: float = 0.0  # By how much their stamps are wrong.

    def covers(self, times_s: Floats) -> Bools:
        since_s = np.round(times_s - times_s[0], 1) - self.first_s
        return (since_s >= 0) & (since_s % self.every_s < self.for_s)

    def shifted(self, true_m: Floats) -> Floats:
        """The truth in the anchors' frame."""
        first_m = true_m[np.isfinite(true_m[:, 0]).argmax()]
        return true_m + np.array(self.shift_enu_m) @ Geodetic.from_ecef(first_m).enu_axes()

    def anchors(self, truth: Track) -> list[Anchor]:
        given = self.covers(truth.gps_s) & np.isfinite(truth.ecef_m[:, 0])
        return [
            Anchor(GpsTime.from_seconds(gps_s + self.late_s), ecef_m, _SIGMA_M**2 * np.eye(3))
            for gps_s, ecef_m in zip(truth.gps_s[given].tolist(), truth.ecef_m[given], strict=True)
        ]
