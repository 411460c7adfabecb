"""Weights down the Doppler of signals without phase lock, where reflections are common.

A reflection arrives from another direction, so its Doppler errs in proportion to the antenna's
speed. Screening takes out a few such rows, but goes wrong once they are a third of all.
"""

from __future__ import annotations

import math

from akf_nav.gnss.arrays import Floats, count_true

_ERROR_SHARE = 0.1  # Of the speed.
_OUTLIER_MPS = 0.5  # Beyond the noise of even a weak signal.
_RARE, _COMMON = 0.05, 0.15  # Shares of outliers. The weight falls between the two.
_MEMORY_S = 30.0


class ReflectedDoppler:
    def __init__(self) -> None:
        self._outlier_share = 0.0

    def extra_m2ps2(self, velocity_mps: Floats) -> float:
        likelihood = min(max((self._outlier_share - _RARE) / (_COMMON - _RARE), 0.0), 1.0)
        return likelihood * _ERROR_SHARE**2 * float(velocity_mps.dot(velocity_mps))

    def note(self, residual_mps: Floats, step_s: float) -> None:
        if len(residual_mps):
            outliers = count_true(abs(residual_mps) > _OUTLIER_MPS)
            weight = -math.expm1(-step_s / _MEMORY_S)
            self._outlier_share += weight * (outliers / len(residual_mps) - self._outlier_share)
