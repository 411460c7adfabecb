"""The closed loop, without launch or Nav2. It runs in real time, and mostly waits."""

from itertools import count

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from geometry_msgs.msg import Twist, TwistStamped
from ros.mowing import LANE_LENGTH_M, LANES, Lawn, start_node
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from akf_nav.ros.installed import is_installed
from akf_nav.ros.node.output_messages import tf_message
from akf_nav.ros.outlet import LATCHED


def test_it_mows_and_docks_through_a_crash_and_an_unplugged_receiver(ros):
    lawn, node = Lawn(ros), start_node(ros)
    ros.start("simulated_mower")
    mission = ros.start("mission", controller="follower", lanes=LANES, lane_length_m=LANE_LENGTH_M)
    lawn.wait_for_lane(1)
    node.kill()
    lawn.wait_for_rest()
    start_node(ros)
    lawn.wait_for_lane(2)
    lawn.unplug_for(3.0)
    assert ros.exit_status(mission) == 0
    lawn.wait_for_rest()
    lawn.check()
    assert "Paused: no fresh transform from map" in ros.log("mission").partition("lane 1")[2]


def test_it_waits_for_ready_though_the_transforms_come(ros):
    ready = ros.node.create_publisher(Bool, "akf_nav/ready", LATCHED)
    ready.publish(Bool(data=False))
    frames = ros.node.create_publisher(TFMessage, "/tf", 1)
    ros.node.create_timer(0.1, lambda: frames.publish(tf_message(0, ("map", "odom"), (0, 0, 0), 0)))
    ros.start("simulated_mower")
    ros.start("mission", controller="follower")
    ros.wait_for_log("Paused: akf_nav is not ready")
    assert "Going on" not in ros.log()
    ready.publish(Bool(data=True))
    ros.wait_for_log("Going on")


def test_it_backs_straight_out_of_any_dock_with_stamped_commands_and_a_base_footprint(ros):
    commands = ros.listen(TwistStamped, "cmd_vel")
    ros.node.create_publisher(Bool, "akf_nav/ready", LATCHED).publish(Bool(data=True))
    static = ros.node.create_publisher(TFMessage, "/tf_static", LATCHED)
    static.publish(tf_message(0, ("base_footprint", "base_link"), (0.1, 0, 0.2), 0))
    frames = ros.node.create_publisher(TFMessage, "/tf", 10)

    def publish_frames():
        frames.publish(tf_message(0, ("map", "odom"), (30, -40, 0), 1.0))
        frames.publish(tf_message(0, ("odom", "base_footprint"), (2, 1, 0), 0.5))

    ros.node.create_timer(0.1, publish_frames)
    ros.start("mission", controller="follower", enable_stamped_cmd_vel=True)
    ros.wait(lambda: commands and commands[-1].twist.linear.x)
    assert (commands[-1].twist.linear.x, commands[-1].twist.angular.z) == pytest.approx((-0.5, 0))
    assert commands[-1].header.stamp.sec


def test_it_stands_outside_until_a_fix_has_lasted_without_a_break(ros):
    commands, fixes = ros.listen(Twist, "cmd_vel"), ros.node.create_publisher(NavSatFix, "fix", 10)
    ros.node.create_publisher(Bool, "akf_nav/ready", LATCHED).publish(Bool(data=True))
    frames = ros.node.create_publisher(TFMessage, "/tf", 10)

    def publish_frames():
        x_m = -3.0 if any(it.linear.x for it in commands) else 0.0
        frames.publish(tf_message(0, ("map", "odom"), (0, 0, 0), 0.0))
        frames.publish(tf_message(0, ("odom", "base_link"), (x_m, 0, 0), 0.0))

    def publish_fixes(*stamps_s):
        for stamp_s in stamps_s:
            fix = NavSatFix(status=NavSatStatus(status=NavSatStatus.STATUS_FIX))
            fix.header.stamp.sec = stamp_s
            fixes.publish(fix)

    ticks = []
    ros.node.create_timer(0.1, lambda: ticks.append(publish_frames()))
    remapping = "--ros-args", "-r", "akf_nav/fix:=fix"
    ros.start("mission", *remapping, controller="follower", sky_wait_s=3.0)
    ros.wait(fixes.get_subscription_count)
    publish_fixes(1, 2, 3, 9, 10)
    until = len(ticks) + 10
    ros.wait(lambda: len(ticks) > until)
    assert "Mowing" not in ros.log()
    stamps_s = count(11)
    ros.wait(lambda: publish_fixes(next(stamps_s)) or "Mowing lane 1" in ros.log())


@pytest.mark.skipif(is_installed("nav2_msgs"), reason="Nav2 is installed")
def test_without_nav2_it_names_the_follower(ros):
    assert ros.exit_status(ros.start("mission")) == 2
    assert "or set controller to follower" in ros.log()
