"""What the akf filter adds to adaptive R: correlation in time, reflections and variance factors."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.observation_model import Fit
from akf_nav.estimation.akf.states import CODE_BIAS, VELOCITY
from akf_nav.estimation.kalman import State
from akf_nav.estimation.measurements.observations import CODE, DOPPLER, PHASE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.gnss.arrays import Bools, Floats

_UNKNOWNS = 6  # That one epoch's codes determine: position, clock, and roughly two biases.
_UNTESTED = 1e-3  # The w-test of a phase that is absent, or has a new ambiguity.


class Tuning:
    # Multipath, which is correlated in time.
    correlation_s = 20.0  # Of the quick part, and of the receiver's own smoothing.
    slow_share = 0.6  # The sigma of the slow part, over that of the code's correlated error.
    white_samples = 300  # The memory of the estimate of the white share.
    white_gain = 1.6  # (10b) favours large samples, so it overstates white noise by this much.

    faded_code_ratio = 100.0  # A faded signal's code errs so many times more than its phase.
    reflected_share = 0.1  # Of the antenna's speed: the error of a reflected signal's Doppler,
    reflective_factor = 2.0  # at a site where the code's variance factor is over this.

    # The a posteriori variance factors, which scale the published covariance.
    factor_memory_s = 100.0
    factor_largest_sigmas = 4.0  # A large reflection counts only as a sign of smaller ones.
    factor_prior = 4.0  # Low redundancy hides errors, so assume a poor site,
    factor_prior_rows = 4  # with this weight.
    factor_gain = 1.3  # The code-bias states take up part of the residuals.
    least_code_factor = 0.6  # The a priori noise is for a typical site, and a clean one is better.


class Factors(NamedTuple):
    """A posteriori variance factors."""

    code: float = 1.0
    phase: float = 1.0


class MeasurementNoise:
    def __init__(self) -> None:
        self.white_share = 0.0  # Of the code's variance: none, until B2 shows otherwise.
        self.white_samples = 3
        self.code_factor = self.phase_factor = self.age_s = self.waited_s = 0.0

    @property
    def correlated_share(self) -> float:
        return max(1 - Tuning.white_gain * self.white_share, 0.02)

    @property
    def factors(self) -> Factors:
        """Quiet phases say nothing of the slow errors, so their factor never falls below 1."""
        code = max(Tuning.factor_gain * self.code_factor, Tuning.least_code_factor)
        return Factors(code, max(self.phase_factor, 1.0))

    def slow_multipath_m2(self, code_m2: Floats) -> Floats:
        return Tuning.slow_share**2 * self.correlated_share * code_m2

    def variances(
        self,
        state: State,
        measured: Measurements,
        fade_m2: Floats | float,
        started: Bools,
        spans_s: Floats | None,
    ) -> tuple[Floats, Floats]:
        """What the screening allows, and what lowers the weight further; both as `measured.prior`.

        The latter stands for correlation in time. With a correlation of p to its last row,
        `spans_s` ago, a code is worth (1 - p) / (1 + p). But where no phase or Doppler carries the
        track, the code's changes are all that shows the motion.
        """
        variances, extra_m2 = measured.prior.copy(), np.zeros(measured.prior.shape)
        variances[CODE], extra_m2[PHASE] = measured.code_m2, fade_m2
        if self.factors.code > Tuning.reflective_factor:
            # A signal without phase may be a reflection, and screening fails once a third are.
            error_mps = Tuning.reflected_share * math.hypot(*state.mean[VELOCITY])
            variances[DOPPLER] += error_mps**2 * np.isnan(measured.phase_m)
        if spans_s is None:
            extra_m2[CODE] = np.nan
            return variances, extra_m2
        variances[CODE] += Tuning.faded_code_ratio**2 * fade_m2
        if np.count_nonzero(np.isfinite(measured.residuals[PHASE:])) >= FEWEST_SATELLITES:
            gain = 2 * self.correlated_share / np.expm1(spans_s / Tuning.correlation_s)
            extra_m2[CODE] = gain * variances[CODE] * ~started[:, CODE_BIAS]
        return variances, extra_m2

    def adapt(self, fit: Fit, phase_w_test: Floats, measured: Measurements) -> None:
        """At the epochs whose code has rows."""
        self.waited_s += measured.step_s
        if np.count_nonzero(np.isfinite(fit.residuals[CODE])):
            self._adapt_white_share(measured)
            squares = fit.residuals[CODE] ** 2 / measured.code_m2
            self._adapt_factors(squares, phase_w_test, self.waited_s)
            self.waited_s = 0.0

    def _adapt_white_share(self, measured: Measurements) -> None:
        """White noise changes B2 from one epoch to the next, and multipath hardly does."""
        ratios = measured.b2_step_m**2 / (2 * measured.code_m2.sum(1))
        samples = np.minimum(ratios[np.isfinite(ratios)], 4.0).tolist()
        self.white_samples = min(self.white_samples + len(samples), Tuning.white_samples)
        self.white_share += (sum(samples) - len(samples) * self.white_share) / self.white_samples

    def _adapt_factors(self, squares: Floats, phase_w_test: Floats, step_s: float) -> None:
        capped = np.minimum(squares[np.isfinite(squares)], Tuning.factor_largest_sigmas**2).tolist()
        freedom = max(len(capped) - _UNKNOWNS, 0) + Tuning.factor_prior_rows
        code = (sum(capped) + Tuning.factor_prior * Tuning.factor_prior_rows) / max(freedom, 1)
        tested = max(int(np.count_nonzero(abs(phase_w_test) > _UNTESTED)), 1)
        phase = float(phase_w_test.dot(phase_w_test)) / tested
        self.age_s = min(self.age_s + step_s, Tuning.factor_memory_s)
        weight = -math.expm1(-step_s / self.age_s) if step_s else 1.0
        self.code_factor += weight * (code - self.code_factor)
        self.phase_factor += weight * (phase - self.phase_factor)
