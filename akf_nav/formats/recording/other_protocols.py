"""Recognises receiver logs that cannot be read, so that the refusal can name them."""

from __future__ import annotations

import re

from akf_nav.ublox.navigation.checks import crc24q

NMEA_ONLY = (
    "NMEA but no UBX, so positions but no raw measurements; "
    "have the receiver send UBX-RXM-RAWX and UBX-RXM-SFRBX"
)
_CONVERT = "convert it to RINEX, for example with RTKLIB's convbin"
_NMEA = re.compile(rb"\$(?:G[A-Z]{4}|BD[A-Z]{3}|PUBX),")
_RTCM_START = re.compile(rb"\xd3(?=[\x00-\x03].)", re.DOTALL)
# Each is expected several times, since other binary data may hold it by chance.
_SYNC_WORDS = {
    "NovAtel's binary format": re.compile(rb"\xaa\x44\x12\x1c"),
    "Septentrio SBF": re.compile(rb"\$@...[\x0f\x2f\x4f\x6f\x17\x37].[\x00-\x1f]", re.DOTALL),
}
_FEWEST_SYNC_WORDS = 5


def describe_other_protocol(head: bytes) -> str | None:
    """What the start of a file without UBX holds, and the cure; None if it is unknown."""
    if any(_is_rtcm_frame(head, start.start()) for start in _RTCM_START.finditer(head)):
        return f"RTCM 3, which is not read; if it has the rover's own observations, {_CONVERT}"
    for name, sync_word in _SYNC_WORDS.items():
        if len(sync_word.findall(head)) >= _FEWEST_SYNC_WORDS:
            return f"{name}, which is not read; {_CONVERT}"
    if _NMEA.search(head.replace(b"\0", b"")):
        return NMEA_ONLY
    return None


def _is_rtcm_frame(data: bytes, start: int) -> bool:
    """A three-byte head with the length, the message, and a CRC-24Q."""
    size = 6 + int.from_bytes(data[start + 1 : start + 3], "big")
    frame = data[start : start + size]
    return len(frame) == size and crc24q(int.from_bytes(frame, "big")) == 0
