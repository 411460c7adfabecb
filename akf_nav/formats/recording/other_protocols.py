"""Recognises receiver logs that cannot be read, so that the refusal can name them."""

from __future__ import annotations

import re

NMEA_ONLY = (
    "NMEA but no UBX, so positions but no raw measurements; "
    "have the receiver send UBX-RXM-RAWX and UBX-RXM-SFRBX"
)
_CONVERT = "convert it to RINEX, for example with RTKLIB's convbin"
_NMEA = re.compile(rb"\$(?:G[A-Z]{4}|BD[A-Z]{3}|PUBX),")
# Each is expected several times, since other binary data may hold it by chance.
_SYNC_WORDS = {
    "NovAtel's binary format": re.compile(rb"\xaa\x44\x12\x1c"),
    "Septentrio SBF": re.compile(rb"\$@...[\x0f\x2f\x4f\x6f\x17\x37].[\x00-\x1f]", re.DOTALL),
}
_FEWEST_SYNC_WORDS = 5


def describe_other_protocol(head: bytes) -> str | None:
    """What the start of a file without UBX holds, and the cure; None if it is unknown."""
    for name, sync_word in _SYNC_WORDS.items():
        if len(sync_word.findall(head)) >= _FEWEST_SYNC_WORDS:
            return f"{name}, which is not read; {_CONVERT}"
    if _NMEA.search(head.replace(b"\0", b"")):
        return NMEA_ONLY
    return None
