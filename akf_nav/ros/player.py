"""Publish a UBX log or a bag as ublox_msgs topics, with /clock, at a chosen rate."""

from __future__ import annotations

import argparse
import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from rclpy.duration import Duration
from rclpy.utilities import remove_ros_args
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from akf_nav.errors import InputError
from akf_nav.formats.recording import read_messages
from akf_nav.ros.driver_messages import PROGRESS_QOS, PROGRESS_TOPIC, create_publishers, to_ros
from akf_nav.ros.outputs import time_message
from akf_nav.ros.program import Program, run_program
from akf_nav.ros.timeline import Timeline
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, UbxMessage

_TICK_S = 0.01  # Between two /clock messages.
_DISCOVERY_S = 2.0  # How long after one of a node's topics its others may appear.
_PATIENCE_S = 30.0
_WINDOW = 50  # Messages that may be on their way to a node, unconfirmed.


class Player(Program):
    """Keeps step with every akf_nav node that listens.

    DDS keeps the order within a topic only. So the player changes from RAWX to SFRBX, or back,
    only once the nodes have confirmed all that it sent before.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__("player")
        self._args = args
        self._outlets = create_publishers(self)
        self._clock_outlet = self.create_publisher(Clock, "/clock", 1)
        self._progress_topic = PROGRESS_TOPIC.format(rawx=self._outlets[Rawx].topic_name)
        self.create_subscription(Header, self._progress_topic, self._note_progress, PROGRESS_QOS)
        self._handled_ns: dict[str, int] = {}  # By node.
        self._sent_ns = 0
        self._unconfirmed: list[type[UbxMessage]] = []
        self._now_ns = 0

    def run(self) -> None:
        self._play()
        while self._args.loop:
            self._play()
        for kind, outlet in self._outlets.items():  # Other subscribers confirm through DDS alone.
            if outlet.get_subscription_count() > (0 if kind is NavPvt else self._count_nodes()):
                outlet.wait_for_all_acked(Duration(seconds=5))

    def _play(self) -> None:
        opening, rest = self._open()
        self._await_subscriber()
        timeline = Timeline()
        timeline.advance(opening[-1])
        self._now_ns = timeline.now_ns
        due_s = time.monotonic()
        for message in chain(opening, rest):
            if isinstance(message, Rawx):
                step_s = timeline.advance(message)
                due_s += step_s / self._args.rate
                self._wait_until(due_s, timeline.now_ns)
            self._send(message)
        self._await_nodes()

    def _open(self) -> tuple[list[Any], Iterator[UbxMessage]]:
        """All up to the first RAWX, so that a bad file is refused without a wait; and the rest."""
        messages = read_messages(self._args.input, self.warn, self._args.namespace)
        opening = []
        for message in messages:
            opening.append(message)
            if isinstance(message, Rawx):
                return opening, messages
        raise InputError(f"{self._args.input} holds no RAWX; `akf-nav info` says what it holds")

    def _await_subscriber(self) -> None:
        rawx, sfrbx = self._outlets[Rawx], self._outlets[Sfrbx]
        if not self._sent_ns:
            self.get_logger().info(f"Waiting for a subscriber to {rawx.topic_name}")
            self.spin_until(rawx.get_subscription_count)
            self.spin_until(
                lambda: self._count_nodes() and sfrbx.get_subscription_count(),
                math.inf if self._args.wait_for_node else _DISCOVERY_S,
            )
            self.get_logger().info(f"Playing {self._args.input}")

    def _wait_until(self, due_s: float, then_ns: int) -> None:
        """Runs the clock up to `then_ns`, which it reads at `due_s`."""
        self._await_nodes()  # The clock stands still until they have stamped the last epoch.
        while (left_s := due_s - time.monotonic()) > 0:
            self._now_ns = max(then_ns - round(left_s * self._args.rate * 1e9), self._now_ns)
            self._tick()
            self.sleep(min(left_s, _TICK_S))
        self._now_ns = then_ns
        self._tick()

    def _tick(self) -> None:
        self._clock_outlet.publish(Clock(clock=time_message(self._now_ns)))

    def _send(self, message: UbxMessage) -> None:
        kind, ros_message = type(message), to_ros(message)
        if kind is not NavPvt:  # Which no node reads.
            if kind not in self._unconfirmed or len(self._unconfirmed) >= _WINDOW:
                self._await_nodes()
            self._unconfirmed.append(kind)
            self._sent_ns = time.time_ns()
        self._outlets[kind].publish(ros_message)
        self.spin_once()

    def _await_nodes(self) -> None:
        deadline_s = time.monotonic() + _PATIENCE_S
        while self._unconfirmed and not self.spin_until(self._is_confirmed, _TICK_S):
            self._tick()  # A node takes nothing until it has heard the time.
            if time.monotonic() > deadline_s:
                self.warn(f"A node has been silent for {_PATIENCE_S:.0f} s; playing on")
                break
        self._unconfirmed.clear()

    def _is_confirmed(self) -> bool:
        done = sum(handled_ns >= self._sent_ns for handled_ns in self._handled_ns.values())
        return done >= self._count_nodes()

    def _count_nodes(self) -> int:
        return int(self.count_publishers(self._progress_topic))

    def _note_progress(self, progress: Header) -> None:
        self._handled_ns[progress.frame_id] = progress.stamp.sec * 10**9 + progress.stamp.nanosec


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
    return run_program(partial(Player, parser.parse_args(remove_ros_args()[1:])))


if __name__ == "__main__":
    raise SystemExit(main())
