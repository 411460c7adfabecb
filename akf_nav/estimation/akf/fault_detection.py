"""Screens an epoch's rows for cycle slips and outliers, before they enter the state."""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf.observation_model import SignalRows
from akf_nav.estimation.kalman import Innovations
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.screening import Outliers, screen
from akf_nav.gnss.arrays import Bools, Floats, Ints, column_squares


class Tuning:
    """The limits of the w-test."""

    code_sigmas = 3.0
    phase_sigmas = 4.5
    doppler_sigmas = 3.5


def outliers(innovations: Innovations, signals: SignalRows, tests_phase: bool = True) -> Outliers:
    phase_sigmas = Tuning.phase_sigmas if tests_phase else np.inf
    limit = np.array([Tuning.code_sigmas, phase_sigmas, Tuning.doppler_sigmas])[signals.kind]
    return screen(innovations.whiten, innovations.weighted, signals.correlation_m2, limit)


def with_outliers(signals: SignalRows, found: Outliers) -> Floats:
    """R, raised so that an outlier's weight falls with the square of its error."""
    variance = signals.rows.variance
    return variance + found.excess**2 * variance / (variance - signals.correlation_m2)


def phase_w_test(innovations: Innovations, signals: SignalRows) -> Floats:
    """By satellite: its phases' joint innovation in sigmas, given the other rows."""
    phase = signals.phase
    by_satellite = signals.satellite[phase, None] == np.arange(signals.used.shape[1])
    sigma = np.sqrt(column_squares(innovations.whiten[:, phase].dot(by_satellite)) + 1e-18)
    w_test: Floats = innovations.weighted[phase].dot(by_satellite) / sigma
    return w_test


def cycle_slips(found: Outliers, signals: SignalRows, measured: Measurements) -> Bools:
    """By phase row: the slips that the receiver has not flagged."""
    phase, satellite = signals.phase, signals.satellite
    slipped = found.flagged[phase].copy()
    if np.count_nonzero(measured.suspect):  # If none of its rows explains it, both phases slipped.
        unexplained = measured.suspect.copy()
        unexplained[satellite[: phase.stop][found.flagged[: phase.stop]]] = False
        slipped |= unexplained[satellite[phase]]
    if not (np.count_nonzero(slipped) or measured.is_gap):
        return slipped
    unbroken = signals.freed_m2 == 0
    is_outvoted = _is_outvoted(satellite[phase], unbroken, slipped, measured.is_gap)
    return unbroken if is_outvoted else slipped


def _is_outvoted(satellite: Ints, unbroken: Bools, slipped: Bools, is_gap: bool) -> bool:
    """Whether the phases that passed may have done so by chance, since any four fit a position."""
    failed = set(satellite[unbroken & slipped].tolist())
    redundancy = len(set(satellite[unbroken].tolist()) - failed) - FEWEST_SATELLITES
    if is_gap and redundancy < 2:
        return True
    is_common = 3 * np.count_nonzero(unbroken & slipped) >= np.count_nonzero(unbroken)
    return bool(is_common) and len(failed) > max(redundancy, 1)
