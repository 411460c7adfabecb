"""Checks the odometry's axes against its own poses: x forwards, and yaw counter-clockwise.

With either wrong, its path still fits the phase, and only the heading is off. But a robot mostly
drives along its x axis, and mostly forwards.
"""

from __future__ import annotations

import cmath
import math

from akf_nav.estimation.solution import Fault
from akf_nav.estimation.wheels.wheel_track import Reading


class Tuning:
    first_m = 0.15  # Less says nothing.
    proof_m = 5.0  # A robot backs off its dock, or moves sideways, by less.
    aligned_rad = 0.025  # A smaller sideslip is noise,
    askew_rad = 0.1  # and up to this, as from a camera's mounting, the heading's sigma is enough.
    longest_step_s = 1.5  # A longer one spans a gap, in which the robot may have taken any path.
    mirror_ratio = 4.0  # Of the sideways travel with the yaw as given, and with it negated.


class Conventions:
    def __init__(self) -> None:
        self._is_forwards = self._is_aligned = False  # Once proven, they stay so.
        self._driven_m = self._advanced_m = self._forward_m = 0.0  # All; forwards; net.
        self._axis_m = 0j  # The last steps with their angles doubled, so reversing counts alike.
        self._sideways_m = self._mirrored_m = 0.0

    @property
    def yaw_error_rad(self) -> float:
        """What the heading may be off by, if the robot really drives forwards."""
        if not self._is_forwards and self._forward_m < 0 and self._advanced_m < Tuning.first_m:
            return math.pi
        return 0.0 if self._is_aligned else abs(cmath.phase(self._axis_m)) / 2

    @property
    def fault(self) -> Fault | None:
        if self._sideways_m > Tuning.mirror_ratio * self._mirrored_m + Tuning.first_m / 5:
            return Fault.WHEELS_MIRRORED
        if not self._is_forwards and self._forward_m < -Tuning.proof_m:
            return Fault.WHEELS_BACKWARDS
        if self._driven_m > Tuning.proof_m and Tuning.askew_rad < self.yaw_error_rad < math.pi:
            return Fault.WHEELS_SIDEWAYS
        return None

    def prove(self) -> None:
        """A heading that was given has fitted the phase."""
        self._is_forwards = self._is_aligned = True

    def note_step(self, before: Reading, after: Reading) -> None:
        step_m = after.place_m - before.place_m
        if not step_m or after.gps_s - before.gps_s > Tuning.longest_step_s:
            return
        ahead = cmath.exp(0.5j * (before.yaw_rad + after.yaw_rad))
        own_m = step_m / ahead
        self._driven_m += abs(own_m)
        self._advanced_m += max(own_m.real, 0.0)
        self._forward_m += own_m.real
        self._axis_m = self._axis_m * math.exp(-abs(own_m) / Tuning.first_m) + own_m**2 / abs(own_m)
        self._sideways_m += abs(own_m.imag)
        self._mirrored_m += abs((step_m * ahead).imag)
        self._is_forwards |= self._forward_m > Tuning.proof_m
        is_along_x = abs(cmath.phase(self._axis_m)) < 2 * Tuning.aligned_rad
        self._is_aligned |= is_along_x and self._driven_m > Tuning.first_m
