"""The antenna's movement over the last seconds, which carries an anchor to the current epoch."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.filter_interface import NO_MOVEMENT, FilterOutput, Vector
from akf_nav.estimation.tuning import Vehicle
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS

LONGEST_DELAY_S = 2.0
_SAME_INSTANT_S = 0.0006  # NAV-PVT and most files round their times to a millisecond.


class _Sample(NamedTuple):
    tag_s: float
    instant_s: float  # The time tag less the receiver clock's offset.
    output: FilterOutput


class RecentTrack:
    def __init__(self) -> None:
        self._samples: deque[_Sample] = deque()
        self._is_whole = True  # It still holds the first epoch.

    def append(self, tag_s: float, output: FilterOutput) -> None:
        samples = self._samples
        samples.append(_Sample(tag_s, tag_s - output.clock_m / LIGHT_MPS, output))
        # An anchor waits for the next epoch, so its delay counts from the one before.
        while len(samples) > 2 and samples[1].tag_s < samples[-2].tag_s - LONGEST_DELAY_S:
            samples.popleft()
            self._is_whole = False

    @property
    def first_s(self) -> float:
        return self._samples[0].tag_s

    @property
    def latest_instant_s(self) -> float:
        return self._samples[-1].instant_s

    def speed_mps(self, span_s: float) -> float:
        """The mean over that last span, or as much of it as is known. Zero if it may be at rest."""
        *earlier, latest = self._samples
        if not earlier:
            return 0.0
        within_s = (it.tag_s for it in earlier if it.tag_s >= latest.tag_s - span_s - 0.01)
        first_s = next(within_s, earlier[-1].tag_s)
        span_s, movement = latest.tag_s - first_s, self.movement_since(first_s) or NO_MOVEMENT
        at_rest_m = Vehicle.at_rest_mps * span_s + 3 * math.sqrt(movement.m2.trace())
        distance_m = math.hypot(*movement.m)
        return distance_m / span_s if distance_m > at_rest_m else 0.0

    def began_after(self, gps_s: float) -> bool:
        """Whether the instant is not so much late as before the first position."""
        first = self._samples[0]
        return self._is_whole and gps_s < first.instant_s and not _is_at(first, gps_s)

    def has_reached(self, gps_s: float) -> bool:
        latest = self._samples[-1]
        return gps_s <= latest.instant_s or _is_at(latest, gps_s)

    def movement_since(self, gps_s: float) -> Vector | None:
        """From that instant to the latest epoch. None if the instant is older than the track."""
        since, later = NO_MOVEMENT, None
        for sample in reversed(self._samples):
            step = later.output.motion.movement if later else NO_MOVEMENT
            if _is_at(sample, gps_s):
                return since.plus(step)
            if sample.instant_s < gps_s:
                if later is None:
                    return _extrapolated(sample.output, sample.instant_s - gps_s)
                return since.plus(_interpolated(sample, later, gps_s))
            since, later = since.plus(step), sample
        return None


def _is_at(sample: _Sample, gps_s: float) -> bool:
    """Files of positions name an epoch by either time."""
    return min(abs(gps_s - sample.tag_s), abs(gps_s - sample.instant_s)) < _SAME_INSTANT_S


def _extrapolated(output: FilterOutput, span_s: float) -> Vector:
    manoeuvre_m2 = output.motion_noise**2 * abs(span_s) ** 3 / 3
    covariance_m2 = span_s**2 * output.motion.velocity_m2ps2 + manoeuvre_m2 * np.eye(3)
    return Vector(span_s * output.motion.velocity_mps, covariance_m2)


def _interpolated(earlier: _Sample, later: _Sample, gps_s: float) -> Vector:
    """From `gps_s` to the later epoch, along the cubic Hermite spline between the two."""
    step_s = later.instant_s - earlier.instant_s
    done = (gps_s - earlier.instant_s) / step_s
    left = 1 - done
    first, second = earlier.output.motion, later.output.motion
    step = second.movement
    share = left**2 * (1 + 2 * done)
    first_s, second_s = -step_s * done * left**2, step_s * done**2 * left
    manoeuvre_m2 = later.output.motion_noise**2 * (step_s * done * left) ** 3 / 3
    movement_m: Floats = (
        share * step.m + first_s * first.velocity_mps + second_s * second.velocity_mps
    )
    velocities_m2 = first_s**2 * first.velocity_m2ps2 + second_s**2 * second.velocity_m2ps2
    return Vector(movement_m, share * step.m2 + velocities_m2 + manoeuvre_m2 * np.eye(3))
