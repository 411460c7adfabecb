"""Holds each segment of a few decimetres against the phase, which outranks the wheels."""

from __future__ import annotations

import cmath
import math

from akf_nav.estimation.filter_interface import NO_MOVEMENT, Vector
from akf_nav.estimation.kalman import Innovations
from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Validation
from akf_nav.estimation.wheels.conventions import Conventions
from akf_nav.estimation.wheels.ground import Ground
from akf_nav.estimation.wheels.odometry_filter import (
    LAG,
    SCALE,
    SEGMENT,
    TURN_SCALE,
    UNKNOWN_RAD,
    YAW,
    Displacement,
    OdometryFilter,
    is_comparable,
)
from akf_nav.estimation.wheels.sway import Sway


class Tuning:
    segment_m = 0.15  # A segment is at least this long, so that it has a direction,
    segment_sigmas = 5.0  # and this many times its error.
    segments_remembered = 20
    distrust_share = 0.3  # Of the segments that do not fit: where the wheels are set aside,
    trust_share = 0.1  # and where they are taken back.
    oddest_scale = 0.25  # They are also set aside with a scale further from 1,
    least_turn_scale = 0.3  # a turn scale under that of any skid steering,
    longest_lag_s = 0.5  # or with a longer lag.
    skid_chi_square = 12.0  # Many robots skid, so that needs less evidence than a fault.
    largest_factor = 9.0  # On the variances of their slip, as on wet grass.
    turning_slip_m = 0.25  # Half a robot's track: one wheel that slips so far turns it by a radian.
    arm_proof_rad = 0.5  # So much of a turn has tested the lever arm.
    wrong_arm_m = 0.5  # What it may be off by until then.
    straight_rad = 0.1  # A segment whose direction that could change by less is straight.
    unconfirmed_yaw_rad = 0.5  # The least sigma of a yaw that no second segment has tested.


class WheelCheck:
    def __init__(self, odometry: OdometryFilter) -> None:
        self._filter = odometry
        self._segment = NO_MOVEMENT  # As the phase has it: east, north and up.
        self._misfit_share = 0.0
        self._fits_in_a_row = 0
        self._is_misfit = self._has_blamed_arm = False
        self._is_yaw_given = False  # Or saved, and not contradicted since.
        self._start_rad = 0.0  # The yaw at the segment's start.
        self._swing_rad = math.inf  # What a wrong lever arm could have done to the yaw's alignment.
        self._tested_rad = 0.0  # How much of a turn has fitted the lever arm since.
        self.conventions = Conventions()
        self.slip_m = 0.0  # The sum of all misfits.
        self.ground, self._sway = Ground(), Sway(odometry)

    @property
    def least_yaw_sigma_rad(self) -> float:
        if self.distrust:
            return UNKNOWN_RAD
        if self._is_yaw_given:
            return self._sway.least_yaw_sigma_rad
        # A segment that sets the yaw cannot also test it.
        is_untested = self._fits_in_a_row < 2
        untested_rad = Tuning.unconfirmed_yaw_rad if is_untested else self._sway.least_yaw_sigma_rad
        swing_rad = 0.0 if self._tested_rad > Tuning.arm_proof_rad else self._swing_rad
        return min(max(untested_rad, swing_rad, self.conventions.yaw_error_rad), UNKNOWN_RAD)

    @property
    def distrust(self) -> Fault | None:
        """Why the wheels are not to be used for now, if they are not."""
        if abs(self._filter.value(TURN_SCALE) + 1) < Tuning.oddest_scale:
            return Fault.WHEELS_MIRRORED
        if fault := self.conventions.fault:
            return fault
        return Fault.WHEELS_MISFIT if self._is_misfit or self._is_odd() else None

    @property
    def is_yaw_untested(self) -> bool:
        """It was given or saved, and the phase has not measured it."""
        return self._is_yaw_given and not self._fits_in_a_row

    def note_given_yaw(self) -> None:
        self._is_yaw_given, self._start_rad = True, self._filter.value(YAW)

    def start_segment(self, fitted_m: complex = 0j) -> None:
        """`fitted_m` is the last one, if it has just fitted."""
        self._segment, self._start_rad = NO_MOVEMENT, self._filter.value(YAW)
        if fitted_m:
            self._filter.go_on_from(fitted_m)
        else:
            self._filter.start(SEGMENT)

    def extend_segment(self, movement: Vector) -> Fault | None:
        """Takes each step in east, north and up. Returns what went wrong, if anything."""
        segment = self._segment = self._segment.plus(movement)
        level_m, expected_m = complex(*segment.m[:2]), self._filter.sum_m(SEGMENT)
        sigma_m = math.sqrt(segment.m2[:2, :2].trace() + self._filter.blur_m**2)
        if max(abs(level_m), abs(expected_m)) < max(
            Tuning.segment_m, Tuning.segment_sigmas * sigma_m
        ):
            return None
        # The wheels measure along the slope.
        rise_m = max(abs(segment.m[2]) - 2 * math.sqrt(segment.m2[2, 2]), 0.0)
        slope_rad = math.atan2(rise_m, max(abs(level_m), abs(expected_m)))
        measured, fits = (
            Displacement(level_m / math.cos(slope_rad), segment.m2[:2, :2]),
            self._fits_in_a_row,
        )
        fault = self._judge(measured, expected_m)
        self.ground.note_segment(segment, is_driven=not fault)
        self.start_segment(measured.m * (self._fits_in_a_row > fits))
        return fault

    def note_misfit(self, miss_m: float, length_m: float) -> None:
        """A robot that slips or is carried may have turned too."""
        self._filter.inflate_yaw(miss_m / max(length_m, Tuning.turning_slip_m))
        self._fits_in_a_row, self._is_yaw_given = 0, False
        self.slip_m, self._swing_rad = self.slip_m + miss_m, math.inf

    def _turns_given_yaw(self, measured_m: complex, expected_m: complex) -> bool:
        """If the first segment points elsewhere. A linear test would blame the stamps' lag."""
        if not (self.is_yaw_untested and is_comparable(measured_m, expected_m)):
            return False
        off_rad, sigma_rad = cmath.phase(measured_m / expected_m), self._filter.yaw()[1]
        if off_rad**2 < Validation.chi_square * (sigma_rad**2 + Tuning.straight_rad**2):
            return False
        self._is_yaw_given = False
        self._filter.turn(off_rad)
        self._filter.inflate_yaw(Tuning.unconfirmed_yaw_rad)
        return True

    def _widens_model(self, innovations: Innovations, swing_rad: float) -> bool:
        """Sound wheels misfit too, until their robot is known to skid or to sway."""
        odometry, square = self._filter, _chi_square(innovations)
        if square > Tuning.skid_chi_square and odometry.allow_skid(innovations):
            return True
        misfits = square >= Validation.chi_square
        is_rough = odometry.noise_factor > Tuning.largest_factor / 2 and not odometry.sway_m
        may_be_bump = (misfits or is_rough) and not self._may_be_arm(swing_rad)
        return may_be_bump and self._sway.take_for_bump(math.hypot(*innovations.rows.innovation))

    def _blame(
        self, measured_m: complex, expected_m: complex, miss_m: float, swing_rad: float
    ) -> Fault | None:
        """A misfit goes to the first cause that can explain it, and that has not been tested."""
        odometry, is_as_long = self._filter, _is_as_long(measured_m, expected_m)
        was_in_turn, may_be_arm = self._was_in_turn, self._may_be_arm(swing_rad)
        self._sway.note_misfit()
        if may_be_arm:
            self._has_blamed_arm, self._tested_rad = True, 0.0
            odometry.inflate_lever_arm()
            self.note_misfit(miss_m, abs(expected_m) if was_in_turn else math.inf)
        else:
            self.note_misfit(miss_m, abs(expected_m))
            if is_as_long:  # The yaw went wrong, and no slip explains it.
                odometry.inflate_calibration()
        return Fault.WHEELS_CARRIED if 2 * abs(expected_m) < abs(measured_m) else Fault.WHEELS_SLIP

    @property
    def _was_in_turn(self) -> bool:
        """The alignment."""
        return Tuning.straight_rad < self._swing_rad < math.inf

    def _may_be_arm(self, swing_rad: float) -> bool:
        is_in_turn = self._was_in_turn or swing_rad > Tuning.straight_rad
        return is_in_turn and self._tested_rad < Tuning.arm_proof_rad and not self._has_blamed_arm

    def _is_odd(self) -> bool:
        """Whether the segments fit only with a calibration that no sound odometry has."""
        scale, turn_scale, lag_s = map(self._filter.value, (SCALE, TURN_SCALE, LAG))
        is_scaled = max(abs(scale - 1), turn_scale - 1) > Tuning.oddest_scale
        return (
            is_scaled or turn_scale < Tuning.least_turn_scale or abs(lag_s) > Tuning.longest_lag_s
        )

    def _judge(self, measured: Displacement, expected_m: complex) -> Fault | None:
        odometry, turn_rad = self._filter, abs(self._filter.value(YAW) - self._start_rad)
        swing_rad = turn_rad * Tuning.wrong_arm_m / max(abs(expected_m), abs(measured.m))
        if turn_rad < Tuning.straight_rad and self._turns_given_yaw(measured.m, expected_m):
            return Fault.GIVEN_HEADING
        if _is_as_long(measured.m, expected_m) and not odometry.is_aligned:
            odometry.turn(cmath.phase(measured.m / expected_m))
        innovations = odometry.compare(measured)
        if self._widens_model(innovations, swing_rad):
            innovations = odometry.compare(measured)
        square, miss_m = _chi_square(innovations), math.hypot(*innovations.rows.innovation)
        is_plausible = square < Validation.chi_square
        fits = is_plausible and odometry.is_aligned
        is_bad = not fits or self._is_odd()
        self._misfit_share += (is_bad - self._misfit_share) / Tuning.segments_remembered
        limit = Tuning.trust_share if self._is_misfit else Tuning.distrust_share
        self._is_misfit = self._misfit_share > limit
        if is_plausible and not fits:  # As the robot starts, with stamps that are late.
            return None
        if not fits:
            return self._blame(measured.m, expected_m, miss_m, swing_rad)
        odometry.state.correct(innovations)
        self._fits_in_a_row += 1
        self._sway.note_fit(complex(*innovations.rows.innovation), square)
        if self._is_yaw_given:
            self.conventions.prove()
        # In a steady turn, a wrong lever arm looks like a wrong yaw. Driving straight tells which.
        self._swing_rad = 0.0 if self._is_yaw_given else min(self._swing_rad, swing_rad)
        self._tested_rad += turn_rad * (swing_rad > 2 * self._swing_rad)
        change = (square / 2 - 1) / Tuning.segments_remembered
        factor = max(odometry.noise_factor * (1 + change), 1.0)
        odometry.noise_factor = min(factor, Tuning.largest_factor)
        return None


def _chi_square(innovations: Innovations) -> float:
    return float(innovations.whitened @ innovations.whitened)


def _is_as_long(measured_m: complex, expected_m: complex) -> bool:
    return abs(abs(measured_m) - abs(expected_m)) < Tuning.oddest_scale * abs(expected_m)
