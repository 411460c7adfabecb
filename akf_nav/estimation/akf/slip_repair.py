"""Repairs cycle slips as integers (Banville and Langley, NAVIGATION 57(4), 2010).

A slip is a state: a signal's ambiguity now, less its ambiguity before. No measurement sees it, but
it learns through its covariance with the ambiguity. A repair is a provisional update that measures
it as whole cycles.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf.integer_search import decorrelated, without
from akf_nav.estimation.akf.provisional import Evidence
from akf_nav.estimation.akf.repair_validation import (
    FloatSlips,
    certain_part,
    find_integers,
    is_contradicted,
)
from akf_nav.estimation.akf.states import SLIP_KEYS
from akf_nav.estimation.filter_interface import Findings
from akf_nav.estimation.kalman import PseudoMeasurement, State
from akf_nav.estimation.tuning import Outage, Validation
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS

_SLIPS = len(SLIP_KEYS)
_KEPT_SLIPS = _SLIPS * 2 // 3  # The rest is room for the next epoch's.
_MANY_SLIPS = 16  # So many new ones are searched at once.
_EXACT_CYCLES2 = 1e-6
_EACH_SLIP = np.eye(_SLIPS)
_NO_INTEGERS = np.empty((0, _SLIPS + 1))


class Tuning:
    search_every_s = 0.9  # At most. The searches slow down as the last break recedes.
    short_arc_s = 3.0  # Slips closer together count as one, since the phase between is unsteady.


class SlipRepair:
    """A slip is known by its place in SLIP_KEYS, which is also its column in the tables."""

    fault_probability = 0.0

    def __init__(self) -> None:
        self.keys = SLIP_KEYS[:0]
        self.wavelength_m = np.ones(_SLIPS)
        self.slipped_s = np.full(_SLIPS, np.inf)  # Infinite where the place is free.
        self.signal_slot = np.full(_SLIPS, -1)  # Of the signal whose further slips add to it.
        self.basis = np.empty((0, _SLIPS))  # The last decorrelation, from which the next goes on.
        self.integers = _NO_INTEGERS  # Those that are believed.
        self.in_window = _NO_INTEGERS  # Those that were believed at `window_s`.
        self.proven = _NO_INTEGERS  # Those that are to be committed.
        self.aided = _NO_INTEGERS  # Found with dead reckoning.
        self.window_s = self.searched_s = -math.inf
        self.newest_s = -math.inf  # The last slip,
        self.broken_s = -math.inf  # and the last that left few phases locked.
        self.unsearched = 0

    def open(self, slots: Ints, wavelength_m: Floats, gps_s: float) -> Ints:
        """The keys of the states that take these signals' slips; -1 where there is no room."""
        slip_of_slot = np.full(2 * SATELLITE_SLOTS + 1, -1)
        slip_of_slot[self.signal_slot] = np.arange(_SLIPS)
        slips = slip_of_slot[slots]
        lacking = (slips < 0).nonzero()[0]
        new = np.isinf(self.slipped_s).nonzero()[0][: len(lacking)]
        slips[given := lacking[: len(new)]] = new
        self.signal_slot[new], self.wavelength_m[new] = slots[given], wavelength_m[given]
        self.unsearched, self.newest_s = self.unsearched + len(new), gps_s
        self.slipped_s[taken := slips[slips >= 0]] = gps_s
        self.keys = SLIP_KEYS[self.slipped_s < np.inf]
        # A slip that was set aside as a fraction may be whole again with this one.
        self.basis = np.vstack([self.basis, _EACH_SLIP[taken[~self.basis[:, taken].any(0)]]])
        return np.where(slips >= 0, SLIP_KEYS[slips], -1)

    def detach(self, slots: Ints) -> None:
        """For ambiguities that start afresh, perhaps on another wavelength."""
        self.signal_slot[(self.signal_slot[:, None] == slots).any(1)] = -1

    def rows(self) -> list[PseudoMeasurement]:
        """Without a recent break they would not move the position, and can wait."""
        return self._rows(self.integers) if self._follows_break(self.searched_s) else []

    def aided_rows(self) -> list[PseudoMeasurement]:
        return self._rows(self.aided)

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        rows, proven, self.proven = self._rows(self.proven), self.proven, _NO_INTEGERS
        self.settle(proven)
        return rows

    def process(self, evidence: Evidence) -> None:
        """Slips are constant."""

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        if not (len(self.keys) and self._is_search_due(evidence)):
            return None
        self.searched_s, self.unsearched = evidence.gps_s, 0
        slips, floats = self._open(), self._floats(state, given, evidence)
        found, held = _NO_INTEGERS, len(self.integers)
        if len(self.basis):
            self.basis[:, slips], factor = decorrelated(self.basis[:, slips], floats.covariance)
            found, fractions = find_integers(floats, self.basis[:, slips], factor)
            found = self._widened(found)
            for slip in slips[fractions]:
                self.basis = without(self.basis, slip)
        if held and is_contradicted(floats, *self._narrowed(self.integers, found)):
            self.integers = self.in_window = _NO_INTEGERS
            return Findings(taken_back=held)

        if len(found) > held:
            self.integers = found
        self.proven = self._widened(certain_part(floats, *self._narrowed(found)))
        is_over = evidence.gps_s - self.window_s >= Validation.window_s or len(slips) > _KEPT_SLIPS
        if is_over or not len(self.in_window):
            self.proven = max(self.proven, self.in_window, key=len)
            self.in_window, self.window_s = self.integers, evidence.gps_s
        self._hold(self.integers, self.proven)
        self._give_up(evidence.gps_s)
        return Findings(repaired=max(len(found) - max(held, len(self.aided)), 0))

    def search_aided(
        self, state: State, aid: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        """After `test`. The integers that were found without the aid rule."""
        if not (aid and self.searched_s == evidence.gps_s and len(self.basis)):
            return None
        floats, held = self._floats(state, aid, evidence), len(self.aided)
        basis, factor = decorrelated(self.basis[:, self._open()], floats.covariance)
        found, _ = find_integers(floats, basis, factor)
        aided, unaided = self._narrowed(self.aided, self.integers)
        if held and any(is_contradicted(floats, aided, it) for it in (unaided, found)):
            self.aided = _NO_INTEGERS
            return Findings(taken_back=held)
        if len(unaided) >= held:
            self.aided, held = _NO_INTEGERS, len(unaided)
        if len(found) <= held or is_contradicted(floats, found, unaided):
            return None
        self.aided = self._widened(found)
        self._hold(self.aided)
        return Findings(repaired=len(found) - held)

    def end_aid(self, is_committed: bool) -> None:
        if is_committed:
            self.settle(self.aided)
        self.aided = _NO_INTEGERS

    def settle(self, committed: Floats) -> None:
        """Forgets each slip that follows from the others, given these integers."""
        while len(committed) and len(known := (abs(committed[:, :-1]) == 1).any(0).nonzero()[0]):
            self._forget(oldest := int(known[self.slipped_s[known].argmin()]))
            committed = without(committed, oldest)

    def _is_search_due(self, evidence: Evidence) -> bool:
        """While enough phases stay locked, little depends on a repair, and searches are rare."""
        gps_s = evidence.gps_s
        self.signal_slot[self.slipped_s < gps_s - Tuning.short_arc_s] = -1
        if evidence.locked < Outage.fewest_locked and self.newest_s == gps_s:
            self.broken_s = gps_s
        wait_s = max(min((gps_s - self.broken_s) / 4, Validation.window_s), Tuning.search_every_s)
        return gps_s - self.searched_s >= wait_s or self.unsearched >= _MANY_SLIPS

    def _follows_break(self, gps_s: float) -> bool:
        return gps_s - self.broken_s <= Outage.repair_within_s

    def _give_up(self, gps_s: float) -> None:
        """Forgets the slips that are fractions, too old, or in the way."""
        age_s, slips = gps_s - self.slipped_s, self._open()
        is_useless = ~self.basis.any(0) & (age_s > Tuning.short_arc_s)
        # While enough phases stay locked, waiting teaches nothing.
        wait_s = Outage.repair_within_s if self._follows_break(gps_s) else Validation.window_s
        is_useless |= age_s > wait_s
        is_useless &= ~self.aided[:, :-1].any(0)
        is_useless[slips[age_s[slips].argsort()[_KEPT_SLIPS + len(self.proven) :]]] = True
        is_useless &= ~np.vstack([self.integers, self.proven])[:, :-1].any(0)
        for slip in is_useless.nonzero()[0].tolist():
            self._forget(slip)

    def _hold(self, *integers: Floats) -> None:
        """No further slip may add to one that has a value."""
        self.signal_slot[np.vstack(integers)[:, :-1].any(0)] = -1

    def _forget(self, slip: int) -> None:
        tables = self.basis, self.integers, self.in_window, self.proven, self.aided
        self.basis, self.integers, self.in_window, self.proven, self.aided = (
            without(it, slip) if len(it) else it for it in tables
        )
        self.slipped_s[slip], self.signal_slot[slip] = np.inf, -1
        self.keys = SLIP_KEYS[self.slipped_s < np.inf]

    def _open(self) -> Ints:
        places: Ints = self.keys - SLIP_KEYS[0]
        return places

    def _floats(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> FloatSlips:
        mean_m, covariance_m2 = state.given(given, self.keys)
        per_m = 1 / self.wavelength_m[self._open()]
        floats = FloatSlips.with_floor(mean_m * per_m, covariance_m2 * np.outer(per_m, per_m))
        return floats._replace(covariance=evidence.factors.phase * floats.covariance)

    def _rows(self, integers: Floats) -> list[PseudoMeasurement]:
        if not len(integers):
            return []
        slips, variance = self._open(), np.full(len(integers), _EXACT_CYCLES2)
        design = integers[:, slips] / self.wavelength_m[slips]
        return [PseudoMeasurement(self.keys, design, integers[:, -1], variance)]

    def _narrowed(self, *tables: Floats) -> list[Floats]:
        """To a column for each open slip, and that of the values."""
        return [it[:, np.append(self._open(), _SLIPS)] for it in tables]

    def _widened(self, integers: Floats) -> Floats:
        table = np.zeros((len(integers), _SLIPS + 1))
        table[:, np.append(self._open(), _SLIPS)] = integers
        return table
