"""The akf filter: uncombined precise point positioning (PPP) with float ambiguities.

Each code, phase and Doppler is a row of its own, and each source of error has a state. The models
make rows and process noise. Only this file and provisional.py apply them.
"""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np

from akf_nav.estimation.akf import fault_detection, reliability, saving, states
from akf_nav.estimation.akf.anchor_model import anchor_process, anchor_rows
from akf_nav.estimation.akf.code_decimation import CodeDecimation
from akf_nav.estimation.akf.error_model import ErrorModel, atmosphere_prior
from akf_nav.estimation.akf.input_biases import AnchorPlace, StaticPlace
from akf_nav.estimation.akf.measurement_noise import MeasurementNoise
from akf_nav.estimation.akf.motion_model import ORIGIN_HERE, MotionModel
from akf_nav.estimation.akf.observation_model import (
    Fit,
    SignalRows,
    ambiguity_process,
    signal_rows,
    whole_time_tag_offset,
)
from akf_nav.estimation.akf.open_slips import OpenSlips
from akf_nav.estimation.akf.output_model import OUTPUT_ROWS, POSITION_ROWS, to_motion
from akf_nav.estimation.akf.provisional import Evidence, ProvisionalUpdates
from akf_nav.estimation.akf.range_errors import RangeErrors
from akf_nav.estimation.akf.slip_repair import SlipRepair, TentativeRepair
from akf_nav.estimation.akf.wheel_model import DeadReckoning, ZeroVelocityUpdate
from akf_nav.estimation.filter_interface import (
    AnchorMeasurement,
    FilterOutput,
    FilterState,
    Findings,
    Motion,
    Vector,
)
from akf_nav.estimation.kalman import UNKNOWN_M2, Innovations, Process, State
from akf_nav.estimation.measurements.observations import PHASE, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.screening import Outliers
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.constants import LIGHT_MPS


class PppFilter:
    slips_type: ClassVar[type[OpenSlips]] = OpenSlips  # A benchmark audits its integers.

    def __init__(
        self,
        settings: Settings,
        start_m: Floats,
        frame_offset: Vector | None,
        saved: FilterState | None = None,
    ) -> None:
        self.settings = settings
        self.state = State(states.RECEIVER, states.KEY_COUNT)
        self.motion_model = MotionModel(settings)
        self.range_errors = RangeErrors(settings.range_error)
        self.error_model = ErrorModel(self.range_errors)
        self.noise = MeasurementNoise()
        self.decimation = CodeDecimation()
        self.slips = self.slips_type()
        repair, self.zupt = SlipRepair(self.slips), ZeroVelocityUpdate()
        self.dead_reckoning = DeadReckoning(repair.integers, repair.tentative)
        self.static_place, self.anchor_place = StaticPlace(), AnchorPlace()
        self.provisional = ProvisionalUpdates(
            repair,
            self.zupt,
            self.anchor_place,
            self.static_place,
            self.dead_reckoning,
            TentativeRepair(repair, self.dead_reckoning),
        )
        self.last_anchor: AnchorMeasurement | None = None
        self.has_frame, self.has_origin = frame_offset is not None, False
        self.state.propagate(self.motion_model.prior(start_m))
        if saved:
            self.state.propagate(saving.restore(self.error_model, self.noise, saved))
        elif frame_offset:
            self.state.propagate(Process(states.FRAME_OFFSET, 0.0, frame_offset.m2, frame_offset.m))

    def step(self, measured: Measurements) -> FilterOutput:
        started = self.predict(measured)
        fit = self.update(measured, started)
        findings = self.validate(measured, fit)
        return self.output(measured, fit, findings)

    def predict(self, measured: Measurements) -> Bools:
        """Returns which of the satellites' states have just started."""
        state, range_errors = self.state, self.range_errors
        if not measured.step_s:
            state.propagate(atmosphere_prior(measured))
        elif self.settings.static and not self.has_origin:
            state.propagate(self.static_place.begin(measured.gps_s))
        state.propagate(self.motion_model.process(state, measured))
        state.drop(self.error_model.expired(state.keys, measured))
        multipath_m2 = self.noise.slow_multipath_m2(measured.code_m2)
        process, started = self.error_model.process(state, measured, multipath_m2)
        state.propagate(process)
        if change := range_errors.ephemeris_change(state, measured, started[:, states.RANGE_ERROR]):
            for step in change.steps:
                state.propagate(step)
            state.constrain(*change.rows)
        return started

    def update(self, measured: Measurements, started: Bools) -> Fit:
        state, new_phase = self.state, started[:, states.AMBIGUITY]
        spans_s = self.decimation.spans_s(measured, new_phase)
        fade_m2 = self.error_model.diffraction.fade_m2(measured)
        variances = self.noise.variances(state, measured, fade_m2, started, spans_s)
        signals = signal_rows(state, measured, *variances, new_phase)
        signals, innovations, outliers = self._screened(measured, signals)
        variance = fault_detection.with_outliers(signals, outliers)
        innovations.widen(reliability.with_unchecked_codes(signals, variance))
        state.correct(innovations)
        fit = Fit.of(innovations, signals, outliers.flagged)

        state.constrain(*whole_time_tag_offset(state))
        if rows := self.motion_model.rows(state, measured, fit.is_carried):
            state.update(rows)
        self.motion_model.adapt(state, measured)
        if not self.has_origin:
            state.propagate(ORIGIN_HERE)
            self.has_origin = True

        w_test = fault_detection.phase_w_test(innovations, signals)
        self.noise.adapt(fit, w_test, measured)
        self.range_errors.watch_for_ramps(measured, w_test)
        self.decimation.complete(fit, measured)
        return fit

    def validate(self, measured: Measurements, fit: Fit) -> Findings:
        evidence = Evidence(measured.gps_s, fit, self.noise.factors, measured.wheel_step)
        return self.provisional.validate(self.state, evidence)

    def output(self, measured: Measurements, fit: Fit, findings: Findings) -> FilterOutput:
        """It changes nothing."""
        mean, covariance = self.state.mean, self.provisional.estimate.covariance
        return FilterOutput(
            motion=self.motion(),
            clock_m=mean[states.CLOCK] + mean[states.DIVERGENCE],
            motion_noise=math.sqrt(self.motion_model.density_m2ps3[0]),
            signal_results=fit.signal_results(measured),
            is_carried=fit.is_carried,
            findings=findings,
            uninflated_m2=float(np.vdot(POSITION_ROWS.dot(covariance), POSITION_ROWS)),
            faded_share=self.error_model.diffraction.faded_share(measured),
        )

    def motion(self) -> Motion:
        """A step that the wheels have measured better than the signals has their movement."""
        (mean, covariance), inflation = self.provisional.estimate, self.provisional.inflation
        covariance = covariance if inflation is None else covariance + inflation
        values, covariance = OUTPUT_ROWS.dot(mean), OUTPUT_ROWS.dot(covariance).dot(OUTPUT_ROWS.T)
        by_wheels = (it.movement_m for it in (self.zupt, self.dead_reckoning))
        movement_m = next((it for it in by_wheels if it is not None), None)
        return to_motion(values, covariance, self.noise.factors, self.has_frame, movement_m)

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        state, place = self.state, self.anchor_place
        own_m2 = anchor.place.m2.trace() + anchor.movement.m2.trace()
        is_decisive = self.has_frame and self.motion().position_m2.trace() > 2 * own_m2
        is_new = not anchor.is_repeated  # A repetition confirms nothing.
        if anchor.widening_m2:  # A new frame has nothing to be held against.
            place.end()
        elif is_decisive and (is_new or not len(place.keys)):
            self.provisional.commit(state, place.end(), place.fault_probability)
            state.propagate(place.begin(anchor.gps_s))
        place.anchors += is_new
        state.propagate(anchor_process(anchor, self.last_anchor))
        state.constrain(anchor_rows(anchor, place.keys))
        self.last_anchor, self.has_frame = anchor, True
        self.provisional.condition(self.state)
        return self.motion()

    def mark_origin(self) -> Motion:
        self.state.propagate(ORIGIN_HERE)
        self.provisional.condition(self.state)
        return self.motion()

    def expected_position_m(self, step_s: float) -> Floats:
        return self.state.mean[states.POSITION] + step_s * self.state.mean[states.VELOCITY]

    def saved(self) -> FilterState:
        believed = [] if self.anchor_place.fault_probability else self.anchor_place.rows()
        return saving.saved(self.state, believed, self.error_model, self.noise)

    def _screened(
        self, measured: Measurements, signals: SignalRows
    ) -> tuple[SignalRows, Innovations, Outliers]:
        """Frees each ambiguity that has slipped, and loosens each that could do so unseen."""
        flagged = signals.is_first | measured.new_arc[signals.used[PHASE]]
        signals = self._loosened(measured, signals, UNKNOWN_M2 * flagged)
        innovations = Innovations(self.state, signals.rows)
        outliers = fault_detection.outliers(innovations, signals)
        noise_m2 = np.where(fault_detection.cycle_slips(outliers, signals, measured), UNKNOWN_M2, 0)
        if not np.count_nonzero(noise_m2) and measured.locked < Outage.amply_locked:
            noise_m2 = reliability.unchecked_phases_m2(innovations, signals)
        while np.count_nonzero(noise_m2):  # Then a code may turn out sound, or a phase unchecked.
            signals = self._loosened(measured, signals, noise_m2)
            innovations = Innovations(self.state, signals.rows)
            outliers = fault_detection.outliers(innovations, signals, tests_phase=False)
            noise_m2 = reliability.unchecked_phases_m2(innovations, signals)
        return signals, innovations, outliers

    def _loosened(
        self, measured: Measurements, signals: SignalRows, noise_m2: Floats
    ) -> SignalRows:
        """Adds to each phase row's ambiguity. If there was one before, a slip keeps the change."""
        if not np.count_nonzero(phases := noise_m2 > 0):
            return signals
        observations, has_row = measured.observations, signals.used[PHASE]
        at, slip_keys = slots(observations.satellite)[has_row], np.full(len(phases), -1)
        self.slips.detach(at[phases & signals.is_first])
        if self.settings.slip_repair and (had := phases & ~signals.is_first).any():
            wavelength_m = LIGHT_MPS / observations.frequency_hz[has_row][had]
            slip_keys[had] = self.slips.open(at[had], wavelength_m, measured.gps_s)
        process, signals = ambiguity_process(signals, noise_m2, slip_keys)
        self.state.propagate(process)
        return signals
