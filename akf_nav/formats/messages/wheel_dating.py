"""From the robot's own messages to DatedWheels. The node and `solve` both use this."""

from __future__ import annotations

import math
from collections import deque

from akf_nav.errors import InputError
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.headers import LAST_NS
from akf_nav.formats.messages.imu_messages import Inclinometer
from akf_nav.formats.messages.stamp_clock import StampClock
from akf_nav.formats.messages.wheel_messages import (
    BASE_FRAME,
    MAP_FRAME,
    DatedWheels,
    StampedWheels,
)
from akf_nav.formats.parameters.node_settings import NodeSettings

_SHORTEST_STEP_NS = 35 * 10**6  # Faster poses would only cost time.
_MOST_WAITING = 1000
_FROZEN_STAMPS = 10  # So many alike are no stamps.


class WheelDating:
    """Dates and thins the poses in batches, and gives them their tilt and the lever arm."""

    def __init__(
        self, settings: NodeSettings, frames: FrameTree, imu: Inclinometer, warn: Warn
    ) -> None:
        self.clock = StampClock()
        self.waiting: deque[tuple[StampedWheels, int]] = deque(maxlen=_MOST_WAITING)
        self._settings, self._frames, self._imu, self._warn = settings, frames, imu, warn
        self._stamps_ns: deque[int] = deque(maxlen=_FROZEN_STAMPS)
        self._kept_ns = 0  # The time of the last pose that was kept.

    def add(self, wheels: StampedWheels, arrived_ns: int) -> None:
        """Raises InputError for a pose that is made of our own output."""
        frame, settings = wheels.frame or "odom", self._settings
        is_own = frame in (settings.odometry_frame_id, settings.continuous_frame_id)
        if is_own or frame.rpartition("/")[2] == MAP_FRAME:
            raise InputError(
                f"the wheel odometry is in the frame {frame}, which would feed the fix back to "
                "itself, so it is left out; give the odometry of the odom frame"
            )
        self._stamps_ns.append(wheels.stamp_ns)
        is_stamped = wheels.stamp_ns and self._stamps_ns.count(wheels.stamp_ns) < _FROZEN_STAMPS
        at_ns, child = wheels.stamp_ns if is_stamped else arrived_ns, wheels.child_frame
        filled = StampedWheels(at_ns, wheels.pose, frame, child or BASE_FRAME, wheels.tilt_rad)
        self.waiting.append((filled, arrived_ns))

    def take(self, newest_ns: int, to_gps_ns: int = 0, usable_ns: int = 0) -> DatedWheels | None:
        """The poses that wait. The newest came at `newest_ns`, on a clock that far from GPS's."""
        batch = list(self.waiting)
        self.waiting.clear()
        times_ns = self.clock.dated_ns([it.stamp_ns for it, _ in batch], newest_ns)
        if self.clock.step_ns:
            self._warn(
                f"the wheels' stamps have stepped by {self.clock.step_ns / 1e9:+.1f} s, and are "
                "dated anew; have their clock set before the robot starts"
            )
        dated = []
        for index, at_ns in self._thinned(times_ns):
            it, arrived_ns = batch[index]
            tilt_rad = self._imu.tilt_rad(it.stamp_ns, arrived_ns, it.child_frame) or it.tilt_rad
            if 0 < at_ns + to_gps_ns < LAST_NS - 10**10:
                dated.append(it._replace(stamp_ns=at_ns + to_gps_ns, tilt_rad=tilt_rad))
        if not dated:
            return None
        antenna = self._settings.frame_id
        offset_m = lever_arm_m(self._frames, antenna, dated[-1].child_frame)
        return DatedWheels(tuple(dated), usable_ns, antenna, offset_m)

    def _thinned(self, times_ns: list[int | None]) -> list[tuple[int, int]]:
        """Counted from the newest, since the filter must extrapolate from that to the epoch."""
        kept: list[tuple[int, int]] = []
        for index, at_ns in reversed(list(enumerate(times_ns))):
            if at_ns is None or 0 <= at_ns - self._kept_ns < _SHORTEST_STEP_NS:
                continue
            if not (kept and 0 <= kept[-1][1] - at_ns < _SHORTEST_STEP_NS):
                kept.append((index, at_ns))
        if kept:
            self._kept_ns = kept[0][1]
        return kept[::-1]


def lever_arm_m(frames: FrameTree, antenna: str, base: str = BASE_FRAME) -> tuple[float, ...]:
    """Empty if it is unknown. The antenna's frame may have the base's prefix, as in rover/gps."""
    for frame in antenna, f"{base.rpartition('/')[0]}/{antenna}":
        if (arm_m := frames.origin_m(frame, base)) is not None and math.isfinite(arm_m.sum()):
            return tuple(arm_m.tolist())
    return ()
