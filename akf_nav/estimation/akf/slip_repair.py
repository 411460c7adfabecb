"""Repairs cycle slips: two provisional updates that measure the open slips as whole cycles.

A wrong integer is worse than a float, so SlipRepair takes only those that pass every test.
TentativeRepair takes the likely ones too, and the covariance allows for their being wrong.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf.integer_search import without
from akf_nav.estimation.akf.open_slips import OpenSlips
from akf_nav.estimation.akf.provisional import Evidence
from akf_nav.estimation.akf.repair_validation import certain_part, is_contradicted
from akf_nav.estimation.akf.states import AMBIGUITY_KEYS, SLIP_KEYS
from akf_nav.estimation.akf.wheel_model import DeadReckoning
from akf_nav.estimation.filter_interface import Findings
from akf_nav.estimation.kalman import PseudoMeasurement, State
from akf_nav.estimation.measurements.observations import CODE, PHASE
from akf_nav.estimation.tuning import Outage, Validation
from akf_nav.gnss.arrays import Ints

_KEPT_SLIPS = len(SLIP_KEYS) * 2 // 3  # The rest is room for the next epoch's.
_MANY_SLIPS = 16  # So many new ones are searched at once.


class Tuning:
    search_every_s = 0.9  # At most. The searches slow down as the last break recedes.
    returned_share = 2 / 3  # With less of the phases back, few can check a candidate,
    waiting_factor = 2.0  # and the floats' variance counts so many times.
    tentative_factor = 0.4  # Likewise, for a tentative repair.


class SlipRepair:
    fault_probability = 0.0

    def __init__(self, slips: OpenSlips) -> None:
        self.slips = slips
        self.integers = slips.new_set()  # Those that are believed.
        self.in_window = slips.new_set()  # Those that were believed at `window_s`.
        self.proven = slips.new_set()  # Those that are to be committed.
        self.tentative = slips.new_set()
        self.window_s = self.searched_s = -math.inf
        self.broken_s = -math.inf  # The last slip that left few phases locked.

    @property
    def keys(self) -> Ints:
        return self.slips.keys

    @property
    def follows_break(self) -> bool:
        """Otherwise a repair would not move the position, and waiting for one teaches nothing."""
        return self.searched_s - self.broken_s <= Outage.repair_within_s

    def rows(self) -> list[PseudoMeasurement]:
        return self.slips.rows(self.integers) if self.follows_break else []

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        return self.slips.commit(self.proven) if len(self.proven) else []

    def process(self, evidence: Evidence) -> None:
        """Slips are constant."""

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        if not (len(self.keys) and self._is_search_due(evidence)):
            return None
        slips, held, gps_s = self.slips, len(self.integers), evidence.gps_s
        rejected = evidence.fit.faulty[CODE, np.isfinite(evidence.fit.residuals[PHASE])]
        if not held and np.count_nonzero(rejected) > Validation.disputed_share * len(rejected):
            return None  # Floats that are metres off would find a wrong fit.
        self.searched_s, slips.unsearched = gps_s, 0
        ambiguities = np.count_nonzero(state.index[AMBIGUITY_KEYS] >= 0)
        are_back = len(rejected) >= Tuning.returned_share * ambiguities
        factor = 1.0 if are_back else Tuning.waiting_factor
        floats = slips.floats(state, given, factor * evidence.factors.phase)
        found, fractions = slips.search(floats)
        for slip in fractions:
            slips.basis.table = without(slips.basis.table, slip)
        if held and is_contradicted(floats, self.integers.table, found):
            self.in_window.clear()
            return Findings(taken_back=self.integers.clear())

        if len(found) > held:
            slips.hold(self.integers, found)
        proven = certain_part(floats, found)
        is_over = gps_s - self.window_s >= Validation.window_s or len(self.keys) > _KEPT_SLIPS
        if is_over or not len(self.in_window):
            proven = max(proven, self.in_window.table, key=len)
            self.in_window.table, self.window_s = self.integers.table, gps_s
        slips.hold(self.proven, proven)
        self._give_up(gps_s)
        return Findings(repaired=max(len(found) - max(held, len(self.tentative)), 0))

    def _is_search_due(self, evidence: Evidence) -> bool:
        gps_s = evidence.gps_s
        if evidence.fit.locked < Outage.fewest_locked and self.slips.slipped_s.max() == gps_s:
            self.broken_s = gps_s
        wait_s = max(min((gps_s - self.broken_s) / 4, Validation.window_s), Tuning.search_every_s)
        return gps_s - self.searched_s >= wait_s or self.slips.unsearched >= _MANY_SLIPS

    def _give_up(self, gps_s: float) -> None:
        """Forgets the slips that are fractions, too old, or in the way."""
        age_s = gps_s - self.slips.slipped_s
        wait_s = Outage.repair_within_s if self.follows_break else Validation.window_s
        is_useless = np.where(self.slips.basis.slips, age_s > wait_s, self.slips.are_closed(gps_s))
        is_useless &= ~self.tentative.slips
        is_useless[age_s.argsort()[_KEPT_SLIPS + len(self.proven) :]] = True
        self.slips.forget(is_useless & ~(self.integers.slips | self.proven.slips))


class TentativeRepair:
    """With dead reckoning, its integers are no better than that, and stand or fall with it."""

    keys = SLIP_KEYS[:0]

    def __init__(self, repair: SlipRepair, dead_reckoning: DeadReckoning) -> None:
        self._repair, self._dead_reckoning = repair, dead_reckoning
        self._slips, self._integers = repair.slips, repair.tentative
        self._is_aided, self._found_s = False, -math.inf

    @property
    def fault_probability(self) -> float:
        """Without dead reckoning, it may move the position but not lessen its sigma."""
        return self._dead_reckoning.fault_probability if self._is_aided else 1.0

    def rows(self) -> list[PseudoMeasurement]:
        return self._slips.rows(self._integers)

    def release(self, evidence: Evidence) -> list[PseudoMeasurement]:
        is_over = evidence.gps_s - self._found_s > Outage.repair_within_s
        if self._is_aided:
            is_over = self._dead_reckoning.committed_s == evidence.gps_s
        return self._slips.commit(self._integers) if is_over and len(self._integers) else []

    def process(self, evidence: Evidence) -> None:
        """Slips are constant."""

    def test(
        self, state: State, given: list[PseudoMeasurement], evidence: Evidence
    ) -> Findings | None:
        """The integers that SlipRepair has found rule."""
        repair, own, aid = self._repair, self._integers, self._dead_reckoning.rows()
        sure = repair.integers.table
        if (self._is_aided and not aid) or len(sure) >= len(own):
            own.clear()
        is_due = repair.searched_s == evidence.gps_s and repair.follows_break
        if not (is_due and len(sure) < len(self._slips.basis)):
            return None
        floats = self._slips.floats(state, aid, evidence.factors.phase)
        factor = 1.0 if aid else Tuning.tentative_factor
        found, _ = self._slips.search(floats._replace(covariance=factor * floats.covariance))
        if len(own) and any(is_contradicted(floats, own.table, it) for it in (sure, found)):
            return Findings(taken_back=own.clear())
        held = max(len(own), len(sure))
        if len(found) <= held or is_contradicted(floats, found, sure):
            return None
        self._slips.hold(own, found)
        self._is_aided, self._found_s = bool(aid), evidence.gps_s
        return Findings(repaired=len(found) - held)
