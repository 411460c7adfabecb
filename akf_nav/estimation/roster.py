"""Which satellites to use when there are more than a step's time should be spent on."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.budget import BROADCAST_RANGE, PRECISE_RANGE
from akf_nav.estimation.view import View
from akf_nav.gnss.arrays import Bools
from akf_nav.gnss.signals import SATELLITE_SLOTS

_TENURE = 1.5  # A satellite in use has a converged state, which a newcomer must be worth.


class Roster:
    def __init__(self, most: int) -> None:
        self._most = most
        self._tenure = np.ones(SATELLITE_SLOTS)

    def pick(self, view: View, eligible: Bools, precise: Bools) -> Bools:
        """Prefers good orbits, tracked phases and height, in about that order."""
        if np.count_nonzero(eligible) <= self._most:
            return eligible
        satellites, locked = view.seen.satellite, ~np.isnan(view.seen.phase_m)
        range_m2 = np.where(precise, PRECISE_RANGE[0], BROADCAST_RANGE[satellites, 0])
        merit = self._tenure[satellites] * (1 + view.sight.sin_elevation) / (1 + np.sqrt(range_m2))
        merit *= (0.5 + locked[:, 0] + locked[:, 1]) * eligible
        picked = np.zeros(len(satellites), bool)
        picked[merit.argsort(kind="stable")[-self._most :]] = True
        self._tenure[:] = 1.0
        self._tenure[satellites[picked]] = _TENURE
        return picked
