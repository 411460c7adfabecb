"""Made-up wheel odometry for a real recording, from its truth."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from akf_nav import WheelPose
from akf_nav.formats.solutions.track import Track
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime

_AT_REST_MPS, _HAS_COURSE_MPS = 0.05, 0.3  # Slower steps are the truth's noise.
_SLIP_M_PER_ROOT_M, _TURN_RAD_PER_ROOT_M = 0.01, 0.002


@dataclass(frozen=True)
class WheelPlan:
    """The vehicle faces along its course, with the antenna above base_link."""

    scale: float
    gyro_bias_radps: float
    spin_every_s: float = np.inf  # So often, the wheels count a metre that was not driven.

    def poses(self, truth: Track) -> list[WheelPose]:
        times_s, place_m = _level_track(truth)
        steps_s, steps_m = np.diff(times_s, prepend=times_s[0]), np.diff(place_m, prepend=0)
        steps_m *= abs(steps_m) > _AT_REST_MPS * steps_s
        along, across, turn = np.random.default_rng(0).normal(size=(3, len(times_s)))
        along, across, turn = (it * np.sqrt(abs(steps_m)) for it in (along, across, turn))
        drifts_rad = self.gyro_bias_radps * steps_s + _TURN_RAD_PER_ROOT_M * turn
        frame_rad, course_rad = 2.0 + np.cumsum(drifts_rad), true_yaw_rad(truth)[1]
        has_course = np.isfinite(course_rad)
        yaw_rad = np.zeros(len(times_s))
        if has_course.any():
            yaw_rad = np.interp(times_s, times_s[has_course], np.unwrap(course_rad[has_course]))
        spins = np.diff((times_s - times_s[0]) // self.spin_every_s, prepend=0)
        steps_m = self.scale * steps_m + _SLIP_M_PER_ROOT_M * (along + 1j * across)
        steps_m += spins * np.exp(1j * yaw_rad)
        own_m = np.cumsum(steps_m * np.exp(1j * (frame_rad - drifts_rad / 2)))
        rows = np.column_stack([times_s, own_m.real, own_m.imag, yaw_rad + frame_rad]).tolist()
        return [WheelPose(GpsTime.from_seconds(gps_s), *pose) for gps_s, *pose in rows]


def true_yaw_rad(truth: Track) -> tuple[Floats, Floats]:
    """The times that have a truth, and the course at each; NaN where it is too slow for one."""
    times_s, place_m = _level_track(truth)
    velocity_mps = np.gradient(place_m, times_s)
    return times_s, np.where(abs(velocity_mps) > _HAS_COURSE_MPS, np.angle(velocity_mps), np.nan)


def _level_track(truth: Track) -> tuple[Floats, np.ndarray]:
    is_known = np.isfinite(truth.ecef_m[:, 0])
    ecef_m = truth.ecef_m[is_known]
    east_m, north_m, _ = Geodetic.from_ecef(ecef_m[0]).enu_axes() @ (ecef_m - ecef_m[0]).T
    return truth.gps_s[is_known], east_m + 1j * north_m
