"""The priors and the process noise of the clock, the atmosphere, the biases and the ambiguities."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.diffraction import Diffraction
from akf_nav.estimation.akf.range_errors import RangeErrors
from akf_nav.estimation.akf.states import AMBIGUITY, CODE_BIAS, IONOSPHERE, RANGE_ERROR, SHELL
from akf_nav.estimation.kalman import UNKNOWN_M2, Process, State
from akf_nav.estimation.measurements.observations import DOPPLER
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.arrays import Bools, Floats, Ints, distinct
from akf_nav.gnss.atmosphere import TYPICAL_IONOSPHERE, klobuchar_delay_m, klobuchar_peak_m
from akf_nav.gnss.constants import MILLISECOND_M
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Tuning:
    """A sigma is that of the prior, and a walk is a random walk per root second."""

    wind_up_walk_cycles = 0.03
    turn_cycles_per_s = 0.05  # Of an antenna that no phase sees, which is no random walk.
    divergence_walk_m = 1.0
    wet_sigma_m = 0.1
    wet_walk_m = 1.5e-4
    shell_sigma_m = 2.0
    shell_walk_m = 0.004
    shell_slope_share = 0.25  # Of those two, for the slopes.
    ionosphere_sigma_m = 0.3  # Of a satellite overhead, beyond the shell.
    ionosphere_walk_m = 0.002
    quiet_shell_m = 5.0  # The ionosphere's sigmas grow with a shell that is thicker than this,
    least_walk_share = 0.75  # and under a thinner one, its walks fall to this.
    band_bias_sigma_m = 20.0
    band_bias_walk_m = 3e-4
    hardware_bias_s = 10_000.0  # The correlation time of a satellite's code bias,
    slow_multipath_s = 400.0  # and that of the multipath which is added to it.
    revise_s = 2.5  # The processes change and decay over minutes, so that is applied this often.
    longest_absence_s = 60.0  # Of one satellite, while the others carry on. Its states cost time.
    wrong_ephemeris_m = 15.0  # No two sound ephemerides differ by more.


def shell_design(measured: Measurements) -> Floats:
    """Each satellite's slant delay per unit of the three SHELL elements."""
    slant, direction_enu = measured.ionosphere_slant, measured.los.direction_enu
    reach = slant * slant / 3  # With the pierce point's distance, which is about 1 at 10 degrees.
    return np.array([slant, direction_enu[:, 0] * reach, direction_enu[:, 1] * reach]).T


def atmosphere_prior(measured: Measurements) -> Process:
    """The shell starts from Klobuchar's model, which is good to about 50%."""
    los = measured.los
    delay_m = klobuchar_delay_m(
        measured.ionosphere, measured.gps_s, los.place, los.azimuth_rad, los.elevation_rad
    )
    shell_m = np.linalg.pinv(shell_design(measured), 0.01).dot(delay_m)
    sigmas_m = _with_slopes(max(_solar_activity(shell_m[0], measured), 1.0) * Tuning.shell_sigma_m)
    variances_m2 = np.r_[Tuning.wet_sigma_m, sigmas_m] ** 2
    return Process(np.r_[states.WET_DELAY, SHELL], noise=variances_m2, shift=np.r_[0, shell_m])


class ErrorModel:
    """Each state is a Gauss-Markov process or a random walk. Its tables are by key."""

    def __init__(self, range_errors: RangeErrors) -> None:
        self.range_errors, self.diffraction = range_errors, Diffraction()
        self.waited_s = 0.0  # Since the last revision.
        self.signal = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)  # That the states belong to.
        self.observed_s = np.full(states.KEY_COUNT, np.inf)  # When a state last had a row.
        self.sky_s = 0.0  # A clock that stands still while no phase is tracked.
        self.blind_s = 0.0  # For how long it has done so.
        self.in_view_s = np.full(states.KEY_COUNT, np.inf)  # When a satellite was last used, by it.
        self.decay_per_s = np.zeros(states.KEY_COUNT)
        self.density = np.zeros(states.KEY_COUNT)
        self.density[states.WIND_UP] = Tuning.wind_up_walk_cycles**2
        self.density[states.DIVERGENCE] = Tuning.divergence_walk_m**2
        self.density[states.WET_DELAY] = Tuning.wet_walk_m**2
        self.density[states.BAND_BIAS_KEYS[1:]] = Tuning.band_bias_walk_m**2

    def expired(self, keys: Ints, measured: Measurements) -> Ints:
        """Those of the keys that have long had no row."""
        is_old = self.observed_s[keys] < measured.gps_s - Outage.longest_s
        return keys[is_old | (self.in_view_s[keys] < self.sky_s - Tuning.longest_absence_s)]

    def process(
        self, state: State, measured: Measurements, multipath_m2: Floats
    ) -> tuple[Process, Bools]:
        """And which of the satellites' states it starts afresh, in the shape of their keys."""
        own = states.SATELLITE_KEYS.take(measured.observations.satellite, 0)
        observed = np.ones(own.shape, bool)
        observed[:, CODE_BIAS], observed[:, AMBIGUITY] = np.isfinite(measured.residuals[:DOPPLER])
        turn_cycles2 = self._advance_clocks(own, observed, measured)
        is_new = observed & (state.index[own] < 0)
        started: Bools = is_new | (observed & self._outdated(measured))
        keys, transition, noise = state.keys, None, measured.step_s * self.density
        if self.waited_s >= Tuning.revise_s or np.count_nonzero(started):
            variance = self._revise(own, measured, multipath_m2, float(state.mean[SHELL.start]))
            bands = distinct(measured.observations.band[observed[:, CODE_BIAS]])
            bands = bands[state.index[states.BAND_BIAS_KEYS[bands]] < 0]
            keys = np.concatenate([keys, own[is_new], states.BAND_BIAS_KEYS[bands]])
            decay, noise = np.exp(-self.waited_s * self.decay_per_s), measured.step_s * self.density
            decay[own[started]], noise[own[started]] = 0.0, variance[started]
            noise[states.BAND_BIAS_KEYS[bands[bands > 0]]] = Tuning.band_bias_sigma_m**2
            transition, self.waited_s = decay[keys], 0.0
        noise[states.WIND_UP] += turn_cycles2

        # The clock and its drift are estimated afresh at every epoch, from a diffuse prior.
        mean, shift = state.mean, np.zeros(len(keys))
        shift[states.CLOCK] = measured.clock_m - mean[states.DIVERGENCE] - mean[states.CLOCK]
        shift[states.DRIFT] = measured.drift_mps - mean[states.DRIFT]
        noise[states.CLOCK] = noise[states.DRIFT] = UNKNOWN_M2
        noise[states.TIME_TAG_OFFSET] = (measured.clock_jump_m / MILLISECOND_M) ** 2
        return Process(keys, transition, noise[keys], shift), started

    def _revise(
        self, keys: Ints, measured: Measurements, multipath_m2: Floats, shell_m: float
    ) -> Floats:
        """Notes the processes of the satellites' states, and returns their priors' variances."""
        observations = measured.observations
        variance, density = np.full(keys.shape, UNKNOWN_M2), np.zeros(keys.shape)
        activity, slant2 = _solar_activity(shell_m, measured), measured.ionosphere_slant**2
        variance[:, IONOSPHERE] = (max(activity, 1.0) * Tuning.ionosphere_sigma_m) ** 2 * slant2
        variance[:, IONOSPHERE] += observations.unknown_delay_m2
        density[:, IONOSPHERE] = (activity * Tuning.ionosphere_walk_m) ** 2 * slant2
        self.density[SHELL] = _with_slopes(min(activity, 1.0) * Tuning.shell_walk_m) ** 2
        variance[:, CODE_BIAS] = observations.code_bias_m2 + multipath_m2
        density[:, CODE_BIAS] = (
            2 / Tuning.hardware_bias_s * observations.code_bias_m2
            + 2 / Tuning.slow_multipath_s * multipath_m2
        )
        decay = density / (2 * variance)
        density[:, AMBIGUITY] = self.diffraction.density_m2ps(measured, self.sky_s)
        range_error = self.range_errors.process(measured)
        variance[:, RANGE_ERROR], density[:, RANGE_ERROR], decay[:, RANGE_ERROR] = range_error
        # The noise of an absent signal is unknown, so its states keep the process that they had.
        known = np.isfinite(decay)
        self.density[keys[known]], self.decay_per_s[keys[known]] = density[known], decay[known]
        return variance

    def _advance_clocks(self, keys: Ints, observed: Bools, measured: Measurements) -> float:
        """Returns the variance of how much further the antenna may have turned unseen."""
        is_blind, step_s = not measured.locked, measured.step_s
        before_s, self.blind_s = self.blind_s, (self.blind_s + step_s) * is_blind
        self.sky_s, self.waited_s = self.sky_s + step_s * (not is_blind), self.waited_s + step_s
        self.in_view_s[keys], self.observed_s[keys[observed]] = self.sky_s, measured.gps_s
        if not is_blind:
            return 0.0
        before, now = (min(Tuning.turn_cycles_per_s * it, 1.0) for it in (before_s, self.blind_s))
        return now**2 - before**2

    def _outdated(self, measured: Measurements) -> Bools:
        """The states of another signal, another group delay or a wrong ephemeris."""
        satellites, signal = measured.observations.satellite, measured.observations.signal
        last = self.signal.take(satellites, 0)
        is_other = (signal != last) & (signal != NO_SIGNAL)
        outdated = np.zeros((len(signal), states.SATELLITE_KEYS.shape[1]), bool)
        outdated[:, CODE_BIAS], outdated[:, AMBIGUITY] = is_other | measured.new_code_bias, is_other
        self.signal[satellites] = np.where(is_other, signal, last)
        if measured.ephemeris_step_m is not None:
            outdated[~(abs(measured.ephemeris_step_m) < Tuning.wrong_ephemeris_m)] = True
        return outdated


def _with_slopes(vertical_m: float) -> Floats:
    return np.array([vertical_m, *[Tuning.shell_slope_share * vertical_m] * 2])


def _solar_activity(shell_m: float, measured: Measurements) -> float:
    """Under an active Sun the ionosphere departs further from a thin shell, even at night."""
    if measured.ionosphere != TYPICAL_IONOSPHERE:
        shell_m = max(shell_m, klobuchar_peak_m(measured.ionosphere))
    return max(Tuning.least_walk_share, shell_m / Tuning.quiet_shell_m)
