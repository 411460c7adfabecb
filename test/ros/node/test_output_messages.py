import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from std_msgs.msg import Header

from akf_nav.estimation.solution import Estimate
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.node.output_messages import odometry

PLACE = Geodetic(47.0, 8.0, 500.0)


def moving(east_mps, north_mps):
    velocity_mps, covariance = np.array([east_mps, north_mps, 0.0]), np.diag([0.01, 0.04, 0.09])
    estimate = Estimate(PLACE.ecef_m(), PLACE, velocity_mps, np.eye(3), covariance, 0.0)
    return odometry(Header(), "gps", estimate, PLACE)


def test_northward_the_east_variance_lies_across_the_track():
    message = moving(0.0, 10.0)
    assert message.pose.pose.orientation.z == pytest.approx(math.sin(math.pi / 4))
    assert message.twist.covariance[[0, 7, 14]] == pytest.approx([0.04, 0.01, 0.09])
    assert message.pose.covariance[35] == pytest.approx(0.01 / 10**2)


@pytest.mark.parametrize("east_mps", [0.0, -0.3])
def test_at_rest_the_orientation_is_a_unit_quaternion_that_claims_nothing(east_mps):
    message = moving(east_mps, 0.0)
    turn = message.pose.pose.orientation
    assert math.hypot(turn.x, turn.y, turn.z, turn.w) == pytest.approx(1)
    assert message.pose.covariance[35] > math.pi**2
    for covariance in message.pose.covariance, message.twist.covariance:
        assert np.linalg.eigvalsh(covariance.reshape(6, 6)).min() > 0
