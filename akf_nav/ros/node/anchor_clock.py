"""Turns an anchor's stamp into GPS time, by the stamps that the node gave its own fixes."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Reason, Solution
from akf_nav.gnss.time import WEEK_S

_SILENCE_NS = 5 * 10**9  # Plus the time between two epochs.
_AHEAD_NS = 2 * 10**9
_EPOCHS_KEPT = 100  # Several seconds at the highest rate.
_NOT_YET = (
    "not yet: no measurements are arriving to date the anchor by; try again once there is a fix"
)


class _StampedEpoch(NamedTuple):
    stamp_ns: int  # As published.
    gps_ns: int  # The true instant, without the receiver clock's offset.


class AnchorClock:
    def __init__(self) -> None:
        self._epochs: deque[_StampedEpoch] = deque(maxlen=_EPOCHS_KEPT)
        self._ros_ns = 0  # The latest epoch on the ROS clock. Its stamp may be in UTC instead.
        self._step_ns = 0

    def note_epoch(self, solution: Solution, stamp_ns: int, ros_ns: int) -> None:
        # With wheels, even a receiver without the date gives an anchor its place in their track.
        is_counting = solution.reason is Reason.NO_TIME and solution.wheels
        if solution.utc_unix_s is None and not (is_counting and 0 <= solution.time.gps_s < WEEK_S):
            return
        offset_s = solution.estimate.clock_offset_s if solution.estimate else 0.0
        gps_ns = solution.time.week * WEEK_S * 10**9 + round((solution.time.tow_s - offset_s) * 1e9)
        self._step_ns = max(gps_ns - self._epochs[-1].gps_ns, 0) if self._epochs else 0
        self._epochs.append(_StampedEpoch(stamp_ns, gps_ns))
        self._ros_ns = ros_ns

    def gps_ns(self, stamp_ns: int, now_ns: int) -> int:
        """A stamp of zero means now. Raises InputError if the stamp cannot be placed."""
        elapsed_ns = max(now_ns - self._ros_ns, 0)
        if not self._epochs or elapsed_ns > _SILENCE_NS + self._step_ns:
            raise InputError(_NOT_YET)
        latest = self._epochs[-1]
        if not stamp_ns:  # Now is before the next epoch, since that has not arrived.
            return latest.gps_ns + min(elapsed_ns, self._step_ns)
        nearest = min(reversed(self._epochs), key=lambda epoch: abs(stamp_ns - epoch.stamp_ns))
        gps_ns = nearest.gps_ns + stamp_ns - nearest.stamp_ns
        is_ahead = stamp_ns > latest.stamp_ns + elapsed_ns + _AHEAD_NS
        if is_ahead or stamp_ns < self._epochs[0].stamp_ns - _SILENCE_NS:
            when = "future" if is_ahead else "distant past"
            raise InputError(
                f"an anchor is refused, since its stamp lies in the {when}; "
                "stamp it on the clock of ~/fix, or with zero for now"
            )
        return gps_ns
