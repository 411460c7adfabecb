"""A bag's Odometry as the wheels. The recorder's clock takes the place of the node's."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median_low
from typing import NamedTuple

from akf_nav.estimation.timeline import Tag, Timeline
from akf_nav.formats.bags.topics import Logged
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.imu_messages import Inclinometer, StampedImu
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.stamp_clock import LONGEST_LATENCY_NS
from akf_nav.formats.messages.wheel_dating import WheelDating
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.time import DAY_S, GpsTime, tabulated_unix_s
from akf_nav.ublox.messages import Rawx

_SILENT_BATCH = 200  # Poses, while no RAWX comes to end a batch.
_UTC_BATCH = 10


class WheelTopic(NamedTuple):
    name: str | None  # None for the bag's only Odometry.
    settings: NodeSettings
    frames: FrameTree  # It outlasts a bag, since only the first of several may have /tf_static.


class BagWheels:
    """One pass over one bag."""

    def __init__(self, topic: WheelTopic, warn: Warn) -> None:
        _, settings, frames = topic
        self._frames, self._imu = frames, Inclinometer(frames)
        self._dating = WheelDating(settings, frames, self._imu, self._warn_once)
        self._warn = warn
        self._warned: set[str] = set()

    def among_epochs(self, messages: Iterable[Logged]) -> Iterator[RecordedMessage]:
        """Dated by their place among the RAWX, so that no clock of the robot need be right.

        Each RAWX waits for the next pose, and counts as measured when it came. What that misses is
        constant, and the filter estimates it as the wheels' lag.
        """
        dating, timeline = self._dating, Timeline()
        held: list[RecordedMessage] = []
        epoch_ns = 0  # Of the last RAWX.
        to_gps_ns: int | None = None  # From the recorder's clock, by that RAWX.

        def released() -> Iterator[RecordedMessage]:
            if dating.waiting and to_gps_ns is not None:
                yield from filter(None, [dating.take(dating.waiting[-1][1] + to_gps_ns)])
            yield from held
            held.clear()

        for message, logged_ns in self._read(messages):
            if isinstance(message, StampedWheels):
                dating.add(message, logged_ns)
                if held and to_gps_ns is not None:
                    # It came between two epochs, even if the recorder's clock was just set.
                    next_ns = epoch_ns + round((timeline.interval_s or 1.0) * 1e9)
                    to_gps_ns = min(max(logged_ns + to_gps_ns, epoch_ns), next_ns) - logged_ns
                if held or len(dating.waiting) >= _SILENT_BATCH:
                    yield from released()
            elif isinstance(message, Rawx) and (time := _believed_time(message, timeline)):
                yield from released() if held else ()
                held.append(message)
                epoch_ns = round(time.gps_s * 1e6) * 1000
                to_gps_ns = epoch_ns - logged_ns
            elif held:
                held.append(message)
            else:
                yield message
        yield from released()

    def in_utc(self, messages: Iterable[Logged], near_s: float) -> Iterator[DatedWheels]:
        """For a bag of its own, whose stamps or else whose recorder must be of the day `near_s`."""
        dating, unix_s, poses = self._dating, tabulated_unix_s(near_s), self._read(messages)
        if not (head := list(islice(poses, _UTC_BATCH))):
            return
        has_utc_stamps, has_utc_recorder = (
            abs(at_ns / 1e9 - unix_s) < DAY_S for at_ns in (head[0][0].stamp_ns, head[0][1])
        )
        lead_ns = median_low(it.stamp_ns - at_ns for it, at_ns in head) if has_utc_stamps else 0
        if has_utc_recorder and abs(lead_ns) > LONGEST_LATENCY_NS:
            self._warn(
                f"the wheels' stamps are {lead_ns / 1e9:+.1f} s from their recorder's clock, and "
                "are taken for UTC; synchronise the clocks, or record the wheels with the receiver"
            )
        is_witness = has_utc_recorder or not has_utc_stamps  # The recorder, of a step in them.
        for batch in chain([head], iter(lambda: list(islice(poses, _UTC_BATCH)), [])):
            for wheels, logged_ns in batch:
                dating.add(wheels, logged_ns)
            newest_ns = logged_ns + lead_ns if is_witness else wheels.stamp_ns
            yield from filter(None, [dating.take(newest_ns, round(near_s - unix_s) * 10**9)])

    def _read(self, messages: Iterable[Logged]) -> Iterator[Logged]:
        """Takes in the Imu and the transforms, and passes the rest on."""
        for message, logged_ns in messages:
            if isinstance(message, StampedImu):
                self._imu.add(message, logged_ns)
            elif hasattr(message, "transforms"):
                self._frames.add(message)
            else:
                yield message, logged_ns

    def _warn_once(self, text: str) -> None:
        if (kind := re.sub(r"[-+\d]", "", text)) not in self._warned:
            self._warned.add(kind)
            self._warn(text)


def _believed_time(rawx: Rawx, timeline: Timeline) -> GpsTime | None:
    """A receiver that does not know the date still counts seconds."""
    if not rawx.has_time_of_week:
        return None
    time = rawx.time or GpsTime(0, rawx.tow_s)
    return time if timeline.judge(time) in (Tag.BELIEVED, Tag.UNDATED) else None
