"""Reads the receiver's clock from the ROS clock, also while the receiver is silent."""

from __future__ import annotations

from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.messages.headers import LAST_NS
from akf_nav.gnss.time import DAY_S

# Far from any date, and from the seconds that a receiver counts until it knows the date.
_MADE_UP_START_NS = 700 * DAY_S * 10**9


class GpsClock:
    def __init__(self, offset_ns: int | None = None) -> None:
        """Until the first epoch it runs on from the last run's offset, or from a made-up start."""
        self.offset_ns = offset_ns

    def note_epoch(self, solution: Solution, ros_ns: int) -> None:
        """A receiver that does not know the date still counts seconds."""
        if solution.reason is not Reason.TIME_JUMP and 0 <= solution.time.gps_s < LAST_NS / 1e9:
            self.offset_ns = round(solution.time.gps_s * 1e6) * 1000 - ros_ns

    def gps_ns(self, ros_ns: int) -> int:
        if self.offset_ns is None:
            self.offset_ns = _MADE_UP_START_NS - ros_ns
        return ros_ns + self.offset_ns
