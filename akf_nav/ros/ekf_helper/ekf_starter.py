"""Starts the disabled EKF once there is a heading, and again after a respawn.

Left to itself it would face east until then, and a transform has no covariance to say so.
navsat_transform works only while the EKF does, so until then odometry/gps comes from here.
"""

from __future__ import annotations

import cmath
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data
from robot_localization.srv import SetPose
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus
from std_msgs.msg import Header
from std_srvs.srv import Empty

from akf_nav.estimation.wheels import dead_reckoner
from akf_nav.formats.messages.wheel_messages import yaw_rad
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.chore import Chore
from akf_nav.ros.ekf_helper.map_frame import MapFrame
from akf_nav.ros.ekf_helper.newest import Newest
from akf_nav.ros.executable import Executable
from akf_nav.ros.static_frames import StaticFrames

_FRESH_S = 1.5
_FLUSH_S = 60.0  # A disabled EKF queues its input without end. Setting its pose empties the queue.
_UNKNOWN_M2 = 1e6  # As in config/localization.yaml, so that the next fix takes over.


class EkfStarter:
    def __init__(self, node: Executable, frame: MapFrame, base_link: str) -> None:
        self._node, self._map, self._base_link = node, frame, base_link
        self._ekf = Newest(node, Odometry, "odometry/filtered")
        self._headings, self._frames = Newest(node, Imu, "heading"), StaticFrames(node)
        node.spin_until(self._ekf.get, _FRESH_S)  # After a respawn of this node, it runs already.
        self._fix: NavSatFix | None = None  # The last since the EKF fell silent.
        node.create_subscription(NavSatFix, "gps/fix", self._on_fix, qos_profile_sensor_data)
        self._positions = node.create_publisher(Odometry, "odometry/gps", 10)
        self._set_pose = node.create_client(SetPose, "set_pose")
        self._enable = node.create_client(Empty, "enable")
        self._flushing = Chore(_FLUSH_S, self._place_ekf)

    def update(self) -> None:
        self._frames.take()
        heading = self._heading()
        if self._ekf.get(_FRESH_S):
            self._fix = None
        elif not heading:
            self._node.warn("ekf_map waits for akf_nav's heading: dock, drive, or set initialpose")
            self._flushing.do_if_due()
        elif self._place_ekf() and self._call(self._enable, Empty.Request()):
            self._node.spin_until(lambda: self._ekf.get(_FRESH_S), _FRESH_S)

    def _heading(self) -> Imu | None:
        imu = self._headings.get(_FRESH_S)
        is_useful = imu and imu.orientation_covariance[8] < dead_reckoner.Tuning.useful_yaw_rad**2
        return imu if is_useful else None

    def _on_fix(self, fix: NavSatFix) -> None:
        if fix.status.status >= NavSatStatus.STATUS_FIX and not self._ekf.get(_FRESH_S):
            self._fix = fix
            self._positions.publish(self._base_link_at(fix))

    def _base_link_at(self, fix: NavSatFix) -> Odometry:
        """Without a heading, the lever arm counts as an error."""
        place_m = self._map.place_m(Geodetic(fix.latitude, fix.longitude, fix.altitude))
        offset_m = self._frames.origin_m(fix.header.frame_id, self._base_link)
        arm_m = 0j if offset_m is None else complex(*offset_m[:2])
        covariance = np.zeros((6, 6))
        covariance[:3, :3] = fix.position_covariance.reshape(3, 3)
        if heading := self._heading():
            place_m -= arm_m * cmath.rect(1, yaw_rad(heading.orientation))
        else:
            covariance[:2, :2] += abs(arm_m) ** 2 / 2 * np.eye(2)
        odometry = Odometry(header=Header(stamp=fix.header.stamp, frame_id=self._map.name))
        odometry.pose.pose.position = Point(x=place_m.real, y=place_m.imag)
        odometry.pose.covariance = covariance.ravel()
        return odometry

    def _place_ekf(self) -> bool:
        """At the last fix; with none, where the EKF last was, or else at the map's origin."""
        start = PoseWithCovarianceStamped(header=Header(frame_id=self._map.name))
        if known := self._base_link_at(self._fix) if self._fix else self._ekf.get():
            start.pose.pose.position = known.pose.pose.position
        if heading := self._heading():
            start.header.stamp = heading.header.stamp
            start.pose.pose.orientation = heading.orientation
            variances = [_UNKNOWN_M2, _UNKNOWN_M2, 0, 0, 0, heading.orientation_covariance[8]]
            start.pose.covariance = np.diag(variances).ravel()
        return self._call(self._set_pose, SetPose.Request(pose=start))

    def _call(self, client: Any, request: Any) -> bool:
        """Returns whether it was answered."""
        if not client.service_is_ready():
            return False
        return self._node.spin_until(client.call_async(request).done, _FRESH_S)
