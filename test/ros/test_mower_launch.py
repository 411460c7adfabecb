"""driver:=simulated and the worked example, on the real launch packages and Nav2."""

import os

import numpy as np
import pytest
import yaml

pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")

from geometry_msgs.msg import PoseWithCovarianceStamped, Quaternion, Twist, TwistStamped, Vector3
from ros.launches import launched, needs, parameter, parameter_file, process_id
from ros.mowing import LANE_LENGTH_M, LANES, SHIPPED, Lawn
from sensor_msgs.msg import Imu
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage

from akf_nav.formats.bags.reader import read_bag
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.messages.heading_messages import DatedHeading
from akf_nav.formats.messages.wheel_messages import DatedWheels
from akf_nav.ros.installed import is_installed

NEEDS_NAV2 = needs(
    "nav2_controller", "nav2_regulated_pure_pursuit_controller", "nav2_lifecycle_manager"
)


def test_the_simulated_mower_is_placed_in_its_shed_and_keeps_off_a_real_robots_files(ros):
    own = {"state_file": "real.state", "ephemeris_cache": "real.cache", "precise_sigma_m": 0.3}
    file, frames = parameter_file(ros, {"/**/akf_nav": own}), ros.listen(TFMessage, "/tf")
    with launched(ros, "receiver", driver="simulated", params_file=file) as launch:
        ros.wait(lambda: any(it.transforms[0].header.frame_id == "map" for it in frames))
        assert parameter(ros, "akf_nav", "precise_sigma_m") == 0.3
        kept = [parameter(ros, "akf_nav", name) for name in ("state_file", "ephemeris_cache")]
        assert ros.interrupt(launch) == 0
    assert not [path for path in kept if os.path.exists(os.path.dirname(path))]
    assert not [*ros.folder.glob("real.*"), *ros.folder.glob("home/akf_nav")]


def places_m(solution_csv):
    """Not the text: a busy recorder may put wheels after their epoch, which moves last digits."""
    return np.genfromtxt(solution_csv, delimiter=",", skip_header=1, usecols=(4, 5, 6))


@needs("ros2bag")
def test_both_players_repeat_a_live_run_with_a_dock_an_imu_and_an_initial_pose(ros):
    bag, live, lawn = ros.folder / "bag", ros.folder / "live.csv", Lawn(ros)
    kinds = {"cmd_vel": Twist, "imu/data": Imu, "akf_nav/initialpose": PoseWithCovarianceStamped}
    commands, tilts, headings = (ros.node.create_publisher(it, to, 1) for to, it in kinds.items())
    rolled, westward = Imu(orientation=Quaternion(x=0.05, w=0.99875)), PoseWithCovarianceStamped()
    rolled.header.frame_id, westward.pose.pose.orientation = "base_link", Quaternion(z=1.0, w=0.0)
    backwards = Twist(linear=Vector3(x=-0.5))

    def publish_tilt():
        rolled.header.stamp = ros.node.get_clock().now().to_msg()
        tilts.publish(rolled)

    ros.node.create_timer(0.05, publish_tilt)
    file = parameter_file(ros, {"/**/akf_nav": {"output": str(live)}})
    arguments = {"driver": "simulated", "imu": "imu/data", "record": bag, "params_file": file}
    with launched(ros, "receiver", **arguments) as launch:
        ros.wait_for_log("Ready")
        headings.publish(westward)
        ros.wait(lambda: commands.publish(backwards) or abs(lawn.place_m) > 2.5)
        ros.wait_for_log("Fix, from")
        ros.wait(lambda: commands.publish(backwards) or abs(lawn.place_m) > 4)
        assert ros.call(SetBool, "simulated_mower/plug_receiver", data=False).success
        lawn.wait_for_rest()
        assert ros.interrupt(launch) == 0
    last = {type(it): it for it in read_bag(bag, pytest.fail)}
    assert last[DatedAnchor].is_docked
    assert DatedHeading in last
    assert last[DatedWheels].wheels[-1].tilt_rad[0] == pytest.approx(0.1, abs=0.01)
    for player in "builtin", "rosbag2":
        output = ros.folder / f"{player}.csv"
        arguments = {"player": player, "rate": 5, "params_file": SHIPPED, "output": output}
        with launched(ros, "replay", bag=bag, **arguments) as launch:
            assert ros.exit_status(launch) == 0
        assert places_m(output) == pytest.approx(places_m(live), abs=0.001, nan_ok=True)
    assert output.read_text() == (ros.folder / "builtin.csv").read_text()


@pytest.mark.skipif(is_installed("nav2_controller"), reason="Nav2 is installed")
def test_without_nav2_the_example_names_the_follower_and_starts_nothing(ros):
    with launched(ros, "mower") as launch:
        assert ros.exit_status(launch) != 0
    assert "controller:=follower" in ros.log()
    assert "process started" not in ros.log()


@NEEDS_NAV2
def test_nav2_mows_and_docks_in_a_namespace_through_a_crash_and_an_unplugged_receiver(ros):
    file = parameter_file(ros, {"/**/mission": {"lanes": LANES, "lane_length_m": LANE_LENGTH_M}})
    lawn = Lawn(ros, "/r1")
    with launched(ros, "mower", params_file=file, namespace="r1", namespace_tf="true") as launch:
        lawn.wait_for_lane(1)
        assert ros.node.count_publishers("/tf") == ros.node.count_subscribers("/tf") == 0
        os.kill(process_id(ros, "akf_nav_node"), 9)
        lawn.wait_for_lane(2)
        lawn.unplug_for(3.0)
        assert ros.exit_status(launch) == 0
    assert "The mission is complete" in ros.log()
    lawn.check()


@pytest.mark.parametrize("controller", [pytest.param("nav2", marks=NEEDS_NAV2), "follower"])
def test_a_robot_with_topics_and_a_datum_of_its_own_mows_and_docks(ros, controller):
    """The simulated mower stands in for a real one, which the launch does not start."""
    own = yaml.safe_load(SHIPPED.read_text())["/**/akf_nav"]["ros__parameters"]
    route = {"lanes": LANES, "lane_length_m": LANE_LENGTH_M}
    own["datum"] = [47.2852, 8.566, 548.0]
    file = parameter_file(ros, {"/**/akf_nav": own, "/**/mission": route})
    topics = {"wheels": "base/odom", "docked": "charging", "cmd_vel": "base/cmd_vel"}
    remappings = "odom:=base/odom", "docked:=charging", "cmd_vel:=base/cmd_vel"
    ros.start("simulated_mower", "--ros-args", *(it for rule in remappings for it in ("-r", rule)))
    lawn, commands = Lawn(ros), ros.listen(TwistStamped, "base/cmd_vel")
    arguments = {"driver": "none", "controller": controller, "stamped": "true", "params_file": file}
    with launched(ros, "mower", **arguments, **topics) as launch:
        lawn.wait_for_lane(1)
        assert commands
        assert ros.node.count_subscribers("/odom") == 0
        lawn.wait_for_lane(2)
        assert ros.exit_status(launch) == 0
    assert "The mission is complete" in ros.log()
    lawn.check()
