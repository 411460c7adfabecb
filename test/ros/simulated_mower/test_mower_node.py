import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from nav_msgs.msg import Odometry
from std_msgs.msg import Bool

BACKWARDS = Twist(linear=Vector3(x=-0.5))


def test_it_obeys_either_kind_of_command_and_stops_without_one(ros):
    truth, docked = ros.listen(Odometry, "simulated_mower/truth"), ros.listen(Bool, "docked")
    ros.start("simulated_mower")
    ros.wait(lambda: truth and docked)
    assert docked[-1].data

    def reverse(command):
        publisher = ros.node.create_publisher(type(command), "cmd_vel", 1)
        ros.wait(lambda: publisher.publish(command) or truth[-1].twist.twist.linear.x < -0.4)
        ros.node.destroy_publisher(publisher)
        ros.wait(lambda: truth[-1].twist.twist.linear.x == 0)
        return truth[-1].pose.pose.position.x

    assert 0 < reverse(TwistStamped(twist=BACKWARDS)) < reverse(BACKWARDS)
    ros.wait(lambda: not docked[-1].data)


def test_a_command_that_is_not_finite_moves_nothing(ros):
    truth = ros.listen(Odometry, "simulated_mower/truth")
    publisher = ros.node.create_publisher(Twist, "cmd_vel", 1)
    ros.start("simulated_mower")
    command = Twist(linear=Vector3(x=math.nan))
    ros.wait(lambda: publisher.publish(command) or "cmd_vel is not finite" in ros.log())
    ros.wait_for("truth", len(truth) + 10)
    assert truth[-1].pose.pose.position.x == 0
