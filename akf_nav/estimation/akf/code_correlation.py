"""Estimates what share of the code error is correlated in time, from the steps of B2."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.reuse import EpochDifference
from akf_nav.gnss.arrays import Floats, Ints

_MEMORY_SAMPLES = 300
_PRIOR_SAMPLES = 3  # Until the data say otherwise, all of the error counts as correlated.
_OVERSTATEMENT = 1.6  # Equation 10b favours large samples, so white noise reads this much high.
_LARGEST = 4.0
_LEAST_SHARE = 0.02


class CodeCorrelation:
    def __init__(self) -> None:
        self._b2_m = EpochDifference()
        self._white_share = 0.0
        self._samples = _PRIOR_SAMPLES

    def correlated_share(self, satellites: Ints, b2_m: Floats, b2_m2: Floats) -> float:
        """From nearly 0, for white noise, to 1. `b2_m` is NaN unless its arc continues."""
        all_ratios = self._b2_m.of(satellites, b2_m) ** 2 / (b2_m2 + b2_m2)
        ratios = np.minimum(all_ratios[np.isfinite(all_ratios)], _LARGEST).tolist()
        self._samples = min(self._samples + len(ratios), _MEMORY_SAMPLES)
        self._white_share += (math.fsum(ratios) - len(ratios) * self._white_share) / self._samples
        return max(1 - _OVERSTATEMENT * self._white_share, _LEAST_SHARE)
