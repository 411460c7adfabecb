"""The wheels, epoch by epoch: they follow the track, learn from the phase, and give base_link."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import FilterOutput, Vector
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Fault, FaultLog, WheelReport
from akf_nav.estimation.wheels import dead_reckoner, odometry_filter, wheel_check
from akf_nav.estimation.wheels.base_link import Attitude, base_link
from akf_nav.estimation.wheels.dead_reckoner import DeadReckoner
from akf_nav.estimation.wheels.given_heading import GivenHeadings
from akf_nav.estimation.wheels.odometry_filter import LEVER_ARM, OdometryFilter
from akf_nav.estimation.wheels.saved_pose import SAVED_YAW, SavedPose
from akf_nav.estimation.wheels.wheel_check import WheelCheck
from akf_nav.estimation.wheels.wheel_track import Reading, WheelPose, WheelTrack
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import checked_time


class Tuning:
    measured_tilt_rad = 0.017  # The error of an IMU's roll and pitch, and of its mounting.
    elsewhere_chi_square = 64.0  # A first position is rough, and its sigma too.


class WheelFusion:
    """It outlives restarts of the filter. Until it is given a pose, it does nothing."""

    def __init__(self, settings: Settings, faults: FaultLog) -> None:
        self._settings, self._faults = settings, faults
        self._track, self._filter = WheelTrack(), OdometryFilter()
        self._check = WheelCheck(self._filter)
        self.reckoner = DeadReckoner(self._filter, self._check)
        self.headings = GivenHeadings(self._filter, self._check, faults)
        self._unsupported, self._is_offered = why_no("takes no wheels", settings), False
        self._antenna_offset_m: tuple[float, ...] = ()
        self._saved_calibration: Vector | None = None
        self._saved_pose: SavedPose | None = None  # Until the wheels are live.
        self._is_resumed: bool | None = None

    def add(self, pose: WheelPose) -> None:
        self._is_offered = True
        if self._unsupported:
            self._track.faults.add(Fault.WHEELS_UNSUPPORTED)
        else:
            self._track.add(pose._replace(time=checked_time(pose.time, "a wheel pose")))

    def advance(self, gps_s: float) -> None:
        """First of all, at each epoch."""
        if not self._is_offered:
            return
        track, most_s = self._track, wheel_check.Tuning.longest_lag_s
        track.reach(gps_s)
        self._faults.note(*track.faults)
        track.faults.clear()
        now = track.at(gps_s + min(max(self._filter.value(odometry_filter.LAG), -most_s), most_s))
        self.reckoner.is_live = now is not None
        if now:
            self._take_antenna_offset()
            if saved := self._saved_pose:
                self._resume_pose(saved, now)
            self._drive_to(now)
            self._filter.note_reading(now, gps_s, track.rates(now))
            self.headings.advance(gps_s)
        elif track.last and track.is_on_clock_of(gps_s):
            self._faults.note(Fault.WHEELS_STOPPED)
        track.forget_before(gps_s)

    def follow(
        self, estimate: Estimate, output: FilterOutput, is_new_filter: bool, is_anchored: bool
    ) -> None:
        """For an epoch with a position."""
        if not self._is_offered:
            return
        reckoner, axes = self.reckoner, estimate.geodetic.enu_axes()
        place = Vector(estimate.ecef_m, axes.T @ estimate.covariance_enu_m2 @ axes)
        is_own_step = not output.is_carried and reckoner.step() is not None
        is_measured = reckoner.has_fix and reckoner.is_live and not (is_own_step or is_new_filter)
        if reckoner.is_fix_saved and is_anchored == reckoner.is_anchored():
            self._test_resumed_place(place)
        if output.is_carried:
            self._filter.note_velocity(*estimate.velocity_enu_mps[:2])
        if miss_m := dict(output.findings.contradicted).get(Fault.WHEELS_SLIP):
            self._check.note_misfit(miss_m, 0.0)
        reckoner.note_position(place, axes, output, is_own_step, is_anchored)
        if not is_measured or reckoner.is_at_edge:
            self._check.start_segment()
            return
        moved_m, moved_m2 = output.motion.movement
        if fault := self._check.extend_segment(Vector(axes @ moved_m, axes @ moved_m2 @ axes.T)):
            self._faults.note(fault)
            reckoner.drop_anchor()

    def report(self, estimate: Estimate | None, inflation_m2: Floats | None) -> WheelReport | None:
        """`inflation_m2` adds to a place that is reckoned."""
        if not (last := self._track.last):
            return None
        own, reckoner, attitude = self._filter, self.reckoner, self._attitude(last)
        is_reckoned = reckoner.is_at_edge or reckoner.is_anchor_spare or not estimate
        reckoned = reckoner.antenna(inflation_m2) if is_reckoned else None
        antenna = reckoned or estimate
        return WheelReport(
            yaw_rad=attitude.yaw_rad if own.is_aligned else None,
            yaw_sigma_rad=attitude.yaw_sigma_rad,
            yaw_rate_radps=attitude.yaw_rate_radps,
            base=base_link(antenna, attitude) if antenna else None,
            odom_pose=self._track.in_own_frame(last) if reckoner.is_live else None,
            scale=own.value(odometry_filter.SCALE),
            drift_radps=own.value(odometry_filter.GYRO_BIAS),
            lag_s=own.value(odometry_filter.LAG),
            slip_m=self._check.slip_m,
            turn_scale=own.value(odometry_filter.TURN_SCALE),
            reckoned_antenna=reckoned,
            is_anchored=reckoner.is_anchored(has_position=not reckoned),
            is_resumed=self._is_resumed,
        )

    @property
    def calibration(self) -> Vector | None:
        """For the next run, even after a power cycle."""
        if self._filter.is_aligned and not self._check.distrust:
            return self._filter.calibration
        return self._saved_calibration

    def saved_pose(self) -> SavedPose | None:
        """For the next run. None unless the heading is known."""
        if not (last := self._track.last):
            return self._saved_pose
        reckoner = self.reckoner
        if (sigma_rad := reckoner.yaw_sigma_rad) > dead_reckoner.Tuning.useful_yaw_rad:
            return None
        (place_m, yaw_rad), carried = self._track.in_own_frame(last), reckoner.carried()
        states = self._filter.lasting(has_carry=carried is not None)
        states.m2[SAVED_YAW, SAVED_YAW] = max(states.m2[SAVED_YAW, SAVED_YAW], sigma_rad**2)
        flags = reckoner.is_anchored(), reckoner.carries_anchor and not reckoner.is_anchor_spare
        own = place_m.real, place_m.imag, yaw_rad
        return SavedPose(last.gps_s, own, states, reckoner.place(), *flags, carried)

    def resume(self, calibration: Vector | None, pose: SavedPose | None) -> None:
        self._saved_calibration = calibration
        self._saved_pose = None if self._track.last else pose
        if calibration:
            self._filter.take_calibration(calibration)

    def _resume_pose(self, saved: SavedPose, now: Reading) -> None:
        self._saved_pose, self._is_resumed = None, saved.goes_on_in(now)
        if not self._is_resumed:
            return
        self._filter.take_lasting(
            saved.states, 0.0 if saved.has_stood(now) else saved.stopped_s(now)
        )
        self._check.note_given_yaw()
        self._track.last = saved.reading(now)
        self.reckoner.resume(saved, now)

    def _test_resumed_place(self, measured: Vector) -> None:
        """An odometry that only seemed to go on puts the robot elsewhere."""
        if place := self.reckoner.place():
            off_m = measured.m - place.m
            if off_m @ np.linalg.solve(measured.m2 + place.m2, off_m) > Tuning.elsewhere_chi_square:
                self._check.note_misfit(math.hypot(*off_m), 0.0)
                self._faults.note(Fault.GIVEN_HEADING)

    def _take_antenna_offset(self) -> None:
        offset_m = self._settings.antenna_offset_m or self._track.antenna_offset_m
        if not offset_m:
            self._faults.note(Fault.NO_LEVER_ARM)
        elif offset_m != self._antenna_offset_m:
            self._antenna_offset_m = offset_m
            self._filter.set_lever_arm(*offset_m)
        elif self._arm_misfit_m:
            self._faults.note(Fault.WRONG_LEVER_ARM)

    @property
    def _arm_misfit_m(self) -> float:
        given_m = self._antenna_offset_m
        return self._filter.misfit_of_arm_m(complex(*given_m[:2])) if given_m else 0.0

    def _drive_to(self, now: Reading) -> None:
        for before, after in self._track.steps_to(now):
            self.reckoner.has_rested &= self._filter.advance(before, after)
            self._check.conventions.note_step(before, after)
        if distrust := self._check.distrust:
            self._faults.note(distrust)

    def _attitude(self, now: Reading) -> Attitude:
        own, reckoner, is_measured = self._filter, self.reckoner, now.tilt_rad is not None
        tilt_rad = Tuning.measured_tilt_rad if is_measured else self._check.ground.tilt_rad
        arm_m2 = own.state.covariance[LEVER_ARM, LEVER_ARM].trace() / 2
        arm_m2 += (own.height_m * tilt_rad) ** 2 + own.sway_m**2
        arm_m2 += self._arm_misfit_m**2 / 8  # The given arm is then within two sigma.
        rate_radps = own.yaw_rate_radps if reckoner.is_live else 0.0
        arm_m, height_m = own.tilted_arm_m(now.tilt_rad)
        return Attitude(own.yaw()[0], reckoner.yaw_sigma_rad, rate_radps, arm_m, height_m, arm_m2)
