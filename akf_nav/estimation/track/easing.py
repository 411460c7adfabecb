"""Keeps the fix smooth, by applying the filter's revisions of the past gradually."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.covariances import trace
from akf_nav.estimation.filter_interface import Motion
from akf_nav.gnss.arrays import Floats

_HORIZONTAL, _VERTICAL = slice(0, 2), slice(2, 3)


def is_decisive(before: Motion, anchored: Motion) -> bool:
    """Whether anchors were better than the track, or put it in a new frame. That is not eased."""
    variance_m2, moved_m = trace(anchored.position_m2), anchored.position_m - before.position_m
    return bool(2 * variance_m2 < trace(before.position_m2) or moved_m.dot(moved_m) > variance_m2)


def is_transformed(before_m2: float, after_m2: float) -> bool:
    """Whether a repair, or its withdrawal, has changed the variance too much to be eased."""
    return max(after_m2 / before_m2, before_m2 / after_m2) > tuning.UNEASED_VARIANCE_RATIO


def ease(withheld_enu_m: Floats, covariance_enu_m2: Floats, step_s: float) -> Floats:
    """What is still withheld after a step.

    A revision of the previous position is not movement, so it is withheld and applied slowly.
    """
    left_m = withheld_enu_m.tolist()
    variances_m2 = covariance_enu_m2.diagonal().tolist()
    for axes, catch_up_s in zip((_HORIZONTAL, _VERTICAL), tuning.CATCH_UP_S, strict=True):
        size_m = math.hypot(*left_m[axes])
        sigma_m = math.sqrt(sum(variances_m2[axes]))
        creep_mps = tuning.CREEP_MPS * min(size_m / (tuning.NEGLIGIBLE_SIGMAS * sigma_m), 1.0)
        excess_m = max(size_m - tuning.TOLERATED_SIGMAS * sigma_m, 0.0)
        eased_m = step_s * (creep_mps + excess_m / catch_up_s)
        kept = 1 - eased_m / size_m if size_m > eased_m else 0.0
        left_m[axes] = [kept * one_m for one_m in left_m[axes]]
    return np.array(left_m)
