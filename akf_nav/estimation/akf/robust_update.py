"""A Kalman update that screens out cycle slips and outliers before it is applied."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.observation_model import ObservationModel
from akf_nav.estimation.kalman import UNKNOWN_M2, State, add_to_diagonal, whitener
from akf_nav.estimation.screening import screen
from akf_nav.gnss.arrays import Bools, Floats, column_squares, count_true

# In sigmas, by kind of row. A flagged code or Doppler loses weight; a phase gets a new ambiguity.
_LIMITS = np.array([3.0, 4.5, 3.5])
_NONE = np.empty(0, bool)


class Innovations(NamedTuple):
    """By row. An update overwrites them."""

    value: Floats
    variance: Floats  # Of the measurement.
    correlation_m2: Floats  # The part of it that only accounts for correlation in time.

    def only(self, rows: slice) -> Innovations:
        return Innovations(self.value[rows], self.variance[rows], self.correlation_m2[rows])


class RobustUpdate:
    """Call `screen`, then `apply`, and then ask for the rest."""

    def __init__(self, state: State, rows: ObservationModel, innovations: Innovations) -> None:
        self._state, self._rows = state, rows
        self._innovation, self._variance, self._correlation_m2 = innovations
        self._hp = rows.times(state.covariance)
        self._covariance = add_to_diagonal(rows.times(self._hp.T), self._variance)

    def screen(self, new_arc: Bools = _NONE, suspect: Bools = _NONE) -> Bools:
        """Returns the faulty rows. `new_arc` is by phase row and `suspect` by satellite."""
        rows = self._rows
        self._reset_ambiguities(new_arc)
        self._factorise()
        limit = _LIMITS.take(rows.kinds)
        faulty, excess = screen(self._whiten, self._weighted, self._correlation_m2, limit)
        if count_true(suspect):  # If the test flags none of its rows, both ambiguities are reset.
            unexplained = suspect.copy()
            unexplained[rows.ranges.satellite[faulty[: rows.phase.stop]]] = False
            faulty[rows.phase] |= unexplained[rows.ranges.satellite[rows.phase]]
        if count_true(faulty):
            self._reset_ambiguities(faulty[rows.phase])
            excess[rows.phase] = 0.0
            extra = excess**2 * self._variance / (self._variance - self._correlation_m2)
            self._variance = self._variance + extra
            add_to_diagonal(self._covariance, extra)
            self._factorise()
        return faulty

    def apply(self) -> Floats:
        """Returns the change of the state."""
        return self._state.correct(self._hp, self._whiten, self._whitened, self._rows.dense)

    def residual(self) -> Floats:
        return self._variance * self._weighted

    def phase_w_test(self) -> Floats:
        """By satellite: its phases' joint innovation in sigmas, given the other rows."""
        phase, owners = self._rows.phase, self._rows.ranges.phase_owners
        sigma = np.sqrt(column_squares(self._whiten[:, phase].dot(owners)) + 1e-18)
        w_test: Floats = self._weighted[phase].dot(owners) / sigma
        return w_test

    def _factorise(self) -> None:
        self._whiten = whitener(self._covariance)
        self._whitened: Floats = self._whiten.dot(self._innovation)
        self._weighted: Floats = self._whitened.dot(self._whiten)  # S⁻¹ v

    def _reset_ambiguities(self, phases: Bools) -> None:
        """Give these phases new float ambiguities, which this update then determines."""
        if not count_true(phases):
            return
        at = self._rows.phase.start + phases.nonzero()[0]
        ambiguities = self._rows.ranges.ambiguities[phases]
        self._state.mean[ambiguities] += self._innovation[at]
        self._innovation[at] = 0.0
        self._state.covariance[ambiguities, ambiguities] += UNKNOWN_M2
        self._hp[at, ambiguities] += UNKNOWN_M2
        self._covariance[at, at] += UNKNOWN_M2
