"""Applies an epoch's rows, once it has screened out cycle slips and outliers."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.observation_model import SignalRows
from akf_nav.estimation.kalman import Innovations, State
from akf_nav.estimation.measurements.observations import PHASE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.screening import screen
from akf_nav.gnss.arrays import Bools, Floats, Ints, column_squares


class Fit(NamedTuple):
    """The tables are [CODE, PHASE or RATE, satellite, band]."""

    residuals: Floats  # After the update. NaN where there was no row.
    faulty: Bools  # A code or Doppler that lost weight, or a phase that got a new ambiguity.
    phase_w_test: Floats  # By satellite: its phases' joint innovation in sigmas, given the rest.


def robust_update(
    state: State,
    signals: SignalRows,
    correlation_m2: Floats,
    measured: Measurements,
    open_ambiguities: Callable[[Bools], None],
) -> Fit:
    """`correlation_m2` is the part of each row's variance that stands for correlation in time.

    `open_ambiguities` is given the phase rows that turn out to have slipped.
    """
    rows, phase, satellite = signals.rows, signals.phase, signals.satellite
    limit = np.array(tuning.SCREENING_SIGMAS)[signals.kind]
    innovations = Innovations(state, rows)
    flagged, excess = screen(innovations.whiten, innovations.weighted, correlation_m2, limit)
    if np.count_nonzero(measured.suspect):  # If none of its rows explains it, both phases slipped.
        unexplained = measured.suspect.copy()
        unexplained[satellite[: phase.stop][flagged[: phase.stop]]] = False
        flagged[phase] |= unexplained[satellite[phase]]

    slipped = flagged[phase].copy()
    if np.count_nonzero(slipped) or measured.is_gap:
        unbroken = ~measured.new_arc[signals.used[PHASE]]
        if _is_outvoted(satellite[phase], unbroken, slipped, measured.is_gap):
            slipped = unbroken
    if np.count_nonzero(slipped):  # The slips may have framed some codes, so screen those again.
        open_ambiguities(slipped)
        innovations = Innovations(state, rows)
        limit[phase] = np.inf
        flagged, excess = screen(innovations.whiten, innovations.weighted, correlation_m2, limit)
        flagged[phase] = slipped
    if np.count_nonzero(excess):  # An outlier's weight falls with the square of its error.
        innovations.widen(excess**2 * rows.variance / (rows.variance - correlation_m2))
    state.correct(innovations)

    residuals, faulty = np.full(signals.used.shape, np.nan), np.zeros(signals.used.shape, bool)
    residuals[signals.used] = innovations.rows.variance * innovations.weighted
    faulty[signals.used] = flagged
    return Fit(residuals, faulty, _phase_w_test(innovations, signals))


def _is_outvoted(satellite: Ints, unbroken: Bools, slipped: Bools, is_gap: bool) -> bool:
    """Whether the phases that passed may have done so by chance, since any four fit a position."""
    failed = set(satellite[unbroken & slipped].tolist())
    redundancy = len(set(satellite[unbroken].tolist()) - failed) - FEWEST_SATELLITES
    if is_gap and redundancy < 2:
        return True
    is_common = 3 * np.count_nonzero(unbroken & slipped) >= np.count_nonzero(unbroken)
    return bool(is_common) and len(failed) > max(redundancy, 1)


def _phase_w_test(innovations: Innovations, signals: SignalRows) -> Floats:
    phase = signals.phase
    by_satellite = np.zeros((phase.stop - phase.start, signals.used.shape[1]))
    by_satellite[np.arange(len(by_satellite)), signals.satellite[phase]] = 1
    sigma = np.sqrt(column_squares(innovations.whiten[:, phase].dot(by_satellite)) + 1e-18)
    w_test: Floats = innovations.weighted[phase].dot(by_satellite) / sigma
    return w_test
