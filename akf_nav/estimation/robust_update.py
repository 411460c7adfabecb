"""akf's measurement update, in which faulty rows give way before they reach the state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.kalman import FREE_M2, State, add_to_diagonal, whitener
from akf_nav.estimation.rows import Rows
from akf_nav.estimation.screening import screen
from akf_nav.gnss.arrays import Bools, Floats

# In sigmas. A flagged code or rate only loses weight, whereas a phase loses its arc.
_CODE_LIMIT, _PHASE_LIMIT, _RATE_LIMIT = 3.0, 4.5, 3.5


class Findings(NamedTuple):
    faulty: Bools  # By row.
    residual: Floats  # By row.
    pull: Floats  # By satellite: its phases' joint innovation in sigmas, given all else.


class RobustUpdate:
    """`variance` is each row's own. `padding` adds to it for correlation with the last epoch."""

    def __init__(
        self, state: State, rows: Rows, innovation: Floats, variance: Floats, padding: Floats
    ) -> None:
        self._state, self._rows, self._padding = state, rows, padding
        self._innovation = innovation
        self._variance = variance + padding
        self._spread = rows.times(state.covariance)
        self._covariance = add_to_diagonal(rows.times(self._spread.T), self._variance)

    def apply(self, new_arc: Bools, suspect: Bools) -> Findings:
        """`new_arc` is by phase row and `suspect` by satellite."""
        rows = self._rows
        self._release(new_arc)
        whiten = whitener(self._covariance)
        limit = np.empty(len(self._innovation))
        limit[rows.code] = _CODE_LIMIT
        limit[rows.phase] = _PHASE_LIMIT
        limit[rows.rate] = _RATE_LIMIT
        faulty, excess = screen(whiten, self._innovation, self._padding, limit)
        if suspect.any():  # Where screening blames none of its rows, both of its arcs end.
            unexplained = suspect.copy()
            unexplained[rows.satellite[faulty[: rows.phase.stop]]] = False
            faulty[rows.phase] |= unexplained[rows.satellite[rows.phase]]
        if faulty.any():
            self._release(faulty[rows.phase])
            excess[rows.phase] = 0.0
            extra = excess**2 * self._variance / (self._variance - self._padding)
            self._variance += extra
            whiten = whitener(add_to_diagonal(self._covariance, extra))
        self._state.correct(self._spread, whiten, self._innovation)
        whitened = whiten @ self._innovation
        owners = rows.satellite[rows.phase, None] == np.arange(len(suspect))
        shift = whiten[:, rows.phase] @ owners
        pull = whitened @ shift / np.sqrt(np.einsum("ij,ij->j", shift, shift) + 1e-18)
        return Findings(faulty, self._variance * (whitened @ whiten), pull)

    def _release(self, phases: Bools) -> None:
        """Give these phases new ambiguities, which this update then determines."""
        if not phases.any():
            return
        at = self._rows.phase.start + np.flatnonzero(phases)
        ambiguities = self._rows.own[at]
        self._state.mean[ambiguities] += self._innovation[at]
        self._innovation[at] = 0.0
        self._state.covariance[ambiguities, ambiguities] += FREE_M2
        self._spread[at, ambiguities] += FREE_M2
        self._covariance[at, at] += FREE_M2
