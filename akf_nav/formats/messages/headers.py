"""A message's header, in objects of rclpy or of rosbags."""

from __future__ import annotations

from typing import Any

from akf_nav.ublox.drivers import Make

LAST_NS = 2**31 * 10**9 - 1  # That a stamp can hold.


def stamp_ns(message: Any) -> int:
    stamp = message.header.stamp
    return int(stamp.sec) * 10**9 + int(stamp.nanosec)


def make_time(make: Make, instant_ns: int) -> Any:
    seconds, nanoseconds = divmod(min(max(instant_ns, 0), LAST_NS), 10**9)
    return make("builtin_interfaces/msg/Time", sec=seconds, nanosec=nanoseconds)


def make_header(make: Make, instant_ns: int, frame: str = "") -> Any:
    return make("std_msgs/msg/Header", stamp=make_time(make, instant_ns), frame_id=frame)
