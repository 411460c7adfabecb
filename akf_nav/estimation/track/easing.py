"""Keeps the fix smooth, by applying the filter's revisions of the past gradually."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats

_CREEP_MPS = 0.004  # Too slow for a robot to feel.
_NEGLIGIBLE_SIGMAS = 0.15  # Withholding less adds 1% to the error, so the creep slows down.
_TOLERATED_SIGMAS = 0.6  # Anything withheld beyond this is applied faster.
_PARTS = (slice(0, 2), 100.0), (slice(2, 3), 20.0)  # Horizontal, vertical; seconds to catch up.


def ease(withheld_enu_m: Floats, covariance_enu_m2: Floats, step_s: float) -> Floats:
    """What is still withheld after a step.

    A revision of the previous position is not movement, so it is withheld and applied slowly.
    """
    left_m = withheld_enu_m.tolist()
    variances_m2 = covariance_enu_m2.diagonal().tolist()
    for axes, catch_up_s in _PARTS:
        size_m = math.hypot(*left_m[axes])
        sigma_m = math.sqrt(sum(variances_m2[axes]))
        creep_mps = _CREEP_MPS * min(size_m / (_NEGLIGIBLE_SIGMAS * sigma_m), 1.0)
        excess_m = max(size_m - _TOLERATED_SIGMAS * sigma_m, 0.0)
        eased_m = step_s * (creep_mps + excess_m / catch_up_s)
        kept = 1 - eased_m / size_m if size_m > eased_m else 0.0
        left_m[axes] = [kept * one_m for one_m in left_m[axes]]
    return np.array(left_m)
