"""An executable's main loop, and what it loads in a process of its own."""

import subprocess
import sys

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from std_msgs.msg import Empty

from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.node.input_queue import InputQueue

LIST_THE_NODES_MODULES = """
import sys
from akf_nav.ros.executable import run_executable
from akf_nav.ros.node.navigation_node import NavigationNode

class ListingNode(NavigationNode):
    def run(self):
        print(*sys.modules)

run_executable(ListingNode)
"""


def test_the_node_starts_without_the_optional_tools(ros):
    """rosdep does not install them."""
    command = [sys.executable, "-c", LIST_THE_NODES_MODULES]
    result = subprocess.run(command, cwd=ros.folder, capture_output=True, text=True, timeout=90)
    assert (result.returncode, result.stderr) == (0, "")
    modules = set(result.stdout.split())
    assert "rclpy" in modules
    assert not modules & {"hatanaka", "matplotlib", "rosbags", "tqdm"}


def test_what_a_callback_raises_leaves_the_loop(executable):
    executable.create_timer(0.001, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        executable.sleep(90)


def test_the_executor_waits_on_no_qos_event(executable):
    Inbox(executable, Empty, "queued", 1)
    executable.create_publisher(Empty, "published", 1)
    assert not list(executable.waitables)


def test_rawx_ends_the_wait_and_stays_in_its_queue(executable):
    queue, kind = InputQueue(executable, NodeSettings(), False), "ublox_msgs/msg/RxmRAWX"
    publisher = executable.create_publisher(message_class(kind), "rxmraw", 1)
    assert executable.spin_until(publisher.get_subscription_count, 90)
    assert not queue.is_urgent
    publisher.publish(message_class(kind)(week=2369))
    answers = []
    while not queue.is_urgent:
        executable.spin_once(90, until=lambda: answers.append(queue.is_urgent) or queue.is_urgent)
    assert answers[-1]
    batch = queue.take()
    assert [it.deserialized().week for it in batch] == [2369]
    queue.confirm(batch)
    assert not queue.is_urgent
