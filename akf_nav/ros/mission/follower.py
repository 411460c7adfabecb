"""A small controller for those without Nav2: it turns on the spot, then steers for the line."""

from __future__ import annotations

import cmath

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from std_msgs.msg import Header

from akf_nav.formats.messages.wheel_messages import BASE_FRAME
from akf_nav.ros.executable import Executable
from akf_nav.ros.mission.route import Leg, Pose

_SPEED_MPS, _CREEP_MPS, _SLOWING_PER_S = 0.5, 0.05, 1.0
_TURN_RADPS, _STEERING_PER_S = 1.0, 2.5
_LOOKAHEAD_M = 0.5
_ALIGNED_RAD = 0.2  # Beyond this it only turns.


class Follower:
    def __init__(self, node: Executable, is_stamped: bool) -> None:
        self._clock, self._is_stamped = node.get_clock(), is_stamped
        self._commands = node.create_publisher(TwistStamped if is_stamped else Twist, "cmd_vel", 1)

    def drive(self, leg: Leg, pose: Pose) -> bool:
        """Returns whether the leg is done."""
        offset_m = leg.offset_m(pose.place_m)
        if (to_go_m := leg.length_m - offset_m.real) <= 0:
            self.stop()
            return True
        sign = -1 if leg.is_reverse else 1
        aim = complex(_LOOKAHEAD_M, -offset_m.imag) * leg.direction
        error_rad = cmath.phase(aim / (sign * pose.facing))
        speed_mps = min(_SPEED_MPS, _CREEP_MPS + _SLOWING_PER_S * to_go_m)
        self._command(
            sign * speed_mps if abs(error_rad) < _ALIGNED_RAD else 0.0,
            min(max(_STEERING_PER_S * error_rad, -_TURN_RADPS), _TURN_RADPS),
        )
        return False

    def stop(self) -> None:
        self._command(0.0, 0.0)

    def _command(self, forward_mps: float, turn_radps: float) -> None:
        command = Twist(linear=Vector3(x=forward_mps), angular=Vector3(z=turn_radps))
        if self._is_stamped:
            header = Header(stamp=self._clock.now().to_msg(), frame_id=BASE_FRAME)
            command = TwistStamped(header=header, twist=command)
        self._commands.publish(command)
