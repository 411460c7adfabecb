"""Covariances of three elements, in plain floats where those are faster than numpy."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats

FLOOR = 1e-6  # (1 mm)² and (1 mm/s)²


def rotated(covariance: Floats, axes: Floats) -> Floats:
    """Along the axes: exactly symmetric, and with a floor."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = axes.dot(covariance).dot(axes.T).tolist()
    return np.array([xx + FLOOR, xy, xz, xy, yy + FLOOR, yz, xz, yz, zz + FLOOR]).reshape(3, 3)


def trace(covariance: Floats) -> float:
    total: float = covariance.item(0) + covariance.item(4) + covariance.item(8)
    return total


def is_positive_definite(covariance: Floats) -> bool:
    """And finite. The tests are on the pivots of its Cholesky factor."""
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = covariance.tolist()
    if not 0 < xx < math.inf:
        return False
    yy, yz, zz = yy - xy * xy / xx, yz - xy * xz / xx, zz - xz * xz / xx
    return bool(0 < yy < math.inf and 0 < zz - yz * yz / yy < math.inf)
