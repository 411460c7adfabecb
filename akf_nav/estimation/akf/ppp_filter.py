"""The akf filter: uncombined precise point positioning (PPP) with float ambiguities.

Each code, phase and Doppler is a row of its own, and each source of error has a state.
"""

from __future__ import annotations

import math
from functools import partial
from typing import ClassVar

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf import saving, states
from akf_nav.estimation.akf.anchor_model import anchor_rows, predict_anchor_states
from akf_nav.estimation.akf.code_thinning import CodeThinning
from akf_nav.estimation.akf.measurement_noise import MeasurementNoise
from akf_nav.estimation.akf.motion_model import MotionModel
from akf_nav.estimation.akf.observation_model import SignalRows, fix_time_tag_offset, signal_rows
from akf_nav.estimation.akf.output_model import COLUMNS, OUTPUT_ROWS, to_motion
from akf_nav.estimation.akf.phase_bending import PhaseBending
from akf_nav.estimation.akf.range_errors import RangeErrors
from akf_nav.estimation.akf.robust_update import robust_update
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.akf.wheel_model import WheelClaims, doubt_of_bridge
from akf_nav.estimation.filter_interface import (
    AnchorMeasurement,
    FilterOutput,
    FilterState,
    Motion,
    Repairs,
    SignalResults,
    Vector,
)
from akf_nav.estimation.kalman import UNKNOWN_M2, Moments, State, stacked
from akf_nav.estimation.measurements.observations import CODE, PHASE, RATE, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.constants import LIGHT_MPS

_COPY_TO_ORIGIN = np.eye(states.ORIGIN.stop)[np.r_[: states.ORIGIN.start, states.POSITION]]


class PppFilter:
    """Beside the settings, it holds only numbers, arrays and records of those."""

    takes_anchors: ClassVar[bool] = True
    takes_wheels: ClassVar[bool] = True
    has_smoother: ClassVar[bool] = True

    def __init__(
        self,
        settings: Settings,
        start_m: Floats,
        frame_offset: Vector | None,
        saved: FilterState | None = None,
    ) -> None:
        self.settings = settings
        self.state = State(states.RECEIVER, states.KEY_COUNT)
        self.motion_model = MotionModel(settings.static)
        self.error_model = states.ErrorModel()
        self.range_errors = RangeErrors()
        self.noise = MeasurementNoise()
        self.bending = PhaseBending()
        self.thinning = CodeThinning()
        self.slips = SlipRepair()
        self.wheels = WheelClaims()
        self.doubt: Floats | None = None  # Of the open bridge, as last reported.
        self.settled_doubt: Floats | None = None  # Of a bridge whose trial ended in this epoch.
        self.position_m = start_m + (frame_offset.m if frame_offset else 0.0)  # As last reported.
        self.last_anchor_s, self.was_float = -math.inf, False
        self.has_frame = frame_offset is not None
        self.motion_model.start(self.state, start_m)
        if saved:
            saving.restore(self.state, self.error_model, self.noise, saved)
            self.mark_origin()
        elif frame_offset:
            self.state.shift(states.FRAME_OFFSET, frame_offset.m)
            self.state.add_covariance(states.FRAME_OFFSET, frame_offset.m2)

    def saved(self) -> FilterState:
        return saving.saved(self.state, self.error_model, self.noise)

    def expected_position_m(self, step_s: float) -> Floats:
        return self.state.mean[states.POSITION] + step_s * self.state.mean[states.VELOCITY]

    def step(self, measured: Measurements) -> FilterOutput:
        last_m = self.position_m
        variances = self.noise.variances(measured, self.state.mean[states.VELOCITY])
        self.noise.learn_correlation(measured, variances[CODE])
        started = self.predict(measured, variances[CODE])
        results = self.update(measured, variances, started)
        unbroken = _unbroken_satellites(measured, results, started)
        is_carried, is_locked = unbroken >= FEWEST_SATELLITES, unbroken >= tuning.FEWEST_LOCKED
        smoothing_m = self._constrain(measured, is_carried)
        if not measured.step_s:
            self.state.transform(_COPY_TO_ORIGIN)
        repairs, wheel_miss_m, has_stirred = self._try_claims(measured, is_carried, is_locked)
        motion = self.output()._replace(
            is_carried=is_carried,
            is_repaired=any(repairs) or wheel_miss_m > 0,
            is_aided=len(self.slips.aided) > 0,
            wheel_miss_m=wheel_miss_m,
        )
        mean = self.state.mean
        motion.movement.m[:] += smoothing_m
        claimed_m = self.wheels.movement_m(self.state, measured.wheel_step, measured.gps_s)
        if has_stirred:  # What the rest has held back is movement.
            motion.movement.m[:] = motion.position_m - last_m
        elif claimed_m is not None:
            motion.movement.m[:] = claimed_m
        return FilterOutput(
            motion=motion,
            clock_m=mean[states.CLOCK] + mean[states.DIVERGENCE],
            motion_noise=math.sqrt(self.motion_model.density_m2ps3[0]),
            revision_m=motion.position_m - motion.movement.m - last_m,
            signal_results=results,
            repairs=repairs,
        )

    def predict(self, measured: Measurements, code_m2: Floats) -> Bools:
        """Returns which of the satellites' states have just started."""
        state = self.state
        if not measured.step_s:
            self.error_model.start(state, measured)
        self.motion_model.predict(state, measured)
        range_error = self.range_errors.process(measured, self.settings.range_error)
        multipath_m2 = tuning.SLOW_MULTIPATH_SHARE**2 * self.noise.correlated_share * code_m2
        processes = states.Processes(range_error, multipath_m2, self.bending.density_m2ps(measured))
        started = self.error_model.predict(state, measured, processes)
        self.range_errors.follow_ephemerides(state, measured, started[:, states.RANGE_ERROR])
        return started

    def update(self, measured: Measurements, variances: Floats, started: Bools) -> SignalResults:
        new_code, new_phase = started[:, states.CODE_BIAS], started[:, states.AMBIGUITY]
        new_arc = measured.new_arc | new_phase
        code_spans_s = self.thinning.spans_s(measured, new_arc)
        correlation_m2 = self.noise.correlation_m2(measured, variances, new_code, code_spans_s)
        signals = signal_rows(
            self.state, measured, variances + correlation_m2, with_code=code_spans_s is not None
        )
        if np.count_nonzero(new_phase):
            self.slips.detach(slots(measured.observations.satellite)[new_phase])
        open_ambiguities = partial(self._open_ambiguities, measured, signals, new_phase)
        open_ambiguities(new_arc[signals.used[PHASE]])
        measured = measured._replace(new_arc=new_arc)
        fit = robust_update(
            self.state, signals, correlation_m2[signals.used], measured, open_ambiguities
        )
        fix_time_tag_offset(self.state)
        self.thinning.complete(fit, measured)
        self.noise.learn_from(fit, variances[CODE], measured.step_s)
        satellites = measured.observations.satellite
        self.range_errors.watch_for_ramps(satellites, fit.phase_w_test, measured.step_s)

        (has_code, has_phase), rejected = np.isfinite(measured.residuals[:RATE]), fit.faulty[CODE]
        restarted = fit.faulty[PHASE] | (new_arc & has_phase)
        return SignalResults(
            code_residual_m=fit.residuals[CODE],
            phase_residual_m=fit.residuals[PHASE],
            code_m2=variances[CODE],
            used=(has_code & ~rejected) | (has_phase & ~restarted),
            slipped=restarted & ~new_phase,
            rejected=rejected,
        )

    def output(self) -> Motion:
        (mean, covariance), self.doubt = self._with_claims()
        if self.doubt is not None:
            covariance = covariance + self.doubt
        values, covariance = OUTPUT_ROWS.dot(mean), OUTPUT_ROWS.dot(covariance).dot(OUTPUT_ROWS.T)
        motion = to_motion(values, covariance, self.noise.factors, self.has_frame)
        self.position_m = motion.position_m
        return motion

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        is_alike = anchor.is_float == self.was_float
        predict_anchor_states(self.state, anchor, self.last_anchor_s if is_alike else -math.inf)
        self.state.update(anchor_rows(self.state, anchor))
        self.last_anchor_s, self.was_float, self.has_frame = anchor.gps_s, anchor.is_float, True
        return self.output()

    def mark_origin(self) -> Motion:
        self.state.transform(_COPY_TO_ORIGIN)
        return self.output()

    def settle_bridge(self) -> Floats | None:
        """Takes the wheels' word for good. Keeps and returns the doubt that no signal removed.

        That is the one last reported, since a new break's uncertainty would hide it.
        """
        doubt, self.doubt = self.doubt, None
        if doubt is not None:
            self.wheels.bridge.confirm(self.state)
            self.slips.end_aid(self.state, is_believed=True)
            self.state.add_covariance(slice(COLUMNS), doubt)
        return doubt

    def _with_claims(self) -> tuple[Moments, Floats | None]:
        """The output's elements, given all that is provisional; and the doubt of a bridge."""
        state, own = self.state, slice(COLUMNS)
        rows = stacked(self.slips.provisional_rows(state), self.wheels.rest.rows(state))
        unbridged = state.given(rows, own)
        if not (bridge := self.wheels.bridge.rows(state)):
            return unbridged, None
        bridged = state.given(stacked(rows, bridge, self.slips.aided_rows(state)), own)
        return bridged, doubt_of_bridge(unbridged, bridged)

    def _try_claims(
        self, measured: Measurements, is_carried: bool, is_locked: bool
    ) -> tuple[Repairs, float, bool]:
        """Makes and tests all that is provisional.

        Returns the repairs, how far the wheels turned out to be off across a break, and whether
        the antenna turned out to move while they rested.
        """
        state, gps_s, factors = self.state, measured.gps_s, self.noise.factors
        is_due = self.wheels.is_bridge_due(measured.wheel_step, gps_s, is_carried)
        self.settled_doubt = self.settle_bridge() if is_due else None
        if measured.step_s:  # At the first epoch, the wheels' step began before this filter.
            self.wheels.extend(state, measured.wheel_step, gps_s, is_carried)
        has_stirred = self.wheels.test_rest(state, gps_s, factors)
        bridge = self.wheels.bridge
        repairs = self.slips.step(state, gps_s, is_locked, factors.phase, bridge)
        if miss_m := bridge.test(state, self.slips.provisional_rows(state), max(factors)):
            self.slips.end_aid(state, is_believed=False)
        return repairs, miss_m, has_stirred

    def _open_ambiguities(
        self, measured: Measurements, signals: SignalRows, new_phase: Bools, phases: Bools
    ) -> None:
        """Gives these phase rows new float ambiguities, which the update then determines.

        Each starts so that the phase agrees with its code. Otherwise their priors, wide as they
        are, would together pull the position towards the prediction.
        """
        if not np.count_nonzero(phases):
            return
        state, observations, has_row = self.state, measured.observations, signals.used[PHASE]
        slips = np.full(len(phases), -1)
        if self.settings.slip_repair and np.count_nonzero(had := phases & ~new_phase[has_row]):
            at = slots(observations.satellite)[has_row][had]
            wavelength_m = LIGHT_MPS / observations.frequency_hz[has_row][had]
            slips[had] = self.slips.open(state, at, wavelength_m, measured.gps_s)
        innovation_m, paired = signals.rows.innovation, slips >= 0
        of_code_m = np.zeros(has_row.shape)
        of_code_m[signals.used[CODE]] = innovation_m[signals.code]
        change_m = phases * (innovation_m[signals.phase] - of_code_m[has_row])
        state.shift(signals.ambiguities, change_m)
        state.shift(slips[paired], change_m[paired])
        state.add_shared_noise(signals.ambiguities[paired], slips[paired], UNKNOWN_M2)
        state.add_noise(signals.ambiguities[phases & ~paired], UNKNOWN_M2)
        innovation_m[signals.phase] -= change_m

    def _constrain(self, measured: Measurements, is_carried: bool) -> Floats:
        """Returns how far the motion model has smoothed the phase noise of the last position.

        That counts as movement. Withheld as a revision, it would add up from epoch to epoch.
        """
        mean, most_m = self.state.mean, tuning.PHASE_NOISE_IN_POSITION_M
        before_m = mean[states.LAST_POSITION] - mean[states.ORIGIN]
        self.motion_model.constrain(self.state, measured, is_carried, self.settings.adaptive_q)
        moved_m = mean[states.LAST_POSITION] - mean[states.ORIGIN] - before_m
        return moved_m * (most_m / max(math.hypot(*moved_m.tolist()), most_m, 1e-12))


def _unbroken_satellites(measured: Measurements, results: SignalResults, started: Bools) -> int:
    unbroken = np.isfinite(measured.phase_m) & ~(results.slipped | started[:, states.AMBIGUITY])
    return int(np.count_nonzero(unbroken[:, 0] | unbroken[:, 1]))
