"""From the antenna's continuous track to base_link in odom. Positions are complex: x + iy."""

from __future__ import annotations

import cmath
from collections import deque

import numpy as np

_POSES_KEPT = 200  # Some seconds of the EKF's output.
_LONGEST_EXTRAPOLATION_S = 0.5
# An epoch that adds more drift than this was coasted or came from Doppler. Wheels do better.
_LARGEST_STEP_M2 = 0.05**2


class Alignment:
    """Shifts the track so that it starts, and resumes after an outage, where the EKF is."""

    def __init__(self) -> None:
        self._poses: deque[tuple[float, complex, float]] = deque(maxlen=_POSES_KEPT)
        self._offset_m: complex | None = None
        self._drift_m2 = 0.0

    def note_ekf_pose(self, stamp_s: float, position_m: complex, yaw_rad: float) -> None:
        if self._poses and stamp_s < self._poses[-1][0] - _LONGEST_EXTRAPOLATION_S:
            self._poses.clear()  # The clock was set back.
            self._offset_m = None
        if not self._poses or stamp_s > self._poses[-1][0]:
            self._poses.append((stamp_s, position_m, yaw_rad))

    def base_link_m(
        self, stamp_s: float, antenna_m: complex, drift_m2: float, lever_arm_m: complex
    ) -> complex | None:
        """None for an epoch that the EKF should not fuse. `drift_m2` is the track's variance."""
        is_new_track = drift_m2 < self._drift_m2 / 2
        is_broken = is_new_track or abs(drift_m2 - self._drift_m2) > _LARGEST_STEP_M2
        self._drift_m2 = drift_m2
        if is_broken:
            self._offset_m = None
        if (pose := self._ekf_pose(stamp_s)) is None:
            return None
        ekf_m, yaw_rad = pose
        base_link_m = antenna_m - lever_arm_m * cmath.exp(1j * yaw_rad)
        if self._offset_m is None:
            self._offset_m = ekf_m - base_link_m
            return None
        return base_link_m + self._offset_m

    def _ekf_pose(self, stamp_s: float) -> tuple[complex, float] | None:
        if not self._poses or abs(self._clamped_s(stamp_s) - stamp_s) > _LONGEST_EXTRAPOLATION_S:
            return None
        stamps_s, positions_m, yaws_rad = zip(*self._poses, strict=True)
        yaw_rad = np.interp(stamp_s, stamps_s, np.unwrap(yaws_rad))
        return complex(np.interp(stamp_s, stamps_s, positions_m)), float(yaw_rad)

    def _clamped_s(self, stamp_s: float) -> float:
        return min(max(stamp_s, self._poses[0][0]), self._poses[-1][0])
