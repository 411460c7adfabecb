"""~/wheels, and the lever arm from /tf_static. This only thins the poses and dates them."""

from __future__ import annotations

import time
from collections import deque

from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from akf_nav.formats.messages.headers import LAST_NS
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels, why_not_wheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox, Received
from akf_nav.ros.node.beat import MARGIN_NS
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.kept_input import Feed, KeptInput
from akf_nav.ros.planar_pose import planar_pose
from akf_nav.ros.static_frames import StaticFrames

_SHORTEST_STEP_NS = 35 * 10**6  # Faster poses would only cost time.
_LONGEST_DELAY_NS = 450 * 10**6  # The filter estimates a shorter one.
_DELAYS_KEPT = 50
_FEWEST_DELAYS = 10  # One late pose does not show another clock.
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
        self._clock, self._settings, self._health = node.get_clock(), settings, health
        self._own_frames = settings.odometry_frame_id, settings.continuous_frame_id
        self._gps_clock, self._frames = gps_clock, frames
        self._delays_ns: deque[int] = deque(maxlen=_DELAYS_KEPT)
        self._last_ns = 0  # The stamp of the last pose that was kept.
        self._dated = KeptInput(node, DatedWheels, feed)
        self.inbox = Inbox(node, Odometry, "~/wheels", _QOS)

    def take(self) -> None:
        self._frames.take()
        batch, now_ns = self.inbox.take(), self._clock.now().nanoseconds
        wheels = self._thinned([it for received in batch if (it := self._read(received, now_ns))])
        if not wheels or (to_ros_ns := self._to_ros_ns()) is None:
            return
        dated = tuple(
            it._replace(stamp_ns=gps_ns)
            for it in wheels
            if it.stamp_ns + to_ros_ns <= now_ns + _LONGEST_DELAY_NS
            and 0 < (gps_ns := self._gps_clock.gps_ns(it.stamp_ns + to_ros_ns)) < LAST_NS - 10**10
        )
        if dated:
            antenna = self._settings.frame_id
            arm_m = self._frames.origin_m(antenna, dated[-1].child_frame)
            offset_m = () if arm_m is None else tuple(arm_m.tolist())
            usable_ns = self._gps_clock.gps_ns(now_ns + MARGIN_NS)
            self._dated.put(DatedWheels(dated, usable_ns, antenna, offset_m))

    def _read(self, received: Received, now_ns: int) -> StampedWheels | None:
        stamp_ns, pose, frame, child = planar_pose(received)
        if cause := why_not_wheels(frame, self._own_frames):
            self._health.note_wheel_warning(cause, time.monotonic())
            return None
        arrival_ns = now_ns if self._clock.ros_time_is_active else received.received_ns or now_ns
        stamp_ns = stamp_ns or arrival_ns
        self._delays_ns.append(arrival_ns - stamp_ns)
        return StampedWheels(stamp_ns, pose, frame or "odom", child or "base_link")

    def _thinned(self, wheels: list[StampedWheels]) -> list[StampedWheels]:
        """Counted from the newest, since the filter must extrapolate from that to the epoch."""
        kept: list[StampedWheels] = []
        for it in reversed(wheels):
            is_after_last = 0 <= it.stamp_ns - self._last_ns < _SHORTEST_STEP_NS
            is_before_next = kept and 0 <= kept[-1].stamp_ns - it.stamp_ns < _SHORTEST_STEP_NS
            if not (is_after_last or is_before_next):
                kept.append(it)
        if kept:
            self._last_ns = kept[0].stamp_ns
        return kept[::-1]

    def _to_ros_ns(self) -> int | None:
        """From the stamps' clock. On another, the promptest recent pose counts as undelayed."""
        if min(map(abs, self._delays_ns)) <= _LONGEST_DELAY_NS:
            return 0
        if len(self._delays_ns) < _FEWEST_DELAYS:
            return None
        delay_ns = min(self._delays_ns)
        side = "behind" if delay_ns > 0 else "ahead of"
        self._health.note_wheel_warning(
            f"the wheels' stamps are {abs(delay_ns) / 1e9:.1f} s {side} this node's clock, so they "
            "are dated by their arrival; synchronise the clocks, and check use_sim_time",
            time.monotonic(),
        )
        return delay_ns
