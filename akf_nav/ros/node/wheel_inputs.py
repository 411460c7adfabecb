"""~/wheels, and the lever arm from /tf_static.

This only dates each pose in GPS time and publishes it on ~/wheels/gps_time. The node takes it from
there, so a bag of that topic repeats the live result.
"""

from __future__ import annotations

import time
from collections import deque

from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels, why_not_wheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.health import Health
from akf_nav.ros.qos import DEPTH
from akf_nav.ros.static_frames import StaticFrames

_SHORTEST_STEP_NS = 35 * 10**6  # Faster poses would only cost time.
_LONGEST_DELAY_NS = 450 * 10**6  # The filter estimates a shorter one.
_DELAYS_KEPT = 50
_FEWEST_DELAYS = 10  # One late pose does not show another clock.
_MARGIN_NS = 20 * 10**6  # A recorder may swap two messages that are closer together.
_LAST_NS = 2**31 * 10**9  # That a stamp can hold.
_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)  # It suits any publisher.


class WheelInputs:
    def __init__(self, node: Executable, settings: NodeSettings, health: Health) -> None:
        self._node, self._settings, self._health = node, settings, health
        self._frames = StaticFrames(node)
        self._to_gps_ns: int | None = None  # From the ROS clock.
        self._delays_ns: deque[int] = deque(maxlen=_DELAYS_KEPT)
        self._last_ns = 0
        self._dated = node.create_publisher(
            message_class(DatedWheels.TYPE), f"~/{DatedWheels.TOPIC}", DEPTH
        )
        self.subscription = node.create_subscription(Odometry, "~/wheels", self._take, _QOS)

    def note_epoch(self, solution: Solution, ros_ns: int) -> None:
        """A receiver that does not know the date still counts seconds."""
        if solution.reason is not Reason.TIME_JUMP and 0 <= solution.time.gps_s < _LAST_NS / 1e9:
            self._to_gps_ns = round(solution.time.gps_s * 1e6) * 1000 - ros_ns

    def _take(self, odometry: Odometry) -> None:
        wheels, settings = StampedWheels.from_ros(odometry), self._settings
        own_frames = settings.odometry_frame_id, settings.continuous_frame_id
        if cause := why_not_wheels(wheels.frame, own_frames):
            self._health.note_wheel_warning(cause, time.monotonic())
            return
        now_ns = self._node.get_clock().now().nanoseconds
        ros_ns = self._on_ros_clock(wheels.stamp_ns or now_ns, now_ns)
        if ros_ns is None or self._to_gps_ns is None:
            return
        gps_ns, usable_ns = ros_ns + self._to_gps_ns, now_ns + _MARGIN_NS + self._to_gps_ns
        if 0 <= ros_ns - self._last_ns < _SHORTEST_STEP_NS or not 0 < gps_ns < _LAST_NS - 10**10:
            return
        self._last_ns, base_link = ros_ns, wheels.child_frame or "base_link"
        offset_m = self._frames.origin_m(settings.frame_id, base_link)
        dated = DatedWheels(
            wheels._replace(stamp_ns=gps_ns, frame=wheels.frame or "odom", child_frame=base_link),
            usable_ns,
            settings.frame_id,
            () if offset_m is None else tuple(offset_m.tolist()),
        )
        self._dated.publish(dated.to_ros(make))

    def _on_ros_clock(self, stamp_ns: int, now_ns: int) -> int | None:
        """On another clock, the promptest of the recent poses counts as undelayed."""
        self._delays_ns.append(now_ns - stamp_ns)
        if abs(delay_ns := min(self._delays_ns, key=abs)) <= _LONGEST_DELAY_NS:
            return stamp_ns if stamp_ns <= now_ns + _LONGEST_DELAY_NS else None
        if len(self._delays_ns) < _FEWEST_DELAYS:
            return None
        delay_ns = min(self._delays_ns)
        side = "behind" if delay_ns > 0 else "ahead of"
        self._health.note_wheel_warning(
            f"the wheels' stamps are {abs(delay_ns) / 1e9:.1f} s {side} this node's clock, so they "
            "are dated by their arrival; synchronise the clocks, and check use_sim_time",
            time.monotonic(),
        )
        return stamp_ns + delay_ns
