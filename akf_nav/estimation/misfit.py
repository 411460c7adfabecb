"""How much worse the code fits than its variances say, which the covariance must admit."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats

_LARGEST = 4.0**2  # A plain reflection warns of subtler ones, however long its detour.
_UNKNOWNS = 6  # Position, clock, and roughly two biases.
_PRIOR, _PRIOR_ROWS = 4.0, 4  # With few rows to spare, errors hide: assume a poor site.
_UNSEEN = 1.3  # The code-bias states take up part of the misfit.
_LEAST_FACTOR = 0.6  # The variances allow for a typical site, which a clean one betters.
_MEMORY_S = 100.0


class Misfit:
    def __init__(self) -> None:
        self._mean = 0.0
        self._age_s = 0.0

    def variance_factor(self, residual_m: Floats, variance_m2: Floats, step_s: float) -> float:
        squares = float(np.minimum(residual_m**2 / variance_m2, _LARGEST).sum())
        spare = max(len(residual_m) - _UNKNOWNS, 0)
        sample = (squares + _PRIOR * _PRIOR_ROWS) / (spare + _PRIOR_ROWS)
        self._age_s = min(self._age_s + step_s, _MEMORY_S)
        keep = math.exp(-step_s / self._age_s) if step_s else 0.0
        self._mean = keep * self._mean + (1 - keep) * sample
        return max(_UNSEEN * self._mean, _LEAST_FACTOR)
