"""The akf filter's run, in segments that can each be run again for the backward pass.

What that pass needs of an epoch is a quarter of a megabyte. The filter's input is a twentieth of
that, so the input is kept instead, with a copy of the filter at the start of each segment.
"""

from __future__ import annotations

import pickle
from typing import NamedTuple

from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.akf.output_model import OUTPUT_ROWS
from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.akf.states import PUBLISHED
from akf_nav.estimation.filter_interface import AnchorMeasurement, FilterOutput, Motion
from akf_nav.estimation.kalman import Operation
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Floats

Call = Measurements | AnchorMeasurement


class FilteredEpoch(NamedTuple):
    """The filter after an epoch, as OUTPUT_ROWS see it, and how to get back to the one before."""

    values: Floats
    cross: Floats  # Their covariance with the state.
    factors: Factors
    has_frame: bool
    frame_prior_m2: float  # Above zero at the first anchor.
    inflation: Floats | None  # For a provisional update that may be wrong,
    inflations_ended: int  # which this count tells from the next.
    step_s: float
    history: list[Operation]


class RecordedFilter(PppFilter):
    calls: tuple[Call, ...] = ()  # Those of the latest epoch.

    def step(self, measured: Measurements) -> FilterOutput:
        self.calls = (measured,)
        return super().step(measured)

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        self.calls += (anchor,)
        return super().anchor(anchor)

    def mark_origin(self) -> Motion:
        """The origin stays at the first epoch, which smoothing will make a fix."""
        return self.motion()

    def checkpoint(self) -> bytes:
        return pickle.dumps(self, pickle.HIGHEST_PROTOCOL)

    def repeat(self, calls: tuple[Call, ...], is_last: bool) -> FilteredEpoch:
        """Runs an epoch again, on a filter that came from a checkpoint."""
        state, provisional, frame_prior_m2, step_s = self.state, self.provisional, 0.0, 0.0
        history = state.history = []
        for call in calls:
            if isinstance(call, Measurements):
                self.step(call)
                step_s = call.step_s
            else:
                frame_prior_m2 = frame_prior_m2 if self.has_frame else call.widening_m2
                self.anchor(call)
        if is_last:  # Nothing can contradict them any more.
            state.constrain(*provisional.rows())
        return FilteredEpoch(
            OUTPUT_ROWS @ state.mean[PUBLISHED],
            OUTPUT_ROWS @ state.covariance[PUBLISHED],
            self.noise.factors,
            self.has_frame,
            frame_prior_m2,
            provisional.inflation,
            provisional.inflations_ended,
            step_s,
            history,
        )
