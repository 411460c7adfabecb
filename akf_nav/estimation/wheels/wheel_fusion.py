"""The wheels, epoch by epoch: what they tell the filter, and what they learn from it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import FilterOutput, Vector
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import BaseLink, Estimate, Fault, FaultLog, WheelReport
from akf_nav.estimation.tuning import Vehicle
from akf_nav.estimation.wheels import odometry_filter, wheel_check
from akf_nav.estimation.wheels.base_link import Attitude, base_link
from akf_nav.estimation.wheels.odometry_filter import CARRY, RUN, STEP, UNKNOWN_RAD, OdometryFilter
from akf_nav.estimation.wheels.wheel_check import WheelCheck
from akf_nav.estimation.wheels.wheel_track import Reading, WheelPose, WheelTrack
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime, checked_time

_LONGEST_STEP_S = 1.0  # The gyro bias bends a longer one.
_MOST_STEPS = 1000


class Tuning:
    at_rest_m = 0.001  # How far an antenna moves in one validation window while the wheels rest.
    useful_yaw_rad = 0.3  # With a larger sigma, the wheels carry nothing.
    home_heading_sigma_deg = 1.0
    speed_share = 0.05  # The sigma of their velocity,
    least_speed_sigma_mps = 0.01  # and its floor.


class GivenHeading(NamedTuple):
    gps_s: float
    yaw_rad: float
    sigma_rad: float


class WheelFusion:
    """It outlives restarts of the filter. Until it is given a pose, it does nothing."""

    def __init__(self, settings: Settings, faults: FaultLog) -> None:
        self._settings, self._note = settings, faults.note
        self._track, self._filter = WheelTrack(), OdometryFilter()
        self._check = WheelCheck(self._filter)
        self._is_offered = self.is_live = False
        self._gps_s = -math.inf
        self._reading: Reading | None = None
        self._antenna_offset_m: tuple[float, ...] = ()
        self._fix: Vector | None = None  # Where STEP began, if the wheels were live then.
        self._has_rested = False  # All through STEP.
        self._is_in_run = False  # The filter took the last step from the wheels.
        self._anchor: Vector | None = None  # Where CARRY began.
        self._handed_over_m2 = math.inf  # Its variance when it was last given to the filter.
        self._axes: Floats = np.eye(3)
        self._saved_calibration: Vector | None = None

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
        self._note(*track.faults)
        track.faults.clear()
        now = track.at(gps_s + min(max(self._filter.value(odometry_filter.LAG), -most_s), most_s))
        self.is_live = now is not None
        if now:
            self._take_antenna_offset()
            self._drive_to(now)
            self._filter.note_reading(now, gps_s, track.rates(now))
        elif self._reading:
            self._note(Fault.WHEELS_STOPPED)
        track.forget_before(gps_s)

    def step(self) -> WheelStep | None:
        """The antenna's movement since the last position, if the wheels can vouch for it."""
        if self._fix and (movement := self._movement(STEP)):
            run = self._movement(RUN) if self._is_in_run else None
            return WheelStep(*movement, (run or movement).m2, *self._velocity(), self._has_rested)
        return None

    def follow(self, estimate: Estimate, output: FilterOutput, is_new_filter: bool) -> None:
        """For an epoch with a position."""
        if not self._is_offered:
            return
        is_own_step = not output.is_carried and self.step() is not None
        axes = self._axes = estimate.geodetic.enu_axes()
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
                self._note(fault)
                self.drop_anchor()
        else:
            self._check.start_segment()
        self._filter.start(STEP)
        if not is_own_step:
            self._filter.start(RUN)
        self._is_in_run = is_own_step
        place = Vector(estimate.ecef_m, axes.T @ estimate.covariance_enu_m2 @ axes)
        self._fix, self._has_rested = place if self.is_live else None, True

    def place(self) -> Vector | None:
        """Where the wheels put the antenna, from an anchor that they carry or the last position."""
        is_new_anchor = self._anchor and math.isinf(self._handed_over_m2)
        start, since = (self._anchor, CARRY) if is_new_anchor else (self._fix, STEP)
        movement = self._movement(since)
        return start.plus(movement) if start and movement else None

    def carry(self, anchor: Anchor) -> None:
        """Keeps an anchor that has come without a position, until there is one."""
        self._axes = Geodetic.from_ecef(anchor.ecef_m).enu_axes()
        missed_m = abs(self._filter.velocity_mps) * (self._gps_s - anchor.time.gps_s)
        self._anchor = anchor.place.plus(Vector(np.zeros(3), missed_m**2 * np.eye(3)))
        self.take_heading(anchor)
        self._handed_over_m2 = math.inf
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
        return Anchor(GpsTime.from_seconds(self._gps_s), place.m, covariance_m2)

    def drop_anchor(self) -> None:
        self._anchor = None

    def take_heading(self, anchor: Anchor) -> None:
        if (heading_deg := anchor.heading_deg) is None or not self.is_live:
            return
        sigma_rad = math.radians(Tuning.home_heading_sigma_deg)
        if self._filter.measure_yaw(math.radians(90 - heading_deg), sigma_rad):
            self._check.note_given_yaw()
        else:
            self._note(Fault.HOME_HEADING)

    @property
    def speed_mps(self) -> float:
        """Zero at rest, and without wheels."""
        speed_mps = abs(self._filter.velocity_mps) * self.is_live
        return speed_mps * (speed_mps > Vehicle.at_rest_mps)

    @property
    def calibration(self) -> Vector | None:
        """For the next run. The heading is not, since a robot may be turned while it is off."""
        if self._filter.is_aligned and not self._check.distrust:
            return self._filter.calibration
        return self._saved_calibration

    def resume(self, calibration: Vector | None) -> None:
        self._saved_calibration = calibration
        if calibration:
            self._filter.take_calibration(calibration)

    def report(self, estimate: Estimate | None) -> WheelReport | None:
        if not self._reading:
            return None
        own, attitude = self._filter, self._attitude()
        antenna = estimate or self._reckoned_antenna()
        return WheelReport(
            yaw_rad=attitude.yaw_rad if own.is_aligned else None,
            yaw_sigma_rad=attitude.yaw_sigma_rad,
            yaw_rate_radps=attitude.yaw_rate_radps,
            base=antenna and base_link(antenna, attitude),
            odom_pose=self._track.in_own_frame(self._reading) if self.is_live else None,
            scale=own.value(odometry_filter.SCALE),
            drift_radps=own.value(odometry_filter.GYRO_BIAS),
            lag_s=own.value(odometry_filter.LAG),
            slip_m=self._check.slip_m,
        )

    def _take_antenna_offset(self) -> None:
        offset_m = self._settings.antenna_offset_m or self._track.antenna_offset_m
        if not offset_m:
            self._note(Fault.NO_LEVER_ARM)
        elif offset_m != self._antenna_offset_m:
            self._antenna_offset_m = offset_m
            self._filter.set_lever_arm(*offset_m[:2])
        elif self._filter.contradicts(complex(*offset_m[:2])):
            self._note(Fault.WRONG_LEVER_ARM)

    def _drive_to(self, now: Reading) -> None:
        last = self._reading or now
        count = min(
            max(math.ceil((now.gps_s - last.gps_s) / _LONGEST_STEP_S - 0.5), 1), _MOST_STEPS
        )
        between = map(self._track.at, np.linspace(last.gps_s, now.gps_s, count + 1)[1:-1].tolist())
        for reading in filter(None, [*between, now]):
            self._has_rested &= self._filter.advance(last, reading)
            self._check.conventions.note_step(last, reading)
            last = reading
        self._reading = now
        if distrust := self._check.distrust:
            self._note(distrust)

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

    def _reckoned_antenna(self) -> BaseLink | None:
        """As the base_link of a robot with no lever arm."""
        if not (place := self.place()):
            return None
        axes, (velocity_mps, velocity_m2ps2) = self._axes, self._velocity()
        return BaseLink(place.m, axes @ place.m2 @ axes.T, axes @ velocity_mps, velocity_m2ps2)
