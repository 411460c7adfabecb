"""Puts the smoothed motion into the forward run's solutions, and judges their status anew."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from akf_nav.estimation.covariances import is_positive_definite
from akf_nav.estimation.filter_interface import Motion
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, Solution, Status
from akf_nav.estimation.track.odometer import Odometer
from akf_nav.estimation.track.status_gate import FEWEST_FOR_A_FIX, is_in_doubt
from akf_nav.gnss.geodesy import Geodetic


class SmoothedTrack:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._odometer = Odometer(settings)

    def solution(self, forward: Solution, motion: Motion | None) -> Solution:
        """Takes the epochs in order. `motion` is None where there was no position."""
        solution, fix_m = forward, None
        if motion and forward.estimate:
            estimate = _estimate(forward.estimate, motion)
            reason = forward.reason
            if reason and forward.signals and is_in_doubt(reason, forward.signals):
                estimate = _doubted(forward.estimate, estimate)
            else:
                reason = self._reason_for_no_fix(forward, estimate)
            status, fix_m = (Status.COARSE, None) if reason else (Status.FIX, estimate.ecef_m)
            solution = replace(forward, status=status, reason=reason, estimate=estimate)
            if forward.anchors and motion.frame_offset:
                offset_m = estimate.geodetic.enu_axes() @ motion.frame_offset.m
                anchors = replace(forward.anchors, frame_offset_enu_m=offset_m)
                solution = replace(solution, anchors=anchors)
        if forward.reason is not Reason.NO_TIME:
            self._odometer.follow(forward.time, motion, fix_m, forward.restarted)
        return replace(solution, odometry=self._odometer.odometry)

    def _reason_for_no_fix(self, forward: Solution, estimate: Estimate) -> Reason | None:
        """Settling and interruptions no longer count, since the epochs after them are known."""
        if math.sqrt(estimate.covariance_enu_m2[:2, :2].trace()) > self._settings.fix_sigma_m:
            return Reason.UNCERTAIN
        return Reason.FEW_SIGNALS if forward.satellites < FEWEST_FOR_A_FIX else None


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
