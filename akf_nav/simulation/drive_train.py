"""A differential drive that obeys velocity commands, and what its odometry makes of the motion.

Places are complex: x + iy.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

COMMAND_TIMEOUT_S = 0.5
_STEP_S = 0.01
_FASTEST_MPS, _FASTEST_RADPS = 1.0, 2.0
_ACCELERATION_MPS2, _ACCELERATION_RADPS2 = 1.0, 4.0
# The odometry takes its distance from the wheels, and its yaw from a gyro.
_WHEEL_SCALE, _SLIP_M_PER_ROOT_M = 1.02, 0.005
_GYRO_SCALE, _GYRO_BIAS_RADPS, _GYRO_RAD_PER_ROOT_S = 1.005, 0.002, 2e-4


class Motion(NamedTuple):
    place_m: complex = 0j
    yaw_rad: float = 0.0
    forward_mps: float = 0.0
    turn_radps: float = 0.0

    def after(self, span_s: float) -> Motion:
        turn_rad = self.turn_radps * span_s
        step_m = cmath.rect(self.forward_mps * span_s, self.yaw_rad + turn_rad / 2)
        return self._replace(place_m=self.place_m + step_m, yaw_rad=self.yaw_rad + turn_rad)


class DriveTrain:
    def __init__(self, yaw_rad: float, seed: int) -> None:
        self.elapsed_s = 0.0
        self.truth, self.odometry = Motion(yaw_rad=yaw_rad), Motion()
        self._random = np.random.default_rng([seed, 3])
        self._command, self._commanded_s = (0.0, 0.0), 0.0

    def command(self, forward_mps: float, turn_radps: float) -> None:
        """It holds until the next, or the timeout."""
        self._command = _limited(forward_mps, _FASTEST_MPS), _limited(turn_radps, _FASTEST_RADPS)
        self._commanded_s = self.elapsed_s

    def advance(self, until_s: float) -> None:
        span_s = until_s - self.elapsed_s
        for _ in range(steps := math.ceil(span_s / _STEP_S - 1e-6)):
            self._step(span_s / steps)

    def _step(self, step_s: float) -> None:
        is_stale = self.elapsed_s - self._commanded_s > COMMAND_TIMEOUT_S
        wanted_mps, wanted_radps = (0.0, 0.0) if is_stale else self._command
        place_m, yaw_rad, forward_mps, turn_radps = self.truth
        forward_mps += _limited(wanted_mps - forward_mps, _ACCELERATION_MPS2 * step_s)
        turn_radps += _limited(wanted_radps - turn_radps, _ACCELERATION_RADPS2 * step_s)
        self.truth = Motion(place_m, yaw_rad, forward_mps, turn_radps).after(step_s)
        self.elapsed_s += step_s

        along, across, gyro = self._random.normal(size=3).tolist()
        slip_m = _SLIP_M_PER_ROOT_M * math.sqrt(abs(forward_mps) * step_s) * complex(along, across)
        self.odometry = Motion(
            self.odometry.place_m + slip_m,
            self.odometry.yaw_rad + _GYRO_RAD_PER_ROOT_S * math.sqrt(step_s) * gyro,
            _WHEEL_SCALE * forward_mps,
            _GYRO_SCALE * turn_radps + _GYRO_BIAS_RADPS,
        ).after(step_s)


def _limited(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)
