"""Detects a slow ramp in a satellite's clock or orbit, which no single epoch would show."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

_MEMORY_S = 20.0
_SAMPLE_S = 1.0  # Phase errors closer together than this count as one.
_LIMIT_SIGMAS = 3.0
_RAISE, _HIGHEST = 200.0, 1e5
_RECOVERY_S = 120.0


class RampDetector:
    """Raises the process noise of a range error while its phase innovations keep one sign."""

    def __init__(self) -> None:
        self.density_factor = np.ones(SATELLITE_SLOTS)
        self._trend = np.zeros(SATELLITE_SLOTS)  # In sigmas.
        self._has_raised = False

    def note(self, satellites: Ints, phase_w_test: Floats, step_s: float) -> bool:
        """Returns whether it has found a ramp.

        `phase_w_test` is each satellite's phase innovation in sigmas, given all other rows.
        """
        if self._has_raised:
            self.density_factor -= (self.density_factor - 1) * -math.expm1(-step_s / _RECOVERY_S)
        keep = math.exp(-step_s / _MEMORY_S)
        weight = math.sqrt((1 - keep**2) * min(step_s / _SAMPLE_S, 1.0))
        trend = self._trend[satellites] = keep * self._trend[satellites] + weight * phase_w_test
        worst = abs(trend).argmax()
        if not abs(trend[worst]) > _LIMIT_SIGMAS:
            return False
        satellite = satellites[worst]
        self.density_factor[satellite] = min(_RAISE * self.density_factor[satellite], _HIGHEST)
        self._trend[:] = 0.0  # The others' trends were caused by this satellite.
        self._has_raised = True
        return True
