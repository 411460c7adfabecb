"""The akf filter: uncombined precise point positioning (PPP) with float ambiguities.

Each code, phase and Doppler is a row of its own, and each source of error has a state. The models
make rows and process noise. Only this file and provisional.py apply them.
"""

from __future__ import annotations

import math
from typing import ClassVar

import numpy as np

from akf_nav.estimation.akf import fault_detection, saving, states
from akf_nav.estimation.akf.anchor_model import anchor_process, anchor_rows
from akf_nav.estimation.akf.code_decimation import CodeDecimation
from akf_nav.estimation.akf.error_model import ErrorModel, atmosphere_prior
from akf_nav.estimation.akf.measurement_noise import MeasurementNoise
from akf_nav.estimation.akf.motion_model import ORIGIN_HERE, MotionModel
from akf_nav.estimation.akf.observation_model import (
    Fit,
    SignalRows,
    new_ambiguities,
    signal_rows,
    whole_time_tag_offset,
)
from akf_nav.estimation.akf.output_model import OUTPUT_ROWS, to_motion
from akf_nav.estimation.akf.provisional import Evidence, ProvisionalUpdates
from akf_nav.estimation.akf.range_errors import RangeErrors
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.akf.wheel_model import DeadReckoning, ZeroVelocityUpdate
from akf_nav.estimation.filter_interface import (
    AnchorMeasurement,
    FilterOutput,
    FilterState,
    Findings,
    Motion,
    Vector,
)
from akf_nav.estimation.kalman import Innovations, Process, State
from akf_nav.estimation.measurements.observations import CODE, PHASE, slots
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.constants import LIGHT_MPS


class PppFilter:
    repair_type: ClassVar[type[SlipRepair]] = SlipRepair  # A benchmark audits its integers.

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
        self.repair = self.repair_type()
        self.zupt, self.dead_reckoning = ZeroVelocityUpdate(), DeadReckoning(self.repair)
        self.provisional = ProvisionalUpdates(self.repair, self.zupt, self.dead_reckoning)
        self.last_anchor: AnchorMeasurement | None = None
        self.has_frame, self.has_origin = frame_offset is not None, False
        self.state.propagate(self.motion_model.prior(start_m))
        if saved:
            self.state.propagate(saving.restore(self.error_model, self.noise, saved))
        elif frame_offset:
            self.state.propagate(Process(states.FRAME_OFFSET, 0.0, frame_offset.m2, frame_offset.m))

    def step(self, measured: Measurements) -> FilterOutput:
        variances = self.noise.variances(measured, self.state.mean[states.VELOCITY])
        started = self.predict(measured, variances[CODE])
        fit = self.update(measured, variances, started)
        findings = self.validate(measured, fit)
        return self.output(measured, fit, findings)

    def predict(self, measured: Measurements, code_m2: Floats) -> Bools:
        """Returns which of the satellites' states have just started."""
        state, range_errors = self.state, self.range_errors
        if not measured.step_s:
            state.propagate(atmosphere_prior(measured))
        state.propagate(self.motion_model.process(state, measured))
        state.drop(self.error_model.expired(state.keys, measured))
        multipath_m2 = self.noise.slow_multipath_m2(code_m2)
        process, started = self.error_model.process(state, measured, multipath_m2)
        state.propagate(process)
        if change := range_errors.ephemeris_change(measured, started[:, states.RANGE_ERROR]):
            state.propagate(change.step)
            state.constrain(*change.rows)
        return started

    def update(self, measured: Measurements, variances: Floats, started: Bools) -> Fit:
        state, new_phase = self.state, started[:, states.AMBIGUITY]
        spans_s = self.decimation.spans_s(measured, new_phase)
        correlation_m2 = self.noise.correlation_m2(measured, variances, started, spans_s)
        signals = signal_rows(state, measured, variances, correlation_m2, new_phase)
        signals = self._restart_ambiguities(measured, signals, signals.new_arc)

        innovations = Innovations(state, signals.rows)
        outliers = fault_detection.outliers(innovations, signals)
        slipped = fault_detection.cycle_slips(outliers, signals, measured)
        if np.count_nonzero(slipped):  # They may have made sound codes look wrong.
            signals = self._restart_ambiguities(measured, signals, slipped)
            innovations = Innovations(state, signals.rows)
            outliers = fault_detection.outliers(innovations, signals, tests_phase=False)
        if np.count_nonzero(outliers.flagged):
            innovations = Innovations(state, fault_detection.reweighted(outliers, signals))
        state.correct(innovations)
        fit = Fit.of(innovations, signals, outliers.flagged, slipped, variances[CODE])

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
        evidence = Evidence(measured.gps_s, fit.locked, self.noise.factors, measured.wheel_step)
        return self.provisional.validate(self.state, evidence)

    def output(self, measured: Measurements, fit: Fit, findings: Findings) -> FilterOutput:
        """It changes nothing."""
        mean = self.state.mean
        return FilterOutput(
            motion=self.motion(),
            clock_m=mean[states.CLOCK] + mean[states.DIVERGENCE],
            motion_noise=math.sqrt(self.motion_model.density_m2ps3[0]),
            signal_results=fit.signal_results(measured),
            is_carried=fit.is_carried,
            findings=findings,
            is_aided=len(self.repair.aided) > 0,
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
        self.state.propagate(anchor_process(anchor, self.last_anchor))
        self.state.constrain(anchor_rows(anchor))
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
        return saving.saved(self.state, self.error_model, self.noise)

    def _restart_ambiguities(
        self, measured: Measurements, signals: SignalRows, phases: Bools
    ) -> SignalRows:
        """Of these phase rows. Where there was an ambiguity before, a slip keeps the change."""
        if not np.count_nonzero(phases):
            return signals
        observations, has_row = measured.observations, signals.used[PHASE]
        at, slip_keys = slots(observations.satellite)[has_row], np.full(len(phases), -1)
        self.repair.detach(at[phases & signals.is_first])
        if self.settings.slip_repair and (had := phases & ~signals.is_first).any():
            wavelength_m = LIGHT_MPS / observations.frequency_hz[has_row][had]
            slip_keys[had] = self.repair.open(at[had], wavelength_m, measured.gps_s)
        process, signals = new_ambiguities(signals, phases, slip_keys)
        self.state.propagate(process)
        return signals
