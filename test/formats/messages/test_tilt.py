"""Roll and pitch, against rotation matrices."""

import math

import numpy as np
import pytest

pytest.importorskip("rosbags")

from formats.bags.robot_bags import imu, odometry, static_frames

from akf_nav.formats.bags.writer import make
from akf_nav.formats.messages.frame_tree import FrameTree, pose_matrix
from akf_nav.formats.messages.imu_messages import Inclinometer, StampedImu
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels, transform


def rotation(yaw, roll=0.0, pitch=0.0):
    def about(axis, angle):
        matrix, (i, j) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
        matrix[i, i] = matrix[j, j] = math.cos(angle)
        matrix[j, i], matrix[i, j] = math.sin(angle), -math.sin(angle)
        return matrix

    return about(2, yaw) @ about(1, pitch) @ about(0, roll)


def sway_rad(at_s):
    return 0.05 * math.sin(6 * at_s), 0.2 + 0.03 * math.cos(4 * at_s)


def inclinometer(mounting=(0, 0, 0), off_s=0.0, warn=pytest.fail, is_on_tf=True, **fields):
    """It has heard 100 Hz for the two seconds from 100 s on."""
    frames = FrameTree()
    if is_on_tf:
        frames.add(static_frames((("base_link", "imu"), (0.1, 0, 0.2), mounting[0], mounting[1:])))
    found = Inclinometer(frames, warn)
    for at_s in np.arange(100, 102, 0.01):
        up = (rotation(0.7, *sway_rad(at_s)) @ rotation(*mounting))[2]
        own_rad = math.atan2(up[1], up[2]), -math.asin(up[0])
        found.add(StampedImu.from_ros(imu(at_s + off_s, own_rad, "imu", **fields)), ns(at_s))
    return found


def ns(at_s):
    return round(at_s * 1e9)


def test_a_transform_turns_as_ros_does():
    turned = pose_matrix(transform(make, 0, ("a", "b"), (0, 0, 0), 2.0, (0.3, -0.2)).transform)
    assert turned[:3, :3] == pytest.approx(rotation(2.0, 0.3, -0.2))


@pytest.mark.parametrize(
    ("given_rad", "tilt_rad"),
    [
        ((0.3, -0.2), (0.3, -0.2)),
        ((0, 0.1), (0, 0.1)),
        ((0, 0), ()),
        ((1e-12, 0), ()),
        ((3, 0), ()),
    ],
)
def test_an_odometry_has_a_tilt_unless_it_is_planar_or_upside_down(given_rad, tilt_rad):
    wheels = StampedWheels.from_ros(odometry(1, (1, 2, -2.5), given_rad))
    assert wheels.tilt_rad == tilt_rad
    assert wheels.pose == pytest.approx((1, 2, -2.5))


def test_a_recording_keeps_the_tilt_and_a_player_changes_no_bit():
    angles_rad = np.random.default_rng(0).uniform(-1, 1, (300, 3)) * [3.1, 0.5, 0.5]
    sent = [StampedWheels.from_ros(odometry(1, (1, 2, it[0]), it[1:])) for it in angles_rad]
    recorded = DatedWheels.from_ros(DatedWheels(tuple(sent), 5).to_ros(make))
    assert [it.tilt_rad for it in recorded.poses] == [it.tilt_rad for it in sent]
    assert DatedWheels.from_ros(recorded.to_ros(make)) == recorded


@pytest.mark.parametrize("mounting", [(0, 0, 0), (1.57, 0, 0), (0.4, math.pi, 0), (-2, 0.3, 1.2)])
@pytest.mark.parametrize("off_s", [0, 0.8, -50, -1000], ids=["same", "0.8", "-50", "no stamps"])
def test_an_imu_gives_the_tilt_of_base_link_in_any_mounting_and_on_any_clock(mounting, off_s):
    found = inclinometer(mounting, off_s)
    for at_s in np.arange(100.003, 101.99, 0.07):
        tilt_rad = found.tilt_rad(ns(at_s), ns(at_s), "base_link")
        assert tilt_rad == pytest.approx(sway_rad(at_s), abs=1e-4)


def test_a_late_pose_gets_the_tilt_of_its_stamp():
    tilt_rad = inclinometer().tilt_rad(ns(101), ns(101.3), "base_link")
    assert tilt_rad == pytest.approx(sway_rad(101), abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "at_s", "text"),
    [
        ({"roll_rad2": -1.0}, 101, "has no orientation"),
        ({}, 103.5, "has stopped"),
        ({"mounting": (0, math.pi, 0), "is_on_tf": False}, 101, "on its side or its back"),
    ],
)
def test_an_imu_that_cannot_tell_says_why(arguments, at_s, text):
    warnings = []
    found = inclinometer(warn=warnings.append, **arguments)
    assert found.tilt_rad(ns(at_s), ns(at_s), "base_link") == ()
    assert text in warnings[-1]


def test_without_its_mounting_only_an_imu_that_was_asked_for_is_used():
    warnings, instant = [], (ns(101), ns(101), "base_link")
    tilt_rad = inclinometer(warn=warnings.append, is_on_tf=False).tilt_rad(*instant)
    assert tilt_rad == pytest.approx(sway_rad(101), abs=1e-4)
    assert "put its frame imu on /tf_static" in warnings[0]
    assert inclinometer(warn=None, is_on_tf=False).tilt_rad(*instant) == ()
