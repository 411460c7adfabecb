"""RTCM 3 frames, picked out of a byte stream that may also carry other data."""

from __future__ import annotations

import re

from akf_nav.ublox.navigation.checks import crc24q

_START = re.compile(rb"\xd3(?=[\x00-\x03]|\Z)")  # The preamble, and six bits that are zero.
_HEAD_BYTES = _CRC_BYTES = 3


def encode(message: bytes) -> bytes:
    body = b"\xd3" + len(message).to_bytes(2, "big") + message
    return body + crc24q(int.from_bytes(body, "big")).to_bytes(_CRC_BYTES, "big")


def message_number(message: bytes) -> int:
    return int.from_bytes(message[:2], "big") >> 4


class FrameReader:
    """Returns the message in each good frame as soon as its last byte is fed.

    The search continues inside an incomplete frame, so a false length hides and delays nothing.
    """

    def __init__(self) -> None:
        self.damaged_frames = 0  # A run of bad bytes between two good frames counts once.
        self._unread = b""
        self._is_damaged = False

    @property
    def cut_bytes(self) -> int:
        """Those of the incomplete frame at the end of what has been fed."""
        return len(self._unread)

    def feed(self, chunk: bytes) -> list[bytes]:
        data = self._unread + chunk
        messages, at, incomplete = [], 0, len(data)
        while found := _START.search(data, at):
            start, at = found.span()
            length = int.from_bytes(data[at : start + _HEAD_BYTES], "big")
            end = start + _HEAD_BYTES + length + _CRC_BYTES
            if end > len(data):
                incomplete = min(incomplete, start)
            elif crc24q(int.from_bytes(data[start:end], "big")) == 0:
                if length:  # Casters send empty frames to keep the line open.
                    messages.append(data[start + _HEAD_BYTES : end - _CRC_BYTES])
                self.damaged_frames += incomplete < start and not self._is_damaged
                at, incomplete, self._is_damaged = end, len(data), False
            elif incomplete > start:
                self.damaged_frames += not self._is_damaged
                self._is_damaged = True
        self._unread = data[incomplete:]
        return messages
