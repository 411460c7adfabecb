"""What the akf filter adds to adaptive R: correlation in time, reflections and variance factors."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.robust_update import Fit
from akf_nav.estimation.measurements.observations import CODE, PHASE, RATE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.gnss.arrays import Bools, Floats

_UNKNOWNS = 6  # That one epoch's codes determine: position, clock, and roughly two biases.
_UNTESTED = 1e-3  # The w-test of a phase that is absent, or has a new ambiguity.


class Factors(NamedTuple):
    """A posteriori variance factors."""

    code: float = 1.0
    phase: float = 1.0


class MeasurementNoise:
    def __init__(self) -> None:
        self.white_share = 0.0  # Of the code's variance: none, until B2 shows otherwise.
        self.samples = 3
        self.reflected_share = 0.0  # Of the Dopplers.
        self.code_factor = self.phase_factor = self.age_s = 0.0

    @property
    def correlated_share(self) -> float:
        return max(1 - tuning.WHITE_NOISE_GAIN * self.white_share, 0.02)

    @property
    def factors(self) -> Factors:
        """Quiet phases say nothing of the slow errors, so their factor never falls below 1."""
        code = max(tuning.FACTOR_GAIN * self.code_factor, tuning.LEAST_CODE_FACTOR)
        return Factors(code, max(self.phase_factor, 1.0))

    def variances(self, measured: Measurements, velocity_mps: Floats) -> Floats:
        """As [CODE, PHASE or RATE, satellite, band]."""
        variances = measured.prior.copy()
        variances[CODE] = measured.code_m2
        # Screening goes wrong once a third of the Dopplers are reflections. Those have no phase.
        rare, common = tuning.REFLECTED_SHARES
        if (likelihood := min((self.reflected_share - rare) / (common - rare), 1.0)) > 0:
            error_m2ps2 = tuning.REFLECTED_RATE_SHARE**2 * velocity_mps.dot(velocity_mps)
            variances[RATE] += likelihood * error_m2ps2 * np.isnan(measured.phase_m)
        return variances

    def correlation_m2(
        self, measured: Measurements, variances: Floats, is_new: Bools, spans_s: Floats | None
    ) -> Floats:
        """What the code's correlation with its last row, `spans_s` ago, adds to the variances.

        With a correlation of p, each further sample is worth (1 - p) / (1 + p). But where no phase
        or Doppler carries the track, the code's changes are all that shows the motion.
        """
        extra_m2 = np.zeros(variances.shape)
        carriers = np.count_nonzero(np.isfinite(measured.residuals[PHASE:]))
        if spans_s is not None and carriers >= FEWEST_SATELLITES:
            gain = 2 * self.correlated_share / np.expm1(spans_s / tuning.CODE_CORRELATION_S)
            extra_m2[CODE] = gain * variances[CODE] * ~is_new
        return extra_m2

    def learn_correlation(self, measured: Measurements, code_m2: Floats) -> None:
        """White noise changes B2 from one epoch to the next, and multipath hardly does."""
        ratios = measured.b2_step_m**2 / (2 * (code_m2[:, 0] + code_m2[:, 1]))
        samples = np.minimum(ratios[np.isfinite(ratios)], 4.0).tolist()
        self.samples = min(self.samples + len(samples), tuning.CORRELATION_SAMPLES)
        self.white_share += (sum(samples) - len(samples) * self.white_share) / self.samples

    def learn_from(self, fit: Fit, code_m2: Floats, step_s: float) -> None:
        rate_mps = fit.residuals[RATE]
        if rates := np.count_nonzero(np.isfinite(rate_mps)):
            share = np.count_nonzero(abs(rate_mps) > tuning.REFLECTED_RATE_MPS) / rates
            weight = -math.expm1(-step_s / tuning.REFLECTED_MEMORY_S)
            self.reflected_share += weight * (share - self.reflected_share)

        squares = fit.residuals[CODE] ** 2 / code_m2
        capped = np.minimum(squares[np.isfinite(squares)], tuning.FACTOR_LARGEST_SIGMAS**2).tolist()
        freedom = max(len(capped) - _UNKNOWNS, 0) + tuning.FACTOR_PRIOR_ROWS
        code = (sum(capped) + tuning.FACTOR_PRIOR * tuning.FACTOR_PRIOR_ROWS) / max(freedom, 1)
        tested = max(int(np.count_nonzero(abs(fit.phase_w_test) > _UNTESTED)), 1)
        phase = float(fit.phase_w_test.dot(fit.phase_w_test)) / tested
        self.age_s = min(self.age_s + step_s, tuning.FACTOR_MEMORY_S)
        weight = -math.expm1(-step_s / self.age_s) if step_s else 1.0
        self.code_factor += weight * (code - self.code_factor)
        self.phase_factor += weight * (phase - self.phase_factor)
