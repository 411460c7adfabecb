"""Equation 19e for the akf filter: the density of the acceleration follows the last step.

Once the update has shown what the motion was, the adapted density is applied as a
pseudo-measurement, which is the same as having predicted with it. So a density that has collapsed
at rest cannot hold back a hard start.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from akf_nav.estimation.akf.state_layout import MOTION
from akf_nav.estimation.kalman import State, add_to_diagonal, whitener
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats

_NOMINAL_M2PS3 = 1.0  # A walker's or a car's.
_FLOOR_M2PS3 = 1e-4  # Any lower, and a gentle change of speed is followed late.
_MEMORY_S = 3.0
_LASTING_S = 1.0
_MANOEUVRE = 20.0  # Chi-square with six degrees of freedom: p = 0.003.

_IS_UP = np.array([0, 0, 1, 0, 0, 1])
_POOL = (_IS_UP[:, None] == _IS_UP) / np.where(_IS_UP, 2, 4)  # Horizontal and vertical means.
_POOL_TWICE = 2 * _POOL[:, :3]  # The same, of three values.


class AdaptiveQ:
    def __init__(self, settings: Settings, state: State) -> None:
        self._settings, self._state = settings, state
        self.density_m2ps3 = np.full(6, 0.0 if settings.static else _NOMINAL_M2PS3)  # ENU, twice
        self._lasting_mps2 = np.zeros(3)

    def constrain(self, step_s: float, enu_axes: Floats, loose_m2ps3: float) -> None:
        """`loose_m2ps3` is the density that the prediction used."""
        if self._settings.static or not step_s:
            return
        design = (_noise_parts(step_s) * enu_axes[:, None]).reshape(6, -1)
        state, density = self._state, self.density_m2ps3
        noise = design @ state.mean[MOTION]
        covariance = add_to_diagonal(design @ state.covariance[MOTION, MOTION] @ design.T, density)
        normalised = whitener(covariance) @ noise
        if normalised @ normalised > _MANOEUVRE:
            density = np.maximum(density, _POOL @ noise**2)
        density = np.minimum(density, loose_m2ps3 / 2)
        state.update(design, -noise, 1 / (1 / density - 1 / loose_m2ps3))
        if self._settings.adaptive_q:
            keep = max(math.exp(-step_s / _MEMORY_S), 0.5)
            noise = design @ state.mean[MOTION]
            squared = _POOL @ noise**2  # (19e)
            least = self._least_m2ps3(noise[:3] / math.sqrt(step_s), step_s)
            self.density_m2ps3 = np.maximum(keep * density + (1 - keep) * squared, least)

    def _least_m2ps3(self, acceleration_mps2: Floats, step_s: float) -> Floats:
        """An acceleration that lasts is not white: (19e) sees less of it the shorter the step.

        Left at that, the constraint would drag on the track through every bend.
        """
        keep = math.exp(-step_s / _LASTING_S)
        self._lasting_mps2 = keep * self._lasting_mps2 + (1 - keep) * acceleration_mps2
        unseen_s = max(_LASTING_S - step_s, 0.0)
        least_m2ps3: Floats = _FLOOR_M2PS3 + unseen_s * (_POOL_TWICE @ self._lasting_mps2**2)
        return least_m2ps3


@lru_cache(maxsize=16)
def _noise_parts(step_s: float) -> Floats:
    """A step's noise has two independent parts, each scaled here to have the density's variance.

    They are the change of velocity, and the position's departure from the trapezoid rule.
    """
    a, b = step_s**-0.5, math.sqrt(12 / step_s**3)
    return np.array([[0, a, 0, -a], [b, -b * step_s / 2, -b, -b * step_s / 2]])[:, None, :, None]
