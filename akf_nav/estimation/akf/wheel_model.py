"""What the wheels tell the filter: that the antenna rests, and how it moved while no phase saw it.

Wheels slip, so both are provisional updates. A state sums the antenna's movement less the wheels',
and a pseudo-measurement says that this sum is zero.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.provisional import Evidence
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.filter_interface import Findings
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State, whitener
from akf_nav.estimation.tuning import Outage, Validation
from akf_nav.gnss.arrays import Floats, Ints

# Over the position, the last position and the sum.
_SUMMING = states.by_axis([[1, 0, 0], [0, 1, 0], [1, -1, 1]])
_STARTING = states.by_axis([[1, 0, 0], [0, 1, 0], [1, -1, 0]])


class Tuning:
    chi_square = 25.0  # Three degrees of freedom, and heavy tails under trees.
    fault_probability = 0.25  # With less, a slip that the code hides could exceed 4 sigma.


class _Misclosure:
    """The antenna's movement less the wheels', over some steps."""

    def __init__(self, keys: Ints) -> None:
        self._keys = keys
        self.keys = keys[:0]  # Empty while there are no such steps.
        self.covariance_m2: Floats | None = None  # Of the wheels' movement.
        self.movement_m: Floats | None = None  # Of the latest step, if it is one of them.
        self.first_s = self.last_s = -math.inf

    def rows(self) -> list[PseudoMeasurement]:
        if self.covariance_m2 is None:
            return []
        return [
            PseudoMeasurement(self._keys, whitener(self.covariance_m2), np.zeros(3), np.ones(3))
        ]

    def _extend(self, movement_m: Floats, covariance_m2: Floats, gps_s: float) -> Process:
        """By the latest step. The covariance is that of all the steps."""
        is_new = self.covariance_m2 is None
        self.first_s, self.last_s = gps_s if is_new else self.first_s, gps_s
        self.keys, self.movement_m, self.covariance_m2 = self._keys, movement_m, covariance_m2
        keys = np.r_[states.POSITION, states.LAST_POSITION, self._keys]
        shift_m = np.concatenate([np.zeros(6), -movement_m])
        return Process(keys, _STARTING if is_new else _SUMMING, shift=shift_m)

    def _end(self) -> list[PseudoMeasurement]:
        rows = self.rows()
        self.keys, self.movement_m, self.covariance_m2 = self._keys[:0], None, None
        return rows

    def _miss_m(self, state: State, given: list[PseudoMeasurement], factor: float) -> Floats | None:
        """The sum, if the signals show that it is not zero."""
        if self.covariance_m2 is None:
            return None
        sum_m, sum_m2 = state.given(given, self._keys)
        square = sum_m @ np.linalg.solve(sum_m2 + self.covariance_m2, sum_m)
        return sum_m if square > factor * Tuning.chi_square else None


class ZeroVelocityUpdate(_Misclosure):
    fault_probability = 0.0

    def __init__(self) -> None:
        super().__init__(states.ZUPT_KEYS)
        self.failed_s = -math.inf

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        is_over = len(self.keys) and evidence.gps_s - self.first_s > Validation.window_s
        return self._end() if is_over else []

    def process(self, evidence: Evidence) -> Process | None:
        step, has_failed = evidence.wheel_step, evidence.gps_s - self.failed_s < Validation.window_s
        if step and step.is_resting and evidence.is_carried and not has_failed:
            return self._extend(step.movement_m, step.covariance_m2, evidence.gps_s)
        self._end()  # With late stamps, its last steps had moved.
        return None

    def test(self, state: State, given: list[PseudoMeasurement], evidence: Evidence) -> None:
        if (miss_m := self._miss_m(state, [], evidence.factors.phase)) is not None:
            self._end()
            self.movement_m, self.failed_s = miss_m, evidence.gps_s  # It has held that back.


class DeadReckoning(_Misclosure):
    """The repairs that only it makes possible are no better than it, and stand or fall with it."""

    def __init__(self, repair: SlipRepair) -> None:
        super().__init__(states.DEAD_RECKONING_KEYS)
        self.fault_probability = Tuning.fault_probability
        self._repair = repair
        self._earlier_m2: Floats | None = None  # Of its steps before their latest run.

    def rows(self) -> list[PseudoMeasurement]:
        return own + self._repair.aided_rows() if (own := super().rows()) else []

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        """Its window lasts as long as a repair may come, or until the next break."""
        is_break = evidence.wheel_step and not evidence.is_carried
        window_s = Validation.window_s if is_break else Outage.repair_within_s
        if self.covariance_m2 is None or evidence.gps_s - self.last_s <= window_s:
            return []
        rows = self._end()
        self._repair.end_aid(is_committed=True)
        return rows

    def process(self, evidence: Evidence) -> Process | None:
        """While the phase measures a movement, the wheels add nothing."""
        if self.movement_m is None:
            self._earlier_m2 = self.covariance_m2
        self.movement_m = None
        if not (step := evidence.wheel_step) or evidence.is_carried:
            return None
        covariance_m2 = _sum_of_alike(self._earlier_m2, step.run_m2)
        return self._extend(step.movement_m, covariance_m2, evidence.gps_s)

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        if (miss_m := self._miss_m(state, given, max(evidence.factors))) is not None:
            self._end()
            self._repair.end_aid(is_committed=False)
            return Findings(odometry_fault_m=math.hypot(*miss_m))
        return self._repair.search_aided(state, super().rows(), evidence)


def _sum_of_alike(first_m2: Floats | None, second_m2: Floats) -> Floats:
    """Bounds the covariance of a sum of two errors that may lie the same way."""
    if first_m2 is None:
        return second_m2
    ratio = math.sqrt(second_m2.trace() / first_m2.trace())
    return (1 + ratio) * (first_m2 + second_m2 / ratio)
