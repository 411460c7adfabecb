"""How far a position may be off, judged by one epoch's code alone."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Floats, distinct

_ANY_DIRECTION_SHARE = (
    0.1**2
)  # The offset's direction is uncertain, as the model has no ionosphere.


def disagreement_enu_m2(measured: Measurements, ecef_m: Floats) -> Floats:
    """The covariance to add when the code contradicts the filter, since either may be right.

    It is the square of the offset from the code's least-squares position, plus the covariance of
    that position as the scatter of its residuals shows it.
    """
    los, observations = measured.los, measured.observations
    rows, columns = np.isfinite(measured.code_m).nonzero()
    residual_m = measured.code_m[rows, columns] - los.gradient[rows] @ (ecef_m - measured.origin_m)
    bands = observations.band[rows, columns]
    clocks = bands[:, None] == distinct(bands)
    if len(observations.satellite) < 4 + len(distinct(observations.system)):
        clocks = np.ones((len(rows), 1), bool)  # Too few satellites for a clock in each band.
    design = np.column_stack([-los.direction_enu[rows], clocks])
    inverse = np.linalg.pinv(design)
    step_m = inverse @ residual_m
    left_m = residual_m - design @ step_m
    scatter_m2 = left_m @ left_m / max(len(rows) - design.shape[1], 1)
    covariance_m2: Floats = np.outer(step_m[:3], step_m[:3])
    covariance_m2 += _ANY_DIRECTION_SHARE * covariance_m2.trace() * np.eye(3)
    covariance_m2 += scatter_m2 * inverse[:3] @ inverse[:3].T
    return covariance_m2
