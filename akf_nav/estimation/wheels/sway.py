"""A mast sways over bumps. Its misfits stay small, while those of a slip or a wrong yaw add up."""

from __future__ import annotations

import math

from akf_nav.estimation.wheels.odometry_filter import OdometryFilter


class Tuning:
    most_rad = 0.05  # As a sigma.
    least_mast_m = 0.3  # The ground under a low antenna is rough too.
    segments_remembered = 10
    sum_share = 0.5  # Residuals add up if their sum is over this share of their lengths.
    trial_segments = 4
    trial_yaw_rad = 0.25  # The heading's least sigma meanwhile.


class Sway:
    def __init__(self, odometry: OdometryFilter) -> None:
        self._filter = odometry
        self._before_m, self._trial = 0.0, 0  # The sway before a bump, and the segments to come.
        self._sum_m, self._lengths_m = 0j, 0.0  # Of the recent residuals.

    @property
    def least_yaw_sigma_rad(self) -> float:
        return Tuning.trial_yaw_rad if self._trial else 0.0

    def take_for_bump(self, miss_m: float) -> bool:
        """Widens the sway on trial, if a bump can explain the misfit."""
        if self._adds_up or not self._filter.sway_m < miss_m / 2.5 < self._most_m:
            return False
        if not self._trial:
            self._before_m = self._filter.sway_m
        self._trial, self._filter.sway_m = Tuning.trial_segments, miss_m / 2.5
        return True

    def note_misfit(self) -> None:
        if self._trial:
            self._trial, self._filter.sway_m = 0, self._before_m

    def note_fit(self, residual_m: complex, chi_square: float) -> None:
        self._trial, kept = max(self._trial - 1, 0), 1 - 1 / Tuning.segments_remembered
        self._sum_m = kept * self._sum_m + residual_m
        self._lengths_m = kept * self._lengths_m + abs(residual_m)
        change = math.sqrt(1 + (chi_square / 2 - 1) / Tuning.segments_remembered)
        sway_m = min(self._filter.sway_m * change, self._most_m)
        self._filter.sway_m = 0.0 if self._adds_up else sway_m

    @property
    def _adds_up(self) -> bool:
        return abs(self._sum_m) > Tuning.sum_share * self._lengths_m + 2 * self._most_m

    @property
    def _most_m(self) -> float:
        return Tuning.most_rad * max(abs(self._filter.height_m), Tuning.least_mast_m)
