"""What the wheels tell the filter: that the antenna rests, and how it moved while no phase saw it.

Wheels lie, so each claim is provisional, as a repair is. A state sums the antenna's movement less
the wheels', and the claim is a measurement that this sum is zero. It conditions only the output and
the integer search, until it has stood its trial. Even then it may be a lie that no signal showed.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf import states
from akf_nav.estimation.akf.measurement_noise import Factors
from akf_nav.estimation.akf.output_model import DISPLACEMENT_ROWS, POSITION_ROWS
from akf_nav.estimation.kalman import Innovations, Moments, Rows, State, stacked, whitener
from akf_nav.estimation.measurements.preprocessing import WheelStep
from akf_nav.gnss.arrays import Floats, Ints

_XYZ = np.eye(3)


class Claim:
    def __init__(self, keys: Ints) -> None:
        self.keys = keys
        self.covariance_m2: Floats | None = None  # None while nothing is claimed.
        self.first_s = self.last_s = -math.inf
        self.reported_m = np.zeros(3)

    @property
    def is_open(self) -> bool:
        return self.covariance_m2 is not None

    def extend(self, state: State, movement_m: Floats, covariance_m2: Floats, gps_s: float) -> None:
        """By the latest step. The covariance is that of the whole claim."""
        if not self.is_open:
            state.resize(np.ones(len(state.keys), bool), self.keys)
            self.first_s, self.reported_m = gps_s, np.zeros(3)
        self.covariance_m2 = covariance_m2
        transition, elements = np.eye(len(state.mean)), state.index[self.keys]
        transition[elements, states.POSITION] = _XYZ
        transition[elements, states.LAST_POSITION] = -_XYZ
        state.transform(transition)
        state.shift(elements, -movement_m)
        self.last_s = gps_s

    def rows(self, state: State) -> Rows | None:
        if self.covariance_m2 is None:
            return None
        design = np.zeros((3, len(state.mean)))
        design[:, state.index[self.keys]] = whitener(self.covariance_m2)
        return Rows(design, -design.dot(state.mean), np.ones(3))

    def test(self, state: State, repairs: Rows | None, variance_factor: float) -> float:
        """Drops the claim if the signals contradict it. Returns by how far they do, or zero."""
        if not ((own := self.rows(state)) and (rows := stacked(repairs, own))):
            return 0.0
        misses = Innovations(state, rows).whitened[-3:]
        if misses.dot(misses) <= variance_factor * tuning.CLAIM_CHI_SQUARE:
            return 0.0
        miss_m = float(np.linalg.norm(state.mean[state.index[self.keys]]))
        self.drop(state)
        return miss_m

    def excess_m(self, state: State, gps_s: float) -> Floats | None:
        """How much further than claimed the antenna went in this epoch's step, if it is claimed.

        It is the growth of the whole sum, since the claim says nothing of a single step.
        """
        if gps_s != self.last_s or not (rows := self.rows(state)):
            return None
        before_m = self.reported_m
        self.reported_m = state.given(rows, state.index[self.keys]).mean
        return self.reported_m - before_m

    def confirm(self, state: State) -> None:
        if rows := self.rows(state):
            state.update(rows)
        self.drop(state)

    def drop(self, state: State) -> None:
        if self.is_open:
            state.resize(~np.isin(state.keys, self.keys), np.empty(0, int))
            self.covariance_m2 = None


class WheelClaims:
    def __init__(self) -> None:
        self.rest, self.bridge = Claim(states.REST_KEYS), Claim(states.BRIDGE_KEYS)
        self.unrest_s = -math.inf  # When the antenna last moved while the wheels rested.
        self.was_bridged = False
        self.earlier_m2: Floats | None = None  # Of the bridge, before its latest run of steps.

    def is_bridge_due(self, step: WheelStep | None, gps_s: float, is_carried: bool) -> bool:
        """Its trial lasts as long as a repair may come, or until the next break needs its place."""
        wait_s = tuning.REPAIR_TRIAL_S if step and not is_carried else tuning.REPAIR_WITHIN_S
        return self.bridge.is_open and gps_s - self.bridge.last_s > wait_s

    def extend(self, state: State, step: WheelStep | None, gps_s: float, is_carried: bool) -> None:
        """After the update. While the phase measures a movement, the wheels add nothing."""
        is_bridged = step is not None and not is_carried
        if gps_s - self.rest.first_s > tuning.REST_TRIAL_S:
            self.rest.confirm(state)

        may_rest = is_carried and not 0 <= gps_s - self.unrest_s < tuning.REST_TRIAL_S
        if step and step.is_resting and may_rest:
            self.rest.extend(state, step.movement_m, step.covariance_m2, gps_s)
        else:  # With late stamps, its last steps were no rest.
            self.rest.drop(state)
        if step and is_bridged:
            if not (self.bridge.is_open and self.was_bridged):
                self.earlier_m2 = self.bridge.covariance_m2
            covariance_m2 = _sum_of_alike(self.earlier_m2, step.run_m2)
            self.bridge.extend(state, step.movement_m, covariance_m2, gps_s)
        self.was_bridged = is_bridged

    def test_rest(self, state: State, gps_s: float, factors: Factors) -> bool:
        """Returns whether the antenna has moved after all."""
        if has_moved := bool(self.rest.test(state, None, factors.phase)):
            self.unrest_s = gps_s
        return has_moved

    def movement_m(self, state: State, step: WheelStep | None, gps_s: float) -> Floats | None:
        """That of a step which the wheels claim. Ask once an epoch."""
        for claim in self.rest, self.bridge:
            if step and (excess_m := claim.excess_m(state, gps_s)) is not None:
                return step.movement_m + excess_m
        return None


def doubt_of_bridge(unbridged: Moments, bridged: Moments) -> Floats:
    """What to add to the covariance, since the code cannot show a lie of a metre.

    It stands in the frame offset and the origin, where only an anchor can lessen it. Earlier doubt
    counts towards it, since the code would show lies that add up.
    """
    change = bridged.mean - unbridged.mean
    if_lied = unbridged.covariance - bridged.covariance + np.outer(change, change)
    lacking = tuning.LIE_PROBABILITY * if_lied - bridged.covariance
    doubt = np.zeros(lacking.shape)
    for elements, rows in (states.FRAME_OFFSET, POSITION_ROWS), (states.ORIGIN, DISPLACEMENT_ROWS):
        variances_m2, axes = np.linalg.eigh(rows @ lacking @ rows.T)
        doubt[elements, elements] = (axes * np.maximum(variances_m2, 0.0)) @ axes.T
    return doubt


def _sum_of_alike(first_m2: Floats | None, second_m2: Floats) -> Floats:
    """Bounds the covariance of a sum of two errors that may lie the same way."""
    if first_m2 is None:
        return second_m2
    ratio = math.sqrt(second_m2.trace() / first_m2.trace())
    return (1 + ratio) * (first_m2 + second_m2 / ratio)
