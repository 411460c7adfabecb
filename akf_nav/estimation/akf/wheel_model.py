"""What the wheels tell the filter: that the antenna rests, and how it moved while no phase saw it.

Wheels slip, so both are provisional updates. Their error is a state that sums the antenna's
movement less the wheels'.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.input_biases import InputBias, Tuning
from akf_nav.estimation.akf.open_slips import Integers
from akf_nav.estimation.akf.provisional import Evidence
from akf_nav.estimation.filter_interface import Findings
from akf_nav.estimation.kalman import Process, PseudoMeasurement, State
from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Outage, Validation
from akf_nav.gnss.arrays import Floats

_POSITIONS = np.r_[states.POSITION, states.LAST_POSITION]
# Over the position, the last position and the sum.
_SUMMING = states.by_axis([[1, 0, 0], [0, 1, 0], [1, -1, 1]])
_STARTING = states.by_axis([[1, 0, 0], [0, 1, 0], [1, -1, 0]])


class _Steps(InputBias):
    movement_m: Floats | None = None  # Of the latest step, if it is one of them.
    last_s = -math.inf

    def end(self) -> list[PseudoMeasurement]:
        self.movement_m = None
        return super().end()

    def _extend(self, movement_m: Floats, covariance_m2: Floats, gps_s: float) -> Process:
        """By the latest step. The covariance is that of all the steps."""
        if is_new := not len(self.keys):
            self._begin(gps_s)
        self.movement_m, self.allowed_m2, self.last_s = movement_m, covariance_m2, gps_s
        keys = np.concatenate([_POSITIONS, self.keys])
        shift_m = np.concatenate([np.zeros(6), -movement_m])
        return Process(keys, _STARTING if is_new else _SUMMING, shift=shift_m)


class ZeroVelocityUpdate(_Steps):
    def __init__(self) -> None:
        super().__init__(states.ZUPT_KEYS, Fault.WHEELS_CARRIED)
        self.failed_s, self._crept_m = -math.inf, np.zeros(3)

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        """What the committed rows leave of a creep goes into the next step's movement."""
        if not (len(self.keys) and evidence.gps_s - self.first_s > Validation.window_s):
            return []
        error_m, error_m2 = self.error
        self._crept_m = self.allowed_m2 @ np.linalg.solve(self.allowed_m2 + error_m2, error_m)
        return self.end()

    def process(self, evidence: Evidence) -> Process | None:
        step, has_failed = evidence.wheel_step, evidence.gps_s - self.failed_s < Validation.window_s
        if step and step.is_resting and evidence.fit.is_carried and not has_failed:
            process = self._extend(step.movement_m, step.covariance_m2, evidence.gps_s)
            self.movement_m, self._crept_m = step.movement_m + self._crept_m, np.zeros(3)
            return process
        self.end()  # With late stamps, its last steps were no rest.
        return None

    def test(self, state: State, given: list[PseudoMeasurement], evidence: Evidence) -> None:
        """Millimetres are no cause for a warning. The wheels' own check names a slide."""
        if self._is_wrong(state, [], evidence.factors.phase):
            self.end()
            self.movement_m, self.failed_s = self.error.m, evidence.gps_s  # It has held that back.


class DeadReckoning(_Steps):
    def __init__(self, sure: Integers, tentative: Integers) -> None:
        super().__init__(states.DEAD_RECKONING_KEYS, Fault.WHEELS_SLIP)
        self._sure, self._tentative = sure, tentative
        self.fault_probability, self.committed_s = Tuning.risk, -math.inf
        self._earlier_m2: Floats | None = None  # Of its steps before their latest run.

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        """Its window lasts as long as a repair may come, or until the next break."""
        window_s = Outage.repair_within_s if evidence.fit.is_carried else Validation.window_s
        if not (len(self.keys) and evidence.gps_s - self.last_s > window_s):
            return []
        self.committed_s = evidence.gps_s
        return self.end()

    def process(self, evidence: Evidence) -> Process | None:
        """While the phase measures a movement, the wheels add nothing."""
        if self.movement_m is None:
            self._earlier_m2 = self.allowed_m2 if len(self.keys) else None
        self.movement_m = None
        if not (step := evidence.wheel_step) or evidence.fit.is_carried:
            return None
        covariance_m2 = _sum_of_alike(self._earlier_m2, step.run_m2)
        return self._extend(step.movement_m, covariance_m2, evidence.gps_s)

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        """Many phases that fit it as integers outrank the code, which reflections pull aside."""
        is_vouched = len(self._tentative) > max(len(self._sure), Outage.fewest_locked)
        return None if is_vouched else super().test(state, given, evidence)


def _sum_of_alike(first_m2: Floats | None, second_m2: Floats) -> Floats:
    """Bounds the covariance of a sum of two errors that may lie the same way."""
    if first_m2 is None:
        return second_m2
    ratio = math.sqrt(second_m2.trace() / first_m2.trace())
    return (1 + ratio) * (first_m2 + second_m2 / ratio)
