"""Decides whether a position is a fix, and whether the filter must be restarted."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.filter_interface import SignalResults
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, SignalReport
from akf_nav.gnss.arrays import count_true

FEWEST_FOR_A_FIX = 5  # With four, there is no redundancy to detect a fault.
_SETTLING_S = 3.0  # No fix comes sooner.
_YOUNG_S, _YOUNG_SHARE = 8.0, 0.25  # Until then, only this share of the sigma limit applies.
_HYSTERESIS = 1.5
_GAP_STEPS, _SHORTEST_GAP_S = 2.5, 2.0
_RESTART_AFTER_S = 5.0  # How long the measurements may contradict the filter before it restarts.


class StatusGate:
    def __init__(self, settings: Settings) -> None:
        self._limit_m = settings.fix_sigma_m
        self._age_s = 0.0
        self._last_step_s = math.inf
        self._was_slipping = False
        self._inconsistent_since_s = math.inf
        self.is_tracking = False  # There has been a fix, and the sigma has stayed small since.

    def reason_for_no_fix(
        self, measured: Measurements, signal_results: SignalResults, estimate: Estimate
    ) -> Reason | None:
        """Why this epoch is no fix, if it is not."""
        self._age_s += measured.step_s
        interrupted = self._is_interrupted(measured, signal_results)
        precise = self._is_precise(estimate)
        self.is_tracking &= precise
        if _is_contradicted(measured, signal_results):
            self.note_inconsistency(measured.gps_s)
            return Reason.INCONSISTENT
        self._inconsistent_since_s = math.inf
        if not precise:
            return Reason.UNCERTAIN
        if signal_results.satellites < FEWEST_FOR_A_FIX:
            return Reason.FEW_SIGNALS
        if interrupted:
            return Reason.INTERRUPTED
        self.is_tracking = True
        return None

    def note_inconsistency(self, gps_s: float) -> None:
        self._inconsistent_since_s = min(self._inconsistent_since_s, gps_s)

    def needs_restart(self, gps_s: float) -> bool:
        return gps_s - self._inconsistent_since_s >= _RESTART_AFTER_S

    def _is_precise(self, estimate: Estimate) -> bool:
        sigma_m = math.sqrt(estimate.covariance_enu_m2[0, 0] + estimate.covariance_enu_m2[1, 1])
        scale = _HYSTERESIS if self.is_tracking else _YOUNG_SHARE if self._age_s < _YOUNG_S else 1.0
        return self._age_s >= _SETTLING_S and sigma_m <= scale * self._limit_m

    def _is_interrupted(self, measured: Measurements, signal_results: SignalResults) -> bool:
        """Whether the track may step: after a gap that too few phases bridge, or as most slip."""
        step_s = measured.step_s
        gap = step_s > max(_GAP_STEPS * self._last_step_s, _SHORTEST_GAP_S)
        slipped, slipping = signal_results.slipped, False
        if gap or count_true(slipped):
            unbroken = ~(measured.new_arc | np.isnan(measured.phase_m))
            if gap:
                bridging = unbroken & ~slipped
                gap = count_true(bridging[:, 0] | bridging[:, 1]) < FEWEST_FOR_A_FIX
            slipping = 2 * count_true(slipped & unbroken) > count_true(unbroken)
        began = slipping and not self._was_slipping
        self._last_step_s, self._was_slipping = step_s or math.inf, slipping
        return gap or began


def is_in_doubt(reason: Reason, signals: SignalResults | SignalReport) -> bool:
    """Whether a position that is no fix may be further off than the filter thinks."""
    codes = count_true(np.isfinite(signals.code_residual_m))
    return reason is Reason.INCONSISTENT or bool(4 * count_true(signals.rejected) > codes)


def _is_contradicted(measured: Measurements, signal_results: SignalResults) -> bool:
    """Whether most code was rejected. Signals without phase are mostly reflections, so they
    count only if too few have phase."""
    if not count_true(signal_results.rejected):
        return False
    counted = ~np.isnan(measured.phase_m)
    if count_true(counted) < FEWEST_FOR_A_FIX:
        counted = ~np.isnan(measured.code_m)
    return 2 * count_true(signal_results.rejected & counted) > count_true(counted)
