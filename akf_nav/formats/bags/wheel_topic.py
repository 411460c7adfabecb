"""Dates a bag's Odometry by its place among the RAWX, so its stamps may be on any clock."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from akf_nav.errors import InputError
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels, why_not_wheels
from akf_nav.gnss.time import WEEK_S
from akf_nav.ublox.messages import Rawx

_DRIFT = 2e-4  # How much faster the robot's clock may run than GPS time.
_LONGEST_DELAY_S = 2.0  # Beyond this, one of the two clocks has been set.


def with_dated_wheels(
    messages: Iterable[RecordedMessage | StampedWheels],
) -> Iterator[RecordedMessage]:
    """The pose that follows its epoch most promptly counts as taken at that epoch.

    What that misses is constant, and the filter estimates it as the wheels' lag.
    """
    offset_s, last_s = math.inf, 0.0  # The stamps less GPS time, and the epoch that last gave it.
    epoch_s: float | None = None  # Of a RAWX that no pose has followed yet.
    for message in messages:
        if not isinstance(message, StampedWheels):
            if isinstance(message, Rawx) and math.isfinite(message.tow_s):
                epoch_s = message.week * WEEK_S + message.tow_s
            yield message
            continue
        if cause := why_not_wheels(message.frame):
            raise InputError(cause)
        stamp_s = message.stamp_ns / 1e9
        if epoch_s is not None:
            offset_s += _DRIFT * abs(epoch_s - last_s)
            if not 0 <= stamp_s - epoch_s - offset_s <= _LONGEST_DELAY_S:
                offset_s = stamp_s - epoch_s
            last_s, epoch_s = epoch_s, None
        if math.isfinite(offset_s):
            yield DatedWheels((message._replace(stamp_ns=round((stamp_s - offset_s) * 1e9)),), 0)
