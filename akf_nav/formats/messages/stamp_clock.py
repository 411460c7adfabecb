"""Dates a stream's stamps, which may be on another clock, or on one that is set."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

LONGEST_LATENCY_NS = 450 * 10**6  # The filter estimates a shorter one.
LEAST_STEP_NS = 80 * 10**6  # A smaller one cannot be told from jitter.
_RECENT_NS = 5 * 10**9  # No queue holds messages up for half as long.
_INTERVALS_KEPT, _DELAYS_KEPT = 15, 50
_FEWEST_DELAYS = 3  # One late message does not show another clock.


class StampClock:
    """The stamps keep their spacing, and the usual delay places them on the arrivals' clock.

    A clock that is set breaks the stamps' rhythm and changes the delay. Lost messages do only the
    first, and late ones only the second.
    """

    def __init__(self) -> None:
        self.offset_ns = 0  # To add to a stamp. Zero while both clocks are the same.
        self.step_ns = 0  # Of the stamps' clock, within the last batch.
        self._last_ns: int | None = None
        self._intervals_ns: deque[int] = deque(maxlen=_INTERVALS_KEPT)
        self._delays_ns: deque[tuple[int, int]] = deque(maxlen=_DELAYS_KEPT)  # Each by its arrival.
        self._latency_ns = 0  # The part of the delay that is not the clocks'.
        self._was_set = False

    @property
    def is_another(self) -> bool:
        return abs(self.offset_ns) > LEAST_STEP_NS and len(self._delays_ns) >= _FEWEST_DELAYS

    def dated_ns(self, stamps_ns: Sequence[int], arrived_ns: int) -> list[int | None]:
        """Of a batch whose last message arrived then. None for a stamp that fits neither side."""
        last_ns, old_offset_ns = self._last_ns, self.offset_ns
        breaks_ns = self._breaks_ns(stamps_ns)
        self._note_delay(arrived_ns, arrived_ns - stamps_ns[-1], sum(breaks_ns.values()))
        if last_ns is not None and not self.step_ns:
            earliest_ns, latest_ns = last_ns - LEAST_STEP_NS, stamps_ns[-1] + LEAST_STEP_NS
            return [
                it + self.offset_ns if earliest_ns < it < latest_ns else None for it in stamps_ns
            ]
        old_end = 0 if last_ns is None else min(breaks_ns)
        new_start = max(breaks_ns, default=0)
        return [
            *(it + old_offset_ns for it in stamps_ns[:old_end]),
            *[None] * (new_start - old_end),
            *(it + self.offset_ns for it in stamps_ns[new_start:]),
        ]

    def _breaks_ns(self, stamps_ns: Sequence[int]) -> dict[int, int]:
        """By its index, how much later than its rhythm each stamp is that breaks it."""
        intervals_ns = [b - a for a, b in pairwise([self._last_ns or stamps_ns[0], *stamps_ns])]
        self._last_ns = stamps_ns[-1]
        self._intervals_ns.extend(it for it in intervals_ns if it > 0)
        usual_ns = median_low(self._intervals_ns or [0])
        return {
            at: it - usual_ns
            for at, it in enumerate(intervals_ns)
            if it and abs(it - usual_ns) > LEAST_STEP_NS
        }

    def _note_delay(self, arrived_ns: int, delay_ns: int, break_ns: int) -> None:
        early_ns = self.offset_ns + self._latency_ns - delay_ns if self._delays_ns else 0
        is_step = early_ns * break_ns > 0 and min(abs(early_ns), abs(break_ns)) > LEAST_STEP_NS
        self.step_ns = early_ns if is_step else 0
        if is_step:
            self._delays_ns.clear()
        usual_ns = self._usual_delay_ns(arrived_ns, delay_ns)
        is_set_back = abs(usual_ns - self._latency_ns) < LEAST_STEP_NS
        self._was_set = (self._was_set or is_step) and not is_set_back
        if self._was_set or abs(usual_ns) > LONGEST_LATENCY_NS:
            self.offset_ns = usual_ns - self._latency_ns
        else:  # The least, so that the end of a congestion is no step.
            self.offset_ns, self._latency_ns = 0, min(self._latency_ns or usual_ns, usual_ns)

    def _usual_delay_ns(self, arrived_ns: int, delay_ns: int) -> int:
        """A change that lasts is followed too, as when it is the arrivals' clock that is set."""
        delays_ns = self._delays_ns
        delays_ns.append((arrived_ns, delay_ns))
        recent_ns = [it for at_ns, it in delays_ns if abs(arrived_ns - at_ns) < _RECENT_NS]
        if abs(median_low(recent_ns) - median_low(it for _, it in delays_ns)) > LEAST_STEP_NS:
            while len(delays_ns) > len(recent_ns):
                delays_ns.popleft()
        return median_low(it for _, it in delays_ns)
