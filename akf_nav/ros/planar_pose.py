"""What is needed of an Odometry that has waited in an Inbox."""

from __future__ import annotations

from akf_nav.formats.messages.wheel_messages import StampedWheels
from akf_nav.ros.inbox import Received


def planar_pose(odometry: Received) -> StampedWheels:
    in_place = StampedWheels.from_cdr(odometry.serialized)
    return in_place or StampedWheels.from_ros(odometry.deserialized())
