"""The cycle slips that await their repair (Banville and Langley, NAVIGATION 57(4), 2010).

A slip is a state: a signal's ambiguity now, less its ambiguity before. No measurement sees it, but
it learns through its covariance with the ambiguity.

A set of integers is a table with a row for each: its combination of the slips, and then its value.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf.integer_search import decorrelated, without
from akf_nav.estimation.akf.repair_validation import Finding, FloatSlips, find_integers
from akf_nav.estimation.akf.states import SLIP_KEYS
from akf_nav.estimation.kalman import PseudoMeasurement, State
from akf_nav.gnss.arrays import Bools, Floats, Ints

_EXACT_CYCLES2 = 1e-6
_NO_SLOT = -1


class Tuning:
    short_arc_s = 3.0  # Slips closer together count as one, since the phase between is unsteady.


class Integers:
    """One set, which OpenSlips keeps in step with the slips as they come and go."""

    def __init__(self) -> None:
        self.table: Floats = np.empty((0, 1))

    def __len__(self) -> int:
        return len(self.table)

    def clear(self) -> int:
        """Returns how many there were."""
        count, self.table = len(self.table), self.table[:0]
        return count

    @property
    def slips(self) -> Bools:
        """Those that it involves."""
        involved: Bools = abs(self.table[:, :-1]).sum(0) > 0
        return involved


class OpenSlips:
    """Its arrays, and the columns of its sets, have an element for each."""

    def __init__(self) -> None:
        self.keys, self.slipped_s, self.wavelength_m = SLIP_KEYS[:0], np.empty(0), np.empty(0)
        self.slot: Ints = np.empty(0, int)  # Of the signal whose further slips add to it.
        self.unsearched = 0
        self._sets: list[Integers] = []
        self.basis = self.new_set()  # The last decorrelation, from which the next goes on.

    def new_set(self) -> Integers:
        self._sets.append(Integers())
        return self._sets[-1]

    def open(self, slots: Ints, wavelength_m: Floats, gps_s: float) -> Ints:
        """The keys of the states that take these signals' slips; -1 where there is no room."""
        self.slot[self.are_closed(gps_s)] = _NO_SLOT
        new = np.flatnonzero(~(slots[:, None] == self.slot).any(1))
        self._append(slots[new], wavelength_m[new])
        signal, taken = (slots[:, None] == self.slot).nonzero()
        self.slipped_s[taken], keys = gps_s, np.full(len(slots), -1)
        keys[signal] = self.keys[taken]
        # A slip that was set aside as a fraction may be whole again with this one.
        alone = np.eye(len(self.keys), len(self.keys) + 1)[taken[~self.basis.slips[taken]]]
        self.basis.table = np.concatenate([self.basis.table, alone])
        return keys

    def _append(self, slots: Ints, wavelength_m: Floats) -> None:
        """As many as there is room for."""
        is_free = np.ones(len(SLIP_KEYS), bool)
        is_free[self.keys - SLIP_KEYS[0]] = False
        count = len(keys := SLIP_KEYS[is_free][: len(slots)])
        self.keys = np.concatenate([self.keys, keys])
        self.slot = np.concatenate([self.slot, slots[:count]])
        self.wavelength_m = np.concatenate([self.wavelength_m, wavelength_m[:count]])
        self.slipped_s = np.concatenate([self.slipped_s, np.zeros(count)])
        self.unsearched += count
        for it in self._sets:
            parts = it.table[:, :-1], np.zeros((len(it), count)), it.table[:, -1:]
            it.table = np.concatenate(parts, 1)

    def are_closed(self, gps_s: float) -> Bools:
        """To further slips of their signals."""
        return self.slipped_s < gps_s - Tuning.short_arc_s

    def detach(self, slots: Ints) -> None:
        """For ambiguities that start afresh, perhaps on another wavelength."""
        self.slot[(self.slot[:, None] == slots).any(1)] = _NO_SLOT

    def floats(self, state: State, given: list[PseudoMeasurement], factor: float) -> FloatSlips:
        (mean_m, covariance_m2), per_m = state.given(given, self.keys), 1 / self.wavelength_m
        floats = FloatSlips.with_floor(mean_m * per_m, covariance_m2 * np.outer(per_m, per_m))
        return floats._replace(covariance=factor * floats.covariance)

    def search(self, floats: FloatSlips) -> Finding:
        if not len(self.basis):
            return Finding(self.basis.table, [])
        self.basis.table[:, :-1], factor = decorrelated(self.basis.table[:, :-1], floats.covariance)
        return find_integers(floats, self.basis.table[:, :-1], factor)

    def hold(self, integers: Integers, table: Floats) -> None:
        """No further slip may add to one that has a value."""
        integers.table = table
        self.slot[integers.slips] = _NO_SLOT

    def rows(self, integers: Integers) -> list[PseudoMeasurement]:
        if not len(table := integers.table):
            return []
        design, variance = table[:, :-1] / self.wavelength_m, np.full(len(table), _EXACT_CYCLES2)
        return [PseudoMeasurement(self.keys, design, table[:, -1], variance)]

    def commit(self, integers: Integers) -> list[PseudoMeasurement]:
        """Returns their rows, and forgets each slip that then follows from the others."""
        rows, table, settled = self.rows(integers), integers.table, np.zeros(len(self.keys), bool)
        integers.clear()
        while len(known := (abs(table[:, :-1]) == 1).any(0).nonzero()[0]):
            settled[oldest := known[self.slipped_s[known].argmin()]] = True
            table = without(table, oldest)
        self.forget(settled)
        return rows

    def forget(self, slips: Bools) -> None:
        if not np.count_nonzero(slips):
            return
        for it in self._sets:
            for slip in slips.nonzero()[0].tolist() if len(it) else []:
                it.table = without(it.table, slip)
            it.table = it.table[:, np.append(~slips, True)]
        self.keys, self.slot = self.keys[~slips], self.slot[~slips]
        self.slipped_s, self.wavelength_m = self.slipped_s[~slips], self.wavelength_m[~slips]
