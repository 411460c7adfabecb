"""The a posteriori variance factor of the code, which scales the published covariance."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats

_LARGEST = 4.0**2  # Caps a residual: a large reflection counts only as a sign of smaller ones.
_UNKNOWNS = 6  # Position, clock, and roughly two biases.
_PRIOR, _PRIOR_ROWS = 4.0, 4  # Low redundancy hides errors, so assume a poor site.
_ABSORBED_BY_BIASES = 1.3  # The code-bias states take up part of the residuals.
_LEAST_FACTOR = 0.6  # The variances are for a typical site, and a clean one is better.
_MEMORY_S = 100.0


class VarianceFactor:
    def __init__(self) -> None:
        self._mean = 0.0
        self._age_s = 0.0

    def update(self, residual_m: Floats, variance_m2: Floats, step_s: float) -> float:
        squares = float(np.minimum(residual_m**2 / variance_m2, _LARGEST).sum())
        spare = max(len(residual_m) - _UNKNOWNS, 0)
        sample = (squares + _PRIOR * _PRIOR_ROWS) / (spare + _PRIOR_ROWS)
        self._age_s = min(self._age_s + step_s, _MEMORY_S)
        keep = math.exp(-step_s / self._age_s) if step_s else 0.0
        self._mean = keep * self._mean + (1 - keep) * sample
        return max(_ABSORBED_BY_BIASES * self._mean, _LEAST_FACTOR)
