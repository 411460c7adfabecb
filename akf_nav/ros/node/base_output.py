"""What the wheels add: ~/heading, ~/odometry/base, and the transform from map to odom."""

from __future__ import annotations

import math

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from akf_nav.estimation.solution import BaseLink, WheelReport
from akf_nav.estimation.wheels import dead_reckoner
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.wheel_messages import StampedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable
from akf_nav.ros.node import output_messages
from akf_nav.ros.node.map_transform import MapTransform
from akf_nav.ros.node.output_messages import UNOBSERVED
from akf_nav.ros.outlet import Outlet

_LATEST_NS = 10 * 10**9  # An epoch that is later still is a seek.
_YAW_RATE_RAD2PS2 = 0.02**2
_ABSENT = np.r_[-1.0, np.zeros(8)]  # In an Imu's covariance.


class BaseOutput:
    def __init__(self, node: Executable, settings: NodeSettings, static_frames: FrameTree) -> None:
        self._settings = settings
        self._heading = Outlet(node, Imu, "~/heading")
        self._odometry = Outlet(node, Odometry, "~/odometry/base")
        self._tf = None
        if settings.publish_map_tf:
            self._tf = MapTransform(node, settings.odometry_frame_id, static_frames)
        self._odom_frame, self._base_frame = "odom", "base_link"
        self._last_ns = 0

    def note_frames(self, wheels: StampedWheels) -> None:
        self._odom_frame, self._base_frame = wheels.frame, wheels.child_frame

    def publish(
        self, ros_ns: int, stamp_ns: int, wheels: WheelReport, datum: Geodetic | None
    ) -> None:
        if 0 < self._last_ns - ros_ns < _LATEST_NS:  # The wheels have stood in for this epoch.
            return
        self._last_ns = ros_ns
        yaw_rad = wheels.yaw_rad
        yaw_rad2 = UNOBSERVED if yaw_rad is None else wheels.yaw_sigma_rad**2
        if yaw_rad is not None:
            self._heading.offer(_imu, stamp_ns, self._base_frame, yaw_rad, yaw_rad2)
        if not (wheels.base and datum):
            return
        place_m = datum.enu_axes() @ (wheels.base.ecef_m - datum.ecef_m())
        self._odometry.offer(self._base_odometry, stamp_ns, place_m, wheels, wheels.base, yaw_rad2)
        # A transform has no covariance to warn with.
        if self._tf and wheels.yaw_sigma_rad < dead_reckoner.Tuning.useful_yaw_rad:
            frames = self._odom_frame, self._base_frame
            self._tf.publish(ros_ns, stamp_ns, frames, complex(*place_m[:2]), wheels)

    def _base_odometry(
        self, stamp_ns: int, place_m: Floats, wheels: WheelReport, base: BaseLink, yaw_rad2: float
    ) -> Odometry:
        header = output_messages.header(stamp_ns, self._settings.odometry_frame_id)
        base = base if self._settings.full_covariance else output_messages.decoupled(base)
        message = output_messages.odometry_at(
            header, self._base_frame, place_m, wheels.yaw_rad or 0.0, base, yaw_rad2
        )
        if wheels.odom_pose:
            message.twist.twist.angular.z = wheels.yaw_rate_radps
            message.twist.covariance[-1] = _YAW_RATE_RAD2PS2
        return message


def _imu(stamp_ns: int, frame: str, yaw_rad: float, yaw_rad2: float) -> Imu:
    imu = Imu(header=output_messages.header(stamp_ns, frame))
    imu.orientation.z, imu.orientation.w = math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)
    imu.orientation_covariance = np.diag([UNOBSERVED, UNOBSERVED, yaw_rad2]).ravel()
    imu.angular_velocity_covariance = imu.linear_acceleration_covariance = _ABSENT
    return imu
