"""The rows of uncombined PPP: one for each code, each phase, and each satellite's Doppler.

    code    = range + clock + troposphere + orbit error + k ionosphere + code biases
    phase   = range + clock + troposphere + orbit error - k ionosphere + wind-up + ambiguity
    Doppler = range rate + clock drift

k is (f_L1 / f)². The measurements come with the model at `origin_m` already taken off.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.error_model import shell_design
from akf_nav.estimation.filter_interface import SignalResults
from akf_nav.estimation.kalman import (
    UNKNOWN_M2,
    Innovations,
    Process,
    PseudoMeasurement,
    Rows,
    State,
)
from akf_nav.estimation.measurements.observations import CODE, DOPPLER, PHASE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.atmosphere import ionosphere_mapping_slope
from akf_nav.gnss.constants import LIGHT_MPS

_MOST_DOPPLERS = 16  # They determine only four unknowns.


class SignalRows(NamedTuple):
    """An epoch's rows: the codes, then the phases, and then the Dopplers."""

    rows: Rows
    used: Bools  # [CODE, PHASE or DOPPLER, satellite, band]: which of these have a row.
    kind: Ints  # By row: CODE, PHASE or DOPPLER.
    satellite: Ints  # By row: its place in the observations.
    correlation_m2: Floats  # By row: the part of its variance that stands for correlation in time.
    code: slice
    phase: slice
    ambiguities: Ints  # By phase row: its key.
    is_first: Bools  # By phase row: it has had no ambiguity before.
    freed_m2: Floats  # By phase row: the noise that its ambiguity has got since the prediction.


class Fit(NamedTuple):
    """How the rows fared. The tables are [CODE, PHASE or DOPPLER, satellite, band]."""

    residuals: Floats  # After the update. NaN where there was no row.
    faulty: Bools  # A code or Doppler that lost weight, or a phase that got a new ambiguity.
    slipped: Bools  # [satellite, band]: such a phase, if it had an ambiguity before.
    locked: int  # How many satellites have an unbroken phase.

    @classmethod
    def of(cls, innovations: Innovations, signals: SignalRows, outliers: Bools) -> Fit:
        used = signals.used
        residuals, faulty = np.full(used.shape, np.nan), np.zeros(used.shape, bool)
        residuals[used], faulty[used] = innovations.rows.variance * innovations.weighted, outliers
        slipped = np.zeros(used[PHASE].shape, bool)
        faulty[PHASE, used[PHASE]] = new_arc = signals.freed_m2 >= UNKNOWN_M2
        slipped[used[PHASE]] = new_arc & ~signals.is_first
        locked = len(set(signals.satellite[signals.phase][signals.freed_m2 == 0].tolist()))
        return cls(residuals, faulty, slipped, locked)

    @property
    def is_carried(self) -> bool:
        """Whether the phase has measured the step."""
        return self.locked >= FEWEST_SATELLITES

    def signal_results(self, measured: Measurements) -> SignalResults:
        is_sound = np.isfinite(measured.residuals) & ~self.faulty
        used = is_sound[CODE] | is_sound[PHASE]
        code_m, phase_m, _ = self.residuals
        return SignalResults(
            code_m, phase_m, measured.code_m2, used, self.slipped, self.faulty[CODE]
        )


def signal_rows(
    state: State, measured: Measurements, variances: Floats, correlation_m2: Floats, is_first: Bools
) -> SignalRows:
    """The variances have the shape of `used`. A code whose correlation is NaN gets no row."""
    los, observations = measured.los, measured.observations
    used = np.isfinite(measured.residuals + correlation_m2)
    used[DOPPLER] = _best_dopplers(used[DOPPLER], measured.prior[DOPPLER])
    kind, satellite, band = used.nonzero()
    codes, ranges = kind.searchsorted((PHASE, DOPPLER)).tolist()
    code, phase, doppler = slice(codes), slice(codes, ranges), slice(ranges, None)
    design, row = np.zeros((len(kind), len(state.mean))), np.arange(ranges)

    # Code and phase.
    of, on = satellite[:ranges], band[:ranges]
    own = state.index[keys := states.SATELLITE_KEYS.take(observations.satellite[of], 0)]
    ionosphere = observations.ionosphere_factor[of, on]
    ionosphere[phase] *= -1
    design[:ranges, states.POSITION] = los.gradient.take(of, 0)
    design[:ranges, states.CLOCK] = 1
    design[:ranges, states.TIME_TAG_OFFSET] = los.rate_mps[of] / 1000
    design[:ranges, states.WET_DELAY] = los.wet_mapping[of]
    design[row, own[:, states.RANGE_ERROR]] = 1
    design[:ranges, states.SHELL] = ionosphere[:, None] * shell_design(measured).take(of, 0)
    design[row, own[:, states.IONOSPHERE]] = ionosphere

    # Code alone.
    design[code, states.DIVERGENCE] = 1
    design[row[code], state.index[states.BAND_BIAS_KEYS[observations.band[used[CODE]]]]] = 1
    design[row[code], own[row[code], states.CODE_BIAS.start + on[code]]] = 1

    # Phase alone.
    ambiguities = keys[row[phase], states.AMBIGUITY.start + on[phase]]
    design[phase, states.WIND_UP] = LIGHT_MPS / observations.frequency_hz[used[PHASE]]
    design[row[phase], state.index[ambiguities]] = 1

    # Doppler.
    design[doppler, states.VELOCITY] = -los.direction.take(satellite[doppler], 0)
    design[doppler, states.DRIFT] = 1

    departure = state.mean.copy()
    departure[states.POSITION] -= measured.origin_m
    innovation = measured.residuals[used] - design.dot(departure)
    innovation[doppler] += _ionosphere_rate_mps(state, measured)[used[DOPPLER]]
    return SignalRows(
        rows=Rows(design, innovation, (variances + correlation_m2)[used], slice(len(departure))),
        used=used,
        kind=kind,
        satellite=satellite,
        correlation_m2=correlation_m2[used],
        code=code,
        phase=phase,
        ambiguities=ambiguities,
        is_first=is_first[used[PHASE]],
        freed_m2=np.zeros(len(ambiguities)),
    )


def ambiguity_process(
    signals: SignalRows, noise_m2: Floats, slips: Ints
) -> tuple[Process, SignalRows]:
    """Noise for the phase rows' ambiguities, which their slips' states share; -1 is no slip.

    One that it frees starts so that the phase agrees with its code. Otherwise their priors, wide as
    they are, would together pull the position towards the prediction.
    """
    innovation_m, of_code_m = signals.rows.innovation.copy(), np.zeros(signals.used[CODE].shape)
    of_code_m[signals.used[CODE]] = innovation_m[signals.code]
    phases = noise_m2 > 0
    change_m = (
        noise_m2 / UNKNOWN_M2 * (innovation_m[signals.phase] - of_code_m[signals.used[PHASE]])
    )
    innovation_m[signals.phase] -= change_m
    row = np.concatenate([phases.nonzero()[0], (slips >= 0).nonzero()[0]])
    keys = np.concatenate([signals.ambiguities[phases], slips[slips >= 0]])
    process = Process(keys, noise=noise_m2[row] * (row[:, None] == row), shift=change_m[row])
    rows = signals.rows._replace(innovation=innovation_m)
    return process, signals._replace(rows=rows, freed_m2=signals.freed_m2 + noise_m2)


def _best_dopplers(present: Bools, variance_m2ps2: Floats) -> Bools:
    """Both bands see the same motion and their errors are alike, so only the better is used."""
    variance_m2ps2 = np.where(present, variance_m2ps2, np.inf)
    least_m2ps2 = np.minimum(variance_m2ps2[:, 0], variance_m2ps2[:, 1])
    satellites = least_m2ps2.argsort(kind="stable")[:_MOST_DOPPLERS]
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


def whole_time_tag_offset(state: State) -> list[PseudoMeasurement]:
    """It is a whole number of milliseconds, which the phase soon determines."""
    at = states.TIME_TAG_OFFSET
    if not 1e-9 < state.covariance[at, at] < 0.1**2:
        return []
    return [PseudoMeasurement(np.r_[at], np.eye(1), state.mean[[at]].round(), np.array([1e-12]))]
