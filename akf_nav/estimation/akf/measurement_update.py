"""Applies an epoch's rows: all at once, or at a high rate the carrier's first.

The cost of an update grows faster than its number of rows, and two in five are code. While the
phase carries the track, the code therefore waits, and goes in as normal points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf.code_normal_points import SPAN_S, CodeNormalPoints
from akf_nav.estimation.akf.observation_model import ObservationModel
from akf_nav.estimation.akf.robust_update import Innovations, RobustUpdate
from akf_nav.estimation.kalman import State
from akf_nav.estimation.measurements.observations import PHASE, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, count_true

_LONGEST_STEP_S = SPAN_S / 2.5  # With fewer than three epochs to a normal point, nothing is saved.
_FEWEST_LOCKED = 7  # Satellites. With fewer, the screening of the phase needs the code's help.


class UpdateResult(NamedTuple):
    residual: Floats  # By row.
    faulty: Bools  # By row.
    phase_w_test: Floats  # By satellite: its phases' joint innovation in sigmas, given the rest.


class MeasurementUpdate:
    def __init__(self, state: State) -> None:
        self._state = state
        self._normal_points = CodeNormalPoints()

    def apply(
        self,
        measured: Measurements,
        rows: ObservationModel,
        innovations: Innovations,
        new_signal: Bools,
        new_arc: Bools,
    ) -> UpdateResult:
        """The last two are by [satellite, band]."""
        new_arc, points = new_arc[rows.ranges.present[PHASE]], self._normal_points
        if is_high_rate := 0 < measured.step_s < _LONGEST_STEP_S:
            if count_true(new_bias := new_signal | measured.new_code_bias):
                points.forget(slots(measured.observations.satellite)[new_bias])
            # Melbourne-Wübbena jumps at a code outlier too, which only the code's row can show.
            if _is_locked(rows, new_arc) and not count_true(measured.suspect):
                return self._carrier_first(measured, rows, innovations, new_arc)
        update = RobustUpdate(self._state, rows, innovations)
        faulty = update.screen(new_arc, measured.suspect)
        update.apply()
        if is_high_rate:
            points.rejected[rows.ranges.code_slots] = faulty[rows.code]
        return UpdateResult(update.residual(), faulty, update.phase_w_test())

    def _carrier_first(
        self,
        measured: Measurements,
        rows: ObservationModel,
        innovations: Innovations,
        new_arc: Bools,
    ) -> UpdateResult:
        carrier, points = rows.without_code(), self._normal_points
        update = RobustUpdate(self._state, carrier, innovations.only(slice(rows.code.stop, None)))
        faulty = update.screen(new_arc)
        code = innovations.only(rows.code)
        residual_m = code.value - rows.predicted(update.apply())[rows.code]

        # After many slips the position has moved, and earlier residuals say nothing of it.
        lost_lock = count_true(faulty) and not _is_locked(rows, new_arc | faulty[carrier.phase])
        if lost_lock:
            points.clear()
        at = rows.ranges.code_slots
        points.add(measured.gps_s, at, residual_m, code.variance)
        if lost_lock or points.is_due(measured.gps_s + measured.step_s):
            residual_m -= self._apply_normal_points(rows, code.variance - code.correlation_m2)
        return UpdateResult(
            np.concatenate([residual_m, update.residual()]),
            np.concatenate([points.rejected[at], faulty]),
            update.phase_w_test(),
        )

    def _apply_normal_points(self, rows: ObservationModel, single_m2: Floats) -> Floats:
        """Returns how far they moved the predicted codes. Each is screened as a single code is."""
        at = rows.ranges.code_slots
        mean_m, variance_m2 = self._normal_points.take(at)
        innovations = Innovations(mean_m, variance_m2, np.maximum(variance_m2 - single_m2, 0.0))
        update = RobustUpdate(self._state, rows.code_alone(), innovations)
        self._normal_points.rejected[at] = update.screen()
        return rows.predicted(update.apply())[rows.code]


def _is_locked(rows: ObservationModel, broken: Bools) -> bool:
    """Whether enough satellites have an unbroken phase. `broken` is by phase row."""
    return len(set(rows.ranges.satellite[rows.phase][~broken].tolist())) >= _FEWEST_LOCKED
