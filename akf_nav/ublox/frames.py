"""UBX frames, picked out of a byte stream that may also carry NMEA, RTCM and text."""

from __future__ import annotations

from itertools import accumulate
from typing import NamedTuple

import numpy as np

SYNC = b"\xb5\x62"
MAX_PAYLOAD_BYTES = 8192  # The largest possible RAWX has 8176.
_HEAD_BYTES = 6  # Sync word, class, id and length.
_CHECKSUM_BYTES = 2
_SHORT_BYTES = 150  # Under this, calling numpy costs more than it saves.


class Frame(NamedTuple):
    message: bytes  # Class and id.
    payload: bytes

    def encode(self) -> bytes:
        body = self.message + len(self.payload).to_bytes(2, "little") + self.payload
        return SYNC + body + _checksum(body)


class FrameReader:
    """Returns each good frame as soon as its last byte is fed.

    The search continues inside an incomplete frame. A good frame found there shows that the
    earlier sync word was false, so a false length cannot hide or delay other frames.
    """

    def __init__(self) -> None:
        self.damaged_frames = 0  # Those with a wrong checksum or an impossible length.
        self._unread = b""

    @property
    def cut_bytes(self) -> int:
        """Those of the incomplete frame at the end of what has been fed."""
        return len(self._unread)

    def feed(self, chunk: bytes) -> list[Frame]:
        data = self._unread + chunk
        frames = []
        incomplete = None  # Where the first frame starts that more bytes could complete.
        at = 0
        while (start := data.find(SYNC, at)) >= 0:
            at = start + len(SYNC)
            length = int.from_bytes(data[start + 4 : start + _HEAD_BYTES], "little")
            end = start + _HEAD_BYTES + length + _CHECKSUM_BYTES
            possible = length <= MAX_PAYLOAD_BYTES
            if possible and end > len(data):
                incomplete = start if incomplete is None else incomplete
            elif possible and (frame := _checked(data[at:end])):
                frames.append(frame)
                self.damaged_frames += incomplete is not None
                at, incomplete = end, None
            elif incomplete is None:
                self.damaged_frames += 1
        if incomplete is None:  # The last byte may be half a sync word.
            incomplete = len(data) - data[at:].endswith(SYNC[:1])
        self._unread = data[incomplete:]
        return frames


def _checked(rest: bytes) -> Frame | None:
    body = rest[:-_CHECKSUM_BYTES]
    # There is no class 0, and a run of zeros after a sync word would pass the checksum.
    if body[0] == 0 or _checksum(body) != rest[-_CHECKSUM_BYTES:]:
        return None
    return Frame(body[:2], body[4:])


def _checksum(body: bytes) -> bytes:
    """The 8-bit Fletcher algorithm."""
    if len(body) < _SHORT_BYTES:
        return bytes((sum(body) & 0xFF, sum(accumulate(body)) & 0xFF))
    running = np.frombuffer(body, np.uint8).cumsum(dtype=np.uint8)
    return bytes((running[-1], running.sum(dtype=np.uint8)))
