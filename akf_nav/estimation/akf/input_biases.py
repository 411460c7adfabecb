"""What the filter is told, and cannot check at once: an anchor, a saved place, the wheels.

One rule serves them all. The input's error is a state, and a provisional update says that it is
zero. As later signals show the error, the covariance covers it and a warning names the input. If
they show it clearly, the update is withdrawn.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.provisional import Evidence
from akf_nav.estimation.filter_interface import Findings, Vector
from akf_nav.estimation.kalman import UNKNOWN_M2, Process, PseudoMeasurement, State, whitener
from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Validation
from akf_nav.gnss.arrays import Ints

_EXACT_M2 = 0.001**2 * np.eye(3)


class Tuning:
    suspect_chi_square = 9.0  # Three degrees of freedom: p = 0.03.
    wrong_chi_square = 25.0  # Allowing for heavy tails under trees.
    risk = 0.25  # With less, an error that the code hides could exceed 4 sigma.
    settled_m = 0.2  # The code will teach nothing about an error that is known so well,
    longest_s = 600.0  # and little after this long.
    stream_anchors = 10  # So many confirm each other.


class InputBias:
    def __init__(self, keys: Ints, fault: Fault) -> None:
        self._keys, self._fault = keys, fault
        self.keys = keys[:0]  # Empty while there is no such input.
        self.allowed_m2 = _EXACT_M2  # The input's own covariance.
        self.error = Vector(np.zeros(3), UNKNOWN_M2 * np.eye(3))  # As the signals last showed it.
        self.first_s, self.chi_square, self.fault_probability = -math.inf, 0.0, 0.0

    def rows(self) -> list[PseudoMeasurement]:
        if not len(self.keys):
            return []
        return [PseudoMeasurement(self.keys, whitener(self.allowed_m2), np.zeros(3), np.ones(3))]

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        if not len(self.keys):
            return []
        is_settled = self.error.m2.trace() < Tuning.settled_m**2
        window_s = Validation.window_s if is_settled else Tuning.longest_s
        return self.end() if evidence.gps_s - self.first_s > window_s else []

    def process(self, evidence: Evidence) -> Process | None:
        return None

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        if not self._is_wrong(state, given, max(evidence.factors)):
            return None
        self.end()
        return Findings(contradicted=((self._fault, math.hypot(*self.error.m)),))

    def end(self) -> list[PseudoMeasurement]:
        rows, self.keys = self.rows(), self._keys[:0]
        return rows

    def _begin(self, gps_s: float) -> None:
        self.keys, self.first_s = self._keys, gps_s

    def _is_wrong(self, state: State, given: list[PseudoMeasurement], factor: float) -> bool:
        if not len(self.keys):
            return False
        error_m, error_m2 = self.error = Vector(*state.given(given, self.keys))
        square = error_m @ np.linalg.solve(error_m2 + self.allowed_m2, error_m)
        self.chi_square = float(square) / factor
        return self.chi_square > Tuning.wrong_chi_square


class StaticPlace(InputBias):
    """That a static antenna is where the saved state left it."""

    def __init__(self) -> None:
        super().__init__(states.STATIC_KEYS, Fault.STATIC_MOVED)
        self.fault_probability = Tuning.risk

    def begin(self, gps_s: float) -> Process:
        self._begin(gps_s)
        noise_m2 = UNKNOWN_M2 * states.by_axis([[1, 1], [1, 1]])
        return Process(np.r_[states.POSITION, self.keys], noise=noise_m2)


class AnchorPlace(InputBias):
    """That anchors which outweigh the track are in the frame of those before them."""

    def __init__(self) -> None:
        super().__init__(states.ANCHOR_BIAS_KEYS, Fault.ANCHOR_CONTRADICTED)
        self.anchors = 0  # That share this error.

    def begin(self, gps_s: float) -> Process:
        self._begin(gps_s)
        self.anchors, self.fault_probability = 0, 0.0
        return Process(self.keys, 0.0, UNKNOWN_M2)

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        if self.fault_probability == 1:
            return []
        return self.end() if self.anchors >= Tuning.stream_anchors else super().release(evidence)

    def process(self, evidence: Evidence) -> Process | None:
        """After a contradiction. The frame may have changed instead, so its offset covers both."""
        if not (len(self.keys) and self.fault_probability == 1):
            return None
        self.end()
        return Process(states.FRAME_OFFSET, noise=np.outer(self.error.m, self.error.m))

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        before = self.fault_probability
        if self._is_wrong(state, given, max(evidence.factors)):
            self.fault_probability = 1.0
        elif len(self.keys) and self.chi_square > Tuning.suspect_chi_square:
            self.fault_probability = Tuning.risk
        if self.fault_probability == before:
            return None
        return Findings(contradicted=((self._fault, math.hypot(*self.error.m)),))
