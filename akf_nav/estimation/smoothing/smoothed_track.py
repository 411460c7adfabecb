"""Puts the smoothed motion into the forward run's solutions, and judges their status anew."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from akf_nav.estimation import timeline
from akf_nav.estimation.filter_interface import Motion, rotated
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import (
    BaseLink,
    ContinuousOdometry,
    Estimate,
    Reason,
    Solution,
    Status,
)
from akf_nav.estimation.track.odometer import Odometer
from akf_nav.estimation.track.status_gate import FEWEST_FOR_A_FIX, is_disputed
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime


class SmoothedTrack:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._odometer: Odometer | None = None

    def solutions(self, epochs: Iterable[tuple[Solution, Motion | None]]) -> Iterator[Solution]:
        """From the forward solutions in order, each with its motion if it had a position."""
        gap: list[Solution] = []
        last: Solution | None = None  # The forward run's, before the gap.
        for forward, motion in epochs:
            if not (motion and forward.estimate):
                gap.append(forward)
                continue
            solution = self._solution(forward, forward.estimate, motion)
            if gap and last and (odometer := self._odometer):
                times = _times(gap, last.time)
                between = odometer.spread(times, forward.time, motion, forward.restarted)
                yield from _along_the_wheels(last, gap, between, odometer.odometry)
            else:
                yield from (replace(it, odometry=None) for it in gap)
                if self._odometer:
                    self._odometer.follow(forward.time, motion, forward.restarted)
                elif not solution.reason:
                    self._odometer = Odometer(
                        self._settings, forward.time, motion, motion.position_m
                    )
            gap, last = [], forward
            yield self._with_odometry(solution)
        times = _times(gap, last.time if last else GpsTime(0, 0.0))
        for forward, time in zip(gap, times, strict=True):
            if self._odometer:
                self._odometer.coast(time, 0.0 if time == forward.time else timeline.Tuning.jump_s)
            yield self._with_odometry(forward)

    def _with_odometry(self, solution: Solution) -> Solution:
        return replace(solution, odometry=self._odometer.odometry if self._odometer else None)

    def _solution(self, forward: Solution, filtered: Estimate, motion: Motion) -> Solution:
        estimate, reason = _estimate(filtered, motion), forward.reason
        if reason and forward.signals and is_disputed(reason, forward.signals):
            estimate = _inflated(filtered, estimate)
        else:
            reason = self._reason_for_no_fix(forward, estimate)
        if not reason and self._settings.require_anchor and not motion.frame_offset:
            reason = Reason.NO_ANCHOR
        anchors = forward.anchors
        if anchors and motion.frame_offset:
            offset_m = estimate.geodetic.enu_axes() @ motion.frame_offset.m
            anchors = replace(anchors, frame_offset_enu_m=offset_m)
        status = Status.COARSE if reason else Status.FIX
        wheels = forward.wheels
        if wheels and wheels.base:
            wheels = replace(wheels, base=_moved(wheels.base, filtered, estimate))
        return replace(
            forward, status=status, reason=reason, estimate=estimate, anchors=anchors, wheels=wheels
        )

    def _reason_for_no_fix(self, forward: Solution, estimate: Estimate) -> Reason | None:
        """Settling and interruptions no longer count, since the epochs after them are known."""
        if math.sqrt(estimate.covariance_enu_m2[:2, :2].trace()) > self._settings.fix_sigma_m:
            return Reason.UNCERTAIN
        return Reason.FEW_SIGNALS if forward.satellites < FEWEST_FOR_A_FIX else None


def _times(gap: Sequence[Solution], last: GpsTime) -> list[GpsTime]:
    """An epoch whose tag is not believed gets the time of the one before."""
    return [last := last if it.utc_unix_s is None else it.time for it in gap]


def _along_the_wheels(
    before: Solution,
    gap: Sequence[Solution],
    straight: Sequence[ContinuousOdometry],
    after: ContinuousOdometry,
) -> Iterator[Solution]:
    """Bends the straight line through a gap as the forward run's odometry is bent."""
    path = [it.odometry for it in (before, *gap) if it.odometry]
    is_reckoned = len(path) > len(gap) and all(it.wheels and it.wheels.base for it in gap)
    for at, (forward, own) in enumerate(zip(gap, straight, strict=True), 1):
        if is_reckoned:
            first_m, this_m, *last_m = (path[it].position_enu_m for it in (0, at, -2, -1))
            share, end_m = at / len(path), 2 * last_m[1] - last_m[0]
            own = replace(
                path[at],
                position_enu_m=own.position_enu_m + this_m - first_m - share * (end_m - first_m),
                covariance_enu_m2=path[at].covariance_enu_m2 + share**2 * after.covariance_enu_m2,
            )
        yield replace(forward, odometry=own)


def _moved(base: BaseLink, forward: Estimate, smoothed: Estimate) -> BaseLink:
    change_m2 = smoothed.covariance_enu_m2 - forward.covariance_enu_m2
    return replace(
        base,
        ecef_m=base.ecef_m + smoothed.ecef_m - forward.ecef_m,
        covariance_enu_m2=base.covariance_enu_m2 + change_m2,
    )


def _inflated(forward: Estimate, smoothed: Estimate) -> Estimate:
    """Where the code contradicted the filter, the smoother is no likelier to be right."""
    apart_m = smoothed.geodetic.enu_axes() @ (smoothed.ecef_m - forward.ecef_m)
    return replace(
        smoothed,
        covariance_enu_m2=forward.covariance_enu_m2 + np.outer(apart_m, apart_m),
        velocity_covariance_enu_m2ps2=forward.velocity_covariance_enu_m2ps2,
    )


def _estimate(forward: Estimate, motion: Motion) -> Estimate:
    place = Geodetic.from_ecef(motion.position_m)
    axes = place.enu_axes()
    position_m2 = rotated(motion.position_m2, axes)
    velocity_m2ps2 = rotated(motion.velocity_m2ps2, axes)
    # Where smoothing takes a variance from kilometres to millimetres, rounding can outweigh it.
    is_sound = np.linalg.eigvalsh([position_m2, velocity_m2ps2]).min(1) > 0
    return Estimate(
        ecef_m=motion.position_m,
        geodetic=place,
        velocity_enu_mps=axes @ motion.velocity_mps,
        covariance_enu_m2=position_m2 if is_sound[0] else forward.covariance_enu_m2,
        velocity_covariance_enu_m2ps2=(
            velocity_m2ps2 if is_sound[1] else forward.velocity_covariance_enu_m2ps2
        ),
        clock_offset_s=forward.clock_offset_s,
    )
