"""What the wheels add: ~/heading, ~/odometry/base, and the transform from map to odom."""

from __future__ import annotations

import cmath
import math

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu

from akf_nav.estimation.solution import BaseLink, WheelReport
from akf_nav.estimation.wheels import wheel_fusion
from akf_nav.formats.messages.wheel_messages import MAP_FRAME, DatedWheels, StampedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.node import output_messages
from akf_nav.ros.node.output_messages import UNOBSERVED
from akf_nav.ros.outlet import Outlet

_TF_AHEAD_NS = 1_200_000_000  # So that a lookup of the present succeeds until the next epoch.
_YAW_RATE_RAD2PS2 = 0.02**2
_ABSENT = np.r_[-1.0, np.zeros(8)]  # In an Imu's covariance.


class BaseOutput:
    def __init__(self, node: Executable, settings: NodeSettings) -> None:
        self._settings = settings
        self._heading = Outlet(node, Imu, "~/heading")
        self._odometry = Outlet(node, Odometry, "~/odometry/base")
        self._tf = None
        if settings.publish_map_tf:
            self._tf = Outlet(node, message_class(DatedWheels.TYPE), "/tf")
        self._odom_frame, self._base_frame = "odom", "base_link"

    def note_frames(self, wheels: StampedWheels) -> None:
        self._odom_frame, self._base_frame = wheels.frame, wheels.child_frame

    def publish(self, stamp_ns: int, wheels: WheelReport, datum: Geodetic | None) -> None:
        yaw_rad = wheels.yaw_rad
        yaw_rad2 = UNOBSERVED if yaw_rad is None else wheels.yaw_sigma_rad**2
        if yaw_rad is not None:
            self._heading.offer(_imu, stamp_ns, self._base_frame, yaw_rad, yaw_rad2)
        if not (wheels.base and datum):
            return
        place_m = datum.enu_axes() @ (wheels.base.ecef_m - datum.ecef_m())
        self._odometry.offer(self._base_odometry, stamp_ns, place_m, wheels, wheels.base, yaw_rad2)
        # A transform has no covariance to warn with.
        if (
            yaw_rad is not None
            and wheels.odom_pose
            and yaw_rad2 < wheel_fusion.Tuning.useful_yaw_rad**2
        ):
            self._broadcast(stamp_ns, place_m, yaw_rad, wheels.odom_pose)

    def _base_odometry(
        self, stamp_ns: int, place_m: Floats, wheels: WheelReport, base: BaseLink, yaw_rad2: float
    ) -> Odometry:
        header = output_messages.header(stamp_ns, self._settings.odometry_frame_id)
        message = output_messages.odometry_at(
            header, self._base_frame, place_m, wheels.yaw_rad or 0.0, base, yaw_rad2
        )
        if wheels.odom_pose:
            message.twist.twist.angular.z = wheels.yaw_rate_radps
            message.twist.covariance[-1] = _YAW_RATE_RAD2PS2
        return message

    def _broadcast(
        self, stamp_ns: int, place_m: Floats, yaw_rad: float, odom_pose: tuple[complex, float]
    ) -> None:
        if self._tf:
            turn_rad = yaw_rad - odom_pose[1]
            origin_m = complex(*place_m[:2]) - odom_pose[0] * cmath.exp(1j * turn_rad)
            frames, shift_m = (MAP_FRAME, self._odom_frame), (origin_m.real, origin_m.imag, 0.0)
            ahead_ns = stamp_ns + _TF_AHEAD_NS
            self._tf.offer(output_messages.tf_message, ahead_ns, frames, shift_m, turn_rad)


def _imu(stamp_ns: int, frame: str, yaw_rad: float, yaw_rad2: float) -> Imu:
    imu = Imu(header=output_messages.header(stamp_ns, frame))
    imu.orientation.z, imu.orientation.w = math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)
    imu.orientation_covariance = np.diag([UNOBSERVED, UNOBSERVED, yaw_rad2]).ravel()
    imu.angular_velocity_covariance = imu.linear_acceleration_covariance = _ABSENT
    return imu
