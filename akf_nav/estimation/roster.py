"""Which satellites to use when there are more than a step's time should be spent on."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.budget import BROADCAST_RANGE, PRECISE_RANGE
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

_BROADCAST_MERIT = 1 / (1 + np.sqrt(BROADCAST_RANGE[:, 0]))
_PRECISE_MERIT = 1 / (1 + np.sqrt(PRECISE_RANGE[0]))
_TENURE = 1.5  # A satellite in use has a converged state, which a newcomer must be worth.


class Roster:
    def __init__(self, most: int) -> None:
        self._most = most
        self._tenure = np.ones(SATELLITE_SLOTS)

    def pick(
        self, satellites: Ints, phases: Ints, sin_elevation: Floats, precise: Bools, eligible: Bools
    ) -> Ints:
        """The rows to use, rising. It prefers good orbits, tracked phases and height."""
        if np.count_nonzero(eligible) <= self._most:
            return eligible.nonzero()[0]
        merit = np.where(precise, _PRECISE_MERIT, _BROADCAST_MERIT[satellites]) * eligible
        merit *= self._tenure[satellites] * (0.5 + phases) * (1 + sin_elevation)
        rows = np.sort(merit.argsort(kind="stable")[-self._most :])
        self._tenure[:] = 1.0
        self._tenure[satellites[rows]] = _TENURE
        return rows
