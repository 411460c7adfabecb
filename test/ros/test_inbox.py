"""Inbox and Outlet over real DDS."""

import time

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from rclpy.duration import Duration
from ros.bench import PATIENCE_S
from std_msgs.msg import Int32

from akf_nav.ros.inbox import Inbox
from akf_nav.ros.outlet import Outlet


def test_a_burst_waits_through_the_executors_spins_and_is_taken_once_with_its_times(
    ros, executable
):
    inbox = Inbox(executable, Int32, "numbers", 300)
    publisher = ros.node.create_publisher(Int32, "numbers", 300)
    ros.wait(publisher.get_subscription_count)
    assert inbox.take() == []
    before_ns = time.time_ns()
    for number in range(300):
        publisher.publish(Int32(data=number))
    assert publisher.wait_for_all_acked(Duration(seconds=PATIENCE_S))
    after_ns = time.time_ns()
    for _ in range(10):
        executable.spin_once()
    taken = inbox.take()
    assert [it.deserialized().data for it in taken] == list(range(300))
    assert all(before_ns <= it.sent_ns <= after_ns for it in taken)
    assert all(it.sent_ns <= it.received_ns <= after_ns for it in taken if it.received_ns)
    assert inbox.take() == []


def test_a_message_is_built_only_for_a_subscriber(ros, executable):
    outlet = Outlet(executable, Int32, "numbers")
    outlet.offer(pytest.fail, "built for nobody")
    heard = ros.listen(Int32, "numbers")
    ros.wait(lambda: outlet.offer(Int32, data=7) or heard)
    assert heard[0].data == 7
