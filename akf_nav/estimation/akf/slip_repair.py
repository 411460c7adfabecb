"""Repairs cycle slips as integers (Banville and Langley, NAVIGATION 57(4), 2010).

A slip is a state: a signal's ambiguity now, less its ambiguity before. No measurement sees it, but
it learns through its covariance with the ambiguity. A repair measures it as whole cycles.

A repair is provisional at first. It then conditions only the output, so that taking it back costs
nothing. It enters the state once later epochs have confirmed it. A repair that only the wheels made
possible is no better than their claim, and stands or falls with it.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.integer_search import decorrelated, without
from akf_nav.estimation.akf.repair_validation import (
    FloatSlips,
    certain_part,
    find_integers,
    is_contradicted,
)
from akf_nav.estimation.akf.states import FRAME_OFFSET, ORIGIN, POSITION, SLIP_KEYS
from akf_nav.estimation.akf.wheel_model import Claim
from akf_nav.estimation.filter_interface import Repairs
from akf_nav.estimation.kalman import Innovations, Rows, State, add_to_diagonal
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

_SLIPS = len(SLIP_KEYS)
_KEPT_SLIPS = _SLIPS * 2 // 3  # The rest is room for the next epoch's.
_MANY_SLIPS = 16  # So many new ones are searched at once.
_EXACT_CYCLES2 = 1e-6
_EACH_SLIP = np.eye(_SLIPS)
_NO_INTEGERS = np.empty((0, _SLIPS + 1))


class SlipRepair:
    """A slip is known by its place in SLIP_KEYS, which is also its column in the tables."""

    def __init__(self) -> None:
        self.wavelength_m = np.ones(_SLIPS)
        self.slipped_s = np.full(_SLIPS, np.inf)  # Infinite where the place is free.
        self.signal_slot = np.full(_SLIPS, -1)  # Of the signal whose further slips add to it.
        self.basis = np.empty((0, _SLIPS))  # The last decorrelation, from which the next goes on.
        self.provisional = _NO_INTEGERS
        self.on_trial = _NO_INTEGERS  # What was provisional at `trial_s`.
        self.aided = _NO_INTEGERS  # Found with the wheels' claim.
        self.is_in_output = False
        self.trial_s = self.searched_s = -math.inf
        self.newest_s = -math.inf  # The last slip,
        self.broken_s = -math.inf  # and the last that left few phases locked.
        self.unsearched = 0

    def open(self, state: State, slots: Ints, wavelength_m: Floats, gps_s: float) -> Ints:
        """The states that take these signals' slips; -1 where there is no room."""
        slip_of_slot = np.full(2 * SATELLITE_SLOTS + 1, -1)
        slip_of_slot[self.signal_slot] = np.arange(_SLIPS)
        slips = slip_of_slot[slots]
        lacking = (slips < 0).nonzero()[0]
        new = np.isinf(self.slipped_s).nonzero()[0][: len(lacking)]
        if len(new):
            slips[given := lacking[: len(new)]] = new
            self.signal_slot[new], self.wavelength_m[new] = slots[given], wavelength_m[given]
            state.resize(np.ones(len(state.keys), bool), SLIP_KEYS[new])
        self.unsearched, self.newest_s = self.unsearched + len(new), gps_s
        self.slipped_s[taken := slips[slips >= 0]] = gps_s
        # A slip that was set aside as a fraction may be whole again with this one.
        self.basis = np.vstack([self.basis, _EACH_SLIP[taken[~self.basis[:, taken].any(0)]]])
        return np.where(slips >= 0, state.index[SLIP_KEYS[slips]], -1)

    def detach(self, slots: Ints) -> None:
        """For ambiguities that start afresh, perhaps on another wavelength."""
        self.signal_slot[(self.signal_slot[:, None] == slots).any(1)] = -1

    def provisional_rows(self, state: State) -> Rows | None:
        return self._rows(state, self.provisional) if self.is_in_output else None

    def aided_rows(self, state: State) -> Rows | None:
        return self._rows(state, self.aided) if len(self.aided) else None

    def step(
        self, state: State, gps_s: float, is_locked: bool, variance_factor: float, bridge: Claim
    ) -> Repairs:
        """After an epoch's update. `variance_factor` is the phase's.

        While enough phases stay locked, little depends on a repair, and the searches are rare.
        """
        self.signal_slot[self.slipped_s < gps_s - tuning.SHORT_ARC_S] = -1
        if not is_locked and self.newest_s == gps_s:
            self.broken_s = gps_s
        soonest_s, latest_s = tuning.REPAIR_EVERY_S
        wait_s = min(max(gps_s - self.broken_s, 0.0) / 4, latest_s)
        is_due = gps_s - self.searched_s >= max(wait_s, soonest_s) or self.unsearched >= _MANY_SLIPS
        if not (is_due and len(self._open())):
            return Repairs()
        repairs = self._search(state, variance_factor)
        if wheels := bridge.rows(state):  # Only now, since a search may resize the state.
            repairs = max(repairs, self._search_with(wheels, state, variance_factor), key=sum)
        self.searched_s, self.unsearched = gps_s, 0
        if repairs.taken_back and self.is_in_output:
            self.broken_s = gps_s

        is_crowded = len(self._open()) > _KEPT_SLIPS
        if gps_s - self.trial_s >= tuning.REPAIR_TRIAL_S or is_crowded or not len(self.on_trial):
            self.confirm(state, self.on_trial)
            self.on_trial, self.trial_s = self.provisional, gps_s
        self._give_up(state, gps_s)
        self.is_in_output = self._is_worth_output(state)
        return repairs

    def confirm(self, state: State, integers: Floats) -> None:
        """Applies them for good, and drops each slip that now follows from the others."""
        if not len(integers):
            return
        state.update(self._rows(state, integers))
        settled: list[int] = []
        while len(known := (abs(integers[:, :-1]) == 1).any(0).nonzero()[0]):
            settled.append(int(known[self.slipped_s[known].argmin()]))
            integers = without(integers, settled[-1])
        self._drop(state, settled)

    def end_aid(self, state: State, is_believed: bool) -> None:
        """As the trial of the wheels' claim ends."""
        if is_believed:
            self.confirm(state, self.aided)
        self.aided = _NO_INTEGERS

    def _open(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.slipped_s))

    def _give_up(self, state: State, gps_s: float) -> None:
        """Drops the slips that are fractions, too old, or in the way."""
        age_s, slips = gps_s - self.slipped_s, self._open()
        is_useless = ~self.basis.any(0) & (age_s > tuning.SHORT_ARC_S)
        is_locked = gps_s - self.broken_s > tuning.REPAIR_WITHIN_S  # Waiting would teach nothing.
        is_useless |= age_s > (tuning.REPAIR_TRIAL_S if is_locked else tuning.REPAIR_WITHIN_S)
        is_useless &= ~self.aided[:, :-1].any(0)
        is_useless[slips[age_s[slips].argsort()[_KEPT_SLIPS:]]] = True
        self._drop(state, (is_useless & ~self.provisional[:, :-1].any(0)).nonzero()[0].tolist())

    def _floats(self, state: State, variance_factor: float, given: Rows | None) -> FloatSlips:
        slips = self._open()
        elements, per_m = state.index[SLIP_KEYS[slips]], 1 / self.wavelength_m[slips]
        mean_m, covariance = state.given(given, elements)
        covariance = covariance * np.outer(per_m, per_m)
        add_to_diagonal(covariance, tuning.REPAIR_FLOOR_CYCLES**2)
        return FloatSlips(mean_m * per_m, variance_factor * covariance)

    def _search(self, state: State, variance_factor: float) -> Repairs:
        slips, floats = self._open(), self._floats(state, variance_factor, None)
        columns = np.append(slips, _SLIPS)
        found, held = _NO_INTEGERS[:, columns], len(self.provisional)
        if len(self.basis):
            self.basis[:, slips], factor = decorrelated(self.basis[:, slips], floats.covariance)
            found, fractions = find_integers(floats, self.basis[:, slips], factor)
            for slip in slips[fractions]:
                self.basis = without(self.basis, slip)

        if held and is_contradicted(floats, self.provisional[:, columns], found):
            self.provisional = self.on_trial = _NO_INTEGERS
            return Repairs(taken_back=held)
        if len(found) > held:
            self.provisional = _widened(found, columns)
            self.signal_slot[self.provisional[:, :-1].any(0)] = -1
        self.confirm(state, _widened(certain_part(floats, found), columns))
        return Repairs(made=max(len(found) - max(held, len(self.aided)), 0))

    def _search_with(self, wheels: Rows, state: State, variance_factor: float) -> Repairs:
        """The integers that were found without the wheels rule."""
        slips, floats = self._open(), self._floats(state, variance_factor, wheels)
        columns, held = np.append(slips, _SLIPS), len(self.aided)
        unaided, found = self.provisional[:, columns], _NO_INTEGERS[:, columns]
        if len(self.basis):
            found, _ = find_integers(floats, *decorrelated(self.basis[:, slips], floats.covariance))
        if held and any(
            is_contradicted(floats, self.aided[:, columns], it) for it in (unaided, found)
        ):
            self.aided = _NO_INTEGERS
            return Repairs(taken_back=held)
        if len(unaided) >= held:
            self.aided, held = _NO_INTEGERS, len(unaided)
        if len(found) <= held or is_contradicted(floats, found, unaided):
            return Repairs()
        self.aided = _widened(found, columns)
        self.signal_slot[self.aided[:, :-1].any(0)] = -1
        return Repairs(made=len(found) - held)

    def _is_worth_output(self, state: State) -> bool:
        if not len(self.provisional):
            return False
        repair = Innovations(state, self._rows(state, self.provisional))
        starts = [repair.cross[:, ORIGIN]]
        if state.covariance[FRAME_OFFSET].any():  # An anchor may be older than the odometry.
            starts.append(-repair.cross[:, FRAME_OFFSET])
        gain_roots = (repair.whiten.dot(repair.cross[:, POSITION] - start) for start in starts)
        return any(np.square(it).sum() > tuning.REPAIR_WORTH_M**2 for it in gain_roots)

    def _rows(self, state: State, integers: Floats) -> Rows:
        slips = self._open()
        design = np.zeros((len(integers), len(state.mean)))
        design[:, state.index[SLIP_KEYS[slips]]] = integers[:, slips] / self.wavelength_m[slips]
        innovation = integers[:, -1] - design.dot(state.mean)
        return Rows(design, innovation, np.full(len(integers), _EXACT_CYCLES2))

    def _drop(self, state: State, slips: list[int]) -> None:
        if not slips:
            return
        for slip in slips:
            self.basis = without(self.basis, slip)
            self.provisional = without(self.provisional, slip)
            self.on_trial = without(self.on_trial, slip)
            self.aided = without(self.aided, slip)
        self.slipped_s[slips], self.signal_slot[slips] = np.inf, -1
        staying = np.ones(len(state.keys), bool)
        staying[state.index[SLIP_KEYS[slips]]] = False
        state.resize(staying, np.empty(0, int))


def _widened(integers: Floats, columns: Ints) -> Floats:
    """From a column for each open slip to one for each place."""
    table = np.zeros((len(integers), _SLIPS + 1))
    table[:, columns] = integers
    return table
