"""The measurement update, which screens out cycle slips and outliers before applying it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.observation_model import ObservationModel
from akf_nav.estimation.kalman import UNKNOWN_M2, State, add_to_diagonal, whitener
from akf_nav.estimation.screening import screen
from akf_nav.gnss.arrays import Bools, Floats, column_squares, count_true

# In sigmas. A flagged code or Doppler loses weight; a flagged phase gets a new ambiguity.
_CODE_LIMIT, _PHASE_LIMIT, _RATE_LIMIT = 3.0, 4.5, 3.5


class UpdateResult(NamedTuple):
    residual: Floats  # By row.
    phase_w_test: Floats  # By satellite: its phases' joint innovation in sigmas, given the rest.


class RobustUpdate:
    """`correlation_m2` adds to each row's `variance` for its correlation with the last epoch."""

    def __init__(
        self,
        state: State,
        rows: ObservationModel,
        innovation: Floats,
        variance: Floats,
        correlation_m2: Floats,
    ) -> None:
        self._state, self._rows, self._correlation_m2 = state, rows, correlation_m2
        self._innovation = innovation
        self._variance = variance + correlation_m2
        self._hp = rows.times(state.covariance)
        self._covariance = add_to_diagonal(rows.times(self._hp.T.copy()), self._variance)

    def screen(self, new_arc: Bools, suspect: Bools) -> Bools:
        """Returns the faulty rows. `new_arc` is by phase row and `suspect` by satellite."""
        rows = self._rows
        self._reset_ambiguities(new_arc)
        whiten = whitener(self._covariance)
        limit = np.empty(len(self._innovation))
        limit[rows.code] = _CODE_LIMIT
        limit[rows.phase] = _PHASE_LIMIT
        limit[rows.rate] = _RATE_LIMIT
        faulty, excess = screen(whiten, self._innovation, self._correlation_m2, limit)
        if count_true(suspect):  # If the test flags none of its rows, both ambiguities are reset.
            unexplained = suspect.copy()
            unexplained[rows.ranges.satellite[faulty[: rows.phase.stop]]] = False
            faulty[rows.phase] |= unexplained[rows.ranges.satellite[rows.phase]]
        if count_true(faulty):
            self._reset_ambiguities(faulty[rows.phase])
            excess[rows.phase] = 0.0
            extra = excess**2 * self._variance / (self._variance - self._correlation_m2)
            self._variance += extra
            whiten = whitener(add_to_diagonal(self._covariance, extra))
        self._whiten = whiten
        return faulty

    def apply(self) -> UpdateResult:
        rows, whiten = self._rows, self._whiten
        self._state.correct(self._hp, whiten, self._innovation, rows.dense)
        weighted = whiten.dot(self._innovation).dot(whiten)  # S⁻¹ v
        owners = rows.ranges.phase_owners
        shift = whiten[:, rows.phase].dot(owners)
        sigma = np.sqrt(column_squares(shift) + 1e-18)
        return UpdateResult(self._variance * weighted, weighted[rows.phase].dot(owners) / sigma)

    def _reset_ambiguities(self, phases: Bools) -> None:
        """Give these phases new float ambiguities, which this update then determines."""
        if not count_true(phases):
            return
        at = self._rows.phase.start + np.flatnonzero(phases)
        ambiguities = self._rows.ranges.own[at]
        self._state.mean[ambiguities] += self._innovation[at]
        self._innovation[at] = 0.0
        self._state.covariance[ambiguities, ambiguities] += UNKNOWN_M2
        self._hp[at, ambiguities] += UNKNOWN_M2
        self._covariance[at, at] += UNKNOWN_M2
