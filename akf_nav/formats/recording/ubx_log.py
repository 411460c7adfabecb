"""A log of the receiver's byte stream."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from akf_nav.formats.files.source import Source, Warn, open_binary
from akf_nav.ublox.frames import Frame, FrameReader
from akf_nav.ublox.messages import MESSAGE_TYPES, UbxMessage, parse


def read_ubx(path: str | Path, warn: Warn) -> Iterator[UbxMessage]:
    """Every whole RAWX, SFRBX and NAV-PVT. At the end, one warning counts what was not whole."""
    return (item for item in read_messages_and_frames(path, warn) if not isinstance(item, Frame))


def read_messages_and_frames(path: str | Path, warn: Warn) -> Iterator[UbxMessage | Frame]:
    """As `read_ubx`, with the frames of all other messages in between."""
    reader = FrameReader()
    malformed = 0
    with open_binary(path) as source:
        for frame in _frames(source, reader):
            if message := parse(frame):
                yield message
            elif frame.message in MESSAGE_TYPES:
                malformed += 1
            else:
                yield frame
    faults = [source.damage] if source.damage else []
    if damaged := reader.damaged_frames + malformed:
        faults.append(f"skipped {damaged} damaged frame{'s' if damaged > 1 else ''}")
    if reader.cut_bytes:
        faults.append(f"skipped the last {reader.cut_bytes} bytes, a frame that is cut short")
    if faults:
        warn(f"{path}: {'; '.join(faults)}")


def read_frames(path: Path) -> Iterator[Frame]:
    """Every whole frame, of any message."""
    with open_binary(path) as source:
        yield from _frames(source, FrameReader())


def _frames(source: Source, reader: FrameReader) -> Iterator[Frame]:
    while chunk := source.read():
        yield from reader.feed(chunk)
