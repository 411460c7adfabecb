"""The akf filter's run, in segments that can each be run again for the backward pass.

What that pass needs of an epoch is a quarter of a megabyte. The filter's input is a twentieth of
that, so the input is kept instead, with a copy of the filter at the start of each segment.
"""

from __future__ import annotations

import pickle
from typing import NamedTuple

from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.akf.output_model import COLUMNS, OUTPUT_ROWS
from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.filter_interface import AnchorMeasurement, FilterOutput, Motion
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.smoothing.adjoint import Tape, Undo
from akf_nav.gnss.arrays import Floats

Call = Measurements | AnchorMeasurement


class FilteredEpoch(NamedTuple):
    """The filter after an epoch, as OUTPUT_ROWS see it, and how to get back to the one before."""

    values: Floats
    cross: Floats  # Their covariance with the state.
    factors: Factors
    has_frame: bool
    frame_prior_m2: float  # Above zero at the first anchor.
    has_bridge: bool  # The wheels' claim is on trial.
    settled_doubt: Floats | None  # Of one whose trial has just ended.
    undo: list[Undo]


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
        return self.output()

    def checkpoint(self) -> bytes:
        return pickle.dumps(self, pickle.HIGHEST_PROTOCOL)

    def repeat(self, calls: tuple[Call, ...], is_last: bool) -> FilteredEpoch:
        """Runs an epoch again, on a filter that came from a checkpoint."""
        state, frame_prior_m2 = self.state, 0.0
        state.listener = tape = Tape()
        for call in calls:
            if isinstance(call, Measurements):
                self.step(call)
            else:
                frame_prior_m2 = frame_prior_m2 if self.has_frame else call.widening_m2
                self.anchor(call)
        if is_last:  # Nothing can contradict them any more.
            self.slips.confirm(state, self.slips.provisional)
            self.wheels.rest.confirm(state)
            doubt = self.settle_bridge()
            if self.settled_doubt is None:  # Otherwise, earlier epochs saw the step's bridge.
                self.settled_doubt = doubt
        return FilteredEpoch(
            OUTPUT_ROWS @ state.mean[:COLUMNS],
            OUTPUT_ROWS @ state.covariance[:COLUMNS],
            self.noise.factors,
            self.has_frame,
            frame_prior_m2,
            self.wheels.bridge.is_open,
            self.settled_doubt,
            tape.cut(),
        )
