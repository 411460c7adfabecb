"""Decides which time tags to believe, and how long a silence is a gap."""

from __future__ import annotations

import math
from collections import deque
from enum import Enum, auto
from statistics import median_low

from akf_nav.estimation.tuning import Outage
from akf_nav.gnss.time import WEEK_S, GpsTime

_SAME_EPOCH_S = 0.002
_LAST_WEEK = 10_000


class Tuning:
    gap_intervals = 2.5  # A gap is longer than this,
    shortest_gap_s = 2.0  # and than this.
    jump_s = 10.0  # A gap that is longer still, either way, counts once the next epoch confirms it.


class Tag(Enum):
    BELIEVED = auto()
    STALE = auto()  # Repeated, or a little late.
    JUMPED = auto()
    UNDATED = auto()


class Timeline:
    def __init__(self) -> None:
        self.time: GpsTime | None = None  # The latest that is believed.
        self.perhaps_later_s = 0.0  # How much later it may be by now, if the last tag was not.
        self.interval_s = 0.0  # Of the receiver's sampling. A few lost epochs do not change it.
        self.gap_s = Tuning.shortest_gap_s  # Any longer time without a measurement is a gap.
        self._steps_s: deque[float] = deque(maxlen=5)
        self._jumped_to: GpsTime | None = None
        self._before: GpsTime | None = None

    def judge(self, time: GpsTime) -> Tag:
        if not (0 < time.week < _LAST_WEEK and -1 <= time.tow_s <= WEEK_S + 1):
            # A receiver that has lost the date has restarted, and was silent for a while.
            self.perhaps_later_s = max(self.perhaps_later_s, Tuning.jump_s) + self.interval_s
            return Tag.UNDATED
        if self.time is None:
            return self._believe(time)
        step_s, jump_s = time.since(self.time), max(Tuning.jump_s, self.gap_s)
        if -jump_s <= step_s < _SAME_EPOCH_S:
            return Tag.STALE
        if 0 < step_s <= (jump_s if self._steps_s else math.inf):
            return self._believe(time, step_s)
        if self._jumped_to:
            further_s = time.since(self._jumped_to)
            if abs(further_s) < _SAME_EPOCH_S:
                return Tag.STALE
            if 0 < further_s <= Tuning.gap_intervals * abs(self._jumped_to.since(self.time)):
                self._steps_s.clear()  # The receiver may have changed its rate.
                return self._believe(time, further_s)
        self._jumped_to, self.perhaps_later_s = time, min(abs(step_s), Outage.longest_s)
        return Tag.JUMPED

    def disbelieve(self) -> None:
        """The latest epoch's own measurements show its tag to be wrong."""
        wrong, self.time = self.time, self._before
        if wrong and self.time:
            self.perhaps_later_s = max(wrong.since(self.time), self.interval_s)

    def _believe(self, time: GpsTime, *step_s: float) -> Tag:
        self._steps_s.extend(step_s)
        self.interval_s = median_low(self._steps_s or [0.0])
        self.gap_s = max(Tuning.gap_intervals * self.interval_s, Tuning.shortest_gap_s)
        self._before, self.time, self._jumped_to, self.perhaps_later_s = self.time, time, None, 0.0
        return Tag.BELIEVED
