"""Decides whether a position is a fix, how far to inflate its sigma if not, and when to restart."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import SignalResults, Vector
from akf_nav.estimation.measurements.observations import satellite_count
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, SignalReport
from akf_nav.estimation.tuning import Validation
from akf_nav.gnss.arrays import Floats, distinct

FEWEST_FOR_A_FIX = 5  # With four, there is no redundancy to detect a fault.


class Tuning:
    settling_s = 3.0  # No fix comes sooner.
    converging_s = 8.0  # Until then,
    converging_share = 0.25  # this share of fix_sigma_m applies.
    hysteresis = 1.5
    restart_after_s = 5.0  # How long the measurements may contradict the filter.


class StatusGate:
    def __init__(self, settings: Settings) -> None:
        self._limit_m, self._requires_anchor = settings.fix_sigma_m, settings.require_anchor
        self._age_s = 0.0
        self._slipping_epochs = 0  # In a row, in which most phases slipped unannounced.
        self._is_contradicted = False  # Most codes were rejected, and many still are.
        self._inconsistent_since_s = math.inf
        self.is_tracking = False  # There has been a fix, and the sigma has stayed small since.

    def reason_for_no_fix(
        self,
        measured: Measurements,
        signal_results: SignalResults,
        estimate: Estimate,
        frame_offset: Vector | None,
    ) -> Reason | None:
        """Why this epoch is no fix, if it is not."""
        self._age_s += measured.step_s
        interrupted = self._is_interrupted(measured, signal_results)
        precise = self._is_precise(estimate)
        self.is_tracking &= precise
        share = _rejected_share(measured, signal_results)
        self._is_contradicted = share > (
            Validation.disputed_share if self._is_contradicted else 0.5
        )
        if share > 0.5:
            self.note_inconsistency(measured.gps_s)
        else:
            self._inconsistent_since_s = math.inf
        if self._is_contradicted:
            return Reason.INCONSISTENT
        if not precise:
            return Reason.UNCERTAIN
        if satellite_count(signal_results.used) < FEWEST_FOR_A_FIX:
            return Reason.FEW_SIGNALS
        if interrupted:
            return Reason.INTERRUPTED
        self.is_tracking = True
        return Reason.NO_ANCHOR if self._requires_anchor and not frame_offset else None

    @property
    def keeps_slipping(self) -> bool:
        return self._slipping_epochs > 1

    def note_inconsistency(self, gps_s: float) -> None:
        self._inconsistent_since_s = min(self._inconsistent_since_s, gps_s)

    def needs_restart(self, gps_s: float) -> bool:
        return gps_s - self._inconsistent_since_s >= Tuning.restart_after_s

    def _is_precise(self, estimate: Estimate) -> bool:
        sigma_m = math.sqrt(estimate.covariance_enu_m2[0, 0] + estimate.covariance_enu_m2[1, 1])
        scale = Tuning.converging_share if self._age_s < Tuning.converging_s else 1.0
        scale = Tuning.hysteresis if self.is_tracking else scale
        return self._age_s >= Tuning.settling_s and sigma_m <= scale * self._limit_m

    def _is_interrupted(self, measured: Measurements, signal_results: SignalResults) -> bool:
        """Whether the track may step: after a gap that too few phases span, or as most slip."""
        if not (np.count_nonzero(slipped := signal_results.slipped) or measured.is_gap):
            self._slipping_epochs = 0
            return False
        unbroken = np.isfinite(measured.phase_m) & ~measured.new_arc
        is_most = 2 * np.count_nonzero(slipped & unbroken) > np.count_nonzero(unbroken)
        self._slipping_epochs = self._slipping_epochs + 1 if is_most else 0
        is_cut = measured.is_gap and satellite_count(unbroken & ~slipped) < FEWEST_FOR_A_FIX
        return is_cut or self._slipping_epochs == 1


def is_disputed(reason: Reason, signals: SignalResults | SignalReport) -> bool:
    """Whether a position that is no fix may be further off than the filter thinks."""
    if reason is Reason.NO_ANCHOR:
        return False
    most = Validation.disputed_share * np.count_nonzero(np.isfinite(signals.code_residual_m))
    return reason is Reason.INCONSISTENT or bool(np.count_nonzero(signals.rejected) > most)


def disagreement_enu_m2(measured: Measurements, ecef_m: Floats) -> Floats:
    """The covariance to add when the code contradicts the filter, since either may be right.

    It is the square of the offset from the code's least-squares position, plus the covariance of
    that position as the scatter of its residuals shows it.
    """
    los, observations = measured.los, measured.observations
    rows, columns = np.isfinite(measured.code_m).nonzero()
    residual_m = measured.code_m[rows, columns] - los.gradient[rows] @ (ecef_m - measured.origin_m)
    bands = observations.band[rows, columns]
    clocks = bands[:, None] == distinct(bands)
    if len(observations.satellite) < 4 + len(distinct(observations.system)):
        clocks = np.ones((len(rows), 1), bool)  # Too few satellites for a clock in each band.
    design = np.column_stack([-los.direction_enu[rows], clocks])
    inverse = np.linalg.pinv(design)
    step_m = inverse @ residual_m
    left_m = residual_m - design @ step_m
    scatter_m2 = left_m @ left_m / max(len(rows) - design.shape[1], 1)
    covariance_m2: Floats = np.outer(step_m[:3], step_m[:3])
    # Its direction is uncertain, since this model has no ionosphere.
    covariance_m2 += 0.1**2 * covariance_m2.trace() * np.eye(3)
    covariance_m2 += scatter_m2 * inverse[:3] @ inverse[:3].T
    return covariance_m2


def _rejected_share(measured: Measurements, signal_results: SignalResults) -> float:
    """Signals without phase are mostly reflections, so they count only if too few have phase."""
    if not np.count_nonzero(signal_results.rejected):
        return 0.0
    counted = ~np.isnan(measured.phase_m)
    if np.count_nonzero(counted) < FEWEST_FOR_A_FIX:
        counted = ~np.isnan(measured.code_m)
    return float(signal_results.rejected[counted].mean())
