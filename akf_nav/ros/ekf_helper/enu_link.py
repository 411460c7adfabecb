"""The static transform from the EKF's map to gps_enu, whose datums may differ."""

from __future__ import annotations

import numpy as np
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix
from tf2_msgs.msg import TFMessage

from akf_nav.formats.messages.wheel_messages import transform
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import make
from akf_nav.ros.ekf_helper.map_frame import MapFrame
from akf_nav.ros.ekf_helper.newest import Newest
from akf_nav.ros.executable import Executable
from akf_nav.ros.outlet import LATCHED

_MOVED_M = 0.001


class EnuLink:
    """It is checked again and again, since without a datum each start of akf_nav has a new one."""

    def __init__(self, node: Executable, frame: MapFrame) -> None:
        self._map, self._fixes = frame, Newest(node, NavSatFix, "gps/fix")
        self._odometry = Newest(node, Odometry, "odometry/enu")
        self._static = node.create_publisher(TFMessage, "/tf_static", LATCHED)
        self._origin_m: complex | None = None

    def update(self) -> None:
        fix, odometry = self._fixes.get(), self._odometry.get()
        if not (fix and odometry and fix.header.stamp == odometry.header.stamp):
            return
        origin_m = self._map.place_m(_datum(fix, odometry))
        if self._origin_m is None or abs(origin_m - self._origin_m) > _MOVED_M:
            self._origin_m, frames = origin_m, (self._map.name, odometry.header.frame_id)
            link = transform(make, 0, frames, (origin_m.real, origin_m.imag, 0), -self._map.yaw_rad)
            self._static.publish(TFMessage(transforms=[link]))


def _datum(fix: NavSatFix, odometry: Odometry) -> Geodetic:
    """Of the odometry, from one epoch's place in both forms."""
    datum = antenna = Geodetic(fix.latitude, fix.longitude, fix.altitude)
    position = odometry.pose.pose.position
    enu_m = np.array([position.x, position.y, position.z])
    for _ in range(3):  # The axes are the datum's own.
        datum = Geodetic.from_ecef(antenna.ecef_m() - enu_m @ datum.enu_axes())
    return datum
