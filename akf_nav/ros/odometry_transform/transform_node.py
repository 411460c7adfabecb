"""odometry_transform: odometry/continuous and the EKF's odometry/local in, odometry/gnss out."""

from __future__ import annotations

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from std_msgs.msg import Header

from akf_nav.formats.messages.wheel_messages import StampedWheels
from akf_nav.ros.executable import LONGEST_WAIT_S, Executable, run_executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.odometry_transform.alignment import Alignment
from akf_nav.ros.planar_pose import planar_pose
from akf_nav.ros.static_frames import StaticFrames

# The track's slow drift defines the odom frame, so only its short-term error counts here. Most of
# that is the stamp's jitter, and the error of yaw times the lever arm.
_HORIZONTAL_M2 = 0.03**2
_UNOBSERVED = 1e3
_COVARIANCE = np.diag([_HORIZONTAL_M2] * 2 + [_UNOBSERVED] * 4).ravel()
_EKF_QOS = QoSProfile(depth=200, reliability=ReliabilityPolicy.BEST_EFFORT)


class OdometryTransform(Executable):
    def __init__(self) -> None:
        super().__init__("odometry_transform")
        self._alignment, self._frames = Alignment(), StaticFrames(self)
        self._ekf: StampedWheels | None = None
        self._publisher = self.create_publisher(Odometry, "odometry/gnss", 10)
        self._ekf_poses = Inbox(self, Odometry, "odometry/local", _EKF_QOS)
        self.create_subscription(Odometry, "odometry/continuous", self._on_antenna, 10)

    def run(self) -> None:
        while True:
            self.spin_once(LONGEST_WAIT_S)
            self._frames.take()  # Also while no fix comes, since a full queue drops the oldest.

    def _on_antenna(self, antenna: Odometry) -> None:
        for ekf in map(planar_pose, self._ekf_poses.take()):
            x_m, y_m, yaw_rad = ekf.pose
            self._alignment.note_ekf_pose(ekf.stamp_ns / 1e9, complex(x_m, y_m), yaw_rad)
            self._ekf = ekf
        if self._ekf is None:
            self.warn("No pose from the EKF on odometry/local yet: it needs the wheels or the Imu")
            return
        base_link = self._ekf.child_frame
        lever_arm_m = self._frames.origin_m(antenna.child_frame_id, base_link)
        if lever_arm_m is None:
            self.warn(
                f"No static transform leads from {base_link} to {antenna.child_frame_id}, so the "
                "odometry is not fused: put the antenna in the URDF, or give antenna:=x,y,z"
            )
            return
        drift_m2 = float(antenna.pose.covariance[0] + antenna.pose.covariance[7])
        position_m = self._alignment.base_link_m(
            _stamp_s(antenna), _position_m(antenna), drift_m2, complex(*lever_arm_m[:2])
        )
        if position_m is not None:
            header = Header(stamp=antenna.header.stamp, frame_id=self._ekf.frame)
            message = Odometry(header=header, child_frame_id=base_link)
            position = message.pose.pose.position
            position.x, position.y = position_m.real, position_m.imag
            message.pose.covariance = _COVARIANCE
            self._publisher.publish(message)


def _stamp_s(odometry: Odometry) -> float:
    return float(odometry.header.stamp.sec + odometry.header.stamp.nanosec / 1e9)


def _position_m(odometry: Odometry) -> complex:
    return complex(odometry.pose.pose.position.x, odometry.pose.pose.position.y)


def main() -> int:
    return run_executable(OdometryTransform)
