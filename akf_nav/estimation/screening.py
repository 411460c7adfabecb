"""Outlier detection on the innovations, for both filters."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, column_squares


class Outliers(NamedTuple):
    flagged: Bools
    excess: Floats  # For a flagged row, its distance from what the rest predicts.


def screen(whiten: Floats, weighted: Floats, correlation_m2: Floats, limit: Floats) -> Outliers:
    """Baarda's w-test: take out the worst row while it lies over `limit` sigmas off.

    `whiten` belongs to the innovation covariance S, and `weighted` is S⁻¹ v. `correlation_m2` is
    the part of S's diagonal that only accounts for correlation in time, so it widens no test.
    """
    flagged, excess = np.zeros(len(weighted), bool), np.zeros(len(weighted))
    precision = column_squares(whiten)  # The diagonal of S⁻¹.
    removed = whiten[:0]  # Without the flagged rows, S⁻¹ loses its square.
    while True:
        room = np.maximum(precision - correlation_m2 * precision**2, 1e-12)
        score = np.square(weighted / limit) / room
        score[flagged] = 0.0
        worst = int(score.argmax())
        if not score[worst] > 1:
            return Outliers(flagged, excess)
        flagged[worst], excess[worst] = True, weighted[worst] / precision[worst]
        column = whiten[:, worst].dot(whiten) - removed[:, worst].dot(removed)  # Of S⁻¹.
        weighted = weighted - column * excess[worst]
        column /= np.sqrt(precision[worst])
        precision -= column**2
        removed = np.concatenate([removed, column[None]])
