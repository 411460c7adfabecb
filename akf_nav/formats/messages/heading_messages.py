"""A heading that the user gives, as the pose of a PoseWithCovarianceStamped."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.wheels.given_heading import GivenHeading
from akf_nav.formats.messages.headers import make_header, stamp_ns
from akf_nav.formats.messages.wheel_messages import MAP_FRAME, yaw_rad
from akf_nav.ublox.drivers import Make

_UNSTATED_RAD2 = math.radians(15) ** 2  # What RViz states.


@dataclass(frozen=True)
class DatedHeading:
    """Its stamp is GPS time, so that it means the same live and in any replay."""

    TOPIC: ClassVar[str] = "initialpose/gps_time"  # Under the node's name.
    TYPE: ClassVar[str] = "geometry_msgs/msg/PoseWithCovarianceStamped"

    gps_ns: int
    yaw_rad: float
    yaw_rad2: float

    @classmethod
    def from_ros(cls, message: Any) -> DatedHeading:
        """Raises InputError unless it holds a yaw."""
        yaw, yaw_rad2 = yaw_rad(message.pose.pose.orientation), float(message.pose.covariance[-1])
        if not (math.isfinite(yaw) and 0 <= yaw_rad2 < math.inf):
            raise InputError(
                "an initial pose is left out, since it has no valid yaw; give a quaternion that is "
                "not zero, and the yaw's variance as the covariance's last number"
            )
        # Rounded, so that a player's trip through a quaternion changes no bit.
        return cls(stamp_ns(message), round(yaw, 9), yaw_rad2 or _UNSTATED_RAD2)

    def to_ros(self, make: Make) -> Any:
        turn = {"z": math.sin(self.yaw_rad / 2), "w": math.cos(self.yaw_rad / 2)}
        pose = make(
            "geometry_msgs/msg/Pose",
            position=make("geometry_msgs/msg/Point", x=0.0, y=0.0, z=0.0),
            orientation=make("geometry_msgs/msg/Quaternion", x=0.0, y=0.0, **turn),
        )
        covariance = np.r_[np.zeros(35), self.yaw_rad2]
        return make(
            self.TYPE,
            header=make_header(make, self.gps_ns, MAP_FRAME),
            pose=make("geometry_msgs/msg/PoseWithCovariance", pose=pose, covariance=covariance),
        )

    @property
    def heading(self) -> GivenHeading:
        return GivenHeading(self.gps_ns / 1e9, self.yaw_rad, math.sqrt(self.yaw_rad2))
