"""Tells input files apart by their content."""

from __future__ import annotations

import re
from contextlib import suppress
from enum import Enum
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.line_reader import HATANAKA_LABEL
from akf_nav.formats.files.source import Source, open_binary, strip_encoding
from akf_nav.rtcm import frames
from akf_nav.rtcm.ssr import why_unusable

_HEAD_BYTES = 4096
_UBX_SEARCH_BYTES = 16 << 20  # A log may hold NMEA alone until the receiver is configured.
_RTCM_SEARCH_BYTES = 1 << 17  # Over half a minute of any stream.
_BAG_MAGICS = (b"#ROSBAG", b"\x89MCAP", b"SQLite format 3", b"\x28\xb5\x2f\xfd", b"rosbag2_bag")
_ULOG_MAGIC = b"ULog\x01\x12\x35"
_SP3_START = re.compile(r"#[a-dA-D ][PVpv ]\d{4} ")


class Kind(str, Enum):
    UBX = "UBX log"
    BAG = "ROS bag"
    OBSERVATIONS = "RINEX observations"
    NAVIGATION = "RINEX navigation data"
    ORBITS = "SP3 orbits"
    CLOCKS = "RINEX clocks"
    ANTENNAS = "ANTEX antennas"
    CORRECTIONS = "RTCM 3 corrections"


RECEIVER_KINDS = (Kind.UBX, Kind.BAG)
_RINEX_KINDS = {"O": Kind.OBSERVATIONS, "C": Kind.CLOCKS} | dict.fromkeys("NGHELJ", Kind.NAVIGATION)


class UnknownKindError(InputError):
    """A readable file that is neither a recording nor a product."""


class NmeaOnlyError(InputError):
    """A receiver's log that may hold positions, but no measurements."""


def identify(path: Path) -> Kind:
    if path.is_dir() and _has_bag_files(path):
        return Kind.BAG
    with open_binary(path) as source:
        head = b""
        while len(head) < _HEAD_BYTES and (chunk := source.read()):
            head += chunk
        text = strip_encoding(head[:_HEAD_BYTES]).decode("latin-1")
        if kind := _text_kind(path, text):
            return kind
        if head.startswith(_BAG_MAGICS) and _has_bag_files(path):
            return Kind.BAG
        if head.startswith(_ULOG_MAGIC):  # Its records cut the receiver's frames apart.
            raise InputError(
                f"{path} is a PX4 ULog; extract the receiver's bytes with pyulog's "
                "ulog_extract_gps_dump, and give that file"
            )
        if _has_ubx_frame(head, source):
            return Kind.UBX
    if numbers := _rtcm_numbers(path):
        if cause := why_unusable(numbers):
            raise InputError(f"{path} is RTCM 3 with {cause}")
        return Kind.CORRECTIONS
    if source.damage:
        raise InputError(f"{path}: {source.damage}; copy it again")
    if not text.strip() and len(head) < _HEAD_BYTES:
        raise InputError(f"{path} is empty; check that the recording or the download worked")
    from akf_nav.formats.recording.other_protocols import NMEA_ONLY, describe_other_protocol

    if protocol := describe_other_protocol(head):
        raise (NmeaOnlyError if protocol == NMEA_ONLY else InputError)(f"{path} holds {protocol}")
    raise UnknownKindError(
        f"{path} is not a UBX log, ROS bag, RINEX, SP3, CLK, ANTEX or RTCM file; give one of those"
    )


def is_bag(path: Path) -> bool:
    with suppress(InputError):  # Whoever reads it as something else says what is wrong.
        return identify(path) is Kind.BAG
    return False


def bag_and_topic(path: Path) -> tuple[Path, str | None]:
    """Splits `BAG:TOPIC`. Any other path is returned whole."""
    bag, _, topic = str(path).rpartition(":")
    is_named = bag and topic and not path.exists() and is_bag(Path(bag))
    return (Path(bag), topic) if is_named else (path, None)


def has_corrections(path: Path, kind: Kind) -> bool:
    """A logger may have put them between the receiver's frames."""
    return kind is Kind.CORRECTIONS or (kind is Kind.UBX and not why_unusable(_rtcm_numbers(path)))


def _rtcm_numbers(path: Path) -> set[int]:
    """Of the messages at the file's start."""
    head = b""
    with open_binary(path) as source:
        while len(head) < _RTCM_SEARCH_BYTES and (chunk := source.read()):
            head += chunk
    return set(map(frames.message_number, frames.FrameReader().feed(head)))


def _text_kind(path: Path, text: str) -> Kind | None:
    first = next((line for line in text.splitlines() if line.strip()), "")
    if HATANAKA_LABEL in first:
        return Kind.OBSERVATIONS
    if "ANTEX VERSION" in first:
        return Kind.ANTENNAS
    if _SP3_START.match(first):
        return Kind.ORBITS
    if "RINEX VERSION" not in first:
        return None
    stated = first[20:40].strip()
    if kind := _RINEX_KINDS.get(stated[:1].upper()):
        return kind
    raise InputError(f"{path} is RINEX of type {stated!r}, which is not used; leave it out")


def _has_ubx_frame(head: bytes, source: Source) -> bool:
    from akf_nav.ublox.frames import FrameReader

    reader, chunk, searched = FrameReader(), head, 0
    while chunk and searched < _UBX_SEARCH_BYTES:
        if reader.feed(chunk):
            return True
        searched += len(chunk)
        chunk = source.read()
    return False


def _has_bag_files(path: Path) -> bool:
    from akf_nav.formats.bags.reader import is_bag as has_files

    return has_files(path)
