"""~/wheels, ~/imu and /tf_static, taken in batches and dated in GPS time."""

from __future__ import annotations

import time

from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Imu

from akf_nav.errors import InputError
from akf_nav.formats.messages.imu_messages import Inclinometer, StampedImu
from akf_nav.formats.messages.stamp_clock import LEAST_STEP_NS, StampClock
from akf_nav.formats.messages.wheel_dating import WheelDating
from akf_nav.formats.messages.wheel_messages import DatedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox, Received
from akf_nav.ros.node.beat import MARGIN_NS
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.kept_input import Feed, KeptInput
from akf_nav.ros.planar_pose import planar_pose
from akf_nav.ros.static_frames import StaticFrames

_QOS = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)  # It suits any publisher.


class WheelInputs:
    def __init__(
        self,
        node: Executable,
        settings: NodeSettings,
        health: Health,
        feed: Feed,
        gps_clock: GpsClock,
        frames: StaticFrames,
    ) -> None:
        self._node, self._health = node, health
        self._gps_clock, self._frames = gps_clock, frames
        self._imu = Inclinometer(frames, self._warn)
        self._dating = WheelDating(settings, frames, self._imu, self._warn)
        self._boot_ns = time.time_ns() - time.monotonic_ns()  # It moves if the system clock is set.
        self._outdated_ns: int | None = None  # The offset to GPS time from before that.
        self._dated = KeptInput(node, DatedWheels, feed)
        self.inbox = Inbox(node, Odometry, "~/wheels", _QOS)
        self.imu_inbox = Inbox(node, Imu, "~/imu", _QOS)

    def take(self) -> None:
        self._frames.take()
        now_ns, dating = self._node.now_ns(), self._dating
        poses, imus = self._arrivals(self.inbox, now_ns), self._arrivals(self.imu_inbox, now_ns)
        for it, arrived_ns in imus:
            imu = StampedImu.from_cdr(it.serialized) or StampedImu.from_ros(it.deserialized())
            self._imu.add(imu, arrived_ns)
        if not poses or (to_gps_ns := self._to_gps_ns(now_ns)) is None:
            return
        for it, arrived_ns in poses:
            try:
                dating.add(planar_pose(it), arrived_ns)
            except InputError as error:
                self._warn(str(error))
        if not dating.waiting:
            return
        if dated := dating.take(dating.waiting[-1][1], to_gps_ns, now_ns + to_gps_ns + MARGIN_NS):
            self._dated.put(dated)
        if dating.clock.is_another:
            side = "behind" if dating.clock.offset_ns > 0 else "ahead of"
            self._warn(
                f"the wheels' stamps are {abs(dating.clock.offset_ns) / 1e9:.1f} s {side} this "
                "node's clock, so they are dated by their arrival; synchronise the clocks, and "
                "check use_sim_time"
            )

    def _arrivals(self, inbox: Inbox, now_ns: int) -> list[tuple[Received, int]]:
        """Each message, and when it came on the ROS clock."""
        is_simulated = self._node.is_time_simulated
        return [(it, now_ns if is_simulated else it.received_ns or now_ns) for it in inbox.take()]

    def _to_gps_ns(self, now_ns: int) -> int | None:
        """None from when the system clock is set, until an epoch has shown the new offset."""
        to_gps_ns = self._gps_clock.gps_ns(now_ns) - now_ns
        was_ns, self._boot_ns = self._boot_ns, time.time_ns() - time.monotonic_ns()
        if abs(self._boot_ns - was_ns) > LEAST_STEP_NS and not self._node.is_time_simulated:
            self._outdated_ns, self._dating.clock = to_gps_ns, StampClock()
        return None if to_gps_ns == self._outdated_ns else to_gps_ns

    def _warn(self, text: str) -> None:
        self._health.note_wheel_warning(text, time.monotonic())
