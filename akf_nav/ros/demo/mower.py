"""A simulated mower: it leaves its dock, mows six lanes, and returns under a roof.

Places are complex, east + i north, from the dock. There it faces east.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import tabulated_unix_s
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.robot import Robot, Stage
from akf_nav.ublox.messages import Rawx

Places = NDArray[np.complex128]

ROOF_CORNERS_M = -5 + 1j, -1 + 4j
AT_HOME_S, _LEAVES_S = 37, 40  # The ephemerides take 30 s.
_SPEED_MPS, _HOME_SIGMA_M, _WHEEL_RATE_HZ = 0.5, 0.01, 10


def _route() -> list[Stage]:
    def straight(length_m: float, speed_mps: float = _SPEED_MPS) -> list[Stage]:
        return [Stage(length_m / speed_mps, speed_mps), Stage(1)]

    def turn(quarters: int) -> list[Stage]:
        return [Stage(2, 0, quarters * math.pi / 4), Stage(1)]

    stages = [Stage(_LEAVES_S), *straight(12)]
    for side in 1, -1, 1, -1, 1:
        stages += [*turn(side), *straight(1), *turn(side), *straight(10)]
    return [*stages, *straight(5), *turn(1), *straight(5, 0.25), *turn(1), *straight(3), Stage(5)]


class Mower:
    def __init__(self) -> None:
        route = _route()
        self.duration_s = round(sum(stage.length_s for stage in route))
        self._robot = Robot(route, yaw_rad=0.0, gyro_bias_radps=0.001)
        seconds = np.arange(0, self.duration_s, 0.1)
        corner_m, opposite_m = (self.antenna_m(seconds) - it for it in ROOF_CORNERS_M)
        under_s = seconds[
            (corner_m.real * opposite_m.real < 0) & (corner_m.imag * opposite_m.imag < 0)
        ]
        self.roof = Roof(under_s[0], under_s[-1] - under_s[0])
        self.receiver = SimulatedReceiver(self._robot.antenna, obstructions=(self.roof,))
        self.start_unix_s = tabulated_unix_s(self.receiver.start.gps_s)

    def base_link_m(self, elapsed_s: Floats) -> Places:
        return _places(self._robot.base_link(elapsed_s))

    def antenna_m(self, elapsed_s: Floats) -> Places:
        return _places(self._robot.antenna(elapsed_s))

    def odometry_m(self, elapsed_s: Floats) -> Places:
        return _places(self._robot.odometry(elapsed_s))

    def messages(self) -> Iterator[RecordedMessage]:
        """As `record:=` keeps them: the receiver's, the wheels, and the call of ~/at_home."""
        start, poses = self.receiver.start, 0
        for message in self.receiver.messages(self.duration_s):
            if isinstance(message, Rawx) and (time := message.time):
                while poses / _WHEEL_RATE_HZ < time.since(start) + 0.5 / _WHEEL_RATE_HZ:
                    yield self._wheels(poses / _WHEEL_RATE_HZ)
                    poses += 1
                if round(time.since(start)) == AT_HOME_S:
                    home = Geodetic.from_ecef(self.receiver.truth(time).ecef_m)
                    covariance_m2 = tuple((_HOME_SIGMA_M**2 * np.eye(3)).ravel())
                    yield DatedAnchor(self._gps_ns(AT_HOME_S), *home, covariance_m2, 90.0)
            yield message

    def _wheels(self, elapsed_s: float) -> DatedWheels:
        x_m, y_m, yaw_rad = self._robot.odometry(np.array(elapsed_s)).tolist()
        gps_ns = self._gps_ns(elapsed_s)
        wheels = StampedWheels(gps_ns, (x_m, y_m, yaw_rad), "odom", "base_link")
        return DatedWheels((wheels,), gps_ns - 10**8, "gps", self._robot.antenna_offset_m)

    def _gps_ns(self, elapsed_s: float) -> int:
        return round(self.receiver.start.gps_s) * 10**9 + round(elapsed_s * 1e9)


def _places(rows: Floats) -> Places:
    places: Places = rows[:, 0] + 1j * rows[:, 1]
    return places
