"""Receivers keep their clock near GPS time by stepping it in whole milliseconds.

Some step only the code, or only the phase. The filters are given a phase that steps with the code,
and are told of each step.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.measurements.observations import EpochDifference, Observations
from akf_nav.gnss.arrays import Bools, median
from akf_nav.gnss.constants import MILLISECOND_M


class ClockJumps:
    def __init__(self) -> None:
        self.phase_minus_code_m = EpochDifference(2)
        self.phase_ahead_m = 0.0
        self.clock_m: float | None = None

    def aligned(self, observations: Observations, new_arc: Bools) -> Observations:
        apart_m = observations.phase_m - observations.code_m
        step_m = self.phase_minus_code_m.of(observations.satellite, apart_m)
        if np.count_nonzero(abs(step_m) > MILLISECOND_M / 2):
            self.phase_ahead_m += _whole_milliseconds_m(median(step_m[~new_arc]))
        return observations._replace(phase_m=observations.phase_m - self.phase_ahead_m)

    def jump_m(self, clock_m: float, drifted_m: float) -> float:
        """Since the epoch before, given the clock and its drift as this epoch shows them."""
        last_m, self.clock_m = self.clock_m, clock_m
        return 0.0 if last_m is None else _whole_milliseconds_m(clock_m - last_m - drifted_m)


def _whole_milliseconds_m(offset_m: float) -> float:
    return round(offset_m / MILLISECOND_M) * MILLISECOND_M
