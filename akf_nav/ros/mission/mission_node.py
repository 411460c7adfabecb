"""mission: drives its legs while the pose may be driven on, and exits back where it began."""

from __future__ import annotations

import math
from dataclasses import dataclass

from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.formats.messages.headers import stamp_ns
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.mission.follower import Follower
from akf_nav.ros.mission.nav2_controller import Nav2Controller
from akf_nav.ros.mission.pose_watch import PoseWatch
from akf_nav.ros.mission.route import Leg, mowing, undocking
from akf_nav.ros.parameters import declare, report_misspellings
from akf_nav.setting_fields import check_settings, setting

_STEP_S = 0.05
_BREAK_S = 2.0  # Between two fixes. A node that crashes so early may lose its ephemerides.


@dataclass(frozen=True, kw_only=True)
class MissionSettings:
    controller: str = setting("nav2", "What steers.", choices=("nav2", "follower"))
    lanes: int = setting(4, "How many lanes to mow.", limits=(1, 100))
    lane_length_m: float = setting(6.0, "The length of each.", limits=(1.0, 100.0))
    sky_wait_s: float = setting(
        10.0,
        "How long a fix must have lasted outside the shed.",
        limits=(0.0, 600.0),
    )
    enable_stamped_cmd_vel: bool = setting(False, "The follower sends TwistStamped, as in Nav2.")

    def __post_init__(self) -> None:
        check_settings(self)


class Mission(Executable):
    def __init__(self) -> None:
        super().__init__("mission")
        self._settings = settings = declare(self, MissionSettings)
        report_misspellings(self)
        self._watch = PoseWatch(self)
        self._controller = (
            Nav2Controller(self)
            if settings.controller == "nav2"
            else Follower(self, settings.enable_stamped_cmd_vel)
        )

    def run(self) -> None:
        self._pause()
        dock = self._watch.pose()
        self._drive(undocking(dock))
        self._wait_for_sky()
        for leg in mowing(dock, self._settings.lanes, self._settings.lane_length_m):
            self._drive(leg)
        self.get_logger().info("The mission is complete")

    def close(self) -> None:
        self._controller.stop()

    def _wait_for_sky(self) -> None:
        """Each metre before the first fix would add the wheels' error to the dock's anchor."""
        wait_s = self._settings.sky_wait_s
        self.get_logger().info(f"Standing until a fix has lasted for {wait_s:g} s")
        fixes, first_s, last_s = Inbox(self, NavSatFix, "akf_nav/fix", 10), math.inf, -math.inf
        while last_s - first_s < wait_s:
            self._step()
            for fix in (received.deserialized() for received in fixes.take()):
                if fix.status.status >= NavSatStatus.STATUS_FIX:
                    now_s = stamp_ns(fix) / 1e9
                    first_s, last_s = first_s if now_s - last_s < _BREAK_S else now_s, now_s
        self.destroy_subscription(fixes.subscription)

    def _drive(self, leg: Leg) -> None:
        self.get_logger().info(leg.name)
        while True:
            self._step()
            if self._watch.why_wait():
                self._pause()
            if self._controller.drive(leg, self._watch.pose()):
                return

    def _pause(self) -> None:
        self._controller.stop()
        told = None
        while cause := self._watch.why_wait():
            if cause != told:
                self.get_logger().info(f"Paused: {cause}")
            told = cause
            self._step()
        self.get_logger().info("Going on")

    def _step(self) -> None:
        self.sleep(_STEP_S)
        self._watch.take()


def main() -> int:
    return run_executable(Mission)
