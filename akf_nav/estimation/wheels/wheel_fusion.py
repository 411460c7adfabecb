"""The wheels, epoch by epoch: what they tell the filter, and what they learn from it."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import FilterOutput, Vector
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import BaseLink, Estimate, Fault, FaultLog, WheelReport
from akf_nav.estimation.tuning import Validation, Vehicle
from akf_nav.estimation.wheels import odometry_filter, saved_pose, wheel_check
from akf_nav.estimation.wheels.base_link import Attitude, base_link
from akf_nav.estimation.wheels.given_heading import GivenHeadings
from akf_nav.estimation.wheels.odometry_filter import CARRY, RUN, STEP, UNKNOWN_RAD, OdometryFilter
from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.estimation.wheels.wheel_check import WheelCheck
from akf_nav.estimation.wheels.wheel_track import Reading, WheelPose, WheelTrack
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime, checked_time


class Tuning:
    at_rest_m = 0.001  # How far an antenna moves in one validation window while the wheels rest.
    useful_yaw_rad = 0.3  # With a larger sigma, the wheels carry nothing.
    speed_share = 0.05  # The sigma of their velocity,
    least_speed_sigma_mps = 0.01  # and its floor.


class WheelFusion:
    """It outlives restarts of the filter. Until it is given a pose, it does nothing."""

    def __init__(self, settings: Settings, faults: FaultLog) -> None:
        self._settings, self._faults = settings, faults
        self._track, self._filter = WheelTrack(), OdometryFilter()
        self._check = WheelCheck(self._filter)
        self.headings = GivenHeadings(self._filter, self._check, faults)
        self._is_offered = self.is_live = False
        self._gps_s = -math.inf
        self._antenna_offset_m: tuple[float, ...] = ()
        self._fix: Vector | None = None  # Where STEP began, if the wheels were live then.
        self._is_fix_anchored = False
        self._has_rested = False  # All through STEP.
        self._is_in_run = False  # The filter took the last step from the wheels.
        self._anchor: Vector | None = None  # Where CARRY began.
        self._is_docks = False  # That anchor must not overrule the satellites.
        self._handed_over_m2 = math.inf  # Its variance when it was last given to the filter.
        self._axes: Floats = np.eye(3)
        self._saved_calibration: Vector | None = None
        self._saved_pose: SavedPose | None = None  # Until the wheels are live.
        self._is_resumed: bool | None = None

    def add(self, pose: WheelPose) -> None:
        self._is_offered = True
        if why_no("takes no wheels", self._settings):
            self._track.faults.add(Fault.WHEELS_UNSUPPORTED)
        else:
            self._track.add(pose._replace(time=checked_time(pose.time, "a wheel pose")))

    def advance(self, gps_s: float) -> None:
        """First of all, at each epoch."""
        self._gps_s = gps_s
        if not self._is_offered:
            return
        track, most_s = self._track, wheel_check.Tuning.longest_lag_s
        track.reach(gps_s)
        self._faults.note(*track.faults)
        track.faults.clear()
        now = track.at(gps_s + min(max(self._filter.value(odometry_filter.LAG), -most_s), most_s))
        self.is_live = now is not None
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

    def step(self) -> WheelStep | None:
        """The antenna's movement since the last position, if the wheels can vouch for it."""
        if self._fix and (movement := self._movement(STEP)):
            run = self._movement(RUN) if self._is_in_run else None
            return WheelStep(*movement, (run or movement).m2, *self._velocity(), self._has_rested)
        return None

    def follow(
        self, estimate: Estimate, output: FilterOutput, is_new_filter: bool, is_anchored: bool
    ) -> None:
        """For an epoch with a position."""
        if not self._is_offered:
            return
        is_own_step = not output.is_carried and self.step() is not None
        axes = self._axes = estimate.geodetic.enu_axes()
        place = Vector(estimate.ecef_m, axes.T @ estimate.covariance_enu_m2 @ axes)
        if self._is_resumed and is_new_filter and is_anchored == self.is_anchored:
            self._test_resumed_place(place)
        if output.is_carried:
            self._filter.note_velocity(*estimate.velocity_enu_mps[:2])
        if output.findings.contradicted:
            self.drop_anchor()
        if miss_m := dict(output.findings.contradicted).get(Fault.WHEELS_SLIP):
            self._check.note_misfit(miss_m, 0.0)
        if self._fix and self.is_live and not (is_own_step or is_new_filter):
            moved_m, moved_m2 = output.motion.movement
            movement = Vector(axes @ moved_m, axes @ moved_m2 @ axes.T)
            if fault := self._check.extend_segment(movement):
                self._faults.note(fault)
                self.drop_anchor()
        else:
            self._check.start_segment()
        self._filter.start(STEP)
        if not is_own_step:
            self._filter.start(RUN)
        self._is_in_run = is_own_step
        self._fix, self._has_rested = place if self.is_live else None, True
        self._is_fix_anchored = is_anchored

    def place(self) -> Vector | None:
        """Where the wheels put the antenna, from an anchor that they carry or the last position."""
        start, since = (self._anchor, CARRY) if self._carries_anchor else (self._fix, STEP)
        movement = self._movement(since)
        return start.plus(movement) if start and movement else None

    @property
    def is_anchored(self) -> bool:
        """Whether that place is in the anchors' frame."""
        return self._carries_anchor or self._is_fix_anchored

    def carry(self, anchor: Anchor) -> None:
        """Keeps an anchor that has come without a position, until there is one."""
        self._axes = Geodetic.from_ecef(anchor.ecef_m).enu_axes()
        missed_m = abs(self._filter.velocity_mps) * (self._gps_s - anchor.time.gps_s)
        self._anchor = anchor.place.plus(Vector(np.zeros(3), missed_m**2 * np.eye(3)))
        self.take_heading(anchor)
        self._handed_over_m2, self._is_docks = math.inf, anchor.is_docked
        self._filter.start(CARRY)

    def hand_over(self) -> Anchor | None:
        """The carried anchor, brought to this epoch; again whenever calibration has improved it."""
        if not (self._anchor and (movement := self._movement(CARRY))):
            return None
        place = self._anchor.plus(movement)
        covariance_m2 = self._axes @ place.m2 @ self._axes.T
        variance_m2 = float(covariance_m2[:2, :2].trace())
        if variance_m2 > 4 * self._handed_over_m2:
            self.drop_anchor()
        if variance_m2 > self._handed_over_m2 / 2:
            return None
        self._handed_over_m2 = variance_m2
        time = GpsTime.from_seconds(self._gps_s)
        return Anchor(time, place.m, covariance_m2, is_docked=self._is_docks)

    def drop_anchor(self) -> None:
        self._anchor = None

    def take_heading(self, anchor: Anchor) -> None:
        if self.is_live:
            self.headings.take_home(anchor)

    @property
    def is_moving(self) -> bool:
        """Or turning. False without wheels."""
        return self.is_live and not self._filter.is_resting

    @property
    def speed_mps(self) -> float:
        """Zero at rest, and without wheels."""
        speed_mps = abs(self._filter.velocity_mps) * self.is_live
        return speed_mps * (speed_mps > Vehicle.at_rest_mps)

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
        if (sigma_rad := self._attitude().yaw_sigma_rad) > Tuning.useful_yaw_rad:
            return None
        (place_m, yaw_rad), states = self._track.in_own_frame(last), self._filter.lasting
        states.m2[0, 0] = max(states.m2[0, 0], sigma_rad**2)
        own = place_m.real, place_m.imag, yaw_rad
        place = self.place()
        return SavedPose(last.gps_s, own, states, place, self.is_anchored, self._carries_anchor)

    def resume(self, calibration: Vector | None, pose: SavedPose | None) -> None:
        self._saved_calibration = calibration
        self._saved_pose = None if self._track.last else pose
        if calibration:
            self._filter.take_calibration(calibration)

    def report(self, estimate: Estimate | None, inflation_m2: Floats | None) -> WheelReport | None:
        """`inflation_m2` adds to a place that is reckoned."""
        if not (last := self._track.last):
            return None
        own, attitude = self._filter, self._attitude()
        reckoned = None if estimate else self._reckoned_antenna(inflation_m2)
        antenna = estimate or reckoned
        return WheelReport(
            yaw_rad=attitude.yaw_rad if own.is_aligned else None,
            yaw_sigma_rad=attitude.yaw_sigma_rad,
            yaw_rate_radps=attitude.yaw_rate_radps,
            base=antenna and base_link(antenna, attitude),
            odom_pose=self._track.in_own_frame(last) if self.is_live else None,
            scale=own.value(odometry_filter.SCALE),
            drift_radps=own.value(odometry_filter.GYRO_BIAS),
            lag_s=own.value(odometry_filter.LAG),
            slip_m=self._check.slip_m,
            turn_scale=own.value(odometry_filter.TURN_SCALE),
            reckoned_antenna=reckoned,
            is_anchored=self._is_fix_anchored if estimate else self.is_anchored,
            is_resumed=self._is_resumed,
        )

    @property
    def _carries_anchor(self) -> bool:
        """One that the filter has not had yet."""
        return self._anchor is not None and math.isinf(self._handed_over_m2)

    def _resume_pose(self, saved: SavedPose, now: Reading) -> None:
        self._saved_pose, self._is_resumed = None, saved.goes_on_in(now)
        if not self._is_resumed:
            return
        stopped_s = saved.stopped_s(now)
        self._filter.take_lasting(saved.states, 0.0 if saved.has_stood(now) else stopped_s)
        self._check.note_given_yaw()
        self._track.last = saved.reading(now)
        if place := saved.antenna:
            unseen_m2 = math.isinf(stopped_s) * saved_pose.Tuning.moved_by_hand_m**2
            self._fix = place.plus(Vector(np.zeros(3), unseen_m2 * np.eye(3)))
            self._anchor, self._is_docks = self._fix if saved.is_anchor else None, True
            self._axes = Geodetic.from_ecef(place.m).enu_axes()
            self._is_fix_anchored = saved.is_anchored

    def _test_resumed_place(self, measured: Vector) -> None:
        """An odometry that only seemed to go on puts the robot elsewhere."""
        if self._check.is_yaw_untested and (place := self.place()):
            off_m = measured.m - place.m
            if off_m @ np.linalg.solve(measured.m2 + place.m2, off_m) > 4 * Validation.chi_square:
                self._check.note_misfit(math.hypot(*off_m), 0.0)
                self._faults.note(Fault.GIVEN_HEADING)

    def _take_antenna_offset(self) -> None:
        offset_m = self._settings.antenna_offset_m or self._track.antenna_offset_m
        if not offset_m:
            self._faults.note(Fault.NO_LEVER_ARM)
        elif offset_m != self._antenna_offset_m:
            self._antenna_offset_m = offset_m
            self._filter.set_lever_arm(*offset_m[:2])
        elif self._filter.contradicts(complex(*offset_m[:2])):
            self._faults.note(Fault.WRONG_LEVER_ARM)

    def _drive_to(self, now: Reading) -> None:
        for before, after in self._track.steps_to(now):
            self._has_rested &= self._filter.advance(before, after)
            self._check.conventions.note_step(before, after)
        if distrust := self._check.distrust:
            self._faults.note(distrust)

    def _movement(self, since: slice) -> Vector | None:
        """In ECEF. The wheels know nothing of height, so the slope is an error."""
        if not self.is_live or self._check.distrust:
            return None
        axes = self._axes
        if since is STEP and self._has_rested:
            return Vector(np.zeros(3), Tuning.at_rest_m**2 * np.eye(3))
        moved_m, level_m2 = self._filter.displacement(since)
        yaw_sigma_rad, tilt_rad = self._attitude().yaw_sigma_rad, self._check.tilt_rad
        if yaw_sigma_rad > Tuning.useful_yaw_rad and abs(moved_m) > Tuning.at_rest_m:
            return None
        shortened_m = abs(moved_m) * (yaw_sigma_rad**2 + tilt_rad**2) / 2
        covariance_m2 = np.diag(np.square([shortened_m, shortened_m, tilt_rad * abs(moved_m)]))
        covariance_m2[:2, :2] += level_m2
        covariance_m2 += Tuning.at_rest_m**2 * np.eye(3)
        return Vector(
            np.array([moved_m.real, moved_m.imag, 0]) @ axes, axes.T @ covariance_m2 @ axes
        )

    def _velocity(self) -> tuple[Floats, Floats]:
        """In ECEF, and its covariance, which is alike in every direction."""
        level_mps = 0j if self._has_rested else self._filter.velocity_mps
        share = math.hypot(Tuning.speed_share, self._attitude().yaw_sigma_rad)
        sigma_mps = math.hypot(Tuning.least_speed_sigma_mps, share * abs(level_mps))
        return np.array([level_mps.real, level_mps.imag, 0]) @ self._axes, sigma_mps**2 * np.eye(3)

    def _attitude(self) -> Attitude:
        own, (yaw_rad, sigma_rad) = self._filter, self._filter.yaw()
        sigma_rad = max(sigma_rad, self._check.least_yaw_sigma_rad)
        if not (own.is_aligned and self.is_live):
            sigma_rad = UNKNOWN_RAD
        height_m = self._antenna_offset_m[2] if self._antenna_offset_m else 0.0
        lever_arm = odometry_filter.LEVER_ARM
        variance_m2 = own.state.covariance[lever_arm, lever_arm].trace() / 2
        variance_m2 += (height_m * self._check.tilt_rad) ** 2
        rate_radps = own.yaw_rate_radps if self.is_live else 0.0
        return Attitude(yaw_rad, sigma_rad, rate_radps, own.pair(lever_arm), height_m, variance_m2)

    def _reckoned_antenna(self, inflation_m2: Floats | None) -> BaseLink | None:
        """As the base_link of a robot with no lever arm."""
        if not (place := self.place()):
            return None
        axes, (velocity_mps, velocity_m2ps2) = self._axes, self._velocity()
        place_m2 = place.m2 if inflation_m2 is None else place.m2 + inflation_m2
        return BaseLink(place.m, axes @ place_m2 @ axes.T, axes @ velocity_mps, velocity_m2ps2)
