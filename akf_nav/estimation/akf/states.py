"""The states of the akf filter: their keys, their priors and their process noise."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.kalman import UNKNOWN_M2, State
from akf_nav.estimation.measurements.observations import RATE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.signal_selection import NO_SIGNAL
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.atmosphere import TYPICAL_IONOSPHERE, klobuchar_delay_m, klobuchar_peak_m
from akf_nav.gnss.constants import MILLISECOND_M
from akf_nav.gnss.signals import BANDS, SATELLITE_SLOTS

# The receiver's states are always there, so their keys are also their indices.
POSITION, VELOCITY = slice(0, 3), slice(3, 6)  # ECEF
LAST_POSITION = slice(6, 9)  # That of the epoch before. Its velocity follows.
MOTION = slice(0, 12)
ORIGIN = slice(12, 15)  # A copy of the position at which the odometry began.
FRAME_OFFSET = slice(15, 18)  # From the satellites' frame to the anchors'.
ANCHOR_ERROR = slice(18, 21)  # The correlated part, in units of its sigma.
CLOCK, DRIFT = 21, 22
TIME_TAG_OFFSET = 23  # Milliseconds by which a clock jump moved the time tag against the ranges.
WIND_UP = 24  # Cycles that the antenna has turned.
DIVERGENCE = 25  # Of all code from all phase, as after a repeater or in a replayed signal.
WET_DELAY = 26  # At the zenith, beyond the model's.
SHELL = slice(27, 30)  # The ionosphere's vertical delay on L1, and its slopes east and north.
RECEIVER = 30

# By band: the receiver's code bias, with its system's time offset. GPS L1 defines the clock.
BAND_BIAS_KEYS = RECEIVER + np.arange(len(BANDS))

# The columns of SATELLITE_KEYS. The last two are pairs: the upper band, then the lower.
RANGE_ERROR = 0  # Of its orbit and clock.
IONOSPHERE = 1  # Slant delay on L1, beyond the shell's.
CODE_BIAS = slice(2, 4)  # With the slow part of the multipath.
AMBIGUITY = slice(4, 6)  # Float, in metres.
SATELLITE_KEYS = RECEIVER + len(BANDS) + np.arange(SATELLITE_SLOTS * 6).reshape(-1, 6)

# Cycle slips that await their repair, in metres. They are constant, and have no column in H.
SLIP_KEYS = int(SATELLITE_KEYS.max()) + 1 + np.arange(96)

# The antenna's movement less what the wheels claim, at rest and across a break in the phase.
REST_KEYS, BRIDGE_KEYS = int(SLIP_KEYS.max()) + 1 + np.arange(6).reshape(2, 3)
KEY_COUNT = int(BRIDGE_KEYS.max()) + 1


def shell_design(measured: Measurements) -> Floats:
    """Each satellite's slant delay per unit of the three SHELL elements."""
    slant, direction_enu = measured.ionosphere_slant, measured.los.direction_enu
    reach = slant * slant / 3  # With the pierce point's distance, which is about 1 at 10 degrees.
    return np.array([slant, direction_enu[:, 0] * reach, direction_enu[:, 1] * reach]).T


class Processes(NamedTuple):
    """What the filter has learnt of the satellites' errors."""

    range_error: Floats  # Three rows: the variance, the process noise and the decay per second.
    multipath_m2: Floats  # Of its slow part, as [satellite, band].
    bending_m2ps: Floats  # The ambiguities' random walk, likewise.


class ErrorModel:
    """Predicts the clock, the atmosphere and the biases. Its tables are by key."""

    def __init__(self) -> None:
        self.signal = np.full((SATELLITE_SLOTS, 2), NO_SIGNAL)  # That the states belong to.
        self.observed_s = np.full(KEY_COUNT, np.inf)  # When a satellite's state last had a row.
        self.sky_s = 0.0  # A clock that stands still under a roof.
        self.in_view_s = np.full(KEY_COUNT, np.inf)  # When the satellite was last used, by it.
        self.decay_per_s = np.zeros(KEY_COUNT)
        self.density = np.zeros(KEY_COUNT)
        self.density[WIND_UP] = tuning.WIND_UP_CYCLES[1] ** 2
        self.density[DIVERGENCE] = tuning.DIVERGENCE_M[1] ** 2
        self.density[WET_DELAY] = tuning.WET_DELAY_M[1] ** 2
        self.density[SHELL] = np.square(tuning.SHELL_M[1])
        self.density[BAND_BIAS_KEYS[1:]] = tuning.BAND_BIAS_M[1] ** 2

    def start(self, state: State, measured: Measurements) -> None:
        """The shell starts from Klobuchar's model, which is good to about 50%."""
        los = measured.los
        delay_m = klobuchar_delay_m(
            measured.ionosphere, measured.gps_s, los.place, los.azimuth_rad, los.elevation_rad
        )
        state.shift(SHELL, np.linalg.pinv(shell_design(measured), 0.01).dot(delay_m))
        shell_m = _solar_activity(state, measured) * np.array(tuning.SHELL_M[0])
        state.add_noise(np.r_[WET_DELAY, SHELL], np.r_[tuning.WET_DELAY_M[0], shell_m] ** 2)

    def predict(self, state: State, measured: Measurements, processes: Processes) -> Bools:
        """Returns which states have just started, in the shape of the satellites' keys."""
        keys = SATELLITE_KEYS.take(measured.observations.satellite, 0)
        variance = self._set_processes(state, measured, keys, processes)
        state.scale(np.exp(-measured.step_s * self.decay_per_s[state.keys]))
        state.add_noise(slice(None), measured.step_s * self.density[state.keys])
        _follow_clock(state, measured)
        if measured.is_gap:  # A robot that turns under a roof is no random walk.
            state.add_noise(WIND_UP, min(tuning.TURN_CYCLES_PER_S * measured.step_s, 1.0) ** 2)

        observed = np.ones(keys.shape, bool)
        observed[:, CODE_BIAS], observed[:, AMBIGUITY] = np.isfinite(measured.residuals[:RATE])
        is_new = self._admit(state, measured, keys, observed)
        started: Bools = observed & (is_new | self._outdated(measured))
        if np.count_nonzero(started):
            state.restart(state.index[keys[started]], 0.0, variance[started])
        return started

    def _set_processes(
        self,
        state: State,
        measured: Measurements,
        keys: Ints,
        processes: Processes,
    ) -> Floats:
        """Each but the ambiguities is a Gauss-Markov process. Returns their steady variances."""
        observations, (range_error, multipath_m2, bending_m2ps) = measured.observations, processes
        variance, density = np.full(keys.shape, UNKNOWN_M2), np.zeros(keys.shape)
        slant = (_solar_activity(state, measured) * measured.ionosphere_slant) ** 2
        sigma_m, walk_m = tuning.IONOSPHERE_M
        variance[:, IONOSPHERE] = sigma_m**2 * slant + observations.unknown_delay_m2
        density[:, IONOSPHERE] = walk_m**2 * slant
        variance[:, CODE_BIAS] = observations.code_bias_m2 + multipath_m2
        density[:, CODE_BIAS] = (
            2 / tuning.HARDWARE_BIAS_S * observations.code_bias_m2
            + 2 / tuning.SLOW_MULTIPATH_S * multipath_m2
        )
        decay_per_s = density / (2 * variance)
        density[:, AMBIGUITY] = bending_m2ps
        variance[:, RANGE_ERROR], density[:, RANGE_ERROR], decay_per_s[:, RANGE_ERROR] = range_error
        # The noise of an absent signal is unknown, so its states keep the process that they had.
        known = np.isfinite(decay_per_s)
        self.density[keys[known]], self.decay_per_s[keys[known]] = (
            density[known],
            decay_per_s[known],
        )
        return variance

    def _admit(self, state: State, measured: Measurements, keys: Ints, observed: Bools) -> Bools:
        """Drops the states long unobserved, and adds those that are missing. Returns the latter."""
        self.sky_s += 0.0 if measured.is_gap else measured.step_s
        staying = self.observed_s[state.keys] >= measured.gps_s - tuning.LONGEST_OUTAGE_S
        staying &= self.in_view_s[state.keys] >= self.sky_s - tuning.LONGEST_ABSENCE_S
        self.in_view_s[keys] = self.sky_s
        self.observed_s[keys[observed]] = measured.gps_s
        if np.count_nonzero(staying) < len(staying):
            state.resize(staying, np.empty(0, int))
        missing: Bools = observed & (state.index[keys] < 0)
        band_keys = BAND_BIAS_KEYS[measured.observations.band[observed[:, CODE_BIAS]]]
        band_keys = band_keys[state.index[band_keys] < 0]
        if np.count_nonzero(missing) or len(band_keys):
            band_keys = np.array(sorted(set(band_keys.tolist())), int)
            state.resize(np.ones(len(state.keys), bool), np.append(keys[missing], band_keys))
            is_biased = band_keys != BAND_BIAS_KEYS[0]
            state.add_noise(state.index[band_keys], is_biased * tuning.BAND_BIAS_M[0] ** 2)
        return missing

    def _outdated(self, measured: Measurements) -> Bools:
        """The states of another signal, another group delay or a wrong ephemeris."""
        satellites, signal = measured.observations.satellite, measured.observations.signal
        last = self.signal.take(satellites, 0)
        is_other = (signal != last) & (signal != NO_SIGNAL)
        outdated = np.zeros((len(signal), SATELLITE_KEYS.shape[1]), bool)
        outdated[:, CODE_BIAS], outdated[:, AMBIGUITY] = is_other | measured.new_code_bias, is_other
        self.signal[satellites] = np.where(is_other, signal, last)
        if measured.ephemeris_step_m is not None:
            outdated[~(abs(measured.ephemeris_step_m) < tuning.WRONG_EPHEMERIS_M)] = True
        return outdated


def _follow_clock(state: State, measured: Measurements) -> None:
    """The clock and its drift are estimated afresh at every epoch, from a diffuse prior."""
    state.shift(CLOCK, measured.clock_m - state.mean[DIVERGENCE] - state.mean[CLOCK])
    state.shift(DRIFT, measured.drift_mps - state.mean[DRIFT])
    jump_ms = measured.clock_jump_m / MILLISECOND_M
    state.add_noise(slice(CLOCK, WIND_UP), np.array([UNKNOWN_M2, UNKNOWN_M2, jump_ms**2]))


def _solar_activity(state: State, measured: Measurements) -> float:
    """Under an active Sun the ionosphere departs further from a thin shell, even at night."""
    vertical_m = float(state.mean[SHELL.start])
    if measured.ionosphere != TYPICAL_IONOSPHERE:
        vertical_m = max(vertical_m, klobuchar_peak_m(measured.ionosphere))
    return max(1.0, vertical_m / tuning.QUIET_SHELL_M)
