"""Outlier detection on the innovations, for both filters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.lapack import blas
from akf_nav.gnss.arrays import Bools, Floats, column_squares


class Outliers(NamedTuple):
    flagged: Bools
    excess: Floats  # For a flagged row, its distance from what the rest predicts.


def screen(whiten: Floats, innovation: Floats, correlation_m2: Floats, limit: Floats) -> Outliers:
    """Baarda's w-test: take out the worst row while it lies over `limit` sigmas off.

    `whiten` belongs to the innovation covariance S. `correlation_m2` is the part of S's
    diagonal that only accounts for correlation in time, and so must not widen the test.
    """
    flagged = np.zeros(len(innovation), bool)
    excess = np.zeros(len(innovation))
    weighted = whiten.dot(innovation).dot(whiten)  # S⁻¹ v
    precision = column_squares(whiten)  # The diagonal of S⁻¹.
    inverse = None
    while True:
        room = np.maximum(precision - correlation_m2 * precision**2, 1e-12)
        score = np.square(weighted / limit) / room
        score[flagged] = 0.0
        worst = int(score.argmax())
        if not score[worst] > 1:
            return Outliers(flagged, excess)
        flagged[worst], excess[worst] = True, weighted[worst] / precision[worst]
        if inverse is None:
            inverse = np.asfortranarray(whiten.T @ whiten)
        column = inverse[:, worst].copy()
        inverse = blas.dger(-1 / column[worst], column, column, a=inverse, overwrite_a=True)
        weighted -= column * excess[worst]
        precision = inverse.diagonal()
