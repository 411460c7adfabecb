"""The paper's adaptive R: each satellite's code variance, from equations 7 to 11."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.measurements.observations import Observations, slots
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints, median
from akf_nav.gnss.signals import SATELLITE_SLOTS

_FEWEST_FOR_DRIFT = 5  # With fewer signals, their median would remove noise as well as drift.
# Where the tables hold code minus phase, and where a signal without phase leaves its zeros.
_ONE_BAND, _NO_PHASE = 2 * SATELLITE_SLOTS, 4 * SATELLITE_SLOTS


class Tuning:
    code_floor_m = 0.1  # Keeps R positive: (9c) can decay to zero and (11) can go negative.
    largest_sample_sigmas = 5.0  # Limits the effect of a cycle slip or an outlier.
    ionosphere_steady_s = 60.0  # The memory of code minus phase, which the ionosphere moves.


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


class AdaptiveCodeVariance:
    """Follows the mean and variance of two series for each satellite, each along its own arc.

    They are B1 and B2, which need two phases. Otherwise they are each band's code minus its phase.
    The tables are flat, and indexed by `slots`.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._mean_m = np.zeros(_NO_PHASE + 1)
        self._count = np.zeros(_NO_PHASE + 1)  # Zeroed at a slip, which shifts the mean.
        self._variance_m2 = np.full(_NO_PHASE + 1, np.nan)
        self._outliers = np.empty(0, int), np.empty(0)  # The last epoch's, and the variance before.

    def restart(self, satellites: Ints) -> None:
        at = slots(satellites)
        self._count[at] = self._count[_ONE_BAND + at] = 0

    def note_slips(self, satellites: Ints) -> None:
        """For slips that were found after the update. An outlier that they caused is no noise."""
        self.restart(satellites)
        at, before_m2 = self._outliers
        is_slip = (at[:, None] % _ONE_BAND // 2 == satellites).any(1)
        self._variance_m2[at[is_slip]] = before_m2[is_slip]

    def wide_lane_departure_m(self, satellites: Ints, combinations_m: Floats) -> Floats:
        at = 2 * satellites
        departure_m: Floats = combinations_m[:, 0] - self._mean_m[at]
        departure_m[self._count[at] < 5.0] = np.nan
        return departure_m

    def update(
        self, observations: Observations, combinations_m: Floats, prior_m2: Floats, step_s: float
    ) -> Floats:
        """The code variances. A signal without phase keeps `prior_m2`."""
        at, sample_m = slots(observations.satellite), combinations_m[:, :2].copy()
        single = np.isnan(sample_m)
        if any_single := np.count_nonzero(single):
            np.putmask(sample_m, single, observations.code_m - observations.phase_m)
            np.putmask(at, single, _ONE_BAND + at)
            no_phase = np.isnan(sample_m)
            at[no_phase], sample_m[no_phase] = _NO_PHASE, 0.0
            self._follow_ionosphere(at, sample_m, single & ~no_phase, step_s)

        variance_m2 = self._variance_m2.take(at)
        if np.count_nonzero(new := np.isnan(variance_m2)):  # The zero of (9a) would make (10b) 0/0.
            start_m2 = combination_variances(prior_m2, observations.frequency_hz)
            np.putmask(variance_m2, new, np.where(single, prior_m2, start_m2))
        variance_m2 = self._add(at, sample_m, variance_m2)

        code_m2 = self._by_band(variance_m2, observations.frequency_hz)
        if any_single:
            variance_m2[no_phase] = 0.0
            np.putmask(code_m2, single, np.maximum(prior_m2, variance_m2))
        return (
            np.maximum(code_m2, Tuning.code_floor_m**2) if self._settings.adaptive_r else prior_m2
        )

    def _follow_ionosphere(
        self, at: Ints, sample_m: Floats, one_band: Bools, step_s: float
    ) -> None:
        """Code minus phase drifts, so its means forget the past, and move with the common drift."""
        departure_m = (sample_m - self._mean_m.take(at))[one_band & (self._count.take(at) > 0)]
        if len(departure_m) >= _FEWEST_FOR_DRIFT:
            self._mean_m[_ONE_BAND:] += median(departure_m)
        memory = max(Tuning.ionosphere_steady_s / max(step_s, 0.01), 3.0)
        np.minimum(self._count[_ONE_BAND:], memory - 1, out=self._count[_ONE_BAND:])

    def _add(self, at: Ints, sample_m: Floats, variance_m2: Floats) -> Floats:
        """Returns the series' new variances."""
        count = self._count[at] = self._count.take(at) + 1
        mean_m = self._mean_m.take(at)
        np.putmask(mean_m, count == 1.0, sample_m)
        reach_m = Tuning.largest_sample_sigmas * np.sqrt(variance_m2)
        is_outlier = abs(sample_m - mean_m) > reach_m
        self._outliers = at[is_outlier], variance_m2[is_outlier]
        sample_m = np.minimum(np.maximum(sample_m, mean_m - reach_m), mean_m + reach_m)
        mean_m, variance_m2 = fade(
            mean_m, variance_m2, count, sample_m, self._settings.fading_floor
        )
        self._mean_m[at], self._variance_m2[at] = mean_m, np.fmax(variance_m2, 1e-6)
        return variance_m2

    def _by_band(self, b1_b2_m2: Floats, frequency_hz: Floats) -> Floats:
        sum_m2 = b1_b2_m2[:, 1:]
        if self._settings.band_variances == "equal":
            return (sum_m2 / 2).repeat(2, 1)
        # (11) magnifies noise, so neither band gets less than a tenth of the sum.
        return np.clip(band_variances(b1_b2_m2, frequency_hz), 0.1 * sum_m2, 0.9 * sum_m2)
