"""Adds the wheel odometry that the user asks for to a recording."""

from __future__ import annotations

import math
import pickle
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.navigator import Input
from akf_nav.estimation.presets import why_no
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.timeline import Tag, Timeline
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.bags.reader import read_static_frames, read_wheel_bag
from akf_nav.formats.bags.wheel_topic import WheelTopic
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.wheel_dating import lever_arm_m
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.kinds import Kind, bag_and_topic, is_bag
from akf_nav.formats.recording.reader import Recording
from akf_nav.formats.run.anchor_sources import NONE
from akf_nav.formats.run.wheel_csv import read_wheels
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.time import checked_time

Wheels = str | Path | Iterable[WheelPose]

_LEAD_S = 0.7  # The longest lag, and the span of a rate.
# The filter holds all poses since the last epoch. These are the oldest that it is given.
_BEFORE_FIRST_S, _BEFORE_LATER_S = 5.0, 600.0


def with_wheels(
    items: Iterable[Input],
    recording: Recording,
    settings: Settings,
    node_settings: NodeSettings,
    wheels: Wheels,
) -> Iterable[Input]:
    """`wheels` is a CSV, BAG, BAG:TOPIC, TOPIC, poses, or NONE. They replace those a node kept."""
    recording.keeps_dated_wheels = False
    if isinstance(wheels, str) and wheels == NONE:
        return items
    if cause := why_no("takes no wheels", settings):
        raise InputError(cause)
    bags = [path for path, kind in recording.inventory.files.items() if kind is Kind.BAG]
    path, name = bag_and_topic(Path(wheels)) if isinstance(wheels, str | Path) else (None, None)
    bag = path if path and is_bag(path) else None
    if isinstance(wheels, str) and bags and path and not (bag or path.suffix or path.is_file()):
        bag, name = bags[0], wheels
    topic = WheelTopic(name, node_settings, FrameTree())
    if bag and any(map(bag.samefile, bags)):
        recording.wheels_topic = topic
        return items

    def poses(near_s: float) -> Iterator[WheelPose]:
        for other in bags:
            read_static_frames(other, recording.namespace, topic.frames)
        if bag:
            return read_wheel_bag(bag, recording.warn, recording.namespace, topic, near_s)
        given = (
            read_wheels(Path(wheels), recording.warn, near_s)
            if isinstance(wheels, str | Path)
            else wheels
        )
        arm_m = lever_arm_m(topic.frames, node_settings.frame_id)
        return (
            it._replace(antenna_offset_m=it.antenna_offset_m or arm_m) for it in _in_order(given)
        )

    return _merged(items, poses, recording, "record it in UTC" if bag else "give GPS time")


def _merged(
    items: Iterable[Input],
    read: Callable[[float], Iterator[WheelPose]],
    recording: Recording,
    cure: str,
) -> Iterator[Input]:
    """Each epoch comes after the first pose beyond it."""
    poses: Iterator[WheelPose] | None = None
    timeline = Timeline()  # One wrong time tag must not use up the poses.
    given_s, is_used = -math.inf, False
    for item in items:
        if isinstance(item, Epoch) and timeline.judge(item.time) is Tag.BELIEVED:
            gps_s = item.time.gps_s
            oldest_s = gps_s - (_BEFORE_LATER_S if poses else _BEFORE_FIRST_S)
            poses = poses or read(gps_s)
            while given_s < gps_s + _LEAD_S and (pose := next(poses, None)):
                given_s = _gps_s(pose)
                is_used |= abs(given_s - gps_s) < 60
                if given_s > oldest_s:
                    yield pose
        yield item
    if poses and not is_used:
        observed = recording.inventory.observed
        recording.warn(f"no pose of the wheels is of the recording ({observed}); {cure}")


def _in_order(poses: Iterable[WheelPose]) -> Iterator[WheelPose]:
    """Sorted in a temporary file, so that hours of them take no more memory than minutes."""
    rows = ((_gps_s(pose), at, pickle.dumps(pose)) for at, pose in enumerate(poses))
    try:
        with closing(sqlite3.connect("", check_same_thread=False)) as table:
            table.execute("CREATE TABLE poses (t, n, pose, PRIMARY KEY (t, n)) WITHOUT ROWID")
            table.executemany("INSERT INTO poses VALUES (?, ?, ?)", rows)
            for (pose,) in table.execute("SELECT pose FROM poses ORDER BY t, n"):
                yield pickle.loads(pose)
    except sqlite3.OperationalError as error:
        raise InputError(f"cannot sort the wheels: {error}; set TMPDIR to a larger disk") from None


def _gps_s(pose: WheelPose) -> float:
    return checked_time(pose.time, "a wheel pose").gps_s
