"""How poses that have queued are read and dated, on the system clock."""

import math
import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from geometry_msgs.msg import Quaternion
from nav_msgs.msg import Odometry
from rclpy.serialization import serialize_message
from sensor_msgs.msg import Imu

from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.messages.imu_messages import StampedImu
from akf_nav.formats.messages.wheel_messages import StampedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.output_messages import header
from akf_nav.ros.node.wheel_inputs import WheelInputs
from akf_nav.ros.static_frames import StaticFrames


@pytest.mark.parametrize("frame", ["", "ödom", *("f" * length for length in range(1, 9))])
@pytest.mark.parametrize("child", ["", "abc", "base_link"])
def test_a_serialized_odometry_is_read_in_place_at_every_alignment(frame, child):
    odometry = Odometry(header=header(1_700_000_000_123_456_789, frame), child_frame_id=child)
    place, turn = odometry.pose.pose.position, odometry.pose.pose.orientation
    place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w = 1.5, -2.5, 9.0, 0.1, 0.2, 0.3, 0.4
    serialized = serialize_message(odometry)
    assert StampedWheels.from_cdr(serialized) == StampedWheels.from_ros(odometry)
    assert StampedWheels.from_cdr(bytes(2) + serialized[2:]) is None


def test_poses_without_stamps_are_dated_by_their_arrival_and_not_by_the_beat(executable):
    fed, epoch = [], GpsTime(2369, 100.0)
    clock, frames = GpsClock(), StaticFrames(executable)
    inputs = WheelInputs(executable, NodeSettings(), Health(0.0), fed.append, clock, frames)
    clock.note_epoch(Solution(epoch, 18, Status.FIX, None, True), epoch_ns := time.time_ns())
    publisher = executable.create_publisher(Odometry, "~/wheels", 10)  # It delivers at once.
    assert executable.spin_until(publisher.get_subscription_count, math.inf)
    spans_ns = []
    for _ in range(3):
        time.sleep(0.04)
        before_ns = time.time_ns()
        publisher.publish(Odometry())
        spans_ns.append((before_ns, time.time_ns()))
    inputs.take()
    (dated,) = fed
    for wheels, (before_ns, after_ns) in zip(dated.wheels, spans_ns, strict=True):
        assert before_ns <= wheels.stamp_ns - round(epoch.gps_s) * 10**9 + epoch_ns <= after_ns


@pytest.mark.parametrize("frame", ["", *("f" * length for length in range(1, 9))])
def test_a_serialized_imu_is_read_in_place_at_every_alignment(frame):
    imu = Imu(header=header(1_700_000_000_123_456_789, frame))
    imu.orientation, imu.orientation_covariance[0] = Quaternion(x=0.1, y=0.2, z=0.3, w=0.4), -1
    assert StampedImu.from_cdr(serialize_message(imu)) == StampedImu.from_ros(imu)


def test_after_the_system_clock_is_set_the_poses_wait_for_an_epoch(executable, monkeypatch):
    fed, counts, clock = [], [], GpsClock()
    frames = StaticFrames(executable)
    inputs = WheelInputs(executable, NodeSettings(), Health(0.0), fed.append, clock, frames)
    publisher = executable.create_publisher(Odometry, "~/wheels", 10)
    assert executable.spin_until(publisher.get_subscription_count, math.inf)
    steady_ns = time.monotonic_ns
    for tow_s, step_s in (100.0, 0), (None, 2), (None, 2), (101.0, 2):
        if tow_s:
            clock.note_epoch(Solution(GpsTime(2369, tow_s), 18, Status.FIX, None), time.time_ns())
        monkeypatch.setattr(time, "monotonic_ns", lambda by_s=step_s: steady_ns() - by_s * 10**9)
        time.sleep(0.04)  # Or the pose would be thinned out.
        publisher.publish(Odometry())
        inputs.take()
        counts.append(len(fed))
    assert counts == [1, 1, 1, 2]
