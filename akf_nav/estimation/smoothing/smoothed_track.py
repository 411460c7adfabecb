"""Puts the smoothed motion into the forward run's solutions, and judges their status anew."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.covariances import is_positive_definite
from akf_nav.estimation.filter_interface import Motion
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, Solution, Status
from akf_nav.estimation.track.odometer import Odometer
from akf_nav.estimation.track.status_gate import FEWEST_FOR_A_FIX, is_in_doubt
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime


class SmoothedTrack:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._odometer = Odometer(settings)

    def solutions(self, epochs: Iterable[tuple[Solution, Motion | None]]) -> Iterator[Solution]:
        """From the forward solutions in order, each with its motion if it had a position."""
        gap: list[Solution] = []
        last: GpsTime | None = None
        for forward, motion in epochs:
            if not (motion and forward.estimate):
                gap.append(forward)
                continue
            solution = self._solution(forward, forward.estimate, motion)
            if gap and last and self._odometer.odometry:
                times = _times(gap, last)
                between = self._odometer.spread(times, forward.time, motion, forward.restarted)
                yield from (replace(it, odometry=own) for it, own in zip(gap, between, strict=True))
            else:
                yield from (replace(it, odometry=None) for it in gap)
                fix_m = None if solution.reason else motion.position_m
                self._odometer.follow(forward.time, motion, fix_m, forward.restarted)
            gap, last = [], forward.time
            yield replace(solution, odometry=self._odometer.odometry)
        for forward, time in zip(gap, _times(gap, last or GpsTime(0, 0.0)), strict=True):
            self._odometer.rest(time, 0.0 if time == forward.time else tuning.LATE_S)
            yield replace(forward, odometry=self._odometer.odometry)

    def _solution(self, forward: Solution, filtered: Estimate, motion: Motion) -> Solution:
        estimate, reason = _estimate(filtered, motion), forward.reason
        if reason and forward.signals and is_in_doubt(reason, forward.signals):
            estimate = _doubted(filtered, estimate)
        else:
            reason = self._reason_for_no_fix(forward, estimate)
        anchors = forward.anchors
        if anchors and motion.frame_offset:
            offset_m = estimate.geodetic.enu_axes() @ motion.frame_offset.m
            anchors = replace(anchors, frame_offset_enu_m=offset_m)
        status = Status.COARSE if reason else Status.FIX
        return replace(forward, status=status, reason=reason, estimate=estimate, anchors=anchors)

    def _reason_for_no_fix(self, forward: Solution, estimate: Estimate) -> Reason | None:
        """Settling and interruptions no longer count, since the epochs after them are known."""
        if math.sqrt(estimate.covariance_enu_m2[:2, :2].trace()) > self._settings.fix_sigma_m:
            return Reason.UNCERTAIN
        return Reason.FEW_SIGNALS if forward.satellites < FEWEST_FOR_A_FIX else None


def _times(gap: Sequence[Solution], last: GpsTime) -> list[GpsTime]:
    """An epoch whose tag is not believed gets the time of the one before."""
    return [last := last if it.utc_unix_s is None else it.time for it in gap]


def _doubted(forward: Estimate, smoothed: Estimate) -> Estimate:
    """Where the code contradicted the filter, the smoother has no better claim to be right."""
    apart_m = smoothed.geodetic.enu_axes() @ (smoothed.ecef_m - forward.ecef_m)
    return replace(
        smoothed,
        covariance_enu_m2=forward.covariance_enu_m2 + np.outer(apart_m, apart_m),
        velocity_covariance_enu_m2ps2=forward.velocity_covariance_enu_m2ps2,
    )


def _estimate(forward: Estimate, motion: Motion) -> Estimate:
    place = Geodetic.from_ecef(motion.position_m)
    axes = place.enu_axes()
    position_m2, velocity_m2ps2 = motion.covariances_enu(axes)
    # Where smoothing takes a variance from kilometres to millimetres, rounding can outweigh it.
    is_sound = is_positive_definite(position_m2), is_positive_definite(velocity_m2ps2)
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
