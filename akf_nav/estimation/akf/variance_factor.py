"""The a posteriori variance factors of code and phase, which scale the published covariances."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, count_true

_LARGEST = 4.0**2  # Caps a residual: a large reflection counts only as a sign of smaller ones.
_UNKNOWNS = 6  # Position, clock, and roughly two biases.
_PRIOR, _PRIOR_ROWS = 4.0, 4  # Low redundancy hides errors, so assume a poor site.
_ABSORBED_BY_BIASES = 1.3  # The code-bias states take up part of the residuals.
_LEAST_FACTOR = 0.6  # The variances are for a typical site, and a clean one is better.
MEMORY_S = 100.0
_UNTESTED = 1e-3  # The w-test of a phase that is absent, or has a new ambiguity.


class Factors(NamedTuple):
    code: float = 1.0
    phase: float = 1.0


class VarianceFactors:
    def __init__(self) -> None:
        self._code = self._phase = 0.0  # Running means.
        self._age_s = 0.0

    def update(
        self, residual_m: Floats, variance_m2: Floats, phase_w_test: Floats, step_s: float
    ) -> Factors:
        """The first two are the code's."""
        squares = sum(np.minimum(residual_m**2 / variance_m2, _LARGEST).tolist())
        spare = max(len(residual_m) - _UNKNOWNS, 0)
        code = (squares + _PRIOR * _PRIOR_ROWS) / (spare + _PRIOR_ROWS)
        tested = max(count_true(abs(phase_w_test) > _UNTESTED), 1)
        phase = float(phase_w_test.dot(phase_w_test)) / tested
        self._age_s = min(self._age_s + step_s, MEMORY_S)
        keep = math.exp(-step_s / self._age_s) if step_s else 0.0
        self._code = keep * self._code + (1 - keep) * code
        self._phase = keep * self._phase + (1 - keep) * phase
        # Quiet phases say nothing of the slow errors, so their factor never falls below 1.
        return Factors(max(_ABSORBED_BY_BIASES * self._code, _LEAST_FACTOR), max(self._phase, 1.0))
