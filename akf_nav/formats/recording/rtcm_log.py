"""Logs of a correction stream, given out as the epochs reach the time of each message."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator
from itertools import count, islice
from pathlib import Path
from typing import TypeVar

from akf_nav.estimation.timeline import Tag, Timeline
from akf_nav.formats.files.source import Warn, open_binary
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.ssr import Corrections
from akf_nav.rtcm.frames import FrameReader, message_number
from akf_nav.rtcm.ssr import MESSAGES, SsrDecoder, epoch_s

_Item = TypeVar("_Item")

LATENCY_S = 5.0  # A live stream is this late, and a file must give no more.
_READ_AHEAD = 64  # Messages. So many with a wrong time do not hold up those behind them.


def with_corrections(
    items: Iterable[_Item], paths: Iterable[Path], warn: Warn
) -> Iterator[_Item | Corrections]:
    """At the end, one warning for each file counts what was not whole."""
    logs = [_Log(path) for path in sorted(paths)]
    timeline = Timeline()  # One wrong time tag must not use up a log.
    for item in items:
        if logs and isinstance(item, Epoch) and timeline.judge(item.time) is Tag.BELIEVED:
            for log in logs:
                yield from log.due(item.time.gps_s)
        yield item
    for log in logs:
        if faults := log.faults():
            warn(f"{log.path}: {'; '.join(faults)}")


class _Log:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._reader, self._decoder = FrameReader(), SsrDecoder()
        self._messages = zip(count(), self._read())
        self._ahead: list[tuple[float, int, bytes]] = []  # A heap, by time and then by order.
        self._end_faults: list[str] = []

    def due(self, gps_s: float) -> Iterator[Corrections]:
        while True:
            for order, message in islice(self._messages, _READ_AHEAD - len(self._ahead)):
                heapq.heappush(self._ahead, (epoch_s(message, gps_s) + LATENCY_S, order, message))
            if not self._ahead or self._ahead[0][0] > gps_s:
                return
            yield from self._decoder.decode(heapq.heappop(self._ahead)[2], gps_s)

    def faults(self) -> list[str]:
        damaged = self._reader.damaged_frames + self._decoder.malformed
        counted = f"skipped {damaged} damaged RTCM frame{'s' if damaged > 1 else ''}"
        return [counted] * bool(damaged) + self._end_faults

    def _read(self) -> Iterator[bytes]:
        with open_binary(self.path) as source:
            while chunk := source.read():
                yield from (it for it in self._reader.feed(chunk) if message_number(it) in MESSAGES)
        if source.damage:
            self._end_faults.append(source.damage)
        if cut := self._reader.cut_bytes:
            self._end_faults.append(f"skipped the last {cut} bytes, a frame that is cut short")
