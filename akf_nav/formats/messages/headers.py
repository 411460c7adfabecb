"""A message's header, in objects of rclpy or of rosbags."""

from __future__ import annotations

import struct
from typing import Any

from akf_nav.ublox.drivers import Make

LAST_NS = 2**31 * 10**9 - 1  # That a stamp can hold.


def stamp_ns(message: Any) -> int:
    stamp = message.header.stamp
    return int(stamp.sec) * 10**9 + int(stamp.nanosec)


def cdr_header(serialized: bytes, frames: int) -> tuple[int, list[str], int]:
    """Of little-endian CDR: the stamp, the frames that follow it, and where the numbers begin."""
    seconds, nanoseconds = struct.unpack_from("<iI", serialized, 4)
    at, names = 12, []
    for _ in range(frames):  # A string is its length, which counts a final zero, and its bytes.
        start = at + -at % 4 + 4
        at = start + int.from_bytes(serialized[start - 4 : start], "little")
        names.append(serialized[start : at - 1].decode())
    return seconds * 10**9 + nanoseconds, names, at + (4 - at) % 8  # Aligned from byte 4.


def make_time(make: Make, instant_ns: int) -> Any:
    seconds, nanoseconds = divmod(min(max(instant_ns, 0), LAST_NS), 10**9)
    return make("builtin_interfaces/msg/Time", sec=seconds, nanosec=nanoseconds)


def make_header(make: Make, instant_ns: int, frame: str = "") -> Any:
    return make("std_msgs/msg/Header", stamp=make_time(make, instant_ns), frame_id=frame)
