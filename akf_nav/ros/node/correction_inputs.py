"""~/corrections: RTCM 3 in chunks of any size. This only dates the frames of SSR."""

from __future__ import annotations

import time

from akf_nav.estimation.solution import Solution
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.node.correction_monitor import CorrectionMonitor
from akf_nav.ros.node.kept_input import Feed, KeptInput
from akf_nav.rtcm.frames import FrameReader, encode, message_number
from akf_nav.rtcm.ssr import MESSAGES

_MARGIN_NS = 5 * 10**8  # So that no epoch depends on the order in which a recorder saw the two.
_LAST_NS = 2**31 * 10**9  # That a stamp can hold.
_DEPTH = 5000  # All chunks between two beats, however small.


class CorrectionInputs:
    def __init__(self, node: Executable, monitor: CorrectionMonitor, feed: Feed) -> None:
        self._node, self._monitor = node, monitor
        self._frames = FrameReader()
        self._to_gps_ns: int | None = None  # From the ROS clock.
        self._dated = KeptInput(node, DatedCorrections, feed)
        self.inbox = Inbox(node, message_class(DatedCorrections.TYPE), "~/corrections", _DEPTH)

    def note_epoch(self, solution: Solution, ros_ns: int) -> None:
        if solution.utc_unix_s is not None:
            self._to_gps_ns = round(solution.time.gps_s * 1e6) * 1000 - ros_ns

    def take(self) -> None:
        if not (chunks := self.inbox.take()):
            return
        messages = self._frames.feed(b"".join(it.deserialized().message for it in chunks))
        numbers = list(map(message_number, messages))
        self._monitor.note_chunk(numbers, self._frames.damaged_frames, time.monotonic())
        frames = b"".join(encode(it) for it in messages if message_number(it) in MESSAGES)
        if frames and self._to_gps_ns is not None:
            usable_ns = self._node.now_ns() + self._to_gps_ns + _MARGIN_NS
            if 0 < usable_ns < _LAST_NS:
                self._dated.put(DatedCorrections(frames, usable_ns))
