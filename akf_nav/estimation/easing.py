"""Keeps the track smooth while the filter changes its mind about where it has been."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.model import Outcome
from akf_nav.gnss.arrays import Floats

_CREEP_MPS = 0.006  # Too slow for a robot to feel.
_TOLERATED_SIGMAS = 0.5  # What is withheld beyond this is a real error, and goes faster:
_CATCH_UP_S = 60.0


class Easing:
    """A revision of the past is no movement, so it reaches the track slowly."""

    def __init__(self) -> None:
        self._withheld_m = np.zeros(3)

    def release(self) -> None:
        self._withheld_m = np.zeros(3)

    def follow(self, outcome: Outcome, step_s: float) -> None:
        withheld_m = self._withheld_m + outcome.revision_m
        size_m = math.sqrt(withheld_m @ withheld_m)
        tolerated_m = _TOLERATED_SIGMAS * math.sqrt(outcome.position_m2.trace())
        eased_m = step_s * (_CREEP_MPS + max(size_m - tolerated_m, 0.0) / _CATCH_UP_S)
        self._withheld_m = withheld_m * (1 - eased_m / size_m if size_m > eased_m else 0.0)

    def position(self, outcome: Outcome) -> tuple[Floats, Floats]:
        """The position to publish, and a covariance that owns up to what is withheld."""
        withheld_m = self._withheld_m
        return outcome.position_m - withheld_m, outcome.position_m2 + withheld_m[
            :, None
        ] * withheld_m
