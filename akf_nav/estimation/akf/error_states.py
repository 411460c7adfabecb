"""Priors and process noise of every state but the motion: atmosphere, clock and biases."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import state_layout as layout
from akf_nav.estimation.akf.band_biases import BandBiases
from akf_nav.estimation.akf.ephemeris_steps import WRONG_EPHEMERIS_M, EphemerisSteps
from akf_nav.estimation.akf.observation_model import shell_design
from akf_nav.estimation.akf.ramp_detector import RampDetector
from akf_nav.estimation.akf.state_layout import AMBIGUITY, CODE_BIAS, IONOSPHERE, RANGE_ERROR, WIDTH
from akf_nav.estimation.kalman import UNKNOWN_M2, State, add_to_diagonal
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.estimation.reuse import Watch
from akf_nav.estimation.settings import Settings
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true
from akf_nav.gnss.atmosphere import TYPICAL_IONOSPHERE, klobuchar_delay_m, klobuchar_peak_m
from akf_nav.gnss.signals import SATELLITE_SLOTS

# Each pair is a sigma at the start, and a random walk per root second.
_WIND_UP_CYCLES = 0.0, 0.03
_DIVERGENCE_M = 0.0, 1.0
_WET_DELAY_M = 0.1, 1.5e-4
_SHELL_M = (2.0, 0.5, 0.5), (0.004, 0.001, 0.001)
_IONOSPHERE_M = 0.3, 0.002  # Overhead, while the shell is no thicker than _QUIET_M.
_QUIET_M = 5.0
_GUESSED_SHELL = 3.0**2  # A wider prior without a broadcast model: solar activity is unknown.

_HARDWARE_BIAS_S = 10_000.0  # Correlation times.
_MULTIPATH_S = 400.0
_MULTIPATH_SHARE = 0.6**2  # The slow multipath's variance, over the correlated code variance.
_REFRESH_S = 4.9  # The process noise and the decay change over minutes.


class ErrorStates:
    def __init__(self, settings: Settings, state: State) -> None:
        self._settings, self._state = settings, state
        self._signal = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)
        self._density = np.zeros((SATELLITE_SLOTS, WIDTH))
        self._decay_per_s = np.zeros((SATELLITE_SLOTS, WIDTH))
        self._undecayed_s = 0.0
        self._ramp_detector = RampDetector()
        self.ephemeris_steps = EphemerisSteps(state)
        self.band_biases = BandBiases(state)
        head = np.zeros((2, layout.FIXED))
        head[:, layout.WIND_UP] = _WIND_UP_CYCLES
        head[:, layout.DIVERGENCE] = _DIVERGENCE_M
        head[:, layout.WET_DELAY] = _WET_DELAY_M
        head[:, layout.SHELL] = _SHELL_M
        add_to_diagonal(state.covariance, head[0] ** 2)
        self._fixed_density = self._state_density = head[1] ** 2
        self._signals = Watch()
        self._refresh_at_s = -np.inf

    def start(self, measured: Measurements) -> None:
        """Start the ionospheric shell from Klobuchar's model, which is good to about 50%."""
        los = measured.los
        delay_m = klobuchar_delay_m(
            measured.ionosphere, measured.gps_s, los.place, los.azimuth_rad, los.elevation_rad
        )
        shell_m = np.linalg.lstsq(shell_design(measured), delay_m, rcond=0.01)[0]
        self._state.mean[layout.SHELL] = shell_m
        covariance = self._state.covariance[layout.SHELL, layout.SHELL]
        covariance *= self._activity(measured)
        if measured.ionosphere == TYPICAL_IONOSPHERE:
            covariance[0, 0] *= _GUESSED_SHELL

    def predict(self, measured: Measurements, correlated_m2: Floats) -> tuple[Ints, Bools]:
        """Returns the satellites' blocks, and which of their signals are new."""
        state, observations = self._state, measured.observations
        # Without a new signal, ephemeris or group delay, no state restarts.
        is_steady = not (
            self._signals.changed(observations.satellite, observations.signal)
            or measured.source_step_m is not None
            or count_true(measured.new_code_bias)
        )
        new_signal = np.zeros(observations.signal.shape, bool)
        if is_steady and measured.gps_s < self._refresh_at_s:
            self._propagate(measured.step_s)
            return state.blocks(observations.satellite), new_signal

        self._refresh_at_s = measured.gps_s + _REFRESH_S
        if not is_steady:
            self.band_biases.admit(observations)
        new = state.admit(observations.satellite, measured.gps_s)
        blocks = state.blocks(observations.satellite)
        self.ephemeris_steps.note(measured, new)
        variance = self._set_processes(measured, correlated_m2)
        self._propagate(measured.step_s)
        if not is_steady or count_true(new):
            new_signal = self._restart_new(measured, blocks, new, variance)
        return blocks, new_signal

    def note_phases(self, measured: Measurements, phase_w_test: Floats) -> None:
        if self._ramp_detector.note(measured.observations.satellite, phase_w_test, measured.step_s):
            self._refresh_at_s = -np.inf

    def _restart_new(
        self, measured: Measurements, blocks: Ints, new: Bools, variance: Floats
    ) -> Bools:
        """`new` is by satellite. Returns which signals are new."""
        state, observations = self._state, measured.observations
        if (step_m := measured.source_step_m) is not None:
            # A new ephemeris moves the modelled range only, so the range error takes up the step.
            new |= ~(abs(step_m) < WRONG_EPHEMERIS_M)
            state.mean[blocks + RANGE_ERROR] -= np.where(new, 0.0, step_m)
        known = self._signal.take(observations.satellite, 0)
        known[new] = NO_SIGNAL
        new_signal: Bools = (observations.signal != NO_SIGNAL) & (observations.signal != known)
        new_bias = new_signal | measured.new_code_bias
        if count_true(new_bias):
            self._signal[observations.satellite] = np.where(new_signal, observations.signal, known)
            which = np.column_stack([new, new, new_bias, new_signal])
            state.restart((blocks[:, None] + np.arange(WIDTH))[which], 0.0, variance[which])
        return new_signal

    def _activity(self, measured: Measurements) -> float:
        """Under an active Sun the ionosphere departs further from a thin shell, even at night."""
        vertical_m = float(self._state.mean[layout.SHELL.start])
        if measured.ionosphere != TYPICAL_IONOSPHERE:
            vertical_m = max(vertical_m, klobuchar_peak_m(measured.ionosphere))
        return max(1.0, vertical_m / _QUIET_M) ** 2

    def _set_processes(self, measured: Measurements, correlated_m2: Floats) -> Floats:
        """Each error but the ambiguities is Gauss-Markov. Returns their steady variances."""
        observations, satellites = measured.observations, measured.observations.satellite
        variance, density = np.zeros((2, WIDTH, len(satellites)))
        factor = self.ephemeris_steps.variance_factor[satellites]
        variance[RANGE_ERROR] = factor * observations.range_error[:, 0]
        density[RANGE_ERROR] = factor * observations.range_error[:, 1]
        ionosphere = self._activity(measured) * measured.ionosphere_slant**2
        variance[IONOSPHERE] = _IONOSPHERE_M[0] ** 2 * ionosphere + observations.unknown_delay_m2
        density[IONOSPHERE] = _IONOSPHERE_M[1] ** 2 * ionosphere
        hardware_m2, multipath_m2 = observations.code_bias_m2, _MULTIPATH_SHARE * correlated_m2
        variance[CODE_BIAS:AMBIGUITY] = (hardware_m2 + multipath_m2).T
        density[CODE_BIAS:AMBIGUITY] = (
            2 / _HARDWARE_BIAS_S * hardware_m2 + 2 / _MULTIPATH_S * multipath_m2
        ).T
        variance[AMBIGUITY:] = UNKNOWN_M2
        self._decay_per_s[satellites] = (density / (2 * variance)).T
        if self._settings.adaptive_q:
            density[RANGE_ERROR] *= self._ramp_detector.density_factor[satellites]
        if not self._settings.range_error:
            variance[RANGE_ERROR] = density[RANGE_ERROR] = 0.0
        self._density[satellites] = density.T
        by_block = self._density.take(self._state.satellites, 0)
        self._state_density = np.concatenate(
            [self._fixed_density, self.band_biases.density_m2ps, by_block.ravel()]
        )
        return variance.T

    def _propagate(self, step_s: float) -> None:
        state = self._state
        self._undecayed_s += step_s
        if self._undecayed_s >= _REFRESH_S:
            decay = np.ones(len(state.mean))
            rates = self._decay_per_s.take(state.satellites, 0).ravel()
            decay[state.head :] = np.exp(-self._undecayed_s * rates)
            state.scale(decay)
            self._undecayed_s = 0.0
        noise = step_s * self._state_density
        noise[layout.CLOCK] = noise[layout.DRIFT] = UNKNOWN_M2  # Re-estimated at every epoch.
        add_to_diagonal(state.covariance, noise)
