"""simulated_mower: cmd_vel in; RAWX, SFRBX, odom, TF, docked and ~/truth out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import count

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.time import Time
from std_msgs.msg import Bool
from std_srvs.srv import SetBool
from tf2_msgs.msg import TFMessage

from akf_nav.formats.messages.wheel_messages import MAP_FRAME, transform
from akf_nav.ros.chore import Chore
from akf_nav.ros.driver_messages import create_outlets, make, to_publish, wait_for_subscribers
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.outlet import LATCHED, Outlet
from akf_nav.ros.parameters import declare, report_misspellings
from akf_nav.ros.simulated_mower.velocity_commands import VelocityCommands
from akf_nav.setting_fields import check_settings, setting
from akf_nav.simulation.drive_train import Motion
from akf_nav.simulation.mower import ANTENNA_OFFSET_M, SimulatedMower

_STEP_NS = 50 * 10**6
_DOCKED_EVERY_STEPS = 4
_ODOM, _BASE_LINK = "odom", "base_link"
_ODOMETRY_COVARIANCE = 1e-3 * np.eye(6).ravel()


@dataclass(frozen=True, kw_only=True)
class MowerSettings:
    rate: float = setting(5.0, "Epochs a second.", limits=(0.1, 20.0))
    frame_id: str = setting("gps", "The antenna's frame.")
    seed: int = setting(0, "Another gives other satellites and noise.", limits=(0, 2**31))
    wait_for_subscribers: int = setting(
        0, "Start only once RAWX and SFRBX have this many subscribers.", limits=(0, 100)
    )

    def __post_init__(self) -> None:
        check_settings(self)


class MowerNode(Executable):
    def __init__(self) -> None:
        super().__init__("simulated_mower")
        self._settings = settings = declare(self, MowerSettings)
        report_misspellings(self)
        self._mower = SimulatedMower(settings.rate, settings.seed)
        self._commands = VelocityCommands(self)
        self._receiver = create_outlets(self)
        self._wheels, self._truth = (Outlet(self, Odometry, it, 10) for it in ("odom", "~/truth"))
        self._docked = Outlet(self, Bool, "docked", 10)
        self._tf = Outlet(self, TFMessage, "/tf", 100)
        arm = transform(make, 0, (_BASE_LINK, settings.frame_id), ANTENNA_OFFSET_M, 0.0)
        static = self.create_publisher(TFMessage, "/tf_static", LATCHED)
        static.publish(TFMessage(transforms=[arm]))
        self.create_service(SetBool, "~/plug_receiver", self._plug_receiver)

    def run(self) -> None:
        """Each step is stamped with the instant it stands for, however late it is computed."""
        self.get_logger().info("The mower, its receiver and its garden are simulated")
        wait_for_subscribers(self, self._receiver, self._settings.wait_for_subscribers)
        publishers = Chore(0.5, self._commands.follow_publishers)
        start_ns = self.now_ns()
        for step in count():
            stamp_ns = start_ns + step * _STEP_NS
            while (early_ns := stamp_ns - self.now_ns()) > 0:
                self.spin_once(early_ns / 1e9)
            sent = self._mower.advance(step * _STEP_NS / 1e9)
            if command := self._commands.take():
                self._mower.drive.command(*command)
            self._publish_motion(stamp_ns)
            if step % _DOCKED_EVERY_STEPS == 0:
                self._docked.offer(Bool, data=self._mower.is_docked)
            for message in sent:
                self._receiver[type(message)].offer(to_publish, message)
            publishers.do_if_due()

    def _publish_motion(self, stamp_ns: int) -> None:
        drive = self._mower.drive
        self._wheels.offer(_wheel_odometry, stamp_ns, drive.odometry)
        self._tf.offer(_tf_message, stamp_ns, drive.odometry)
        self._truth.offer(_odometry, stamp_ns, MAP_FRAME, drive.truth)

    def _plug_receiver(self, request: SetBool.Request, reply: SetBool.Response) -> SetBool.Response:
        self._mower.is_plugged_in = request.data
        reply.success = True
        reply.message = f"The receiver is {'plugged in' if request.data else 'unplugged'}"
        self.get_logger().info(reply.message)
        return reply


def _odometry(stamp_ns: int, frame: str, motion: Motion) -> Odometry:
    message = Odometry(child_frame_id=_BASE_LINK)
    message.header.stamp, message.header.frame_id = Time(nanoseconds=stamp_ns).to_msg(), frame
    pose, twist, half_rad = message.pose.pose, message.twist.twist, motion.yaw_rad / 2
    pose.position.x, pose.position.y = motion.place_m.real, motion.place_m.imag
    pose.orientation.z, pose.orientation.w = math.sin(half_rad), math.cos(half_rad)
    twist.linear.x, twist.angular.z = motion.forward_mps, motion.turn_radps
    return message


def _wheel_odometry(stamp_ns: int, motion: Motion) -> Odometry:
    message = _odometry(stamp_ns, _ODOM, motion)
    message.pose.covariance = message.twist.covariance = _ODOMETRY_COVARIANCE
    return message


def _tf_message(stamp_ns: int, motion: Motion) -> TFMessage:
    place_m = motion.place_m.real, motion.place_m.imag, 0.0
    stamped = transform(make, stamp_ns, (_ODOM, _BASE_LINK), place_m, motion.yaw_rad)
    return TFMessage(transforms=[stamped])


def main() -> int:
    return run_executable(MowerNode)
