"""Link gps_enu to robot_localization's map, check the wheels' variances, and start its EKF."""

from __future__ import annotations

import argparse
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.utilities import remove_ros_args

from akf_nav.ros.chore import Chore
from akf_nav.ros.ekf_helper.ekf_starter import EkfStarter
from akf_nav.ros.ekf_helper.enu_link import EnuLink
from akf_nav.ros.ekf_helper.map_frame import MapFrame
from akf_nav.ros.ekf_helper.newest import Newest
from akf_nav.ros.executable import Executable, run_executable

_STEP_S, _CHECK_S = 0.2, 1.0
_FORWARD, _YAW_RATE = 0, 35  # In a twist's covariance.


class EkfHelper(Executable):
    def __init__(self, frame: MapFrame, base_link: str, starts_ekf: bool) -> None:
        super().__init__("ekf_helper")
        self._wheels = Newest(self, Odometry, "odom")
        self._fused = [_FORWARD, _YAW_RATE] if starts_ekf else [_FORWARD]
        link = EnuLink(self, frame)
        self._chores = [Chore(_CHECK_S, link.update), Chore(_CHECK_S, self._check_wheels)]
        if starts_ekf:
            self._chores.append(Chore(_STEP_S, EkfStarter(self, frame, base_link).update))

    def run(self) -> None:
        while True:
            self.spin_once(_STEP_S)
            for chore in self._chores:
                chore.do_if_due()

    def _check_wheels(self) -> None:
        if (wheels := self._wheels.get(_CHECK_S)) and not all(wheels.twist.covariance[self._fused]):
            self.warn(
                "The wheels' twist has a variance of zero, so the EKF trusts it over all else: "
                "set twist.covariance in their driver, to about 0.001"
            )


def main() -> int:
    parser = argparse.ArgumentParser(prog="ekf_helper", description=__doc__)
    parser.add_argument("--datum", required=True, type=float, nargs=3, help="navsat_transform's")
    parser.add_argument("--map-frame", default="map", help="the EKF's")
    parser.add_argument("--base-link-frame", default="base_link", help="the EKF's")
    parser.add_argument("--start-ekf", action="store_true", help="once there is a heading")
    args = parser.parse_args(remove_ros_args()[1:])
    frame = MapFrame(args.map_frame, *args.datum)
    return run_executable(partial(EkfHelper, frame, args.base_link_frame, args.start_ekf))
