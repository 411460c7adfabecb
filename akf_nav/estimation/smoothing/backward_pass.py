"""From the filter's epochs, latest first, to the smoothed motion at each."""

from __future__ import annotations

import math

from akf_nav.estimation.akf.measurement_noise import Factors, Tuning
from akf_nav.estimation.akf.output_model import OUTPUT_ROWS, to_motion
from akf_nav.estimation.akf.states import FRAME_OFFSET, PUBLISHED
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.estimation.smoothing.adjoint import Adjoint
from akf_nav.estimation.smoothing.recorded_filter import FilteredEpoch

_OFFSET_ROWS = OUTPUT_ROWS[:, FRAME_OFFSET]


class BackwardPass:
    """One for each run of the filter. The epochs before the first anchor get its frame too."""

    def __init__(self, last: FilteredEpoch, later_offset: Vector | None) -> None:
        """`later_offset` is the frame offset that a later run found."""
        self.frame_offset = later_offset
        self._adjoint = Adjoint(last.cross.shape[1])
        self._factors = last.factors
        self._frame_prior_m2 = 0.0
        self._inflated = last  # The last epoch in the window of the present provisional update.

    def step(self, epoch: FilteredEpoch) -> Motion:
        # Until the first anchor the offset is unobserved, so its prior might as well be older.
        cross = epoch.cross
        cross[:, FRAME_OFFSET] += self._frame_prior_m2 * _OFFSET_ROWS
        values, covariance = self._adjoint.smooth(
            epoch.values, cross[:, PUBLISHED] @ OUTPUT_ROWS.T, cross
        )
        has_frame = epoch.has_frame or self._frame_prior_m2 > 0
        if not has_frame and (offset := self.frame_offset):
            values = values + _OFFSET_ROWS @ offset.m
            covariance = covariance + _OFFSET_ROWS @ offset.m2 @ _OFFSET_ROWS.T
            has_frame = True
        later = self._inflated
        if (
            later.inflation is None
            or epoch.inflation is None
            or (later.inflations_ended != epoch.inflations_ended)
        ):
            self._inflated = epoch
        if (inflation := self._inflated.inflation) is not None:
            covariance = covariance + OUTPUT_ROWS @ inflation @ OUTPUT_ROWS.T
        smoothed = to_motion(values, covariance, self._factors, has_frame)
        self.frame_offset = smoothed.frame_offset

        for operation in reversed(epoch.history):
            self._adjoint.undo(operation)
        self._frame_prior_m2 += epoch.frame_prior_m2
        # The filter's factors look back, and this fading looks ahead.
        keep = math.exp(-epoch.step_s / Tuning.factor_memory_s)
        self._factors = Factors._make(
            keep * later + (1 - keep) * own
            for later, own in zip(self._factors, epoch.factors, strict=True)
        )
        return smoothed
