"""Estimates the ROS time at which an epoch was measured, since the input has no header."""

from __future__ import annotations

import math

_DRIFT = 2e-4  # How much faster the computer's clock may run than GPS time.
_LONGEST_LAG_S = 10.0  # A longer lag is taken for a pause or a seek.


class HeaderStamper:
    """Takes the epoch that arrived most promptly as undelayed, and times the others from it."""

    def __init__(self) -> None:
        self.lag_s = 0.0  # Of the last epoch.
        self._offset_s = math.inf
        self._arrival_s = 0.0
        self._stamp_ns = 0

    def stamp_ns(self, gps_s: float | None, now_ns: int, arrival_s: float) -> int:
        """Never later than `now_ns`, and never before the last stamp unless `now_ns` is.

        `arrival_s` is the same instant as `now_ns`, on a monotonic clock.
        """
        self.lag_s = 0.0 if gps_s is None else self._lag_s(gps_s, arrival_s)
        earliest_ns = self._stamp_ns + 1 if now_ns >= self._stamp_ns else 1
        self._stamp_ns = min(max(now_ns - round(self.lag_s * 1e9), earliest_ns), now_ns)
        return self._stamp_ns

    def _lag_s(self, gps_s: float, arrival_s: float) -> float:
        self._offset_s += _DRIFT * max(arrival_s - self._arrival_s, 0.0)
        self._arrival_s = arrival_s
        if not 0 <= arrival_s - gps_s - self._offset_s <= _LONGEST_LAG_S:
            self._offset_s = arrival_s - gps_s
        return arrival_s - gps_s - self._offset_s
