"""The akf filter: uncombined precise point positioning (PPP) with float ambiguities.

Each code, phase and Doppler is a row of its own, and each source of error has a state.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf import state_layout as layout
from akf_nav.estimation.akf.adaptive_q import AdaptiveQ
from akf_nav.estimation.akf.anchor_states import AnchorStates
from akf_nav.estimation.akf.code_correlation import CodeCorrelation
from akf_nav.estimation.akf.error_states import ErrorStates
from akf_nav.estimation.akf.measurement_update import MeasurementUpdate
from akf_nav.estimation.akf.motion_model import MotionModel
from akf_nav.estimation.akf.observation_model import ObservationModel, RangeRows
from akf_nav.estimation.akf.output_model import COLUMNS, OUTPUT_ROWS, to_motion
from akf_nav.estimation.akf.reflected_doppler import ReflectedDoppler
from akf_nav.estimation.akf.robust_update import Innovations
from akf_nav.estimation.akf.variance_factor import Factors, VarianceFactors
from akf_nav.estimation.filter_interface import (
    AnchorMeasurement,
    FilterOutput,
    Motion,
    SignalResults,
    Vector,
)
from akf_nav.estimation.kalman import State
from akf_nav.estimation.measurements.clock_jumps import MILLISECOND_M, whole_milliseconds_m
from akf_nav.estimation.measurements.observations import CODE, PHASE, RATE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.reuse import Watch
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true, median
from akf_nav.gnss.atmosphere import ionosphere_mapping_slope

_CODE_CORRELATION_S = 20.0  # Of the quick multipath, and of the receiver's own smoothing.
_LEAST_PRIOR_SHARE = 0.5  # B1 and B2 do not show multipath that is constant.
_PHASE_NOISE_M = 0.01  # The most that it puts into a position.
_COPY_TO_ORIGIN = np.eye(layout.ORIGIN.stop)[np.r_[: layout.ORIGIN.start, layout.POSITION]]


class PppFilter:
    def __init__(
        self, settings: Settings, start_m: Floats, frame_offset: Vector | None = None
    ) -> None:
        self._state = State(layout.FIXED, layout.WIDTH)
        self._motion_model = MotionModel(settings, self._state, start_m)
        self._adaptive_q = AdaptiveQ(settings, self._state)
        self._errors = ErrorStates(settings, self._state)
        self._update = MeasurementUpdate(self._state)
        self._variance_factors = VarianceFactors()
        self._code_correlation = CodeCorrelation()
        self._anchors = AnchorStates(self._state, frame_offset)
        self._factors = Factors()
        self._reflections = ReflectedDoppler()
        self._signals = Watch()
        self._range_rows: RangeRows | None = None

    def expected_position_m(self, step_s: float) -> Floats:
        return self._state.mean[layout.POSITION] + step_s * self._state.mean[layout.VELOCITY]

    def step(self, measured: Measurements) -> FilterOutput:
        code_m2, correlated_share = self._code_noise(measured)
        blocks, new_signal = self._predict(measured, correlated_share * code_m2)
        predicted_last_m = self._last_position_m()
        self._errors.ephemeris_steps.apply_new_priors(measured)

        # Form the rows.
        rows = self._rows(measured, blocks)
        innovation = self._innovation(measured, rows)
        reflected_m2ps2 = self._reflections.extra_m2ps2(self._state.mean[layout.VELOCITY])
        variance = _variances(measured, rows, code_m2, reflected_m2ps2)
        correlation_m2 = _correlations(measured, rows, variance, correlated_share, new_signal)
        innovations = Innovations(innovation, variance + correlation_m2, correlation_m2)

        # Screen them for cycle slips and outliers, update, and then constrain.
        new_arc = measured.new_arc | new_signal
        residual, faulty, phase_w_test = self._update.apply(
            measured, rows, innovations, new_signal, new_arc
        )
        self._errors.note_phases(measured, phase_w_test)
        self._reflections.note(residual[rows.rate], measured.step_s)
        denoising_m = self._constrain(measured)
        if not measured.step_s:
            self._state.transform(_COPY_TO_ORIGIN)

        # Report.
        self._factors = self._variance_factors.update(
            residual[rows.code], variance[rows.code], phase_w_test, measured.step_s
        )
        results = _signal_results(rows, residual, faulty, new_arc, new_signal, code_m2)
        return self._report(predicted_last_m, denoising_m, results)

    def anchor(self, anchor: AnchorMeasurement) -> Motion:
        self._anchors.update(anchor)
        return self._motion()

    def mark_origin(self) -> Motion:
        self._state.transform(_COPY_TO_ORIGIN)
        return self._motion()

    def _code_noise(self, measured: Measurements) -> tuple[Floats, float]:
        """The code variances, and the share of them that is correlated in time."""
        code_m2 = np.maximum(measured.code_m2, _LEAST_PRIOR_SHARE * measured.prior[CODE])
        satellites, b2_m2 = measured.observations.satellite, code_m2[:, 0] + code_m2[:, 1]
        return code_m2, self._code_correlation.correlated_share(satellites, measured.b2_m, b2_m2)

    def _predict(self, measured: Measurements, correlated_m2: Floats) -> tuple[Ints, Bools]:
        """Returns the satellites' blocks in the state, and which of their signals are new."""
        if not measured.step_s:
            self._errors.start(measured)
        self._motion_model.predict(measured.step_s, measured.origin_m)
        return self._errors.predict(measured, correlated_m2)

    def _rows(self, measured: Measurements, blocks: Ints) -> ObservationModel:
        observations, state = measured.observations, self._state
        present = np.isfinite(measured.residuals[:RATE])
        changed = self._signals.changed(
            present, blocks, state.satellites, observations.band, observations.frequency_hz
        )
        if changed or not self._range_rows:
            bands = self._errors.band_biases.bands
            self._range_rows = RangeRows(observations, present, blocks, bands, len(state.mean))
        return ObservationModel.of(measured, self._range_rows)

    def _constrain(self, measured: Measurements) -> Floats:
        """Returns how far the motion model has smoothed the phase noise of the last position.

        That is no revision of the track. Withheld as one, it would add up from epoch to epoch.
        """
        self._fix_time_tag_offset()
        mean = self._state.mean
        way_m = mean[layout.LAST_POSITION] - mean[layout.ORIGIN]
        self._adaptive_q.constrain(
            measured.step_s, measured.los.enu_axes, self._motion_model.loose_m2ps3
        )
        moved_m = mean[layout.LAST_POSITION] - mean[layout.ORIGIN] - way_m
        return moved_m * (_PHASE_NOISE_M / max(math.hypot(*moved_m.tolist()), _PHASE_NOISE_M))

    def _last_position_m(self) -> Floats:
        return self._state.mean[layout.LAST_POSITION] + self._state.mean[layout.FRAME_OFFSET]

    def _motion(self) -> Motion:
        values = OUTPUT_ROWS.dot(self._state.mean[:COLUMNS])
        covariance = OUTPUT_ROWS.dot(self._state.covariance[:COLUMNS, :COLUMNS]).dot(OUTPUT_ROWS.T)
        return to_motion(values, covariance, self._factors, self._anchors.has_frame)

    def _report(
        self, predicted_last_m: Floats, denoising_m: Floats, results: SignalResults
    ) -> FilterOutput:
        mean, motion = self._state.mean, self._motion()
        motion.movement.m[:] += denoising_m
        return FilterOutput(
            motion=motion,
            clock_m=mean[layout.CLOCK] + mean[layout.DIVERGENCE],
            motion_noise=math.sqrt(self._adaptive_q.density_m2ps3[0]),
            revision_m=self._last_position_m() - predicted_last_m - denoising_m,
            signal_results=results,
        )

    def _innovation(self, measured: Measurements, rows: ObservationModel) -> Floats:
        """Moves the receiver clock to the median of this epoch first, to absorb its jumps."""
        state = self._state
        departure = state.mean.copy()
        departure[layout.POSITION] -= measured.origin_m
        residuals = measured.residuals.copy()
        residuals[RATE] += _ionosphere_rate_mps(measured, state.mean[layout.SHELL.start])
        innovation = residuals.take(rows.cells) - rows.predicted(departure)
        clock_step_m, drift_step_mps = median(innovation[rows.code]), median(innovation[rows.rate])
        state.mean[layout.CLOCK] += clock_step_m
        state.mean[layout.DRIFT] += drift_step_mps
        innovation[: rows.phase.stop] -= clock_step_m
        innovation[rows.rate] -= drift_step_mps
        if measured.step_s and (jump_m := whole_milliseconds_m(clock_step_m)):
            state.covariance[layout.TIME_TAG_OFFSET, layout.TIME_TAG_OFFSET] += (
                jump_m / MILLISECOND_M
            ) ** 2
        return innovation

    def _fix_time_tag_offset(self) -> None:
        """Round the offset to a whole millisecond, once the phase has determined it well enough."""
        state, at = self._state, layout.TIME_TAG_OFFSET
        if 1e-9 < state.covariance[at, at] < 0.1**2:
            miss = round(state.mean[at]) - state.mean[at : at + 1]
            state.update(np.eye(at + 1)[at:], miss, np.array([1e-12]))


def _ionosphere_rate_mps(measured: Measurements, vertical_m: float) -> Floats:
    """How fast the shell's delay changes as a satellite rises or sets, by [satellite, band].

    It is a correction and no part of H, since the phase already tells the filter the same.
    """
    los = measured.los
    slope_m = vertical_m * ionosphere_mapping_slope(los.sin_elevation, measured.ionosphere_slant)
    return (slope_m * los.sine_rate_per_s)[:, None] * measured.observations.ionosphere_factor


def _variances(
    measured: Measurements, rows: ObservationModel, code_m2: Floats, reflected_m2ps2: float
) -> Floats:
    variances = measured.prior.copy()
    variances[CODE] = code_m2
    if reflected_m2ps2:
        variances[RATE] += reflected_m2ps2 * np.isnan(measured.phase_m)
    return variances.take(rows.cells)


def _correlations(
    measured: Measurements,
    rows: ObservationModel,
    variance: Floats,
    correlated_share: float,
    new_signal: Bools,
) -> Floats:
    """What each row's correlation with the last epoch adds to its variance."""
    correlation_m2 = np.zeros(len(variance))
    # With correlation p, each further sample is worth (1 - p) / (1 + p). But where no phase or
    # Doppler carries the track, the code's changes are all that shows the motion.
    if measured.step_s and len(variance) - rows.code.stop >= FEWEST_SATELLITES:
        share = 2 * correlated_share / math.expm1(measured.step_s / _CODE_CORRELATION_S)
        correlation_m2[rows.code] = share * variance[rows.code]
        if count_true(new_signal):
            correlation_m2[rows.code][new_signal[rows.ranges.present[CODE]]] = 0.0
    return correlation_m2


def _signal_results(
    rows: ObservationModel,
    residual: Floats,
    faulty: Bools,
    new_arc: Bools,
    new_signal: Bools,
    code_m2: Floats,
) -> SignalResults:
    residual_m, is_faulty = rows.by_signal(residual, np.nan), rows.by_signal(faulty, False)
    has_code, has_phase = rows.ranges.present[CODE], rows.ranges.present[PHASE]
    rejected, restarted = is_faulty[CODE], is_faulty[PHASE] | (new_arc & has_phase)
    used = (has_code & ~rejected) | (has_phase & ~restarted)
    return SignalResults(
        residual_m[CODE], residual_m[PHASE], code_m2, used, restarted & ~new_signal, rejected
    )
