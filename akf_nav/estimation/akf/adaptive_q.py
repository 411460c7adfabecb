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


class AdaptiveQ:
    """Its densities are pairs: horizontal and vertical."""

    def __init__(self, settings: Settings, state: State) -> None:
        self._settings, self._state = settings, state
        self.density_m2ps3 = [0.0 if settings.static else _NOMINAL_M2PS3] * 2
        self._lasting_mps2 = [0.0] * 3

    def constrain(self, step_s: float, enu_axes: Floats, loose_m2ps3: float) -> None:
        """`loose_m2ps3` is the density that the prediction used."""
        if self._settings.static or not step_s:
            return
        design = _noise_parts(step_s).dot(enu_axes).reshape(6, -1)
        state, density = self._state, self.density_m2ps3
        noise = design.dot(state.mean[MOTION])
        if self._is_manoeuvre(design, noise):
            density = list(map(max, density, _mean_squares(noise.tolist())))
        density = [min(one, loose_m2ps3 / 2) for one in density]
        state.update(design, -noise, _by_row([1 / (1 / one - 1 / loose_m2ps3) for one in density]))
        if self._settings.adaptive_q:
            self._adapt(density, design.dot(state.mean[MOTION]).tolist(), step_s)

    def _is_manoeuvre(self, design: Floats, noise: Floats) -> bool:
        density = _by_row(self.density_m2ps3)
        if noise.dot(noise / density) <= _MANOEUVRE:  # An upper bound, which spares the full test.
            return False
        covariance = design.dot(self._state.covariance[MOTION, MOTION]).dot(design.T)
        normalised = whitener(add_to_diagonal(covariance, density)).dot(noise)
        return bool(normalised.dot(normalised) > _MANOEUVRE)

    def _adapt(self, density: list[float], noise: list[float], step_s: float) -> None:
        keep = max(math.exp(-step_s / _MEMORY_S), 0.5)
        squares, floors = _mean_squares(noise), self._least_m2ps3(noise[:3], step_s)
        self.density_m2ps3 = [
            max(keep * old + (1 - keep) * square, least)  # (19e)
            for old, square, least in zip(density, squares, floors, strict=True)
        ]

    def _least_m2ps3(self, velocity_noise: list[float], step_s: float) -> list[float]:
        """An acceleration that lasts is not white: (19e) sees less of it the shorter the step.

        Left at that, the constraint would drag on the track through every bend.
        """
        keep = math.exp(-step_s / _LASTING_S)
        self._lasting_mps2 = [
            keep * old_mps2 + (1 - keep) * noise / math.sqrt(step_s)
            for old_mps2, noise in zip(self._lasting_mps2, velocity_noise, strict=True)
        ]
        unseen_s = max(_LASTING_S - step_s, 0.0)
        return [_FLOOR_M2PS3 + unseen_s * one for one in _mean_squares(self._lasting_mps2)]


def _mean_squares(enu: list[float]) -> tuple[float, float]:
    """Horizontal and vertical, of one or more triples of east, north and up."""
    triples = len(enu) // 3
    horizontal, vertical = math.hypot(*enu[0::3], *enu[1::3]), math.hypot(*enu[2::3])
    return horizontal**2 / (2 * triples), vertical**2 / triples


def _by_row(pair: list[float]) -> Floats:
    horizontal, vertical = pair
    return np.array([horizontal, horizontal, vertical] * 2)


@lru_cache(maxsize=16)
def _noise_parts(step_s: float) -> Floats:
    """A step's noise has two independent parts, each scaled here to have the density's variance.

    They are the change of velocity, and the position's departure from the trapezoid rule.
    Times the ENU axes, the result gives the six rows of their design over MOTION.
    """
    a, b = step_s**-0.5, math.sqrt(12 / step_s**3)
    parts = np.array([[0, a, 0, -a], [b, -b * step_s / 2, -b, -b * step_s / 2]])
    by_axis: Floats = parts[:, None, :, None] * np.eye(3)[:, None]
    return by_axis.reshape(-1, 3)
