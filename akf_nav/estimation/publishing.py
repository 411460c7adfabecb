"""From the filter's state to what a robot may fuse: a smooth track, and the gate on it."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.model import Outcome
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.geodesy import Geodetic

EASE_S = 30.0
_SETTLE_S = 3.0
_HYSTERESIS = 1.25
_FEWEST_FOR_A_FIX = 5  # With four, nothing checks the measurements.
_COVARIANCE_FLOOR = 1e-6 * np.eye(3)  # (1 mm)² and (1 mm/s)²


class Publisher:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._withheld_m = np.zeros(3)
        self._running_s = 0.0
        self._fixed = False

    def estimate(self, outcome: Outcome, step_s: float, enu_axes: Floats) -> Estimate:
        """A revision of the past is no movement, so it is eased in; the covariance owns up."""
        if self._fixed:
            self._withheld_m = (self._withheld_m + outcome.revision_m) * math.exp(-step_s / EASE_S)
        else:
            self._withheld_m = np.zeros(3)
        ecef_m = outcome.position_m - self._withheld_m
        position_m2 = outcome.position_m2 + self._withheld_m[:, None] * self._withheld_m
        return Estimate(
            ecef_m=ecef_m,
            geodetic=Geodetic.from_ecef(ecef_m),
            velocity_enu_mps=enu_axes @ outcome.velocity_mps,
            covariance_enu_m2=_in_enu(position_m2, enu_axes),
            velocity_covariance_enu_m2ps2=_in_enu(outcome.velocity_m2ps2, enu_axes),
            clock_offset_s=outcome.clock_m / LIGHT_MPS,
        )

    def objection(
        self, estimate: Estimate, step_s: float, satellites: int, consistent: bool
    ) -> Reason | None:
        """Why this is no fix, if it is not."""
        self._running_s += step_s
        sigma_m = math.sqrt(estimate.covariance_enu_m2[0, 0] + estimate.covariance_enu_m2[1, 1])
        limit_m = self._settings.fix_sigma_m / (1.0 if self._fixed else _HYSTERESIS)
        reason = None
        if not consistent:
            reason = Reason.INCONSISTENT
        elif satellites < _FEWEST_FOR_A_FIX:
            reason = Reason.FEW_SIGNALS
        elif sigma_m > limit_m or self._running_s < _SETTLE_S:
            reason = Reason.UNCERTAIN
        self._fixed = reason is None
        return reason


def _in_enu(covariance: Floats, axes: Floats) -> Floats:
    rotated = axes @ covariance @ axes.T
    return (rotated + rotated.T) / 2 + _COVARIANCE_FLOOR
