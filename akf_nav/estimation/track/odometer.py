"""Continuous odometry: the sum of each epoch's movement, with the covariance of its drift.

The filter also estimates the whole displacement, and keeps revising it. The odometry takes none of
those revisions, so its mean square error is the displacement's covariance plus the square of the
distance between the two.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.covariances import FLOOR, rotated, trace
from akf_nav.estimation.filter_interface import NO_MOVEMENT, Motion, Vector
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import ContinuousOdometry
from akf_nav.gnss.arrays import Floats, row_dots
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime

_SIGMAS = 3.0
_IDENTITY = np.eye(3)


class Odometer:
    """It outlives restarts of the filter."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._track: _Track | None = None

    @property
    def odometry(self) -> ContinuousOdometry | None:
        return self._track.odometry if self._track else None

    def follow(
        self,
        time: GpsTime,
        motion: Motion | None,
        fix_m: Floats | None,
        is_new_filter: bool,
        mark_origin: Callable[[], Motion] | None = None,
    ) -> None:
        """Takes every dated epoch. `mark_origin` makes the filter count its displacement anew."""
        if self._track and motion:
            self._track.advance(time, motion, is_new_filter)
        elif self._track:
            self._track.coast(time)
        elif motion and fix_m is not None:
            self._track = _Track(
                self._settings, time, mark_origin() if mark_origin else motion, fix_m
            )


class _Track:
    """The odometry from the first fix on. It works in ECEF."""

    def __init__(self, settings: Settings, time: GpsTime, motion: Motion, fix_m: Floats) -> None:
        datum = Geodetic(*settings.datum) if settings.datum else Geodetic.from_ecef(fix_m)
        self._axes = datum.enu_axes()
        self._start_m = fix_m - datum.ecef_m() if settings.datum else np.zeros(3)
        self._manoeuvre_m2ps3 = 0.0 if settings.static else tuning.NOMINAL_M2PS3
        self._travelled_m = np.zeros(3)
        self._time = self._measured_time = time  # The latest epoch, and the latest with a position.
        self._motion, self._velocity_mps = motion, motion.velocity_mps
        self._displacement = NO_MOVEMENT
        self._to_filter_origin = NO_MOVEMENT._replace(m=-motion.displacement.m)
        self._drift_m2 = np.full(3, FLOOR)  # East, north and up.
        self.odometry = self._report(self._drift_m2, motion.velocity_m2ps2)

    def advance(self, time: GpsTime, motion: Motion, is_new_filter: bool) -> None:
        """For an epoch with a position."""
        movement = motion.movement
        if is_new_filter:
            movement = self._bridge(time.since(self._measured_time), motion)
            self._to_filter_origin = self._displacement.plus(movement)
        self._travelled_m = self._travelled_m + self._step_m(time, movement.m, motion)
        self._time = self._measured_time = time
        self._motion, self._velocity_mps = motion, motion.velocity_mps

        self._displacement = self._to_filter_origin.plus(motion.displacement)
        known_drift_m = self._axes.dot(self._travelled_m - self._displacement.m)
        drift_m2 = self._variances(self._displacement.m2) + known_drift_m**2
        self._drift_m2 = np.maximum(self._drift_m2, drift_m2)
        self.odometry = self._report(self._drift_m2, motion.velocity_m2ps2)

    def coast(self, time: GpsTime) -> None:
        """For an epoch without a position: go on at the last velocity."""
        last = self._motion
        before_s, span_s = (max(it.since(self._measured_time), 0.0) for it in (self._time, time))
        speed_m2ps2 = float(last.velocity_mps @ last.velocity_mps)
        is_moving = speed_m2ps2 > _SIGMAS**2 * last.velocity_m2ps2.trace()
        velocity_mps = last.velocity_mps * is_moving
        coasted_s = min(span_s, tuning.LONGEST_COAST_S)
        step_s = max(coasted_s - min(before_s, tuning.LONGEST_COAST_S), 0.0)
        self._travelled_m = self._travelled_m + step_s * velocity_mps
        self._time, self._velocity_mps = time, velocity_mps * (span_s < tuning.LONGEST_COAST_S)

        left_out_m = self._axes @ (span_s * last.velocity_mps - coasted_s * velocity_mps)
        coast_m2 = self._variances(span_s**2 * last.velocity_m2ps2) + left_out_m**2
        coast_m2 += self._manoeuvre_m2ps3 * span_s**3 / 3
        velocity_m2ps2 = last.velocity_m2ps2 + self._manoeuvre_m2ps3 * span_s * _IDENTITY
        self.odometry = self._report(self._drift_m2 + coast_m2, velocity_m2ps2)

    def _step_m(self, time: GpsTime, movement_m: Floats, motion: Motion) -> Floats:
        """The measured movement; or, where that would be a jump, what the velocities give."""
        step_s = max(time.since(self._time), 0.0)
        by_velocity_m: Floats = step_s / 2 * (self._velocity_mps + motion.velocity_mps)
        if self._time != self._measured_time:  # The movement spans the epochs that were coasted.
            return by_velocity_m
        speed_sigma_mps = math.sqrt(
            trace(self._motion.velocity_m2ps2) + trace(motion.velocity_m2ps2)
        )
        reach_m = tuning.HARDEST_MPS2 * step_s**2 / 4 + _SIGMAS * speed_sigma_mps * step_s
        apart_m = math.dist(movement_m.tolist(), by_velocity_m.tolist())
        return movement_m if apart_m <= reach_m else by_velocity_m

    def _bridge(self, span_s: float, motion: Motion) -> Vector:
        """The movement across a restart, from the two positions and the two velocities."""
        last = self._motion
        by_position = Vector(
            motion.position_m - last.position_m, motion.position_m2 + last.position_m2
        )
        if span_s <= 0:  # A seek in a recording.
            return by_position
        by_velocity = Vector(
            span_s * (last.velocity_mps + motion.velocity_mps) / 2,
            span_s**2 * (last.velocity_m2ps2 + motion.velocity_m2ps2) / 4
            + self._manoeuvre_m2ps3 * span_s**3 / 12 * _IDENTITY,
        )
        apart_m = by_position.m - by_velocity.m
        precision = np.linalg.inv(by_position.m2 + by_velocity.m2)
        gain = by_velocity.m2 @ precision
        return Vector(by_velocity.m + gain @ apart_m, gain @ by_position.m2)

    def _variances(self, covariance: Floats) -> Floats:
        return row_dots(self._axes.dot(covariance), self._axes)

    def _report(self, drift_m2: Floats, velocity_m2ps2: Floats) -> ContinuousOdometry:
        return ContinuousOdometry(
            position_enu_m=self._axes.dot(self._start_m + self._travelled_m),
            velocity_enu_mps=self._axes.dot(self._velocity_mps),
            covariance_enu_m2=_IDENTITY * drift_m2,
            velocity_covariance_enu_m2ps2=rotated(velocity_m2ps2, self._axes),
        )
