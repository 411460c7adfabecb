"""Constant-velocity prediction, driven by white acceleration.

The prediction is loose, so that screening never takes a manoeuvre for a fault. adaptive_q.py
tightens it after the update.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from akf_nav.estimation.akf.state_layout import POSITION, VELOCITY
from akf_nav.estimation.kalman import State
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats

_LOOSE_M2PS3 = 100.0  # 1 g for a second.
_LOOSEST_M = 300.0  # More would cost the covariance its precision.
_REFLECTED_M = 500.0  # Reflections can pull a single-point position hundreds of metres away.
_START_M2, _START_M2PS2, _AT_REST_M2PS2 = 100.0**2, 100.0**2, 1e-10


class MotionModel:
    def __init__(self, settings: Settings, state: State, start_m: Floats) -> None:
        self._settings, self._state = settings, state
        self.loose_m2ps3 = _LOOSE_M2PS3
        state.restart(np.r_[POSITION], start_m, _START_M2)
        state.restart(np.r_[VELOCITY], 0.0, _AT_REST_M2PS2 if settings.static else _START_M2PS2)

    def predict(self, step_s: float, origin_m: Floats) -> None:
        """`origin_m` is the predicted position, unless the code has shown that to be far off."""
        state, span_s = self._state, 0.0 if self._settings.static else step_s
        transition, unit_noise = _kinematics(span_s)
        state.transform(transition)
        if span_s:
            self.loose_m2ps3 = min(_LOOSE_M2PS3, 3 * _LOOSEST_M**2 / span_s**3)
            miss_m = math.dist(origin_m.tolist(), state.mean[POSITION].tolist())
            if miss_m > _REFLECTED_M:
                self.loose_m2ps3 = max(self.loose_m2ps3, 3 * miss_m**2 / span_s**3)
            state.covariance[:6, :6] += self.loose_m2ps3 * unit_noise


@lru_cache(maxsize=16)
def _kinematics(step_s: float) -> tuple[Floats, Floats]:
    """The transition, which also keeps the last position and velocity, and (19a) for Q = 1."""
    moves = np.array([[1, step_s, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], float)
    noise = np.array([[step_s**3 / 3, step_s**2 / 2], [step_s**2 / 2, step_s]])
    transition: Floats = np.kron(moves, np.eye(3))
    unit_noise: Floats = np.kron(noise, np.eye(3))
    return transition, unit_noise
