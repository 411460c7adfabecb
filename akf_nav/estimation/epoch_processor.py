"""Takes an epoch through preprocessing, the filter, the anchors, easing and the status gate.

It holds everything that a restart discards: the Navigator restarts by making a new one.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchoring import Anchoring
from akf_nav.estimation.covariances import is_positive_definite, rotated, trace
from akf_nav.estimation.filter_interface import Filter, FilterOutput, Motion, Repairs, Vector
from akf_nav.estimation.measurements.preprocessing import Measurements, Preprocessor, WheelStep
from akf_nav.estimation.measurements.selection import Selection
from akf_nav.estimation.saved_state import Tracking
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Reason, SignalReport, Status
from akf_nav.estimation.track.easing import ease, is_decisive, is_transformed
from akf_nav.estimation.track.status_gate import StatusGate, disagreement_enu_m2, is_in_doubt
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.time import GpsTime


class EpochResult(NamedTuple):
    """The fields of a Solution that come from the filter, in the same order."""

    status: Status
    reason: Reason | None
    estimate: Estimate | None = None
    satellites: int = 0
    signals: SignalReport | None = None
    motion_noise: float = 0.0
    repairs: Repairs = Repairs()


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
        self.gate = StatusGate(settings)
        self.filter, self._requires_anchor = new_filter, settings.require_anchor
        self._anchoring, self._orbits = anchoring, orbits
        self._preprocessor = Preprocessor(settings, orbits)
        self._withheld_enu_m = np.zeros(3)
        self._variance_m2 = math.inf  # Of the last position.

    def tracking(self) -> Tracking | None:
        own, jumps = self._preprocessor, self._preprocessor.clock_jumps
        if not (state := self.filter.saved()) or math.isinf(own.last_step_s):
            return None
        orbits_m = self._orbits.modelled_m(self.time, np.array(list(state.signals), int)).tolist()
        known_m = {
            it: m for it, m in zip(state.signals, orbits_m, strict=True) if math.isfinite(sum(m))
        }
        clock_m = jumps.clock_m or 0.0
        return Tracking(
            state, own.last_step_s, own.locks.locks(), clock_m, jumps.phase_ahead_m, known_m
        )

    def resume(self, tracking: Tracking) -> None:
        """Its time is that of the saved state, and its filter was made from it."""
        own, jumps = self._preprocessor, self._preprocessor.clock_jumps
        own.locks.resume(tracking.locks, self.time.gps_s)
        own.last_step_s = tracking.step_s
        jumps.clock_m, jumps.phase_ahead_m = tracking.clock_m, tracking.phase_ahead_m

    def expected_position_m(self, time: GpsTime) -> Floats:
        return self.filter.expected_position_m(time.since(self.time))

    def step(
        self, time: GpsTime, selection: Selection, wheel_step: WheelStep | None
    ) -> tuple[EpochResult, Motion]:
        """Raises LinAlgError rather than return a state that is not sound."""
        step_s, self.time = time.since(self.time), time
        measured = self._preprocessor.measure(time.gps_s, step_s, *selection)
        output = self.filter.step(measured._replace(wheel_step=wheel_step))
        signal_results = output.signal_results
        self._preprocessor.note_slips(measured, signal_results.slipped)
        estimate = self._estimate(time, output, measured.los.enu_axes, step_s)
        reason = self.gate.reason_for_no_fix(measured, signal_results, estimate)
        if not reason and self._requires_anchor and self._anchoring.frame_offset is None:
            reason = Reason.NO_ANCHOR
        motion = output.motion
        if reason and is_in_doubt(reason, signal_results):
            estimate, motion = _widened(estimate, motion, measured)
        result = EpochResult(
            status=Status.COARSE if reason else Status.FIX,
            reason=reason,
            estimate=estimate,
            satellites=signal_results.satellites,
            signals=_report(measured, output),
            motion_noise=output.motion_noise,
            repairs=output.repairs,
        )
        return result, motion

    def _estimate(
        self, time: GpsTime, output: FilterOutput, enu_axes: Floats, step_s: float
    ) -> Estimate:
        motion = self._anchoring.apply(time.gps_s, output, self.filter)
        covariances = motion.covariances_enu(enu_axes)
        is_finite = math.isfinite(sum(motion.position_m.tolist()))
        if not (is_finite and all(map(is_positive_definite, covariances))):
            raise np.linalg.LinAlgError("the state is not sound")
        withheld_m = np.zeros(3)
        is_anchor_step = motion is not output.motion and is_decisive(output.motion, motion)
        last_m2, self._variance_m2 = self._variance_m2, trace(covariances[0])
        is_worth_a_step = output.motion.is_aided or is_transformed(last_m2, self._variance_m2)
        is_repair_step = output.motion.is_repaired and is_worth_a_step
        if self.gate.is_tracking and not (is_anchor_step or is_repair_step):
            revision_m = output.revision_m
            if not self._anchoring.follows_floats:  # Or it would trail the receiver's own RTK.
                revision_m = revision_m + (motion.position_m - output.motion.position_m)
            withheld_m = self._withheld_enu_m + enu_axes.dot(revision_m)
            withheld_m = ease(withheld_m, covariances[0], step_s)
        self._withheld_enu_m = withheld_m
        ecef_m = self.published_m = motion.position_m - withheld_m.dot(enu_axes)
        covariance_m2 = covariances[0] + withheld_m[:, None].dot(withheld_m[None])
        if (doubt_m2 := self._anchoring.doubt_m2) is not None:
            covariance_m2 += rotated(doubt_m2, enu_axes)
        return Estimate(
            ecef_m=ecef_m,
            geodetic=Geodetic.from_ecef(ecef_m),
            velocity_enu_mps=enu_axes.dot(motion.velocity_mps),
            covariance_enu_m2=covariance_m2,
            velocity_covariance_enu_m2ps2=covariances[1],
            clock_offset_s=float(output.clock_m) / LIGHT_MPS,
        )


def _widened(estimate: Estimate, motion: Motion, measured: Measurements) -> tuple[Estimate, Motion]:
    """The position may have gone astray within one step, so the velocity is in doubt too."""
    extra_m2, axes = disagreement_enu_m2(measured, estimate.ecef_m), measured.los.enu_axes
    per_s2, doubt = (measured.step_s or 1.0) ** -2, Vector(np.zeros(3), axes.T @ extra_m2 @ axes)
    estimate = replace(
        estimate,
        covariance_enu_m2=estimate.covariance_enu_m2 + extra_m2,
        velocity_covariance_enu_m2ps2=estimate.velocity_covariance_enu_m2ps2 + per_s2 * extra_m2,
    )
    return estimate, motion._replace(
        position_m2=motion.position_m2 + doubt.m2,
        displacement=motion.displacement.plus(doubt),
        is_carried=False,
    )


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
