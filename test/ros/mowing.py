"""Watches the simulated mower on its mission, and does it harm on the way.

benchmarks/mowing.py uses it too.
"""

import cmath
from pathlib import Path

import numpy as np
from nav_msgs.msg import Odometry
from std_srvs.srv import SetBool

from akf_nav.ros.mission.route import Pose, mowing
from akf_nav.simulation.mower import DOCK_YAW_RAD

LANES, LANE_LENGTH_M = 2, 4.0
DOCK_LIMIT_M = LANE_LIMIT_M = 0.10
_DOCK = Pose(0j, cmath.rect(1, DOCK_YAW_RAD))  # In the truth's frame.
SHIPPED = Path(__file__).parents[2] / "config" / "simulated.yaml"


def start_node(ros):
    """As driver:=simulated does, but without launch."""
    inputs = "-r", "~/wheels:=odom", "-r", "~/docked:=docked"
    files = {key: ros.folder / key for key in ("state_file", "ephemeris_cache")}
    return ros.start("node", "--ros-args", "--params-file", SHIPPED, *inputs, **files)


class Lawn:
    def __init__(self, ros, namespace=""):
        self._ros, self._mower = ros, f"{namespace}/simulated_mower"
        self._truth = ros.listen(Odometry, f"{self._mower}/truth")

    @property
    def place_m(self):
        return _place_m(self._truth[-1])

    def wait_for_lane(self, number):
        """Until the mower is well under way in it."""
        for step in "Standing", "Mowing lane 1", f"Mowing lane {number}":
            self._ros.wait_for_log(step)
        self._ros.wait(lambda: self._truth and abs(self._truth[-1].twist.twist.linear.x) > 0.4)

    def wait_for_rest(self):
        self._ros.wait(lambda: self._truth[-1].twist.twist.linear.x == 0)

    def unplug_for(self, span_s):
        assert self._ros.call(SetBool, f"{self._mower}/plug_receiver", data=False).success
        self._ros.wait_for("truth", len(self._truth) + round(20 * span_s))
        assert self._ros.call(SetBool, f"{self._mower}/plug_receiver", data=True).success

    def rms_across_lanes_m(self, lanes=LANES, lane_length_m=LANE_LENGTH_M):
        """Of every 10 cm of each lane, as the mower first gets there."""
        track_m, errors_m = map(_place_m, self._truth), []
        for leg in mowing(_DOCK, lanes, lane_length_m):
            if leg.name.startswith("Mowing"):
                offsets_m = map(leg.offset_m, track_m)
                next(it for it in offsets_m if abs(it) < 0.25)
                for along_m in np.arange(0.1, leg.length_m - 0.15, 0.1):
                    errors_m.append(next(it.imag for it in offsets_m if it.real > along_m))
        return np.sqrt(np.mean(np.square(errors_m)))

    def check(self):
        assert abs(self.place_m) < DOCK_LIMIT_M
        assert self.rms_across_lanes_m() < LANE_LIMIT_M


def _place_m(odometry):
    return complex(odometry.pose.pose.position.x, odometry.pose.pose.position.y)
