"""Decides which time tags to believe. A jump counts only once the next epoch confirms it."""

from __future__ import annotations

import math
from enum import Enum, auto

from akf_nav.estimation import tuning
from akf_nav.gnss.time import WEEK_S, GpsTime

_SAME_EPOCH_S = 0.002
_LAST_WEEK = 10_000


class Tag(Enum):
    BELIEVED = auto()
    STALE = auto()  # Repeated, or a little late.
    JUMPED = auto()
    UNDATED = auto()


class Timeline:
    def __init__(self) -> None:
        self.time: GpsTime | None = None  # The latest that is believed.
        self.perhaps_later_s = 0.0  # How much later it may be by now, if the last tag was not.
        self._step_s: float | None = None
        self._jumped_to: GpsTime | None = None
        self._before: tuple[GpsTime | None, float | None] = None, None

    def judge(self, time: GpsTime) -> Tag:
        if not (0 < time.week < _LAST_WEEK and -1 <= time.tow_s <= WEEK_S + 1):
            # A receiver that has lost the date has restarted, and was silent for a while.
            self.perhaps_later_s = max(self.perhaps_later_s, tuning.LATE_S) + (self._step_s or 0.0)
            return Tag.UNDATED
        if self.time is None:
            return self._believe(time, None)
        step_s = time.since(self.time)
        late_s = max(tuning.LATE_S, tuning.GAP_STEPS * (self._step_s or 0.0))
        if -late_s <= step_s < _SAME_EPOCH_S:
            return Tag.STALE
        if 0 < step_s <= (late_s if self._step_s else math.inf):
            return self._believe(time, step_s)
        if self._jumped_to:
            further_s = time.since(self._jumped_to)
            if abs(further_s) < _SAME_EPOCH_S:
                return Tag.STALE
            if 0 < further_s <= tuning.GAP_STEPS * abs(self._jumped_to.since(self.time)):
                return self._believe(time, further_s)
        self._jumped_to, self.perhaps_later_s = time, min(abs(step_s), tuning.LONGEST_OUTAGE_S)
        return Tag.JUMPED

    def disbelieve(self) -> None:
        """The latest epoch's own measurements show its tag to be wrong."""
        wrong, (self.time, self._step_s) = self.time, self._before
        if wrong and self.time:
            self.perhaps_later_s = max(wrong.since(self.time), self._step_s or 0.0)

    def _believe(self, time: GpsTime, step_s: float | None) -> Tag:
        self._before = self.time, self._step_s
        self.time, self._step_s, self._jumped_to, self.perhaps_later_s = time, step_s, None, 0.0
        return Tag.BELIEVED
