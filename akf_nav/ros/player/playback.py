"""Publish a UBX log or a bag as ublox_msgs topics, with /clock, at a chosen rate."""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from rclpy.duration import Duration
from rclpy.publisher import Publisher
from rclpy.utilities import remove_ros_args
from rosgraph_msgs.msg import Clock

from akf_nav.errors import InputError
from akf_nav.formats.messages.recorded_messages import Kept, RecordedMessage
from akf_nav.formats.recording.reader import read_messages
from akf_nav.ros.driver_messages import create_outlets, kept_kinds, make, message_class, to_publish
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.node.output_messages import time_message
from akf_nav.ros.player.flow_control import FlowControl
from akf_nav.ros.player.rosbag2_supervisor import Rosbag2Supervisor
from akf_nav.ros.player.sim_clock import SimClock
from akf_nav.ros.qos import DEPTH
from akf_nav.ublox.messages import Rawx, Sfrbx

_TICK_S = 0.01  # Between two /clock messages.
_DISCOVERY_S = 4.0  # How long after one of a node's topics its others may appear.
_NODE_TIMEOUT_S = 30.0
_BATCH = 50  # Messages that may be on their way to a node, unconfirmed.


class Player(Executable):
    """Keeps step with every akf_nav node that listens.

    DDS keeps the order within a topic only. So the player changes from one topic to another
    only once the nodes have confirmed all that it sent before.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__("player")
        self._args, self._least_nodes = args, max(args.min_nodes, args.wait_for_node)
        self._outputs: dict[type[RecordedMessage], Publisher] = {
            kind: self.create_publisher(message_class(kind.TYPE), f"akf_nav/{kind.TOPIC}", DEPTH)
            for kind in kept_kinds()
        }
        self._outputs |= {kind: it.publisher for kind, it in create_outlets(self).items()}
        self._clock_publisher = self.create_publisher(Clock, "/clock", 1)
        self._nodes = FlowControl(self, self._outputs[Rawx], self._outputs[Sfrbx])
        self._batch: list[type[RecordedMessage]] = []  # Sent, and not yet confirmed.
        self._now_ns = 0
        self._has_timed_out = False

    def run(self) -> None:
        first_rawx = self._first_rawx()
        self._await_subscriber()
        self._play(first_rawx)
        while self._args.loop:
            self._play(first_rawx)
        # Other subscribers confirm through DDS alone.
        for publisher in self._outputs.values():
            if publisher.get_subscription_count() > len(self._nodes.listening(publisher)):
                publisher.wait_for_all_acked(Duration(seconds=5))
        if self._has_timed_out and self._least_nodes:
            raise InputError("a node fell silent and may have lost messages; see its log")

    def _read(self) -> Iterator[RecordedMessage]:
        return read_messages(self._args.input, self.warn, self._args.namespace)

    def _first_rawx(self) -> Rawx:
        for message in self._read():
            if isinstance(message, Rawx):
                return message
        raise InputError(f"{self._args.input} holds no RAWX; `akf-nav info` says what it holds")

    def _await_subscriber(self) -> None:
        rawx = self._outputs[Rawx]
        self.get_logger().info(f"Waiting for a subscriber to {rawx.topic_name}")
        self.spin_until(rawx.get_subscription_count)
        timeout_s = math.inf if self._least_nodes else _DISCOVERY_S
        self.spin_until(lambda: len(self._nodes.connected()) >= (self._least_nodes or 1), timeout_s)
        self.get_logger().info(f"Playing {self._args.input}")

    def _play(self, first_rawx: Rawx) -> None:
        timeline = SimClock()
        timeline.advance(first_rawx)
        self._now_ns, due_s = timeline.now_ns, None
        for message in self._read():
            if isinstance(message, Rawx):
                due_s = (due_s or time.monotonic()) + timeline.advance(message) / self._args.rate
                self._wait_until(due_s, timeline.now_ns)
            self._send(message)
        self._await_nodes()

    def _wait_until(self, due_s: float, then_ns: int) -> None:
        """Runs the clock up to `then_ns`, which it reads at `due_s`."""
        if Rawx in self._batch:  # Hold the clock until the nodes have stamped the last epoch.
            self._await_nodes()
        while (left_s := due_s - time.monotonic()) > 0:
            self._now_ns = max(then_ns - round(left_s * self._args.rate * 1e9), self._now_ns)
            self._tick()
            self.sleep(min(left_s, _TICK_S))
        self._now_ns = then_ns
        self._tick()

    def _tick(self) -> None:
        self._clock_publisher.publish(Clock(clock=time_message(self._now_ns)))

    def _send(self, message: RecordedMessage) -> None:
        ros_message = message.to_ros(make) if isinstance(message, Kept) else to_publish(message)
        kind, publisher = type(message), self._outputs[type(message)]
        if publisher.get_subscription_count():
            if kind not in self._batch or len(self._batch) >= _BATCH:
                self._await_nodes()
                self._nodes.begin_batch(publisher)
            self._batch.append(kind)
            self._nodes.note_sending()
        publisher.publish(ros_message)
        self.spin_once()

    def _await_nodes(self) -> None:
        deadline_s = time.monotonic() + _NODE_TIMEOUT_S
        if self._batch and Rawx not in self._batch and not self._nodes.have_caught_up():
            self._nodes.ask()  # Only RAWX wakes a node by itself.
        while self._batch and not self.spin_until(self._nodes.have_caught_up, _TICK_S):
            self._tick()  # A node handles no input until it has received /clock.
            self._nodes.ask()  # The question may have overtaken the batch.
            if time.monotonic() > deadline_s:
                self.warn(f"A node has been silent for {_NODE_TIMEOUT_S:.0f} s; playing on")
                self._has_timed_out = True
                break
        self._batch.clear()


def _rate(text: str) -> float:
    rate = float(text) or math.inf
    if not rate > 0:
        raise ValueError
    return rate


def main() -> int:
    parser = argparse.ArgumentParser(prog="player", description=__doc__)
    parser.add_argument("input", type=Path, help="a UBX log, a ROS 2 bag or a ROS 1 bag")
    parser.add_argument(
        "--rate", type=_rate, default=1.0, help="times real time; 0 for as fast as the node runs"
    )
    parser.add_argument("--loop", action="store_true", help="start again at the end")
    parser.add_argument("--namespace", help="the receiver to play, of a bag that holds several")
    parser.add_argument(
        "--wait-for-node", action="store_true", help="wait for akf_nav_node, not any subscriber"
    )
    parser.add_argument(
        "--min-nodes", type=int, default=0, metavar="N", help="wait for so many akf_nav_nodes"
    )
    parser.add_argument(
        "--rosbag2",
        action="store_true",
        help="have ros2 bag play publish the bag, and check that akf_nav_node receives it all",
    )
    args = parser.parse_args(remove_ros_args()[1:])
    return run_executable(partial(Rosbag2Supervisor if args.rosbag2 else Player, args))
