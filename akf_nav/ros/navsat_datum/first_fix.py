"""Wait for a fix on gps/fix, write it as navsat_transform's datum to a parameter file, and exit."""

from __future__ import annotations

import argparse
import math
from functools import partial
from pathlib import Path

import yaml
from rclpy.qos import qos_profile_sensor_data
from rclpy.utilities import remove_ros_args
from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.formats.files.output import atomic_write
from akf_nav.ros.executable import Executable, run_executable

_COLD_START_S = 60.0  # A receiver that has just been switched on may need this long.


class NavsatDatum(Executable):
    def __init__(self, output: Path) -> None:
        super().__init__("navsat_datum")
        self._output = output
        self._datum: list[float] = []
        self._fixes = self.create_subscription(
            NavSatFix, "gps/fix", self._on_fix, qos_profile_sensor_data
        )

    def run(self) -> None:
        topic = self._fixes.topic_name
        self.get_logger().info(f"Waiting for a fix on {topic}, to be the origin of the map")
        while not self.spin_until(lambda: self._datum, _COLD_START_S):
            self.warn(f"No fix on {topic} yet: check akf_nav's diagnostics, and fix_topic")
        parameters = {"wait_for_datum": True, "datum": self._datum}
        with atomic_write(self._output) as stream:
            yaml.safe_dump({"/**": {"ros__parameters": parameters}}, stream)
        self.get_logger().info("The map's datum is [{:.9f}, {:.9f}, {}]".format(*self._datum))

    def _on_fix(self, fix: NavSatFix) -> None:
        is_finite = math.isfinite(fix.latitude) and math.isfinite(fix.longitude)
        if is_finite and fix.status.status >= NavSatStatus.STATUS_FIX:
            self._datum = [fix.latitude, fix.longitude, 0.0]  # A yaw of zero: x points east.


def main() -> int:
    parser = argparse.ArgumentParser(prog="navsat_datum", description=__doc__)
    parser.add_argument("output", type=Path, help="the parameter file to write")
    return run_executable(partial(NavsatDatum, parser.parse_args(remove_ros_args()[1:]).output))
