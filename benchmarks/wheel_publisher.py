"""A mower's odometry on /odom at 100 Hz, from a process of its own, as on a robot."""

from __future__ import annotations

import argparse
import math
import sys
import time
from itertools import count

from akf_nav.ros.shutdown import child_process  # First: it sets BLAS to one thread.

# isort: split
import numpy as np
from nav_msgs.msg import Odometry

from akf_nav.ros.executable import Executable, run_executable
from akf_nav.simulation.robot import Robot, Stage

RATE_HZ = 100
REMAPPING = "-r", "~/wheels:=/odom"
MOWER = Robot([Stage(10), *[Stage(20, 0.5), Stage(6, 0.2, 0.5)] * 140])  # An hour's lanes.


def publishing_wheels(start_unix_s: float = math.inf):
    """For a `with` block. The mower rests until then."""
    return child_process([sys.executable, __file__, str(start_unix_s)])


class WheelPublisher(Executable):
    def __init__(self, start_unix_s: float) -> None:
        super().__init__("wheels")
        self._start_unix_s = start_unix_s

    def run(self) -> None:
        publisher = self.create_publisher(Odometry, "/odom", 10)
        message, began_s = Odometry(child_frame_id="base_link"), time.monotonic()
        message.header.frame_id, pose = "odom", message.pose.pose
        for sent in count():
            time.sleep(max(began_s + sent / RATE_HZ - time.monotonic(), 0))
            message.header.stamp = self.get_clock().now().to_msg()
            elapsed_s = np.array(time.time() - self._start_unix_s)
            pose.position.x, pose.position.y, yaw_rad = MOWER.odometry(elapsed_s).tolist()
            pose.orientation.z, pose.orientation.w = math.sin(yaw_rad / 2), math.cos(yaw_rad / 2)
            publisher.publish(message)
            if sent % RATE_HZ == 0:
                self.spin_once()  # For Ctrl-C.


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("start_unix_s", type=float)
    start_unix_s = parser.parse_args().start_unix_s
    sys.exit(run_executable(lambda: WheelPublisher(start_unix_s)))
