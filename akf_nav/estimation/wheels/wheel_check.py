"""Holds each leg of a few decimetres against the phase, which outranks the wheels."""

from __future__ import annotations

import cmath
import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.filter_interface import NO_MOVEMENT, Vector
from akf_nav.estimation.solution import Fault
from akf_nav.estimation.wheels.reckoner import (
    LAG,
    LEG,
    SCALE,
    TURN_SCALE,
    UNKNOWN_RAD,
    Displacement,
    Reckoner,
)


class WheelCheck:
    def __init__(self, reckoner: Reckoner) -> None:
        self._reckoner = reckoner
        self._leg = NO_MOVEMENT  # As the phase has it: east, north and up.
        self._misfit_share = 0.0
        self._fits_in_a_row = 0
        self._is_misfit = False
        self._is_yaw_given = False  # By the dock, and not contradicted since.
        self._forward_m = 0.0  # Less what was driven backwards. Infinite once the sign is proven.
        self._advanced_m = 0.0  # Forwards alone.
        self.slip_m = 0.0  # The sum of all misfits.
        self.tilt_rad = tuning.LEAST_TILT_RAD  # The steepest recent slope.

    @property
    def least_yaw_sigma_rad(self) -> float:
        """Wheels with the wrong sign fit the phase too, if the robot is taken to be reversing."""
        has_only_reversed = self._forward_m < 0 and self._advanced_m < tuning.LEG_M
        if self.distrust or (has_only_reversed and not self._is_yaw_given):
            return UNKNOWN_RAD
        # A leg that sets the yaw cannot also test it.
        return 0.0 if self._is_yaw_given or self._fits_in_a_row > 1 else tuning.UNCONFIRMED_YAW_RAD

    @property
    def distrust(self) -> Fault | None:
        """Why the wheels are not to be used for now, if they are not."""
        if abs(self._reckoner.value(TURN_SCALE) + 1) < tuning.ODDEST_SCALE:
            return Fault.WHEELS_MIRRORED
        if self._forward_m < -tuning.SIGN_PROOF_M and not self._is_yaw_given:
            return Fault.WHEELS_BACKWARDS
        return Fault.WHEELS_MISFIT if self._is_misfit or self._is_odd() else None

    def note_given_yaw(self) -> None:
        self._is_yaw_given = True

    def note_driven(self, forward_m: float) -> None:
        self._forward_m += forward_m
        self._advanced_m += forward_m * (forward_m > 0)
        if self._forward_m > tuning.SIGN_PROOF_M:
            self._forward_m = math.inf

    def start_leg(self) -> None:
        self._leg = NO_MOVEMENT
        self._reckoner.start(LEG)

    def extend_leg(self, movement: Vector) -> Fault | None:
        """Takes each step in east, north and up. Returns what went wrong, if a leg has failed."""
        leg = self._leg = self._leg.plus(movement)
        level_m, expected_m = complex(*leg.m[:2]), self._reckoner.displacement(LEG).m
        sigma_m = math.sqrt(leg.m2[:2, :2].trace())
        if max(abs(level_m), abs(expected_m)) < max(tuning.LEG_M, tuning.LEG_SIGMAS * sigma_m):
            return None
        # The wheels measure along the slope.
        rise_m = max(abs(leg.m[2]) - 2 * math.sqrt(leg.m2[2, 2]), 0.0)
        slope_rad = math.atan2(rise_m, max(abs(level_m), abs(expected_m)))
        fault = self._judge(Displacement(level_m / math.cos(slope_rad), leg.m2[:2, :2]), expected_m)
        keep = math.exp(-abs(level_m) / tuning.TILT_MEMORY_M)
        self.tilt_rad = max(
            keep * self.tilt_rad, 0.0 if fault else slope_rad, tuning.LEAST_TILT_RAD
        )
        self.start_leg()
        return fault

    def note_misfit(self, miss_m: float, length_m: float) -> None:
        """A robot that slips or is carried may have turned too."""
        self._reckoner.doubt_yaw(miss_m / max(length_m, tuning.TURNING_SLIP_M))
        self._fits_in_a_row, self._is_yaw_given = 0, False
        self.slip_m += miss_m

    def _is_odd(self) -> bool:
        """Whether the legs fit only with a calibration that no sound odometry has."""
        scale, turn_scale, lag_s = map(self._reckoner.value, (SCALE, TURN_SCALE, LAG))
        is_scaled = max(abs(scale - 1), abs(turn_scale - 1)) > tuning.ODDEST_SCALE
        return is_scaled or abs(lag_s) > tuning.LONGEST_LAG_S

    def _judge(self, measured: Displacement, expected_m: complex) -> Fault | None:
        reckoner = self._reckoner
        is_as_long = abs(abs(measured.m) - abs(expected_m)) < tuning.ODDEST_SCALE * abs(expected_m)
        if is_as_long and not reckoner.is_aligned:
            reckoner.turn(cmath.phase(measured.m / expected_m))
        innovations = reckoner.compare(measured)
        square = float(innovations.whitened @ innovations.whitened)
        is_plausible = square < tuning.WHEEL_CHI_SQUARE
        fits = is_plausible and reckoner.is_aligned
        is_bad = not fits or self._is_odd()
        self._misfit_share += (is_bad - self._misfit_share) / tuning.LEGS_REMEMBERED
        self._is_misfit = self._misfit_share > tuning.MISFIT_SHARES[self._is_misfit]
        if is_plausible and not fits:  # As the robot starts, with stamps that are late.
            return None
        if not fits:
            self.note_misfit(float(np.hypot(*innovations.rows.innovation)), abs(expected_m))
            if is_as_long:  # The yaw went wrong, and no slip explains it.
                reckoner.doubt_calibration()
            is_carried = 2 * abs(expected_m) < abs(measured.m)
            return Fault.WHEELS_CARRIED if is_carried else Fault.WHEELS_SLIP
        reckoner.state.correct(innovations)
        self._fits_in_a_row += 1
        if self._is_yaw_given:
            self._forward_m = math.inf
        change = (square / 2 - 1) / tuning.LEGS_REMEMBERED
        factor = max(reckoner.noise_factor * (1 + change), 1.0)
        reckoner.noise_factor = min(factor, tuning.LARGEST_WHEEL_FACTOR)
        return None
