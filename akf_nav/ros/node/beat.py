"""When the node takes what has queued: just before each epoch is due.

That leaves only RAWX for the epoch itself, so the fix is not delayed. It also puts the wheels'
poses into a bag before the epoch that uses them. While the receiver is silent, the beat goes on.
"""

from __future__ import annotations

import math
from collections import deque
from statistics import median_low

MARGIN_NS = 20 * 10**6  # A recorder may swap two messages that are closer together.
_LEAD_NS = MARGIN_NS + 15 * 10**6  # A busy computer wakes the node late.
_LONGEST_NS = 300 * 10**6  # Slower epochs get several beats each.
_SHORTEST_NS = 20 * 10**6
_JITTER_NS = 5 * 10**6  # An epoch that moves the beat by less does not repeat it.
_OVERDUE_NS, _SHORTEST_SILENCE_NS = 150 * 10**6, 500 * 10**6
_STEPS_KEPT = 5


class Beat:
    """All instants are on the ROS clock."""

    def __init__(self) -> None:
        self._period_ns, self._phase_ns = _LONGEST_NS, 0
        self._interval_ns = self._last_ns = 0
        self._epoch_ns: int | None = None
        self._steps_ns: deque[int] = deque(maxlen=_STEPS_KEPT)

    def note_epoch(self, ros_ns: int) -> None:
        """`ros_ns` is when it would have arrived with the least delay."""
        if self._epoch_ns is not None:
            self._steps_ns.append(max(ros_ns - self._epoch_ns, _SHORTEST_NS))
            self._interval_ns = median_low(self._steps_ns)  # A lost epoch does not change it.
            self._period_ns = self._interval_ns // math.ceil(self._interval_ns / _LONGEST_NS)
        self._epoch_ns, self._phase_ns = ros_ns, ros_ns - _LEAD_NS

    def note_taken(self, now_ns: int) -> None:
        self._last_ns = now_ns

    @property
    def expects_epoch(self) -> bool:
        """From the last beat before an epoch until that comes."""
        return self._last_ns + _JITTER_NS >= self._phase_ns + self._interval_ns

    def is_silent(self, now_ns: int) -> bool:
        """Whether an epoch is overdue, or there has been none."""
        if self._epoch_ns is None:
            return True
        patience_ns = max((self._interval_ns or 10**9) + _OVERDUE_NS, _SHORTEST_SILENCE_NS)
        return now_ns - self._epoch_ns > patience_ns

    def wait_s(self, now_ns: int) -> float:
        """Zero if it is due, as it is when the clock has been set back."""
        after_ns = self._last_ns + _JITTER_NS
        due_ns = after_ns + (self._phase_ns - after_ns) % self._period_ns
        return (due_ns - now_ns) / 1e9 if self._last_ns <= now_ns < due_ns else 0.0
