"""Wheel odometry in messages: the robot's own Odometry, and the node's copy in GPS time.

Objects of rclpy and of rosbags have the same attributes, so neither library is imported.
"""

from __future__ import annotations

import math
import struct
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.messages.headers import make_header, stamp_ns
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.drivers import LITTLE_ENDIAN_CDR, Make

ODOMETRY = "nav_msgs/msg/Odometry"
TF_MESSAGE = "tf2_msgs/msg/TFMessage"
MAP_FRAME = "map"


def why_not_wheels(frame: str, own_frames: tuple[str, ...] = ()) -> str | None:
    if frame.rpartition("/")[2] != MAP_FRAME and frame not in own_frames:
        return None
    return (
        f"the wheel odometry is in the frame {frame}, which would feed the fix back to itself, so "
        "it is left out; give the odometry of the odom frame"
    )


class StampedWheels(NamedTuple):
    """What is needed of an Odometry."""

    stamp_ns: int
    pose: tuple[float, float, float]  # x, y and yaw.
    frame: str
    child_frame: str

    @classmethod
    def from_ros(cls, odometry: Any) -> StampedWheels:
        header, pose = odometry.header, odometry.pose.pose
        planar = pose.position.x, pose.position.y, yaw_rad(pose.orientation)
        return cls(stamp_ns(odometry), planar, header.frame_id, odometry.child_frame_id)

    @classmethod
    def from_cdr(cls, serialized: bytes) -> StampedWheels | None:
        """A serialized Odometry, without the cost of its objects. None for another encoding."""
        if not serialized.startswith(LITTLE_ENDIAN_CDR):
            return None
        body, at, frames = serialized[4:], 8, []
        for _ in range(2):  # A string is its length, which counts a final zero, and its bytes.
            start = at + -at % 4 + 4
            at = start + int.from_bytes(body[start - 4 : start], "little")
            frames.append(body[start : at - 1].decode())
        seconds, nanoseconds = struct.unpack_from("<iI", body)
        x_m, y_m, _, *turn = struct.unpack_from("<7d", body, at + -at % 8)
        return cls(seconds * 10**9 + nanoseconds, (x_m, y_m, _yaw_rad(*turn)), *frames)

    @classmethod
    def from_transform(cls, stamped: Any) -> StampedWheels:
        header, place = stamped.header, stamped.transform.translation
        # Rounded, so that a player's trip through a quaternion changes no bit.
        planar = place.x, place.y, round(yaw_rad(stamped.transform.rotation), 9)
        return cls(stamp_ns(stamped), planar, header.frame_id, stamped.child_frame_id)


@dataclass(frozen=True)
class DatedWheels:
    """A TFMessage whose stamps are GPS time, so that it means the same live and in any replay.

    Its first transform is a pose. The second is the lever arm, with an empty child frame if that
    is unknown, and is stamped with the time from which an epoch may use the message. Any others
    are later poses.
    """

    TOPIC: ClassVar[str] = "wheels/gps_time"  # Under the node's name.
    TYPE: ClassVar[str] = TF_MESSAGE

    wheels: tuple[StampedWheels, ...]
    usable_ns: int
    antenna_frame: str = ""
    antenna_offset_m: tuple[float, ...] = ()

    @classmethod
    def from_ros(cls, message: Any) -> DatedWheels:
        first, antenna, *later = message.transforms
        wheels = tuple(map(StampedWheels.from_transform, (first, *later)))
        arm = antenna.transform.translation
        offset_m = (arm.x, arm.y, arm.z) if antenna.child_frame_id else ()
        return cls(wheels, stamp_ns(antenna), antenna.child_frame_id, offset_m)

    def to_ros(self, make: Make) -> Any:
        transforms = [
            transform(make, at_ns, (frame, child), (x_m, y_m, 0.0), yaw)
            for at_ns, (x_m, y_m, yaw), frame, child in self.wheels
        ]
        arm_m = self.antenna_offset_m or (0.0, 0.0, 0.0)
        frames = self.wheels[-1].child_frame, self.antenna_frame if self.antenna_offset_m else ""
        transforms.insert(1, transform(make, self.usable_ns, frames, arm_m, 0.0))
        return make(self.TYPE, transforms=transforms)

    @property
    def poses(self) -> list[WheelPose]:
        offset_m, usable_s = self.antenna_offset_m, self.usable_ns / 1e9
        return [
            WheelPose(GpsTime.from_seconds(it.stamp_ns / 1e9), *it.pose, offset_m, usable_s)
            for it in self.wheels
        ]


def transform(
    make: Make, at_ns: int, frames: tuple[str, str], place_m: tuple[float, ...], yaw: float
) -> Any:
    """A level TransformStamped, from the parent frame to the child."""
    x, y, z = map(float, place_m)
    quaternion = {"x": 0.0, "y": 0.0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    return make(
        "geometry_msgs/msg/TransformStamped",
        header=make_header(make, at_ns, frames[0]),
        child_frame_id=frames[1],
        transform=make(
            "geometry_msgs/msg/Transform",
            translation=make("geometry_msgs/msg/Vector3", x=x, y=y, z=z),
            rotation=make("geometry_msgs/msg/Quaternion", **quaternion),
        ),
    )


def yaw_rad(q: Any) -> float:
    """Of a quaternion of any length. NaN if it is zero or not finite."""
    return _yaw_rad(q.x, q.y, q.z, q.w)


def _yaw_rad(x: float, y: float, z: float, w: float) -> float:
    sine, cosine = 2 * (w * z + x * y), w * w + x * x - y * y - z * z
    return math.atan2(sine, cosine) if 0 < abs(sine) + abs(cosine) < math.inf else math.nan
