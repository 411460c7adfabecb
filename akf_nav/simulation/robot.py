"""A simulated robot on wheels: its true path, its antenna's, and what its odometry makes of it.

Places are complex: east + i north.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats

_STEP_S = 0.01
_RAMP_S = 1.0  # From one stage's speeds to the next's.
_SLIP_M_PER_ROOT_M, _GYRO_RAD_PER_ROOT_S = 0.005, 2e-4


class Stage(NamedTuple):
    length_s: float
    forward_mps: float = 0.0
    turn_radps: float = 0.0
    left_mps: float = 0.0


class Robot:
    """It starts at rest at the origin, and ends at rest."""

    def __init__(
        self,
        stages: Sequence[Stage],
        yaw_rad: float = 1.0,
        antenna_offset_m: tuple[float, float, float] = (-0.4, 0.3, 0.6),
        grade: float = 0.0,
        scale: float = 1.02,
        gyro_bias_radps: float = 0.01,
        turn_scale: float = 1.0,
        sway_rad: float = 0.0,
        sway_hz: float = 0.7,
    ) -> None:
        """`grade` is how much the ground rises with each metre to the east.

        The two scales are the odometry's figure over the truth. While it drives, it rolls by up to
        `sway_rad`, and pitches by half of that.
        """
        self.antenna_offset_m, self._grade = antenna_offset_m, grade
        ends_s = np.cumsum([stage.length_s for stage in stages])
        self._times_s = np.arange(0, ends_s[-1] + 2 * _RAMP_S, _STEP_S)
        speeds = np.array([*stages, Stage(0)])[ends_s.searchsorted(self._times_s, "right"), 1:].T
        ramp = np.hanning(_RAMP_S / _STEP_S)
        forward, turn, left = (np.convolve(it, ramp / ramp.sum())[: len(it)] for it in speeds)
        self._steps_m, self._turns_rad = _STEP_S * (forward + 1j * left), _STEP_S * turn
        self._yaw_rad = yaw_rad + np.cumsum(self._turns_rad)
        along_m = self._steps_m * np.exp(1j * (self._yaw_rad - self._turns_rad / 2))
        self._place_m = np.cumsum(along_m.real / np.hypot(1, grade) + 1j * along_m.imag)
        self._odometry = self._reckoned(scale, turn_scale, gyro_bias_radps)
        bumps_rad = 2 * np.pi * sway_hz * np.cumsum(np.minimum(4 * abs(forward), 1)) * _STEP_S
        self._sway_rad = sway_rad * np.sin(bumps_rad), sway_rad / 2 * np.sin(1.37 * bumps_rad)

    def base_link(self, elapsed_s: Floats) -> Floats:
        """Rows of east, north, up and yaw."""
        east_m, north_m, yaw_rad = (
            np.interp(elapsed_s, self._times_s, it)
            for it in (self._place_m.real, self._place_m.imag, self._yaw_rad)
        )
        return np.stack([east_m, north_m, self._grade * east_m, yaw_rad], axis=-1)

    def antenna(self, elapsed_s: Floats) -> Floats:
        """The Trajectory of its receiver."""
        arm_m = self._attitude(elapsed_s) @ self.antenna_offset_m
        antenna_m: Floats = self.base_link(elapsed_s)[..., :3] + arm_m
        return antenna_m

    def tilt(self, elapsed_s: Floats) -> Floats:
        """Rows of roll and pitch, as a perfect IMU gives them."""
        forward, left, up = np.moveaxis(self._attitude(elapsed_s)[..., 2, :], -1, 0)
        return np.stack([np.arctan2(left, up), -np.arcsin(forward)], axis=-1)

    def odometry(self, elapsed_s: Floats) -> Floats:
        """Rows of x, y and yaw, from zero."""
        columns = (np.interp(elapsed_s, self._times_s, it) for it in self._odometry)
        return np.stack(list(columns), axis=-1)

    def _attitude(self, elapsed_s: Floats) -> Floats:
        """From base_link to east, north and up."""
        roll_rad, pitch_rad, yaw_rad = (
            np.interp(elapsed_s, self._times_s, it) for it in (*self._sway_rad, self._yaw_rad)
        )
        ground = _about(1, -np.arctan(np.array(self._grade)))
        return ground @ _about(2, yaw_rad) @ _about(1, pitch_rad) @ _about(0, roll_rad)

    def _reckoned(
        self, scale: float, turn_scale: float, gyro_bias_radps: float
    ) -> tuple[Floats, Floats, Floats]:
        along, across, gyro = np.random.default_rng(0).normal(size=(3, len(self._times_s)))
        slips_m = _SLIP_M_PER_ROOT_M * np.sqrt(abs(self._steps_m)) * (along + 1j * across)
        drift_rad = gyro_bias_radps * _STEP_S + _GYRO_RAD_PER_ROOT_S * _STEP_S**0.5 * gyro
        yaw_rad = np.cumsum(turns_rad := turn_scale * self._turns_rad + drift_rad)
        place_m = np.cumsum(
            (scale * self._steps_m + slips_m) * np.exp(1j * (yaw_rad - turns_rad / 2))
        )
        return place_m.real, place_m.imag, yaw_rad


def _about(axis: int, angle_rad: Floats) -> Floats:
    """Rotation matrices, by Rodrigues' formula."""
    cross = np.cross(np.eye(3), np.eye(3)[axis])
    sine, versine = np.sin(angle_rad), 1 - np.cos(angle_rad)
    turn: Floats = (
        np.eye(3) + np.multiply.outer(sine, cross) + np.multiply.outer(versine, cross @ cross)
    )
    return turn
