"""What a change of ephemeris tells of a satellite's range error."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf.state_layout import RANGE_ERROR
from akf_nav.estimation.kalman import State
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

WRONG_EPHEMERIS_M = 15.0  # No two sound ephemerides differ by more.
_SAME_EPHEMERIS_M = 0.002  # Refitting an orbit moves it by less.
_SHORTEST_USE_S = 900.0
_NEW_WEIGHT = 0.5


class EphemerisSteps:
    """The step between two ephemerides shows how far the older had drifted.

    Some satellites have a far noisier clock than the rest of their system. Their steps are larger
    than the model's random walk allows, and their whole error model is scaled up to match.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._mean_square = np.ones(SATELLITE_SLOTS)  # Of the steps, in their expected sigmas.
        self._in_use_since_s = np.zeros(SATELLITE_SLOTS)

    @property
    def variance_factor(self) -> Floats:
        """By satellite. Small steps do not make one better than its system."""
        return np.maximum(self._mean_square, 1.0)

    def note(self, measured: Measurements, new: Bools) -> None:
        """`new` marks the satellites that have just entered the state."""
        self._in_use_since_s[measured.observations.satellite[new]] = measured.gps_s
        if measured.source_step_m is None:
            return
        rows = _changed(measured)
        satellites = measured.observations.satellite[rows]
        used_s = np.maximum(measured.gps_s - self._in_use_since_s[satellites], _SHORTEST_USE_S)
        expected_m2 = measured.observations.range_error[rows, 1] * used_s
        sample = measured.source_step_m[rows] ** 2 / expected_m2
        self._mean_square[satellites] += _NEW_WEIGHT * (sample - self._mean_square[satellites])
        self._in_use_since_s[satellites] = measured.gps_s

    def apply_new_priors(self, measured: Measurements) -> None:
        """A new ephemeris is a new estimate of the range, so its error is measured as zero."""
        if not len(rows := _changed(measured)):
            return
        state, satellites = self._state, measured.observations.satellite[rows]
        elements = state.blocks(satellites) + RANGE_ERROR
        variance_m2 = measured.observations.range_error[rows, 0] * self.variance_factor[satellites]
        design = 1.0 * (elements[:, None] == np.arange(len(state.mean)))
        state.update(design, -state.mean[elements], variance_m2)


def _changed(measured: Measurements) -> Ints:
    """The rows of the satellites that have gone from one sound ephemeris to another."""
    if measured.source_step_m is None:
        return np.empty(0, int)
    size_m = abs(measured.source_step_m)
    return np.flatnonzero(
        (size_m > _SAME_EPHEMERIS_M) & (size_m < WRONG_EPHEMERIS_M) & ~measured.precise
    )
