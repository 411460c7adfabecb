"""localization.launch.py's helper, with the real robot_localization."""

import math
import os

import pytest

pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")
pytest.importorskip("robot_localization", reason="robot_localization has no wheel")

import numpy as np
from nav_msgs.msg import Odometry
from ros.launches import launched, listen_to_static, process_id
from sensor_msgs.msg import Imu, NavSatFix, NavSatStatus
from tf2_msgs.msg import TFMessage

from akf_nav.formats.messages.headers import make_header
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.driver_messages import make
from akf_nav.ros.node.output_messages import tf_message

DATUM = Geodetic(51.0, -1.25, 0.0)
ANTENNA_M = np.array([10.0, 20.0, 0.0])


class ParkedRobot:
    """It faces north. Its wheels state no variances."""

    def __init__(self, ros):
        self.has_heading, self.enu_m = False, (1.0, 2.0)
        self._clock = ros.node.get_clock()
        kinds = {"akf_nav/fix": NavSatFix, "akf_nav/odometry": Odometry, "odom": Odometry}
        kinds |= {"/tf": TFMessage, "akf_nav/heading": Imu}
        self._publishers = [ros.node.create_publisher(it, name, 1) for name, it in kinds.items()]
        ros.node.create_timer(0.2, self._publish)

    def _publish(self):
        now_ns = self._clock.now().nanoseconds
        fix = NavSatFix(header=make_header(make, now_ns, "gps"), status=NavSatStatus(status=0))
        place = Geodetic.from_ecef(DATUM.ecef_m() + ANTENNA_M @ DATUM.enu_axes())
        fix.latitude, fix.longitude, fix.altitude = place
        fix.position_covariance = 0.01 * np.eye(3).ravel()
        enu = Odometry(header=make_header(make, now_ns, "gps_enu"))
        enu.pose.pose.position.x, enu.pose.pose.position.y = self.enu_m
        wheels = Odometry(header=make_header(make, now_ns, "odom"), child_frame_id="base_link")
        heading = Imu(header=make_header(make, now_ns, "base_link"))
        heading.orientation.z = heading.orientation.w = math.sqrt(0.5)
        heading.orientation_covariance = 1e-4 * np.eye(3).ravel()
        frames = tf_message(now_ns, ("odom", "base_link"), (0, 0, 0), 0.0)
        messages = [fix, enu, wheels, frames] + [heading] * self.has_heading
        for publisher, message in zip(self._publishers, messages, strict=False):
            publisher.publish(message)


def test_the_ekfs_first_pose_is_right_also_after_a_respawn(ros):
    robot, poses = ParkedRobot(ros), ros.listen(Odometry, "odometry/filtered")
    arguments = {"heading": "gnss", "datum": "51,-1.25", "antenna": "1,0,0", "respawn": "true"}
    positions = ros.listen(Odometry, "odometry/gps")
    with launched(ros, "localization", **arguments):
        ros.wait_for_log("Filter is disabled")
        ros.wait_for_log("twist has a variance of zero")
        ros.wait(lambda: positions and positions[-1].pose.covariance[0] > 0.5)  # The lever arm.
        assert not poses
        robot.has_heading = True
        ros.wait_for("filtered", 10)
        os.kill(process_id(ros, "ekf_node"), 9)
        ros.wait(lambda: ros.log().count("Enabling filter") == 2)
        ros.wait_for("filtered", len(poses) + 10)
    for pose in (it.pose.pose for it in poses):
        assert (pose.position.x, pose.position.y) == pytest.approx((10, 19), abs=0.05)
        assert pose.orientation.z == pytest.approx(math.sqrt(0.5), abs=0.01)


def test_gps_enu_lies_in_the_map_at_its_own_datum_and_follows_a_new_one(ros):
    robot, static = ParkedRobot(ros), listen_to_static(ros, "/tf_static")

    def lies_at(*place_m):
        shift = static["gps_enu"].transform.translation
        return (shift.x, shift.y) == pytest.approx(place_m, abs=0.02)

    with launched(ros, "localization", datum="51,-1.25", antenna="0,0,0"):
        ros.wait(lambda: "gps_enu" in static and lies_at(9, 18))
        robot.enu_m = 0.0, 0.0
        ros.wait(lambda: lies_at(10, 20))
    assert static["gps_enu"].header.frame_id == "map"
