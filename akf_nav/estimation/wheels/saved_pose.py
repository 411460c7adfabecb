"""The robot's pose over a restart. It holds if the odometry's frame has gone on unbroken."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.filter_interface import Vector
from akf_nav.estimation.tuning import Outage
from akf_nav.estimation.wheels.odometry_filter import LASTING, YAW
from akf_nav.estimation.wheels.wheel_track import Reading

SAVED_YAW = YAW - LASTING.start


class Tuning:
    same_m = 0.05  # Two poses of the odometry that are closer say that the robot has stood.
    per_rad_m = 0.5  # What a turn counts for in that.
    fastest_mps = 5.0
    power_cycle_s = 30.0  # In less, nobody switches a robot off, turns it and starts it.
    respawn_s = 10.0
    stopping_m = 1.5  # How far a robot goes on that has lost its pose.
    moved_by_hand_m = 1.0  # In a long stop.


class SavedPose(NamedTuple):
    gps_s: float
    odometry: tuple[float, float, float]  # Its own x, y and yaw.
    states: Vector  # OdometryFilter's LASTING: the sum CARRY, the true yaw and the calibration.
    antenna: Vector | None = None
    is_anchored: bool = False  # The antenna's place is in the anchors' frame.
    is_anchor: bool = False  # It has been carried from an anchor that no position has met yet.
    carried: Vector | None = None  # Where CARRY began, while calibration may still improve it.

    def stopped_s(self, now: Reading) -> float:
        """Infinite if it is longer than an outage may be, or on another clock."""
        span_s = now.gps_s - self.gps_s
        return span_s if 0 < span_s <= Outage.longest_s else math.inf

    def has_stood(self, now: Reading) -> bool:
        return _distance_m(now, *self.odometry) < Tuning.same_m

    def goes_on_in(self, now: Reading) -> bool:
        """An odometry that has been restarted is at zero, or not far from it."""
        stopped_s, moved_m = self.stopped_s(now), _distance_m(now, *self.odometry)
        if abs(complex(*self.odometry[:2])) < Tuning.same_m and stopped_s > Tuning.power_cycle_s:
            return False
        if self.has_stood(now):
            return True
        is_in_reach = moved_m < Tuning.fastest_mps * stopped_s < math.inf
        # The odometry's zero is often the dock, so a robot also comes there by driving.
        is_arriving = stopped_s < Tuning.respawn_s and abs(now.place_m) > Tuning.same_m
        if is_arriving and moved_m < Tuning.stopping_m:
            return True
        return is_in_reach and moved_m < 2 * _distance_m(now, 0.0, 0.0, 0.0)

    def place(self, now: Reading) -> Vector | None:
        """The antenna's, as it was saved."""
        unseen_m2 = math.isinf(self.stopped_s(now)) * Tuning.moved_by_hand_m**2
        return self.antenna and self.antenna.plus(Vector(np.zeros(3), unseen_m2 * np.eye(3)))

    def reading(self, now: Reading) -> Reading:
        """On the track of `now`, with the least turn between them."""
        x_m, y_m, yaw_rad = self.odometry
        yaw_rad = now.yaw_rad + math.remainder(yaw_rad - now.yaw_rad, math.tau)
        gps_s = self.gps_s if self.stopped_s(now) < math.inf else now.gps_s
        return Reading(gps_s, complex(x_m, y_m), yaw_rad, 0.0, tilt_rad=now.tilt_rad)


def _distance_m(reading: Reading, x_m: float, y_m: float, yaw_rad: float) -> float:
    turn_rad = math.remainder(reading.yaw_rad - yaw_rad, math.tau)
    return math.hypot(abs(reading.place_m - complex(x_m, y_m)), Tuning.per_rad_m * turn_rad)
