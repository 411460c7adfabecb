"""Holds each segment of a few decimetres against the phase, which outranks the wheels."""

from __future__ import annotations

import cmath
import math

import numpy as np

from akf_nav.estimation.filter_interface import NO_MOVEMENT, Vector
from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Validation
from akf_nav.estimation.wheels.odometry_filter import (
    LAG,
    SCALE,
    SEGMENT,
    TURN_SCALE,
    UNKNOWN_RAD,
    Displacement,
    OdometryFilter,
)


class Tuning:
    segment_m = 0.15  # A segment is at least this long, so that it has a direction,
    segment_sigmas = 5.0  # and this many times its error.
    segments_remembered = 20
    distrust_share = 0.3  # Of the segments that do not fit: where the wheels are set aside,
    trust_share = 0.1  # and where they are taken back.
    oddest_scale = 0.25  # They are also set aside with a scale further from 1,
    longest_lag_s = 0.5  # or with a longer lag.
    largest_factor = 9.0  # On the variances of their slip, as on wet grass.
    turning_slip_m = 0.25  # Half a robot's track: one wheel that slips so far turns it by a radian.
    sign_proof_m = 5.0  # A robot backs off its dock by less.
    unconfirmed_yaw_rad = 0.5  # The least sigma of a yaw that no second segment has tested.
    least_tilt_rad = 0.035  # Ground that looks level has 2 degrees.
    tilt_memory_m = 100.0


class WheelCheck:
    def __init__(self, odometry: OdometryFilter) -> None:
        self._filter = odometry
        self._segment = NO_MOVEMENT  # As the phase has it: east, north and up.
        self._misfit_share = 0.0
        self._fits_in_a_row = 0
        self._is_misfit = False
        self._is_yaw_given = False  # By the dock, and not contradicted since.
        self._forward_m = 0.0  # Less what was driven backwards. Infinite once the sign is proven.
        self._advanced_m = 0.0  # Forwards alone.
        self.slip_m = 0.0  # The sum of all misfits.
        self.tilt_rad = Tuning.least_tilt_rad  # The steepest recent slope.

    @property
    def least_yaw_sigma_rad(self) -> float:
        """Wheels with the wrong sign fit the phase too, if the robot is taken to be reversing."""
        has_only_reversed = self._forward_m < 0 and self._advanced_m < Tuning.segment_m
        if self.distrust or (has_only_reversed and not self._is_yaw_given):
            return UNKNOWN_RAD
        # A segment that sets the yaw cannot also test it.
        return 0.0 if self._is_yaw_given or self._fits_in_a_row > 1 else Tuning.unconfirmed_yaw_rad

    @property
    def distrust(self) -> Fault | None:
        """Why the wheels are not to be used for now, if they are not."""
        if abs(self._filter.value(TURN_SCALE) + 1) < Tuning.oddest_scale:
            return Fault.WHEELS_MIRRORED
        if self._forward_m < -Tuning.sign_proof_m and not self._is_yaw_given:
            return Fault.WHEELS_BACKWARDS
        return Fault.WHEELS_MISFIT if self._is_misfit or self._is_odd() else None

    def note_given_yaw(self) -> None:
        self._is_yaw_given = True

    def note_driven(self, forward_m: float) -> None:
        self._forward_m += forward_m
        self._advanced_m += forward_m * (forward_m > 0)
        if self._forward_m > Tuning.sign_proof_m:
            self._forward_m = math.inf

    def start_segment(self) -> None:
        self._segment = NO_MOVEMENT
        self._filter.start(SEGMENT)

    def extend_segment(self, movement: Vector) -> Fault | None:
        """Takes each step in east, north and up. Returns what went wrong, if anything."""
        segment = self._segment = self._segment.plus(movement)
        level_m, expected_m = complex(*segment.m[:2]), self._filter.displacement(SEGMENT).m
        sigma_m = math.sqrt(segment.m2[:2, :2].trace())
        if max(abs(level_m), abs(expected_m)) < max(
            Tuning.segment_m, Tuning.segment_sigmas * sigma_m
        ):
            return None
        # The wheels measure along the slope.
        rise_m = max(abs(segment.m[2]) - 2 * math.sqrt(segment.m2[2, 2]), 0.0)
        slope_rad = math.atan2(rise_m, max(abs(level_m), abs(expected_m)))
        fault = self._judge(
            Displacement(level_m / math.cos(slope_rad), segment.m2[:2, :2]), expected_m
        )
        keep = math.exp(-abs(level_m) / Tuning.tilt_memory_m)
        self.tilt_rad = max(
            keep * self.tilt_rad, 0.0 if fault else slope_rad, Tuning.least_tilt_rad
        )
        self.start_segment()
        return fault

    def note_misfit(self, miss_m: float, length_m: float) -> None:
        """A robot that slips or is carried may have turned too."""
        self._filter.inflate_yaw(miss_m / max(length_m, Tuning.turning_slip_m))
        self._fits_in_a_row, self._is_yaw_given = 0, False
        self.slip_m += miss_m

    def _is_odd(self) -> bool:
        """Whether the segments fit only with a calibration that no sound odometry has."""
        scale, turn_scale, lag_s = map(self._filter.value, (SCALE, TURN_SCALE, LAG))
        is_scaled = max(abs(scale - 1), abs(turn_scale - 1)) > Tuning.oddest_scale
        return is_scaled or abs(lag_s) > Tuning.longest_lag_s

    def _judge(self, measured: Displacement, expected_m: complex) -> Fault | None:
        odometry = self._filter
        is_as_long = abs(abs(measured.m) - abs(expected_m)) < Tuning.oddest_scale * abs(expected_m)
        if is_as_long and not odometry.is_aligned:
            odometry.turn(cmath.phase(measured.m / expected_m))
        innovations = odometry.compare(measured)
        square = float(innovations.whitened @ innovations.whitened)
        is_plausible = square < Validation.chi_square
        fits = is_plausible and odometry.is_aligned
        is_bad = not fits or self._is_odd()
        self._misfit_share += (is_bad - self._misfit_share) / Tuning.segments_remembered
        limit = Tuning.trust_share if self._is_misfit else Tuning.distrust_share
        self._is_misfit = self._misfit_share > limit
        if is_plausible and not fits:  # As the robot starts, with stamps that are late.
            return None
        if not fits:
            self.note_misfit(float(np.hypot(*innovations.rows.innovation)), abs(expected_m))
            if is_as_long:  # The yaw went wrong, and no slip explains it.
                odometry.inflate_calibration()
            is_carried = 2 * abs(expected_m) < abs(measured.m)
            return Fault.WHEELS_CARRIED if is_carried else Fault.WHEELS_SLIP
        odometry.state.correct(innovations)
        self._fits_in_a_row += 1
        if self._is_yaw_given:
            self._forward_m = math.inf
        change = (square / 2 - 1) / Tuning.segments_remembered
        factor = max(odometry.noise_factor * (1 + change), 1.0)
        odometry.noise_factor = min(factor, Tuning.largest_factor)
        return None
