"""akf's motion model: white acceleration, whose density follows equation 19e.

The prediction is left loose, so that screening never takes a manoeuvre for a fault. Once the
update has shown what the motion was, the adapted density is applied as a pseudo-measurement,
which is the same as having predicted with it. So a density that has collapsed at rest cannot
hold back a hard start.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from akf_nav.estimation.kalman import State, add_to_diagonal, whitener
from akf_nav.estimation.layout import MOTION, POSITION, VELOCITY
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats

_LOOSE_M2PS3 = 100.0  # 1 g for a second.
_LOOSEST_M = 300.0  # More would cost the covariance its precision.
_NOMINAL_M2PS3 = 1.0  # A walker's or a car's.
_FLOOR_M2PS3 = 1e-4  # Any lower, and a gentle change of speed is followed late.
_MEMORY_S = 3.0
_MANOEUVRE = 20.0  # Chi-square with six degrees of freedom: p = 0.003.
_START_M2, _START_M2PS2, _AT_REST_M2PS2 = 100.0**2, 100.0**2, 1e-10

_IS_UP = np.array([0, 0, 1, 0, 0, 1])
_POOL = (_IS_UP[:, None] == _IS_UP) / np.where(_IS_UP, 2, 4)  # Horizontal and vertical means.


class Motion:
    def __init__(self, settings: Settings, state: State, start_m: Floats) -> None:
        self._settings, self._state = settings, state
        self._loose_m2ps3 = _LOOSE_M2PS3
        self.density_m2ps3 = np.full(6, 0.0 if settings.static else _NOMINAL_M2PS3)  # ENU, twice
        state.restart(np.r_[POSITION], start_m, _START_M2)
        state.restart(np.r_[VELOCITY], 0.0, _AT_REST_M2PS2 if settings.static else _START_M2PS2)

    def predict(self, step_s: float, origin_m: Floats) -> None:
        """`origin_m` is the predicted position, unless the code has shown that to be far off."""
        state, span_s = self._state, 0.0 if self._settings.static else step_s
        transition, unit_noise = _kinematics(span_s)
        state.transform(transition)
        if span_s:
            miss_m = origin_m - state.mean[POSITION]
            loose = min(_LOOSE_M2PS3, 3 * _LOOSEST_M**2 / span_s**3)
            self._loose_m2ps3 = max(loose, 3 * float(miss_m @ miss_m) / span_s**3)
            state.covariance[:6, :6] += self._loose_m2ps3 * unit_noise

    def constrain(self, step_s: float, enu_axes: Floats) -> None:
        if self._settings.static or not step_s:
            return
        design = (_noise_parts(step_s) * enu_axes[:, None]).reshape(6, -1)
        state, density = self._state, self.density_m2ps3
        noise = design @ state.mean[MOTION]
        doubt = add_to_diagonal(design @ state.covariance[MOTION, MOTION] @ design.T, density)
        surprise = whitener(doubt) @ noise
        if surprise @ surprise > _MANOEUVRE:
            density = np.maximum(density, _POOL @ noise**2)
        density = np.minimum(density, self._loose_m2ps3 / 2)
        state.update(design, -noise, 1 / (1 / density - 1 / self._loose_m2ps3))
        if self._settings.adaptive_q:
            keep = max(math.exp(-step_s / _MEMORY_S), 0.5)
            squared = _POOL @ (design @ state.mean[MOTION]) ** 2  # (19e)
            self.density_m2ps3 = np.maximum(keep * density + (1 - keep) * squared, _FLOOR_M2PS3)


@lru_cache(maxsize=16)
def _kinematics(step_s: float) -> tuple[Floats, Floats]:
    """The transition, which also keeps the last position and velocity, and (19a) for Q = 1."""
    moves = np.array([[1, step_s, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], float)
    noise = np.array([[step_s**3 / 3, step_s**2 / 2], [step_s**2 / 2, step_s]])
    transition: Floats = np.kron(moves, np.eye(3))
    unit_noise: Floats = np.kron(noise, np.eye(3))
    return transition, unit_noise


@lru_cache(maxsize=16)
def _noise_parts(step_s: float) -> Floats:
    """A step's noise has two independent parts, each scaled here to have the density's variance.

    They are the change of velocity, and the position's departure from the trapezoid rule.
    """
    a, b = step_s**-0.5, math.sqrt(12 / step_s**3)
    return np.array([[0, a, 0, -a], [b, -b * step_s / 2, -b, -b * step_s / 2]])[:, None, :, None]
