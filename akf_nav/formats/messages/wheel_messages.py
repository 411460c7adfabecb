"""Wheel odometry in messages: the robot's own Odometry, and the node's copy in GPS time.

Objects of rclpy and of rosbags have the same attributes, so neither library is imported.
"""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.messages.headers import cdr_header, make_header, stamp_ns
from akf_nav.formats.messages.orientation import quaternion, tilt_of, up_of, yaw_of
from akf_nav.gnss.time import GpsTime
from akf_nav.ublox.drivers import LITTLE_ENDIAN_CDR, Make

ODOMETRY = "nav_msgs/msg/Odometry"
TF_MESSAGE = "tf2_msgs/msg/TFMessage"
MAP_FRAME, BASE_FRAME = "map", "base_link"


class StampedWheels(NamedTuple):
    """What is needed of an Odometry."""

    stamp_ns: int
    pose: tuple[float, float, float]  # x, y and yaw.
    frame: str
    child_frame: str
    tilt_rad: tuple[float, ...] = ()  # The roll and the pitch, if they are measured.

    @classmethod
    def from_ros(cls, odometry: Any) -> StampedWheels:
        header, pose = odometry.header, odometry.pose.pose
        planar = pose.position.x, pose.position.y, yaw_rad(pose.orientation)
        frames = header.frame_id, odometry.child_frame_id
        return cls(stamp_ns(odometry), planar, *frames, _tilt_rad(pose.orientation))

    @classmethod
    def from_cdr(cls, serialized: bytes) -> StampedWheels | None:
        """A serialized Odometry, without the cost of its objects. None for another encoding."""
        if not serialized.startswith(LITTLE_ENDIAN_CDR):
            return None
        at_ns, (frame, child), at = cdr_header(serialized, frames=2)
        x_m, y_m, _, *turn = struct.unpack_from("<7d", serialized, at)
        return cls(at_ns, (x_m, y_m, yaw_of(*turn)), frame, child, tilt_of(*up_of(*turn)))

    @classmethod
    def from_transform(cls, stamped: Any) -> StampedWheels:
        place, turn = stamped.transform.translation, stamped.transform.rotation
        # Rounded, so that a player's trip through a quaternion changes no bit.
        planar = place.x, place.y, round(yaw_rad(turn), 9)
        frames = stamped.header.frame_id, stamped.child_frame_id
        return cls(stamp_ns(stamped), planar, *frames, _tilt_rad(turn))


@dataclass(frozen=True)
class DatedWheels:
    """A TFMessage whose stamps are GPS time, so that it means the same live and in any replay.

    Its first transform is a pose, which is level unless its tilt is measured. The second is the
    lever arm, with an empty child frame if that is unknown, and is stamped with the time from
    which an epoch may use the message. Any others are later poses.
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
            transform(make, at_ns, (frame, child), (x_m, y_m, 0.0), yaw, tilt_rad)
            for at_ns, (x_m, y_m, yaw), frame, child, tilt_rad in self.wheels
        ]
        arm_m = self.antenna_offset_m or (0.0, 0.0, 0.0)
        frames = self.wheels[-1].child_frame, self.antenna_frame if self.antenna_offset_m else ""
        transforms.insert(1, transform(make, self.usable_ns, frames, arm_m, 0.0))
        return make(self.TYPE, transforms=transforms)

    @property
    def poses(self) -> list[WheelPose]:
        offset_m, usable_s = self.antenna_offset_m, self.usable_ns / 1e9
        return [
            WheelPose(GpsTime.from_seconds(at_ns / 1e9), *pose, offset_m, usable_s, tilt_rad)
            for at_ns, pose, _, _, tilt_rad in self.wheels
        ]


def transform(
    make: Make,
    at_ns: int,
    frames: tuple[str, str],
    place_m: tuple[float, ...],
    yaw: float,
    tilt_rad: tuple[float, ...] = (),
) -> Any:
    """A TransformStamped, from the parent frame to the child."""
    x, y, z = map(float, place_m)
    return make(
        "geometry_msgs/msg/TransformStamped",
        header=make_header(make, at_ns, frames[0]),
        child_frame_id=frames[1],
        transform=make(
            "geometry_msgs/msg/Transform",
            translation=make("geometry_msgs/msg/Vector3", x=x, y=y, z=z),
            rotation=make("geometry_msgs/msg/Quaternion", **quaternion(yaw, *tilt_rad)),
        ),
    )


def yaw_rad(q: Any) -> float:
    """Of a quaternion of any length. NaN if it is zero or not finite."""
    return yaw_of(q.x, q.y, q.z, q.w)


def _tilt_rad(q: Any) -> tuple[float, ...]:
    return tilt_of(*up_of(q.x, q.y, q.z, q.w))
