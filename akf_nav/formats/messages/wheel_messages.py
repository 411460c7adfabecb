"""Wheel odometry in messages: the robot's own Odometry, and the node's copy in GPS time.

Objects of rclpy and of rosbags have the same attributes, so neither library is imported.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.drivers import Make

ODOMETRY = "nav_msgs/msg/Odometry"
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
        return cls(_ns(header.stamp), planar, header.frame_id, odometry.child_frame_id)


@dataclass(frozen=True)
class DatedWheels:
    """A TFMessage whose stamps are GPS time, so that it means the same live and in any replay.

    Its first transform is the pose. The second is the lever arm, with an empty child frame if that
    is unknown, and is stamped with the time from which an epoch may use the pose.
    """

    TOPIC: ClassVar[str] = "wheels/gps_time"  # Under the node's name.
    TYPE: ClassVar[str] = "tf2_msgs/msg/TFMessage"

    wheels: StampedWheels
    usable_ns: int
    antenna_frame: str = ""
    antenna_offset_m: tuple[float, ...] = ()

    @classmethod
    def from_ros(cls, message: Any) -> DatedWheels:
        base, antenna = message.transforms
        place, arm = base.transform.translation, antenna.transform.translation
        # Rounded, so that a player's trip through a quaternion changes no bit.
        pose = place.x, place.y, round(yaw_rad(base.transform.rotation), 9)
        wheels = StampedWheels(
            _ns(base.header.stamp), pose, base.header.frame_id, base.child_frame_id
        )
        offset_m = (arm.x, arm.y, arm.z) if antenna.child_frame_id else ()
        return cls(wheels, _ns(antenna.header.stamp), antenna.child_frame_id, offset_m)

    def to_ros(self, make: Make) -> Any:
        stamp_ns, (x_m, y_m, yaw), frame, child = self.wheels
        arm_m = self.antenna_offset_m or (0.0, 0.0, 0.0)
        antenna = self.antenna_frame if self.antenna_offset_m else ""
        transforms = [
            transform(make, stamp_ns, (frame, child), (x_m, y_m, 0.0), yaw),
            transform(make, self.usable_ns, (child, antenna), arm_m, 0.0),
        ]
        return make(self.TYPE, transforms=transforms)

    @property
    def pose(self) -> WheelPose:
        time = GpsTime.from_seconds(self.wheels.stamp_ns / 1e9)
        return WheelPose(time, *self.wheels.pose, self.antenna_offset_m, self.usable_ns / 1e9)


def transform(
    make: Make, stamp_ns: int, frames: tuple[str, str], place_m: tuple[float, ...], yaw: float
) -> Any:
    """A level TransformStamped, from the parent frame to the child."""
    seconds, nanoseconds = divmod(stamp_ns, 10**9)
    stamp = make("builtin_interfaces/msg/Time", sec=seconds, nanosec=nanoseconds)
    x, y, z = map(float, place_m)
    quaternion = {"x": 0.0, "y": 0.0, "z": math.sin(yaw / 2), "w": math.cos(yaw / 2)}
    return make(
        "geometry_msgs/msg/TransformStamped",
        header=make("std_msgs/msg/Header", stamp=stamp, frame_id=frames[0]),
        child_frame_id=frames[1],
        transform=make(
            "geometry_msgs/msg/Transform",
            translation=make("geometry_msgs/msg/Vector3", x=x, y=y, z=z),
            rotation=make("geometry_msgs/msg/Quaternion", **quaternion),
        ),
    )


def yaw_rad(q: Any) -> float:
    """Of a quaternion of any length. NaN if it is zero or not finite."""
    sine, cosine = 2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z
    return math.atan2(sine, cosine) if 0 < abs(sine) + abs(cosine) < math.inf else math.nan


def _ns(stamp: Any) -> int:
    return int(stamp.sec) * 10**9 + int(stamp.nanosec)
