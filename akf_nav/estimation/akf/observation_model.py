"""The rows of uncombined PPP: one for each code, each phase, and each satellite's Doppler.

    code    = range + clock + troposphere + orbit error + k ionosphere + code biases
    phase   = range + clock + troposphere + orbit error - k ionosphere + wind-up + ambiguity
    Doppler = range rate + clock drift

k is (f_L1 / f)². The measurements come with the model at `origin_m` already taken off.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf import states
from akf_nav.estimation.kalman import Rows, State
from akf_nav.estimation.measurements.observations import CODE, PHASE, RATE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.atmosphere import ionosphere_mapping_slope
from akf_nav.gnss.constants import LIGHT_MPS


class SignalRows(NamedTuple):
    """An epoch's rows: the codes, then the phases, and then the Dopplers."""

    rows: Rows
    used: Bools  # [CODE, PHASE or RATE, satellite, band]: which of these have a row.
    kind: Ints  # By row: CODE, PHASE or RATE.
    satellite: Ints  # By row: its place in the observations.
    code: slice
    phase: slice
    rate: slice
    ambiguities: Ints  # By phase row: its element of the state.


def signal_rows(
    state: State, measured: Measurements, variances: Floats, with_code: bool = True
) -> SignalRows:
    """`variances` has the shape of `used`."""
    los, observations = measured.los, measured.observations
    used = np.isfinite(measured.residuals)
    used[CODE] &= with_code
    used[RATE] = _best_dopplers(used[RATE], measured.prior[RATE])
    kind, satellite, band = used.nonzero()
    codes, ranges = kind.searchsorted((PHASE, RATE)).tolist()
    code, phase, rate = slice(codes), slice(codes, ranges), slice(ranges, None)
    design, row = np.zeros((len(kind), len(state.mean))), np.arange(ranges)

    # Code and phase.
    of, on = satellite[:ranges], band[:ranges]
    own = state.index[states.SATELLITE_KEYS.take(observations.satellite[of], 0)]
    ionosphere = observations.ionosphere_factor[of, on]
    ionosphere[phase] *= -1
    design[:ranges, states.POSITION] = los.gradient.take(of, 0)
    design[:ranges, states.CLOCK] = 1
    design[:ranges, states.TIME_TAG_OFFSET] = los.rate_mps[of] / 1000
    design[:ranges, states.WET_DELAY] = los.wet_mapping[of]
    design[row, own[:, states.RANGE_ERROR]] = 1
    design[:ranges, states.SHELL] = ionosphere[:, None] * states.shell_design(measured).take(of, 0)
    design[row, own[:, states.IONOSPHERE]] = ionosphere

    # Code alone.
    design[code, states.DIVERGENCE] = 1
    design[row[code], state.index[states.BAND_BIAS_KEYS[observations.band[used[CODE]]]]] = 1
    design[row[code], own[row[code], states.CODE_BIAS.start + on[code]]] = 1

    # Phase alone.
    ambiguities = own[row[phase], states.AMBIGUITY.start + on[phase]]
    design[phase, states.WIND_UP] = LIGHT_MPS / observations.frequency_hz[used[PHASE]]
    design[row[phase], ambiguities] = 1

    # Doppler.
    design[rate, states.VELOCITY] = -los.direction.take(satellite[rate], 0)
    design[rate, states.DRIFT] = 1

    departure = state.mean.copy()
    departure[states.POSITION] -= measured.origin_m
    innovation = measured.residuals[used] - design.dot(departure)
    innovation[rate] += _ionosphere_rate_mps(state, measured)[used[RATE]]
    rows = Rows(design, innovation, variances[used])
    return SignalRows(rows, used, kind, satellite, code, phase, rate, ambiguities)


def _best_dopplers(present: Bools, variance_m2ps2: Floats) -> Bools:
    """Both bands see the same motion and their errors are alike, so only the better is used."""
    variance_m2ps2 = np.where(present, variance_m2ps2, np.inf)
    least_m2ps2 = np.minimum(variance_m2ps2[:, 0], variance_m2ps2[:, 1])
    satellites = least_m2ps2.argsort(kind="stable")[: tuning.MOST_DOPPLERS]
    best = np.zeros(present.shape, bool)
    best[satellites, variance_m2ps2.argmin(1)[satellites]] = True
    return best & present


def _ionosphere_rate_mps(state: State, measured: Measurements) -> Floats:
    """How fast the shell's delay changes as a satellite rises or sets, by [satellite, band].

    It is a correction and no part of H, since the phase already tells the filter the same.
    """
    los, vertical_m = measured.los, state.mean[states.SHELL.start]
    slope_m = vertical_m * ionosphere_mapping_slope(los.sin_elevation, measured.ionosphere_slant)
    rate_mps: Floats = (slope_m * los.sine_rate_per_s)[:, None]
    return rate_mps * measured.observations.ionosphere_factor


def fix_time_tag_offset(state: State) -> None:
    """Round the offset to a whole millisecond, once the phase has determined it well enough."""
    at = states.TIME_TAG_OFFSET
    if 1e-9 < state.covariance[at, at] < 0.1**2:
        miss_ms = round(state.mean[at]) - state.mean[at : at + 1]
        state.update(Rows(np.eye(at + 1)[at:], miss_ms, np.array([1e-12])))
