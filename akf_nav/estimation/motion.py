"""akf's motion model: white acceleration, whose density follows equation 19e.

The prediction is left loose, so that screening never takes a manoeuvre for a fault. Once the
update has shown what the motion was, the adapted density is applied as a pseudo-measurement,
which is the same as having predicted with it. So there is no lag, and a density that has
collapsed at rest cannot hold back a hard start.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.kalman import State, add_to_diagonal
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats

POSITION, VELOCITY, LAST_POSITION, LAST_VELOCITY = (slice(at, at + 3) for at in (0, 3, 6, 9))
MOTION_ELEMENTS = 12

_LOOSE_M2PS3 = 100.0  # 1 g for a second.
_LOOSEST_M = 300.0  # More would cost the covariance its precision.
_FIXED_M2PS3 = 1.0  # Without adaptation: a walker's or a car's.
FLOOR_M2PS3 = 1e-6
MEMORY_S = 3.0
EM = 0.0
MANOEUVRE = 20.0  # Chi-square with six degrees of freedom: p = 0.003.
_START_SIGMA_M, _START_SIGMA_MPS = 100.0, 100.0


def _per_axis(matrix: list[list[float]], axes: Floats) -> Floats:
    """The Kronecker product, which np.kron is slow to make."""
    rows = np.array(matrix)[:, None, :, None] * axes[:, None]
    return rows.reshape(3 * len(matrix), -1)


_SAME = np.eye(3)


class Motion:
    def __init__(self, settings: Settings, state: State, start_m: Floats) -> None:
        self._settings, self._state = settings, state
        self._loose_m2ps3 = _LOOSE_M2PS3
        self.density_m2ps3 = np.full(6, _FIXED_M2PS3)  # East, north and up, twice.
        state.restart(np.arange(3), start_m, _START_SIGMA_M**2)
        state.restart(np.arange(3, 6), 0.0, 1e-10 if settings.static else _START_SIGMA_MPS**2)

    def predict(self, step_s: float, origin_m: Floats) -> None:
        """`origin_m` is the predicted position, unless the code has shown that to be far off."""
        state, moving_s = self._state, 0.0 if self._settings.static else step_s
        state.transform(
            _per_axis([[1, moving_s, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], _SAME)
        )
        if not moving_s:
            return
        miss_m = origin_m - state.mean[POSITION]
        loose = min(_LOOSE_M2PS3, 3 * _LOOSEST_M**2 / step_s**3)
        self._loose_m2ps3 = max(loose, 3 * float(miss_m @ miss_m) / step_s**3)
        integrated = [[step_s**3 / 3, step_s**2 / 2], [step_s**2 / 2, step_s]]  # (19a)
        state.covariance[:6, :6] += self._loose_m2ps3 * _per_axis(integrated, _SAME)

    def constrain(self, step_s: float, enu_axes: Floats) -> None:
        if self._settings.static or not step_s:
            return
        # The step's noise has two independent parts: the change of velocity, and the position's
        # departure from the trapezoid rule. So scaled, the variance of each is the density.
        a, b = step_s**-0.5, math.sqrt(12 / step_s**3)
        half = b * step_s / 2
        design = _per_axis([[0, a, 0, -a], [b, -half, -b, -half]], enu_axes)
        state, moving = self._state, slice(MOTION_ELEMENTS)
        offset = state.mean[moving].copy()
        offset[POSITION] -= offset[LAST_POSITION]
        offset[LAST_POSITION] = 0.0
        noise = design @ offset

        density = self.density_m2ps3
        doubt = design @ state.covariance[moving, moving] @ design.T
        if noise @ np.linalg.solve(add_to_diagonal(doubt, density), noise) > MANOEUVRE:
            density = np.maximum(density, _pooled(noise**2))
        density = np.minimum(density, self._loose_m2ps3 / 2)
        step = state.update(design, -noise, 1 / (1 / density - 1 / self._loose_m2ps3))
        if self._settings.adaptive_q:
            squared = (noise + design @ step[moving]) ** 2
            if EM:
                squared += EM * np.diag(design @ state.covariance[moving, moving] @ design.T)
            keep = max(math.exp(-step_s / MEMORY_S), 0.5)
            faded = keep * density + (1 - keep) * _pooled(squared)  # (19e)
            self.density_m2ps3 = np.maximum(faded, FLOOR_M2PS3)


_IS_UP = np.array([0, 0, 1, 0, 0, 1])
_POOL = (_IS_UP[:, None] == _IS_UP) / np.where(_IS_UP, 2, 4)


def _pooled(squares: Floats) -> Floats:
    """One mean for the horizontal and one for the vertical."""
    return _POOL @ squares
