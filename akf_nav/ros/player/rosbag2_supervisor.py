"""Runs `ros2 bag play`, which has no flow control, and checks that the node received it all."""

from __future__ import annotations

import argparse
import math
import os
import subprocess
import tempfile
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock

from akf_nav.errors import InputError
from akf_nav.ros.executable import Executable
from akf_nav.ros.installed import is_installed
from akf_nav.ros.player.delivery import Delivery
from akf_nav.ros.player.rosbag2_play import Rosbag2Play
from akf_nav.ros.shutdown import child_process

_MATCHING_S = 1.0  # The player's other topics match the node's a little after /clock has.
_CLOCK_TIMEOUT_S = 20.0  # In case some version of the player publishes no /clock while paused.


class Rosbag2Supervisor(Executable):
    """Works with the akf_nav node in its own namespace, whose diagnostics count the input."""

    def __init__(self, args: argparse.Namespace) -> None:
        super().__init__("player")
        if math.isinf(args.rate):
            raise InputError("ros2 bag play has no full speed; give a rate, or player:=builtin")
        self._args = args
        self._play = Rosbag2Play(args.input, args.namespace)
        self._play.check_playable(os.environ.get("ROS_DISTRO"), is_installed)
        self._delivery = Delivery(self._play.counts)
        self._player_clock: Clock | None = None
        self._node_has_clock = False
        self._status_name = f"{self.get_namespace()}/akf_nav: navigation".lstrip("/")
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        self.create_subscription(Clock, "/clock", self._on_clock, qos_profile_sensor_data)

    def run(self) -> None:
        with tempfile.TemporaryDirectory(prefix="akf_nav-") as scratch:
            qos_file = Path(scratch, "qos.yaml")
            command = self._play.command(self._args.rate, self._args.loop, qos_file)
            with child_process(command, stdin=subprocess.DEVNULL) as player:
                self._resume_when_ready(player)
                self.spin_until(lambda: player.poll() is not None)
        self.spin_once()  # Ctrl-C ends the player too, and that is no failure.
        if player.returncode:
            raise InputError("ros2 bag play failed, as it says above; try player:=builtin")
        self._delivery.note_end_of_playback()
        self.spin_until(self._delivery.is_settled)
        self._delivery.check()

    def _resume_when_ready(self, player: subprocess.Popen[bytes]) -> None:
        from rosbag2_interfaces.srv import Resume  # Only installed along with rosbag2.

        resume = self.create_client(Resume, "/rosbag2_player/resume")

        def is_ready() -> bool:
            has_publishers = all(map(self.count_publishers, self._play.input_topics))
            return self._delivery.has_report and has_publishers and resume.service_is_ready()

        self.get_logger().info("Waiting for akf_nav_node and ros2 bag play")
        self.spin_until(lambda: is_ready() or player.poll() is not None)
        # Seeing both from here does not mean that they have discovered each other. The proof of
        # that is that the node stamps its diagnostics with the player's paused time.
        self.spin_until(lambda: self._node_has_clock or player.poll() is not None, _CLOCK_TIMEOUT_S)
        self.sleep(_MATCHING_S)
        self.get_logger().info(f"Playing {self._args.input}")
        while player.poll() is None:  # A request is lost if it overtakes the service's matching.
            if self.spin_until(resume.call_async(Resume.Request()).done, _MATCHING_S):
                break

    def _on_clock(self, clock: Clock) -> None:
        self._player_clock = clock

    def _on_diagnostics(self, array: DiagnosticArray) -> None:
        for status in array.status:
            if status.name == self._status_name:
                if self._player_clock and array.header.stamp == self._player_clock.clock:
                    self._node_has_clock = True
                self._delivery.note_report({item.key: item.value for item in status.values})
