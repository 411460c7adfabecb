"""Periodic work for a loop that wakes often anyway, where a timer would wake it once more."""

from __future__ import annotations

import time
from collections.abc import Callable


class Chore:
    """It goes by the steady clock, which ticks even when simulated time does not."""

    def __init__(self, period_s: float, work: Callable[[], object]) -> None:
        self._period_s, self._work = period_s, work
        self._due_s = time.monotonic() + period_s

    def do_if_due(self) -> bool:
        if (late_s := time.monotonic() - self._due_s) >= 0:
            self._due_s += (late_s // self._period_s + 1) * self._period_s
            self._work()
        return late_s >= 0
