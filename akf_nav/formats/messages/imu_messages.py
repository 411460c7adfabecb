"""The roll and the pitch of base_link, from an Imu that is mounted in any way."""

from __future__ import annotations

import math
import struct
from bisect import bisect_left
from collections import deque
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.headers import cdr_header, stamp_ns
from akf_nav.formats.messages.orientation import STEEPEST_RAD, tilt_of, up_of
from akf_nav.formats.messages.stamp_clock import LONGEST_LATENCY_NS
from akf_nav.gnss.arrays import Floats
from akf_nav.ublox.drivers import LITTLE_ENDIAN_CDR

IMU = "sensor_msgs/msg/Imu"

_SAMPLES_KEPT = 4000  # 20 s at 200 Hz.
_STALE_NS = 200 * 10**6  # A mast sways to the other side in little more.
_STOPPED_NS = 10**9
_USELESS_RAD2 = 1.0


class StampedImu(NamedTuple):
    """What is needed of an Imu."""

    stamp_ns: int
    frame: str
    orientation: tuple[float, ...]  # x, y, z and w.
    roll_rad2: float  # -1 marks the orientation as absent.

    @classmethod
    def from_ros(cls, imu: Any) -> StampedImu:
        q, roll_rad2 = imu.orientation, float(imu.orientation_covariance[0])
        return cls(stamp_ns(imu), imu.header.frame_id, (q.x, q.y, q.z, q.w), roll_rad2)

    @classmethod
    def from_cdr(cls, serialized: bytes) -> StampedImu | None:
        """A serialized Imu, without the cost of its objects. None for another encoding."""
        if not serialized.startswith(LITTLE_ENDIAN_CDR):
            return None
        at_ns, (frame,), at = cdr_header(serialized, frames=1)
        numbers = struct.unpack_from("<5d", serialized, at)
        return cls(at_ns, frame, numbers[:4], numbers[4])


class _Sample(NamedTuple):
    stamp_ns: int
    arrived_ns: int
    orientation: tuple[float, ...]


class Inclinometer:
    def __init__(self, frames: FrameTree, warn: Warn | None = None) -> None:
        """Without `warn`, nobody has asked for this Imu, so any doubt simply leaves it out."""
        self._frames, self._warn = frames, warn
        self._samples: deque[_Sample] = deque(maxlen=_SAMPLES_KEPT)
        self._frame = ""

    def add(self, imu: StampedImu, arrived_ns: int) -> None:
        if self._samples and arrived_ns < self._samples[-1].arrived_ns - _STALE_NS:
            self._samples.clear()  # The clock has been set back, and they must stay in order.
        if 0 <= imu.roll_rad2 < _USELESS_RAD2 and 0 < math.hypot(*imu.orientation) < math.inf:
            self._samples.append(_Sample(imu.stamp_ns or arrived_ns, arrived_ns, imu.orientation))
            self._frame = imu.frame
        elif self._warn:
            self._warn(
                "the Imu has no orientation, so it gives no roll and pitch; "
                "give the output of a filter such as imu_filter_madgwick"
            )

    def tilt_rad(self, at_ns: int, arrived_ns: int, base_frame: str) -> tuple[float, ...]:
        """For a pose with that stamp and arrival. Empty if the Imu does not tell."""
        if not self._samples:
            return ()
        # The arrivals pair the two if their stamps are on different clocks.
        up = self._up("stamp_ns", at_ns, arrived_ns)
        up = up or self._up("arrived_ns", arrived_ns, arrived_ns)
        if not up and self._warn and arrived_ns - self._samples[-1].arrived_ns > _STOPPED_NS:
            self._warn("the Imu has stopped, so it gives no roll and pitch; check its driver")
        if not any(up[:2]) or (mounting := self._mounting(base_frame)) is None:
            return ()
        x, y, z = (mounting @ up).tolist()
        if math.atan2(math.hypot(x, y), z) > STEEPEST_RAD and self._warn:
            self._warn(
                "the Imu has the robot on its side or its back, so it is not used; "
                f"check the transform from {base_frame} to {self._frame} on /tf_static"
            )
        return tilt_of(x, y, z)

    def _up(self, clock: str, at_ns: int, arrived_ns: int) -> tuple[float, ...]:
        """The vertical in the Imu's frame, from the fresh ones of the samples on either side."""
        samples, time_ns = self._samples, attrgetter(clock)
        after = bisect_left(samples, at_ns, key=time_ns)
        near = [samples[it] for it in (after - 1, after) if 0 <= it < len(samples)]
        near = [
            it
            for it in near
            if abs(time_ns(it) - at_ns) <= _STALE_NS
            and abs(it.arrived_ns - arrived_ns) <= LONGEST_LATENCY_NS
        ]
        if not near:
            return ()
        first, last = near[0], near[-1]
        share = (at_ns - time_ns(first)) / (time_ns(last) - time_ns(first) or math.inf)
        ends = zip(up_of(*first.orientation), up_of(*last.orientation), strict=True)
        return tuple(start + share * (end - start) for start, end in ends)

    def _mounting(self, base_frame: str) -> Floats | None:
        if (pose := self._frames.pose(self._frame or base_frame, base_frame)) is not None:
            return pose[:3, :3]
        if not self._warn:
            return None
        self._warn(
            f"the Imu is taken to be aligned with {base_frame}; "
            f"put its frame {self._frame} on /tf_static"
        )
        return np.eye(3)
