"""Starts the disabled EKF once there is a heading, and again after a respawn.

Left to itself it would face east until then, and a transform has no covariance to say so.
"""

from __future__ import annotations

import cmath
import math

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from sensor_msgs.msg import Imu, NavSatStatus

from akf_nav.estimation.wheels import wheel_fusion
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.ekf_helper.peers import Newest, Services
from akf_nav.ros.executable import Executable
from akf_nav.ros.static_frames import StaticFrames

_FRESH_S = 1.5
_UNKNOWN_M2 = 1e6  # As in config/localization.yaml, so that the next fix takes over.


class EkfStarter:
    def __init__(self, node: Executable, services: Services, fixes: Newest, ekf: Newest) -> None:
        self._node, self._services, self._fixes, self._ekf = node, services, fixes, ekf
        self._headings, self._frames = Newest(node, Imu, "heading"), StaticFrames(node)

    def update(self) -> None:
        self._frames.take()
        heading = self._headings.get(_FRESH_S)
        if self._ekf.get(_FRESH_S):
            return
        if not heading or heading.orientation_covariance[8] > wheel_fusion.Tuning.useful_yaw_rad**2:
            self._node.warn("ekf_map waits for akf_nav's heading: dock, drive, or set initialpose")
        elif (place_m := self._base_link_m(heading)) is not None:
            start = PoseWithCovarianceStamped()
            start.header.stamp = heading.header.stamp
            pose = start.pose.pose
            pose.position.x, pose.position.y = place_m.real, place_m.imag
            pose.orientation = heading.orientation
            variances = [_UNKNOWN_M2, _UNKNOWN_M2, 0, 0, 0, heading.orientation_covariance[8]]
            start.pose.covariance = np.diag(variances).ravel()
            if self._services.start_ekf(start):
                self._node.spin_until(lambda: self._ekf.get(_FRESH_S), _FRESH_S)

    def _base_link_m(self, heading: Imu) -> complex | None:
        """With no fix, it is where the EKF last was, or else at the map's origin."""
        fix = self._fixes.get(_FRESH_S)
        if not fix or fix.status.status < NavSatStatus.STATUS_FIX:
            last = self._ekf.get()
            return complex(last.pose.pose.position.x, last.pose.pose.position.y) if last else 0j
        antenna_m = self._services.in_map_m(Geodetic(fix.latitude, fix.longitude, fix.altitude))
        arm_m = self._frames.origin_m(fix.header.frame_id, heading.header.frame_id)
        if antenna_m is None or arm_m is None:
            return antenna_m
        yaw_rad = 2 * math.atan2(heading.orientation.z, heading.orientation.w)
        return antenna_m - complex(*arm_m[:2]) * cmath.rect(1, yaw_rad)
