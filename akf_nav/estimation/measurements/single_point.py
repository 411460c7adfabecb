"""Single-point positioning: least squares on one epoch's code (equations 4 and 5)."""

from __future__ import annotations

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints, distinct
from akf_nav.gnss.line_of_sight import vacuum_ranges
from akf_nav.gnss.orbits import SatelliteStates

FEWEST_SATELLITES = 4
BLUNDER_M = 60.0  # More than atmospheric delay, inter-system bias and most multipath.
_SETTLED_M = 0.1
_RADIUS_LIMITS_M = 6.3e6, 6.5e6


def single_point_position(
    states: SatelliteStates, code_m: Floats, clocks: Ints | None = None
) -> Floats | None:
    """ECEF, to some tens of metres; None if too few satellites agree on a place on Earth.

    Satellites with the same number in `clocks` share a receiver clock. By default all do.
    """
    by_clock = np.ones((len(code_m), 1)) if clocks is None else clocks[:, None] == distinct(clocks)
    unknowns = 3 + by_clock.shape[1]
    kept = np.ones(len(code_m), bool)
    while kept.sum() >= max(unknowns, len(code_m) / 2):
        solution = np.zeros(unknowns)
        for _ in range(10):
            range_m, direction = vacuum_ranges(states, solution[:3])
            design = np.column_stack([-direction, by_clock])[kept]
            residual_m = (code_m - range_m - by_clock @ solution[3:])[kept]
            inverse = np.linalg.pinv(design)
            step = inverse @ residual_m
            solution += step
            if abs(step).max() < _SETTLED_M:
                break
        redundancy = np.maximum(1 - np.einsum("ij,ji->i", design, inverse), 1e-3)
        residual_size_m = abs(residual_m - design @ step) / np.sqrt(redundancy)
        if residual_size_m.max() < BLUNDER_M:
            on_earth = _RADIUS_LIMITS_M[0] < np.linalg.norm(solution[:3]) < _RADIUS_LIMITS_M[1]
            return solution[:3] if on_earth else None
        if kept.sum() <= unknowns + 1:  # Enough to detect a fault, not to identify it.
            return None
        kept[np.flatnonzero(kept)[residual_size_m.argmax()]] = False
    return None
