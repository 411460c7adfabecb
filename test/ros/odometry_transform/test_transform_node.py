"""odometry_transform over real DDS."""

import cmath
import math
from itertools import count

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from geometry_msgs.msg import Quaternion, TransformStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from tf2_msgs.msg import TFMessage


def turned(yaw_rad):
    return Quaternion(z=math.sin(yaw_rad / 2), w=math.cos(yaw_rad / 2))


def odometry(frames, step, position_m, yaw_rad=0.0):
    message = Odometry(child_frame_id=frames[1])
    message.header.frame_id, message.header.stamp.sec = frames[0], 1000 + step
    pose = message.pose.pose
    pose.position.x, pose.position.y = position_m.real, position_m.imag
    pose.orientation = turned(yaw_rad)
    return message


def static(parent, child, x_m, yaw_rad):
    stamped = TransformStamped(child_frame_id=child)
    stamped.header.frame_id = parent
    stamped.transform.translation.x, stamped.transform.rotation = x_m, turned(yaw_rad)
    return stamped


def test_it_removes_the_lever_arm_that_a_chain_of_static_transforms_gives(ros):
    ekf = ros.node.create_publisher(Odometry, "odometry/local", 10)
    antenna = ros.node.create_publisher(Odometry, "odometry/continuous", 10)
    heard, steps = ros.listen(Odometry, "odometry/gnss"), count()

    def spin_on_the_spot():
        step = next(steps)
        for ahead in 0, 1:  # The EKF's output is ahead of the fix.
            ekf.publish(odometry(("odom", "base_link"), step + ahead, 3 + 4j, 0.3 * (step + ahead)))
        antenna.publish(odometry(("gps_odom", "gps"), step, (0.5 + 0.2j) * cmath.exp(0.3j * step)))

    ros.start("odometry_transform")
    ros.wait(lambda: spin_on_the_spot() or "from base_link to gps" in ros.log())
    assert not heard
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    chain = [static("base_link", "mast", 0.5, math.pi / 2), static("mast", "gps", 0.2, 0.0)]
    ros.node.create_publisher(TFMessage, "/tf_static", latched).publish(TFMessage(transforms=chain))
    ros.wait(lambda: spin_on_the_spot() or len(heard) >= 10)
    for message in heard:
        assert (message.header.frame_id, message.child_frame_id) == ("odom", "base_link")
        position = message.pose.pose.position
        assert (position.x, position.y) == pytest.approx((3, 4))
