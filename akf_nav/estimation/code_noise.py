"""The paper's adaptive R: each satellite's code variance, from equations 7 to 11."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.observations import Observations
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

_FLOOR_M2 = 0.1**2  # Keeps R positive: (9c) can decay to zero and (11) can go negative.
_LARGEST_SAMPLE = 25.0  # In variances. A slip or blunder is no sample of the noise.


def fade(
    mean: Floats, variance: Floats, count: Floats, sample: Floats, fading_floor: float
) -> tuple[Floats, Floats]:
    """Equations 9 and 10 for the `count`-th sample."""
    surprise = (sample - mean) ** 2
    keep = fading_floor + (1 - fading_floor) * variance / (variance + surprise)  # (10b)
    mean = mean + (sample - mean) / count  # (9b) with (10a)
    return mean, keep * variance + (1 - keep) * (sample - mean) ** 2  # (9c)


def combination_variances(code_m2: Floats, frequency_hz: Floats) -> Floats:
    """Equation 8: D{B1} and D{B2} from the two code variances."""
    share = frequency_hz / (frequency_hz[:, :1] + frequency_hz[:, 1:])
    weighted_m2 = share**2 * code_m2
    return np.array([weighted_m2[:, 0] + weighted_m2[:, 1], code_m2[:, 0] + code_m2[:, 1]]).T


def band_variances(combination_m2: Floats, frequency_hz: Floats) -> Floats:
    """Equation 11, the inverse of equation 8."""
    (f1, f2), (b1_m2, b2_m2) = frequency_hz.T, combination_m2.T
    first_m2 = ((f1 + f2) ** 2 * b1_m2 - f2**2 * b2_m2) / np.maximum(f1**2 - f2**2, 1.0)
    return np.array([first_m2, b2_m2 - first_m2]).T


class CodeNoise:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._mean_m = np.zeros((SATELLITE_SLOTS, 2))
        self._variance_m2 = np.full((SATELLITE_SLOTS, 2), np.nan)
        self._count = np.zeros((SATELLITE_SLOTS, 1))

    def restart(self, satellites: Ints) -> None:
        """A slip moves the means of B1 and B2, but not their noise."""
        self._count[satellites] = 0

    def forget(self, satellites: Ints) -> None:
        self.restart(satellites)
        self._variance_m2[satellites] = np.nan

    def wide_lane_departure_m(self, satellites: Ints, combinations_m: Floats) -> Floats:
        settled: Bools = self._count[satellites, 0] >= 5
        return np.where(settled, combinations_m[:, 0] - self._mean_m[satellites, 0], np.nan)

    def update(self, seen: Observations, combinations_m: Floats, prior_m2: Floats) -> Floats:
        """The code variances. A satellite without two phases keeps `prior_m2`."""
        paired = ~np.isnan(combinations_m[:, 1])
        rows, sample_m = seen.satellite[paired], combinations_m[paired, :2]
        frequency_hz = seen.frequency_hz[paired]
        variance_m2 = self._variance_m2[rows]
        if np.isnan(variance_m2).any():  # In place of (9a)'s zero, which makes (10b) 0/0.
            start_m2 = combination_variances(prior_m2[paired], frequency_hz)
            variance_m2 = np.where(np.isnan(variance_m2), start_m2, variance_m2)
        count = self._count[rows] = self._count[rows] + 1
        mean_m = np.where(count == 1, sample_m, self._mean_m[rows])
        reach_m = np.sqrt(_LARGEST_SAMPLE * variance_m2)
        sample_m = np.minimum(np.maximum(sample_m, mean_m - reach_m), mean_m + reach_m)
        mean_m, variance_m2 = fade(
            mean_m, variance_m2, count, sample_m, self._settings.fading_floor
        )
        self._mean_m[rows], self._variance_m2[rows] = mean_m, np.maximum(variance_m2, 1e-6)
        if not self._settings.adaptive_r:
            return prior_m2

        code_m2 = prior_m2.copy()
        if self._settings.band_variances == "separate":
            # (11) magnifies noise, so neither band gets less than a tenth of the sum.
            separate_m2 = band_variances(variance_m2, frequency_hz)
            code_m2[paired] = np.clip(separate_m2, *(variance_m2[:, 1:] * k for k in (0.1, 0.9)))
        else:
            code_m2[paired] = variance_m2[:, 1:] / 2
        return np.maximum(code_m2, _FLOOR_M2)
