"""Applies an epoch's rows, once it has screened out cycle slips and outliers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.observation_model import SignalRows
from akf_nav.estimation.kalman import UNKNOWN_M2, Innovations, State
from akf_nav.estimation.measurements.observations import CODE, PHASE
from akf_nav.estimation.screening import screen
from akf_nav.gnss.arrays import Bools, Floats, column_squares


class Fit(NamedTuple):
    """The tables are [CODE, PHASE or RATE, satellite, band]."""

    residuals: Floats  # After the update. NaN where there was no row.
    faulty: Bools  # A code or Doppler that lost weight, or a phase that got a new ambiguity.
    phase_w_test: Floats  # By satellite: its phases' joint innovation in sigmas, given the rest.


def robust_update(
    state: State, signals: SignalRows, correlation_m2: Floats, new_arc: Bools, suspect: Bools
) -> Fit:
    """`correlation_m2` is the part of each row's variance that stands for correlation in time.

    `new_arc` is by [satellite, band], and `suspect` by satellite.
    """
    rows, phase, satellite = signals.rows, signals.phase, signals.satellite
    _open_ambiguities(state, signals, new_arc[signals.used[PHASE]])
    innovations = Innovations(state, rows)
    limit = np.array(tuning.SCREENING_SIGMAS)[signals.kind]
    flagged, excess = screen(innovations.whiten, innovations.weighted, correlation_m2, limit)
    if np.count_nonzero(suspect):  # If none of its rows explains it, both phases have slipped.
        unexplained = suspect.copy()
        unexplained[satellite[: phase.stop][flagged[: phase.stop]]] = False
        flagged[phase] |= unexplained[satellite[phase]]

    # An outlier's weight falls with the square of its error.
    excess[phase] = 0.0
    extra = excess**2 * rows.variance / (rows.variance - correlation_m2)
    if np.count_nonzero(flagged[phase]):
        _open_ambiguities(state, signals, flagged[phase])
        innovations = Innovations(state, rows._replace(variance=rows.variance + extra))
    elif np.count_nonzero(flagged):
        innovations.widen(extra)
    state.correct(innovations)

    residuals, faulty = np.full(signals.used.shape, np.nan), np.zeros(signals.used.shape, bool)
    residuals[signals.used] = innovations.rows.variance * innovations.weighted
    faulty[signals.used] = flagged
    return Fit(residuals, faulty, _phase_w_test(innovations, signals))


def _open_ambiguities(state: State, signals: SignalRows, phases: Bools) -> None:
    """Give these phases new float ambiguities, which the update then determines.

    Each starts so that the phase agrees with its code. Otherwise their priors, wide as they are,
    would together pull the position towards the prediction.
    """
    if np.count_nonzero(phases):
        innovation_m, of_code_m = signals.rows.innovation, np.zeros(signals.used.shape[1:])
        of_code_m[signals.used[CODE]] = innovation_m[signals.code]
        change_m = phases * (innovation_m[signals.phase] - of_code_m[signals.used[PHASE]])
        state.shift(signals.ambiguities, change_m)
        state.add_noise(signals.ambiguities[phases], UNKNOWN_M2)
        innovation_m[signals.phase] -= change_m


def _phase_w_test(innovations: Innovations, signals: SignalRows) -> Floats:
    phase = signals.phase
    by_satellite = np.zeros((phase.stop - phase.start, signals.used.shape[1]))
    by_satellite[np.arange(len(by_satellite)), signals.satellite[phase]] = 1
    sigma = np.sqrt(column_squares(innovations.whiten[:, phase].dot(by_satellite)) + 1e-18)
    w_test: Floats = innovations.weighted[phase].dot(by_satellite) / sigma
    return w_test
