"""Turns UBX messages into epochs and navigation data for the Navigator."""

from __future__ import annotations

from collections import Counter, deque

from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.ssr import Corrections
from akf_nav.gnss.time import GpsTime, tabulated_leap_s
from akf_nav.ublox.measurements import to_epoch
from akf_nav.ublox.messages import MAX_SIGNALS, Rawx, Sfrbx, UbxMessage
from akf_nav.ublox.navigation.collector import Collector
from akf_nav.ublox.navigation.has import GNSS_AND_SIG_ID, HasDecoder
from akf_nav.ublox.navigation.parts import Skip, SkipError

_MAX_PENDING = 4000  # Subframes: two minutes of a receiver that tracks everything.


class Decoder:
    """Takes one receiver's messages in the order sent. It dates everything by RAWX alone."""

    def __init__(self) -> None:
        self.skipped: Counter[Skip] = Counter()
        self._collector, self._has = Collector(), HasDecoder()
        self._pending: deque[Sfrbx] = deque(maxlen=_MAX_PENDING)
        self._now_s: float | None = None
        self._leap_s: int | None = None

    def decode(self, message: UbxMessage) -> list[Epoch | BroadcastData | Corrections]:
        """An epoch for a RAWX, and navigation data as soon as it is complete and new.

        Subframes are queued while the date is unknown, and decoded before the first dated epoch.
        """
        epoch = self._epoch(message) if isinstance(message, Rawx) else None
        if isinstance(message, Sfrbx):
            self._pending.append(message)
        completed = self._navigation_data()
        return [*completed, epoch] if epoch else [*completed]

    def _epoch(self, rawx: Rawx) -> Epoch | None:
        if len(rawx.measurements) > MAX_SIGNALS:
            self.skipped[Skip.OVERSIZED] += 1
            return None
        if (time := rawx.time) is None:
            self.skipped[Skip.UNDATED] += 1
            self._now_s = None
            # Passed on, so that the user is told what the receiver is waiting for.
            return to_epoch(rawx, GpsTime(0, rawx.tow_s)) if rawx.has_time_of_week else None
        epoch = to_epoch(rawx, time)
        if unused := len(rawx.measurements) - len(epoch.signal):
            self.skipped[Skip.UNUSED_SIGNAL] += unused
        self._now_s, self._leap_s = time.gps_s, epoch.leap_s
        return epoch

    def _navigation_data(self) -> list[BroadcastData | Corrections]:
        completed: list[BroadcastData | Corrections] = []
        while self._pending and self._now_s is not None:
            leap_s = tabulated_leap_s(self._now_s) if self._leap_s is None else self._leap_s
            sfrbx = self._pending.popleft()
            try:
                if (sfrbx.gnss_id, sfrbx.sig_id) == GNSS_AND_SIG_ID:
                    completed.extend(self._has.add(sfrbx.words, self._now_s))
                else:
                    completed.extend(self._collector.add(sfrbx, self._now_s, leap_s))
            except SkipError as skip:
                self.skipped[skip.reason] += 1
        return completed
