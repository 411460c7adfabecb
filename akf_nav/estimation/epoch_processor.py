"""Takes an epoch through preprocessing, the filter, the anchors, slewing and the status gate.

It holds everything that a restart discards: the Navigator restarts by making a new one.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchoring import Anchoring
from akf_nav.estimation.filter_interface import Filter, FilterOutput, Motion, Vector, rotated
from akf_nav.estimation.measurements.preprocessing import Measurements, Preprocessor, WheelStep
from akf_nav.estimation.measurements.selection import Selection
from akf_nav.estimation.saved_state import Tracking
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, SignalReport
from akf_nav.estimation.track.slewing import Slewing
from akf_nav.estimation.track.status_gate import StatusGate, disagreement_enu_m2, is_disputed
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.time import GpsTime


class EpochResult(NamedTuple):
    output: FilterOutput  # Before this epoch's anchors.
    estimate: Estimate
    reason: Reason | None  # Why it is no fix.
    signals: SignalReport


class EpochProcessor:
    def __init__(
        self,
        settings: Settings,
        orbits: Orbits,
        anchoring: Anchoring,
        time: GpsTime,
        new_filter: Filter,
    ) -> None:
        self.time = time
        self.published_m: Floats | None = None
        self.gate, self.filter = StatusGate(settings), new_filter
        self._anchoring, self._orbits = anchoring, orbits
        self._preprocessor, self._slewing = Preprocessor(settings, orbits), Slewing()

    def tracking(self, interval_s: float) -> Tracking | None:
        if not (interval_s and (state := self.filter.saved())):
            return None
        orbits_m = self._orbits.modelled_m(self.time, np.array(list(state.signals), int)).tolist()
        known_m = {
            it: m for it, m in zip(state.signals, orbits_m, strict=True) if math.isfinite(sum(m))
        }
        locks, jumps = self._preprocessor.locks.locks(), self._preprocessor.clock_jumps
        return Tracking(
            state, interval_s, locks, jumps.clock_m or 0.0, jumps.phase_ahead_m, known_m
        )

    def resume(self, tracking: Tracking) -> None:
        """Its time is that of the saved state, and its filter was made from it."""
        self._preprocessor.locks.resume(tracking.locks, self.time.gps_s)
        jumps = self._preprocessor.clock_jumps
        jumps.clock_m, jumps.phase_ahead_m = tracking.clock_m, tracking.phase_ahead_m

    def expected_position_m(self, time: GpsTime) -> Floats:
        return self.filter.expected_position_m(time.since(self.time))

    def step(
        self, time: GpsTime, gap_s: float, selection: Selection, wheel_step: WheelStep | None
    ) -> EpochResult:
        """Raises LinAlgError rather than return a state that is not sound."""
        step_s, self.time = time.since(self.time), time
        measured = self._preprocessor.measure(time.gps_s, step_s, gap_s, selection, wheel_step)
        output = self.filter.step(measured)
        results = output.signal_results
        self._preprocessor.note_slips(measured, results.slipped)
        anchored = self._anchoring.apply(time.gps_s, output, self.filter)
        estimate = self._estimate(measured, output, anchored)
        reason = self.gate.reason_for_no_fix(measured, results, estimate, anchored.frame_offset)
        if reason and is_disputed(reason, results):
            estimate, output = _inflated(estimate, output, measured)
        return EpochResult(output, estimate, reason, _report(measured, output))

    def _estimate(self, measured: Measurements, output: FilterOutput, anchored: Motion) -> Estimate:
        axes = measured.los.enu_axes
        covariances = rotated(np.array([anchored.position_m2, anchored.velocity_m2ps2]), axes)
        position_m2, velocity_m2ps2 = covariances
        if not math.isfinite(np.linalg.cholesky(covariances).sum() + sum(anchored.position_m)):
            raise np.linalg.LinAlgError("the state is not finite")
        # A slewed fix would trail the receiver's own RTK floats.
        pull_m = self._anchoring.follows_floats * (anchored.position_m - output.motion.position_m)
        self._slewing.follow(output, anchored, pull_m if self.gate.is_tracking else None, measured)
        withheld_m = self._slewing.withheld_enu_m
        ecef_m = self.published_m = anchored.position_m - withheld_m.dot(axes)
        position_m2 += withheld_m[:, None] * withheld_m
        if (inflation_m2 := self._anchoring.inflation_m2) is not None:
            position_m2 += rotated(inflation_m2, axes)
        return Estimate(
            ecef_m=ecef_m,
            geodetic=Geodetic.from_ecef(ecef_m),
            velocity_enu_mps=axes.dot(anchored.velocity_mps),
            covariance_enu_m2=position_m2,
            velocity_covariance_enu_m2ps2=velocity_m2ps2,
            clock_offset_s=float(output.clock_m) / LIGHT_MPS,
        )


def _inflated(
    estimate: Estimate, output: FilterOutput, measured: Measurements
) -> tuple[Estimate, FilterOutput]:
    """The position may have gone astray within one step, so the velocity may have too."""
    extra_m2, axes = disagreement_enu_m2(measured, estimate.ecef_m), measured.los.enu_axes
    per_s2, extra = (measured.step_s or 1.0) ** -2, Vector(np.zeros(3), axes.T @ extra_m2 @ axes)
    estimate = replace(
        estimate,
        covariance_enu_m2=estimate.covariance_enu_m2 + extra_m2,
        velocity_covariance_enu_m2ps2=estimate.velocity_covariance_enu_m2ps2 + per_s2 * extra_m2,
    )
    motion = output.motion._replace(
        position_m2=output.motion.position_m2 + extra.m2,
        displacement=output.motion.displacement.plus(extra),
    )
    return estimate, output._replace(motion=motion, is_carried=False)


def _report(measured: Measurements, output: FilterOutput) -> SignalReport:
    results, observations, los = output.signal_results, measured.observations, measured.los
    present = (observations.signal.ravel() >= 0).nonzero()[0]
    row = present // 2
    return SignalReport(
        satellite=observations.satellite[row],
        signal=observations.signal.take(present),
        azimuth_rad=los.azimuth_rad[row],
        elevation_rad=los.elevation_rad[row],
        code_residual_m=results.code_residual_m.take(present),
        phase_residual_m=results.phase_residual_m.take(present),
        code_sigma_m=np.sqrt(results.code_m2.take(present)),
        used=results.used.take(present),
        slipped=results.slipped.take(present),
        rejected=results.rejected.take(present),
        precise=measured.precise[row],
    )
