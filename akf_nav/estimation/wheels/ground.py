"""The ground's slope, from the antenna's track. A robot on a slope leans whichever way it faces."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import Vector
from akf_nav.estimation.kalman import Process, Rows, State

_GRADIENT = slice(2)  # The rise per metre east and north.


class Tuning:
    least_tilt_rad = 0.035  # Ground that looks level has 2 degrees.
    prior = 0.15  # The sigma of the gradient,
    walk = 0.015  # and its change per root metre.
    sigmas = 2.5  # A smaller gradient is noise.
    memory_m = 100.0


class Ground:
    def __init__(self) -> None:
        self._state = State(2, 2)
        self._state.propagate(Process(_GRADIENT, noise=Tuning.prior**2))
        self.tilt_rad = Tuning.least_tilt_rad  # The steepest recent slope.

    def note_segment(self, segment: Vector, is_driven: bool) -> None:
        """In east, north and up. A robot that is carried says nothing of the ground."""
        state, length_m = self._state, math.hypot(*segment.m[:2])
        lacking = np.maximum(Tuning.prior**2 - state.covariance.diagonal(), 0.0)
        state.propagate(Process(_GRADIENT, noise=np.minimum(Tuning.walk**2 * length_m, lacking)))
        if is_driven:
            design = segment.m[None, :2]
            state.update(Rows(design, segment.m[2:] - design @ state.mean, segment.m2[2, 2:]))
        gradient = math.hypot(*state.mean)
        is_clear = gradient**4 > Tuning.sigmas**2 * (state.mean @ state.covariance @ state.mean)
        kept_rad = self.tilt_rad * math.exp(-length_m / Tuning.memory_m)
        self.tilt_rad = max(
            kept_rad, math.atan(gradient) if is_clear else 0.0, Tuning.least_tilt_rad
        )
