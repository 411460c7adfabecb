"""Provisional updates: pseudo-measurements that may be wrong, and so must be easy to take back.

Their rows condition the output and not the state. Each is tested at every epoch of its validation
window, given those before it. It is withdrawn without a trace if it fails, and committed otherwise.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.akf.observation_model import Fit
from akf_nav.estimation.akf.output_model import DISPLACEMENT_ROWS, POSITION_ROWS
from akf_nav.estimation.filter_interface import Findings
from akf_nav.estimation.kalman import Moments, Process, PseudoMeasurement, State
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.gnss.arrays import Floats, Ints


class Evidence(NamedTuple):
    """What an epoch brings to a test, beside the state."""

    gps_s: float
    fit: Fit
    factors: Factors
    wheel_step: WheelStep | None


class ProvisionalUpdate(Protocol):
    @property
    def fault_probability(self) -> float:
        """That it is wrong and still passes its test."""

    @property
    def keys(self) -> Ints:
        """Of the states that it needs at present."""

    def rows(self) -> list[PseudoMeasurement]: ...

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        """Gives up the rows that have come through their window."""

    def process(self, evidence: Evidence) -> Process | None:
        """What the latest step does to its states."""

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        """Withdraws the rows that the evidence contradicts, and may propose new ones."""


class ProvisionalUpdates:
    def __init__(self, *updates: ProvisionalUpdate) -> None:
        """The most trusted comes first."""
        self.updates = updates
        self.estimate = Moments(np.empty(0), np.empty(0))  # Of PUBLISHED, given all their rows.
        self.inflation: Floats | None = None  # What the chance of a fault adds to its covariance.
        self.inflations_ended = 0

    def rows(self) -> list[PseudoMeasurement]:
        return _rows_of(self.updates)

    def validate(self, state: State, evidence: Evidence) -> Findings:
        findings, given = Findings(), list[PseudoMeasurement]()
        for update in self.updates:
            if rows := update.release(evidence):
                self.commit(state, rows, update.fault_probability)
            if process := update.process(evidence):
                state.propagate(process)
            if found := update.test(state, given, evidence):
                findings = findings.plus(found)
            given += update.rows()
        own = state.keys[state.keys >= states.FIRST_PROVISIONAL]
        if len(own) and len(own) > sum(len(it.keys) for it in self.updates):
            state.drop(np.setdiff1d(own, np.concatenate([it.keys for it in self.updates]), True))
        self.condition(state)
        return findings

    def condition(self, state: State) -> None:
        """Renews the estimate, after any change of the state."""
        rows = _rows_of(self.updates)
        self.estimate, self.inflation = state.given(rows, states.PUBLISHED), None
        if rows and (risk := max(it.fault_probability for it in self.updates if it.rows())):
            safe = [it for it in self.updates if not it.fault_probability]
            without = state.given(_rows_of(safe), states.PUBLISHED)
            self.inflation = _inflation(without, self.estimate, risk)

    def commit(self, state: State, rows: list[PseudoMeasurement], risk: float) -> None:
        state.constrain(*rows)
        if rows and risk and self.inflation is not None:
            # That of the epoch before, since the uncertainty of a new break would hide it.
            state.propagate(Process(states.PUBLISHED, noise=self.inflation))
            self.inflation, self.inflations_ended = None, self.inflations_ended + 1


def _rows_of(updates: Sequence[ProvisionalUpdate]) -> list[PseudoMeasurement]:
    return [rows for update in updates for rows in update.rows()]


def _inflation(without: Moments, given: Moments, fault_probability: float) -> Floats:
    """What the covariance lacks, if the rows may be wrong in a way that no test can show.

    It stands in the frame offset and the origin, where only an anchor can lessen it. Earlier
    inflation counts towards it, since the code would show faults that add up.
    """
    change = given.mean - without.mean
    if_wrong = without.covariance - given.covariance + np.outer(change, change)
    lacking = fault_probability * if_wrong - given.covariance
    inflation = np.zeros(lacking.shape)
    for elements, rows in (states.FRAME_OFFSET, POSITION_ROWS), (states.ORIGIN, DISPLACEMENT_ROWS):
        variances_m2, axes = np.linalg.eigh(rows @ lacking @ rows.T)
        inflation[elements, elements] = (axes * np.maximum(variances_m2, 0.0)) @ axes.T
    return inflation
