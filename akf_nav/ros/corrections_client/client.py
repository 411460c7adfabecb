"""Publishes a caster's stream on akf_nav/corrections.

It reads its file itself, since ROS would show a parameter to anyone who asks. It has a process of
its own, so the network never holds up an epoch.
"""

from __future__ import annotations

import argparse
import time
from array import array
from collections import deque
from pathlib import Path
from threading import Thread

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.clock import Clock, ClockType
from rclpy.utilities import remove_ros_args

from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.parameters.caster_file import NODE, read_caster
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.qos import DEPTH
from akf_nav.rtcm.ntrip import CasterError, chunks, retry_delay_s


class CorrectionsClient(Executable):
    def __init__(self, file: Path) -> None:
        self._caster, kind = read_caster(file), message_class(DatedCorrections.TYPE)
        super().__init__(NODE)
        self._publisher = self.create_publisher(kind, "akf_nav/corrections", DEPTH)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.create_timer(1.0, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME))
        self._news: deque[bytes | str] = deque(maxlen=DEPTH)  # Data, or why there is none.
        self._problem: str | None = f"Connecting to {self._caster}"

    def run(self) -> None:
        Thread(target=self._fetch, daemon=True).start()  # Its reads cannot be interrupted.
        while True:
            self.spin_until(lambda: self._news)
            if isinstance(news := self._news.popleft(), bytes):
                self._publish(news)
            else:
                self._problem = news
                self.warn(news)

    def _fetch(self) -> None:
        delay_s = 0.0
        while True:
            started_s = heard_s = time.monotonic()
            try:
                for chunk in chunks(self._caster):
                    heard_s = time.monotonic()
                    self._news.append(chunk)
            except CasterError as error:
                delay_s = retry_delay_s(delay_s, heard_s - started_s)
                self._news.append(f"{self._caster}: {error}. Trying again in {delay_s:.0f} s")
            time.sleep(delay_s)

    def _publish(self, chunk: bytes) -> None:
        if self._problem:
            self._problem = None
            self.get_logger().info(f"Receiving from {self._caster}")
        message = self._publisher.msg_type(message=array("B", chunk))
        message.header.stamp = self.get_clock().now().to_msg()
        self._publisher.publish(message)

    def _report(self) -> None:
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if self._problem else DiagnosticStatus.OK,
            name=f"{self.get_fully_qualified_name().lstrip('/')}: caster",
            message=self._problem or "Connected",
            hardware_id=str(self._caster),
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(report)


def main() -> int:
    parser = argparse.ArgumentParser(prog=NODE, description=__doc__)
    parser.add_argument("file", type=Path, help="the caster's host, port, mountpoint and login")
    file = parser.parse_args(remove_ros_args()[1:]).file
    return run_executable(lambda: CorrectionsClient(file.expanduser()))
