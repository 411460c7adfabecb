"""Continuous odometry: the sum of each epoch's movement, with the covariance of its drift.

The filter also estimates the whole displacement, and keeps revising it. The odometry takes those
revisions only where they concern a break in the phase, so its mean square error is the
displacement's covariance plus the square of the distance between the two.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from akf_nav.estimation.filter_interface import LEAST_VARIANCE, NO_MOVEMENT, Motion, Vector, rotated
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import ContinuousOdometry
from akf_nav.estimation.track import catch_up
from akf_nav.estimation.track.catch_up import CatchUp
from akf_nav.estimation.tuning import Outage, Vehicle
from akf_nav.gnss.arrays import Floats, row_dots
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime

_SIGMAS = 3.0
_IDENTITY = np.eye(3)


class Odometer:
    """It runs from the first fix on, and outlives restarts of the filter. It works in ECEF."""

    def __init__(self, settings: Settings, time: GpsTime, motion: Motion, fix_m: Floats) -> None:
        datum = Geodetic(*settings.datum) if settings.datum else Geodetic.from_ecef(fix_m)
        self._axes = datum.enu_axes()
        self._start_m = fix_m - datum.ecef_m() if settings.datum else np.zeros(3)
        self._manoeuvre_m2ps3 = 0.0 if settings.static else Vehicle.nominal_m2ps3
        self._travelled_m = np.zeros(3)  # Including what is still to be caught up.
        self._reckoned_m: Floats | None = None  # What the wheels have added to it in this gap.
        self._catch_up = CatchUp()
        self._time = self._measured_time = time  # The latest epoch, and the latest with a position.
        self._motion, self._step_s, self._is_standing = motion, 0.0, False
        self._displacement = NO_MOVEMENT
        self._to_filter_origin = NO_MOVEMENT._replace(m=-motion.displacement.m)
        self._lead_m = np.zeros(3)  # Over the displacement, before the last break in the phase.
        self._broken_s = self._caught_up_s = -math.inf
        self._least_drift_m2 = self._drift_m2 = np.full(3, LEAST_VARIANCE)  # East, north and up.
        self.odometry = self._moving(self._travelled_m)

    def follow(
        self,
        time: GpsTime,
        motion: Motion,
        is_new_filter: bool,
        is_carried: bool = True,
        is_revised: bool = False,
        wheel_step: WheelStep | None = None,
    ) -> None:
        """For an epoch with a position. `is_revised` says that a repair has changed the past."""
        gps_s, span_s = time.gps_s, time.since(self._measured_time)
        if span_s < 0:  # A seek in a recording.
            self._travelled_m = self._travelled_m - self._catch_up.outstanding_m(self._time.gps_s)
            self._catch_up, self._broken_s, self._caught_up_s = CatchUp(), -math.inf, -math.inf
        reckoned_m, self._reckoned_m = self._reckoned_m, None
        had_no_position = self._is_standing or reckoned_m is not None
        is_broken = had_no_position or not is_carried
        if not self._awaits_repair(gps_s):
            self._lead_m = self._travelled_m - self._displacement.m - _or_zero(reckoned_m)
        movement = motion.movement
        if is_new_filter:
            movement = self._across_restart(span_s, motion, wheel_step)
            self._to_filter_origin = self._displacement.plus(movement)
        self._displacement = self._to_filter_origin.plus(motion.displacement)
        if reckoned_m is not None and wheel_step and not self._is_standing:
            self._travelled_m = self._travelled_m + wheel_step.movement_m - reckoned_m
        else:
            step_m = self._step_m(time, movement.m, motion, had_no_position)
            self._travelled_m = self._travelled_m + step_m

        if is_broken:
            self._broken_s = gps_s
        is_revised |= self._broken_s == self._measured_time.gps_s  # The phases span the break.
        if had_no_position:
            self._caught_up_s = gps_s + min(2 * span_s, catch_up.Tuning.longest_s)
        within_s = self._caught_up_s - gps_s
        is_revised &= self._awaits_repair(gps_s)
        if had_no_position or is_revised or within_s >= catch_up.Tuning.shortest_s:
            missed_m = self._displacement.m + self._lead_m - self._travelled_m
            self._catch_up.add(missed_m, gps_s, within_s)
            self._travelled_m = self._travelled_m + missed_m

        if not had_no_position:
            self._step_s = span_s
        self._time = self._measured_time = time
        self._motion, self._is_standing = motion, False
        self.odometry = self._moving(self._published_m(time))

    def coast(
        self, time: GpsTime, perhaps_later_s: float = 0.0, wheel_step: WheelStep | None = None
    ) -> None:
        """For an epoch without a position. If its tag is not believed, give the last that was."""
        if wheel_step and not self._is_standing:
            self._dead_reckon(time, wheel_step)
        else:
            self._stand(time, perhaps_later_s)

    def spread(
        self, times: Sequence[GpsTime], end: GpsTime, motion: Motion, is_new_filter: bool
    ) -> list[ContinuousOdometry]:
        """For epochs without a position, with hindsight. It also follows the epoch after them.

        They lie on a straight line, since nothing tells when and where the antenna turned.
        """
        start, start_m, first = self._measured_time, self._travelled_m, self._motion
        self._is_standing = True
        self.follow(end, motion, is_new_filter)
        self._catch_up, self._caught_up_s = CatchUp(), -math.inf
        self.odometry = self._moving(self._travelled_m)
        span_s = max(end.since(start), 1e-3)
        velocity_mps, between = (self._travelled_m - start_m) / span_s, []
        for time in times:
            since_s = min(max(time.since(start), 0.0), span_s)
            nearer = first if 2 * since_s < span_s else motion
            unseen_m2, velocity_m2ps2 = self._unseen(
                nearer, velocity_mps, min(since_s, span_s - since_s)
            )
            place_m, drift_m2 = start_m + since_s * velocity_mps, self._drift_m2 + unseen_m2
            between.append(self._report(place_m, velocity_mps, drift_m2, velocity_m2ps2))
        return between

    def _stand(self, time: GpsTime, perhaps_later_s: float) -> None:
        """Nothing is measured, so it stands still, and its sigma covers what it may miss."""
        span_s = max(time.since(self._measured_time), 0.0) + perhaps_later_s
        self._time, self._is_standing = time, True
        unseen_m2, velocity_m2ps2 = self._unseen(self._motion, np.zeros(3), span_s)
        # The two errors may lie the same way.
        drift_m2 = (np.sqrt(self._drift_m2) + np.sqrt(unseen_m2)) ** 2
        self.odometry = self._report(self._published_m(time), np.zeros(3), drift_m2, velocity_m2ps2)

    def _dead_reckon(self, time: GpsTime, step: WheelStep) -> None:
        self._travelled_m = self._travelled_m + step.movement_m - _or_zero(self._reckoned_m)
        self._time, self._reckoned_m = time, step.movement_m
        drift_m2 = self._drift_m2 + self._variances(step.covariance_m2)
        place_m = self._published_m(time)
        self.odometry = self._report(place_m, step.velocity_mps, drift_m2, step.velocity_m2ps2)

    def _awaits_repair(self, gps_s: float) -> bool:
        return gps_s - self._broken_s <= Outage.repair_within_s

    def _published_m(self, time: GpsTime) -> Floats:
        if not self._catch_up:
            return self._travelled_m
        return self._travelled_m - self._catch_up.outstanding_m(time.gps_s)

    def _step_m(self, time: GpsTime, movement_m: Floats, motion: Motion, ends_gap: bool) -> Floats:
        """The measured movement; or, where that would be a jump, what the velocities give."""
        step_s = max(time.since(self._time), 0.0)
        if ends_gap:  # The rest of the movement is caught up.
            return min(step_s, self._step_s) * motion.velocity_mps
        last = self._motion
        by_velocity_m: Floats = step_s / 2 * (last.velocity_mps + motion.velocity_mps)
        speed_sigma_mps = math.sqrt((last.velocity_m2ps2 + motion.velocity_m2ps2).trace())
        reach_m = Vehicle.hardest_mps2 * step_s**2 / 4 + _SIGMAS * speed_sigma_mps * step_s
        if math.dist(movement_m.tolist(), by_velocity_m.tolist()) <= reach_m:
            return movement_m
        self._lead_m = self._lead_m + by_velocity_m - movement_m  # So it is never caught up.
        return by_velocity_m

    def _across_restart(
        self, span_s: float, motion: Motion, wheel_step: WheelStep | None
    ) -> Vector:
        """The movement across a restart, from the positions, the velocities or the wheels."""
        last = self._motion
        by_position = Vector(
            motion.position_m - last.position_m, motion.position_m2 + last.position_m2
        )
        if span_s <= 0:
            return by_position
        reckoned = Vector(
            span_s * (last.velocity_mps + motion.velocity_mps) / 2,
            span_s**2 * (last.velocity_m2ps2 + motion.velocity_m2ps2) / 4
            + self._manoeuvre_m2ps3 * span_s**3 / 12 * _IDENTITY,
        )
        if wheel_step:
            reckoned = Vector(wheel_step.movement_m, wheel_step.covariance_m2)
        return min(reckoned, by_position, key=lambda it: it.m2.trace())

    def _unseen(self, known: Motion, assumed_mps: Floats, span_s: float) -> tuple[Floats, Floats]:
        """The errors of assuming a velocity for so long: by axis in place, and in the velocity."""
        off_mps = known.velocity_mps - assumed_mps
        velocity_m2ps2 = known.velocity_m2ps2 + np.outer(off_mps, off_mps)
        place_m2 = self._variances(span_s**2 * velocity_m2ps2)
        place_m2 += self._manoeuvre_m2ps3 * span_s**3 / 3
        return place_m2, velocity_m2ps2 + self._manoeuvre_m2ps3 * span_s * _IDENTITY

    def _variances(self, covariance: Floats) -> Floats:
        return row_dots(self._axes.dot(covariance), self._axes)

    def _moving(self, place_m: Floats) -> ContinuousOdometry:
        """The variance never falls, except as a break is repaired and caught up."""
        known_drift_m = self._axes.dot(place_m - self._displacement.m)
        drift_m2 = self._variances(self._displacement.m2) + known_drift_m**2
        self._drift_m2 = np.maximum(self._least_drift_m2, drift_m2)
        if not (self._catch_up or self._awaits_repair(self._time.gps_s)):
            self._least_drift_m2 = self._drift_m2
        motion = self._motion
        return self._report(place_m, motion.velocity_mps, self._drift_m2, motion.velocity_m2ps2)

    def _report(
        self, place_m: Floats, velocity_mps: Floats, drift_m2: Floats, velocity_m2ps2: Floats
    ) -> ContinuousOdometry:
        return ContinuousOdometry(
            position_enu_m=self._axes.dot(self._start_m + place_m),
            velocity_enu_mps=self._axes.dot(velocity_mps),
            covariance_enu_m2=_IDENTITY * drift_m2,
            velocity_covariance_enu_m2ps2=rotated(velocity_m2ps2, self._axes),
        )


def _or_zero(movement_m: Floats | None) -> Floats:
    return NO_MOVEMENT.m if movement_m is None else movement_m
