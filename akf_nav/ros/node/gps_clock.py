"""Reads the receiver's clock from the ROS clock, also while the receiver is silent."""

from __future__ import annotations

from akf_nav.estimation.solution import Reason, Solution
from akf_nav.estimation.tuning import Outage
from akf_nav.formats.messages.headers import LAST_NS
from akf_nav.formats.state.pose_file import PoseFile
from akf_nav.gnss.time import DAY_S

# Far from any date, and from the seconds that a receiver counts until it knows the date.
_MADE_UP_START_NS = 700 * DAY_S * 10**9
_SETTLING_NS = 10**9


class GpsClock:
    """Until the first epoch it runs on from a run that has just ended, or from a made-up start."""

    def __init__(self, last_run: PoseFile | None = None) -> None:
        self._last_run = last_run
        self._offset_ns: int | None = None
        self._changed_ns = -_SETTLING_NS

    def note_epoch(self, solution: Solution, ros_ns: int) -> None:
        """A receiver that does not know the date still counts seconds."""
        if solution.reason is not Reason.TIME_JUMP and 0 <= solution.time.gps_s < LAST_NS / 1e9:
            offset_ns = round(solution.time.gps_s * 1e6) * 1000 - ros_ns
            if self._offset_ns is not None and abs(offset_ns - self._offset_ns) > DAY_S * 10**9:
                self._changed_ns = ros_ns
            self._offset_ns = offset_ns

    def has_just_changed(self, ros_ns: int) -> bool:
        """Then the wheels' poses may still be on the clock before."""
        return 0 <= ros_ns - self._changed_ns < _SETTLING_NS

    def continued_run(self, ros_ns: int) -> PoseFile | None:
        """The last one, if it ended no longer ago than an outage may last."""
        if (run := self._last_run) and run.pose:
            stopped_s = ros_ns / 1e9 + run.clock_offset_us / 1e6 - run.pose.gps_s
            return run if 0 < stopped_s <= Outage.longest_s else None
        return None

    def gps_ns(self, ros_ns: int) -> int:
        if self._offset_ns is None:
            run = self.continued_run(ros_ns)
            self._offset_ns = run.clock_offset_us * 1000 if run else _MADE_UP_START_NS - ros_ns
        return ros_ns + self._offset_ns
