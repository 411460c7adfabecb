"""The player's simulated time: the UTC of the recording's epochs."""

from __future__ import annotations

from akf_nav.gnss.time import GPS_EPOCH_UNIX_S, tabulated_unix_s
from akf_nav.ros.node.pipeline import SEEK_S
from akf_nav.ublox.messages import Rawx

_LONGEST_PAUSE_S = 60.0  # A longer gap is skipped, such as that from week 0 to the real date.


class SimClock:
    def __init__(self) -> None:
        self.now_ns = GPS_EPOCH_UNIX_S * 10**9

    def advance(self, rawx: Rawx) -> float:
        """Moves to the epoch, unless it is a little late. Returns how long that should take."""
        if not rawx.has_time_of_week:
            return 0.0
        gps_s = rawx.time.gps_s if rawx.time else rawx.tow_s
        then_ns = round(tabulated_unix_s(gps_s) * 1e6) * 1000
        step_s = (then_ns - self.now_ns) / 1e9
        if not -SEEK_S <= step_s <= 0:
            self.now_ns = then_ns
        return step_s if 0 < step_s <= _LONGEST_PAUSE_S else 0.0
