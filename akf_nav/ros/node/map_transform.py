"""The transform from map to odom, composed with TF's odom to base_link as REP 105 has it."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from rclpy.qos import QoSProfile, ReliabilityPolicy

from akf_nav.estimation.solution import WheelReport
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.headers import stamp_ns
from akf_nav.formats.messages.wheel_messages import MAP_FRAME, TF_MESSAGE
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.node.output_messages import tf_message
from akf_nav.ros.outlet import LATCHED, Outlet

Frames = tuple[str, str]  # The odometry's, and its child.

_AHEAD_NS = 1_200_000_000  # So that a lookup of the present succeeds until the next epoch.
_NEAR_NS = 500_000_000  # How far TF's pose is extrapolated.
_PATIENCE_NS = 1_000_000_000  # For the first pose from another publisher of /tf.
_QOS = QoSProfile(depth=500, reliability=ReliabilityPolicy.BEST_EFFORT)


class _Pose(NamedTuple):
    stamp_ns: int
    place_m: complex
    yaw_rad: float


class MapTransform:
    def __init__(self, node: Executable, enu_frame: str, static_frames: FrameTree) -> None:
        kind = message_class(TF_MESSAGE)
        self._node, self._enu_frame, self._static_frames = node, enu_frame, static_frames
        self._outlet, self._inbox = Outlet(node, kind, "/tf"), Inbox(node, kind, "/tf", _QOS)
        self._static = Outlet(node, kind, "/tf_static", LATCHED).publisher
        self._poses: list[_Pose] = []  # TF's last two, the later first.
        self._first_ns = 0

    def publish(
        self, ros_ns: int, at_ns: int, frames: Frames, place_m: complex, wheels: WheelReport
    ) -> None:
        """`ros_ns` is the instant of `place_m` on the ROS clock, and `at_ns` its stamp."""
        if not self._first_ns:
            self._first_ns = ros_ns
            if self._static_frames.pose(self._enu_frame, MAP_FRAME) is None:
                self._static.publish(
                    tf_message(at_ns, (MAP_FRAME, self._enu_frame), (0, 0, 0), 0.0)
                )
        own = self._pose_in_tf(ros_ns + round(wheels.lag_s * 1e9), frames)
        if not own and not self._awaits_tf(ros_ns):
            own = wheels.odom_pose
        if own and wheels.yaw_rad is not None:
            turn_rad = wheels.yaw_rad - own[1]
            origin_m = place_m - own[0] * cmath.exp(1j * turn_rad)
            link, shift_m = (MAP_FRAME, frames[0]), (origin_m.real, origin_m.imag, 0.0)
            self._outlet.offer(tf_message, at_ns + _AHEAD_NS, link, shift_m, turn_rad)

    def _awaits_tf(self, ros_ns: int) -> bool:
        is_early = 0 <= ros_ns - self._first_ns < _PATIENCE_NS
        return is_early and self._node.count_publishers(self._inbox.subscription.topic_name) > 1

    def _pose_in_tf(self, ros_ns: int, frames: Frames) -> tuple[complex, float] | None:
        """Only the messages from the newest back to that instant are decoded."""
        poses: list[_Pose] = []
        for received in reversed(self._inbox.take()):
            if poses[1:] and poses[-1].stamp_ns <= ros_ns:
                break
            if frames[0].encode() in received.serialized:
                for it in received.deserialized().transforms:
                    if link := self._static_frames.planar_link(it, *frames):
                        poses.append(_Pose(stamp_ns(it), *link))
        if not (poses := poses + self._poses):
            return None
        self._poses = poses[:2]
        at = next((at for at, it in enumerate(poses) if it.stamp_ns <= ros_ns), 0)
        later, earlier = poses[max(at - 1, 0)], poses[min(max(at, 1), len(poses) - 1)]
        span_ns = later.stamp_ns - earlier.stamp_ns
        is_near = span_ns > 0 and abs(ros_ns - later.stamp_ns) < _NEAR_NS
        share = (ros_ns - later.stamp_ns) / span_ns if is_near else 0.0
        turn_rad = math.remainder(later.yaw_rad - earlier.yaw_rad, math.tau)
        step_m = later.place_m - earlier.place_m
        return later.place_m + share * step_m, later.yaw_rad + share * turn_rad
