"""The paper's adaptive R: each satellite's code variance, from equations 7 to 11."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from akf_nav.estimation.measurements.observations import Observations, slots
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Floats, Ints, count_true, median
from akf_nav.gnss.signals import SATELLITE_SLOTS

_FLOOR_M2 = 0.1**2  # Keeps R positive: (9c) can decay to zero and (11) can go negative.
_LARGEST_SAMPLE = 25.0  # In variances. Limits the effect of a cycle slip or an outlier.
_IONOSPHERE_STEADY_S = 60.0
_FEWEST_FOR_DRIFT = 5  # With fewer signals, their median would remove noise as well as drift.


def fade(
    mean: Floats, variance: Floats, count: Floats, sample: Floats, fading_floor: float
) -> tuple[Floats, Floats]:
    """Equations 9 and 10 for the `count`-th sample."""
    deviation = (sample - mean) ** 2
    keep = fading_floor + (1 - fading_floor) * variance / (variance + deviation)  # (10b)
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


class _Series:
    """The mean and variance of two quantities per satellite, each along its own arc.

    The tables are flat, and indexed by `slots`.
    """

    def __init__(self, fading_floor: float) -> None:
        self._fading_floor = fading_floor
        self.mean_m = np.zeros(2 * SATELLITE_SLOTS)
        self.count = np.zeros(2 * SATELLITE_SLOTS)  # Zeroed at a slip, which shifts the mean.
        self._variance_m2 = np.full(2 * SATELLITE_SLOTS, np.nan)

    def add(
        self,
        at: Ints,
        sample_m: Floats,
        start_m2: Callable[[], Floats],
        memory: float,
    ) -> Floats:
        """`start_m2` replaces the zero of (9a), which would make (10b) 0/0 for a new satellite."""
        variance_m2 = self._variance_m2[at]
        if count_true(new := np.isnan(variance_m2)):
            variance_m2 = np.where(new, start_m2(), variance_m2)
        count = self.count[at] = np.minimum(self.count[at] + 1, memory)
        mean_m = self.mean_m[at]
        np.putmask(mean_m, count == 1.0, sample_m)
        reach_m = np.sqrt(_LARGEST_SAMPLE * variance_m2)
        sample_m = np.minimum(np.maximum(sample_m, mean_m - reach_m), mean_m + reach_m)
        mean_m, variance_m2 = fade(mean_m, variance_m2, count, sample_m, self._fading_floor)
        self.mean_m[at], self._variance_m2[at] = mean_m, np.maximum(variance_m2, 1e-6)
        return variance_m2


class AdaptiveCodeVariance:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._combinations = _Series(settings.fading_floor)
        self._single_bands = _Series(settings.fading_floor)

    def restart(self, satellites: Ints) -> None:
        if len(satellites):
            at = slots(satellites)
            self._combinations.count[at] = self._single_bands.count[at] = 0

    def wide_lane_departure_m(self, satellites: Ints, combinations_m: Floats) -> Floats:
        at = 2 * satellites
        departure_m: Floats = combinations_m[:, 0] - self._combinations.mean_m[at]
        departure_m[self._combinations.count[at] < 5.0] = np.nan
        return departure_m

    def update(
        self, observations: Observations, combinations_m: Floats, prior_m2: Floats, step_s: float
    ) -> Floats:
        """The code variances. A signal without phase keeps `prior_m2`."""
        satellites, frequency_hz = observations.satellite, observations.frequency_hz
        b1_b2_m, single = combinations_m[:, :2].copy(), np.isnan(combinations_m[:, 1])
        if not count_true(single):
            code_m2 = self._dual_band(satellites, b1_b2_m, frequency_hz, prior_m2)
        else:
            code_m2 = prior_m2.copy()
            if len(dual := (~single).nonzero()[0]):
                tables = (one.take(dual, 0) for one in (b1_b2_m, frequency_hz, prior_m2))
                code_m2[dual] = self._dual_band(satellites[dual], *tables)
            cells = (single[:, None] & ~np.isnan(observations.phase_m)).ravel().nonzero()[0]
            if len(cells):
                single_m2 = self._single_band(observations, cells, prior_m2, step_s)
                code_m2.put(cells, np.maximum(prior_m2.take(cells), single_m2))
        return np.maximum(code_m2, _FLOOR_M2) if self._settings.adaptive_r else prior_m2

    def _dual_band(
        self, satellites: Ints, b1_b2_m: Floats, frequency_hz: Floats, prior_m2: Floats
    ) -> Floats:
        variance_m2 = self._combinations.add(
            slots(satellites),
            b1_b2_m,
            lambda: combination_variances(prior_m2, frequency_hz),
            np.inf,
        )
        sum_m2 = variance_m2[:, 1:]
        if self._settings.band_variances == "equal":
            return (sum_m2 / 2).repeat(2, 1)
        # (11) magnifies noise, so neither band gets less than a tenth of the sum.
        return np.clip(band_variances(variance_m2, frequency_hz), 0.1 * sum_m2, 0.9 * sum_m2)

    def _single_band(
        self, observations: Observations, cells: Ints, prior_m2: Floats, step_s: float
    ) -> Floats:
        """One band has no B1 or B2, so code minus phase is used, without its common drift."""
        series, at = self._single_bands, slots(observations.satellite).take(cells)
        sample_m = (observations.code_m - observations.phase_m).take(cells)
        departure_m = (sample_m - series.mean_m[at])[series.count[at] > 0]
        if len(departure_m) >= _FEWEST_FOR_DRIFT:
            series.mean_m += median(departure_m)
        memory = max(_IONOSPHERE_STEADY_S / max(step_s, 0.01), 3.0)
        return series.add(at, sample_m, lambda: prior_m2.take(cells), memory)
