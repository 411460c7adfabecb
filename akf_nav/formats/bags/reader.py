"""A receiver's messages from a ROS 2 or ROS 1 bag."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import chain, islice, product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from akf_nav.errors import InputError
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.formats.bags.files import METADATA, stage, storage_files, storage_of
from akf_nav.formats.bags.robot_topics import choose_static_frames, choose_wheels, is_static_frames
from akf_nav.formats.bags.topics import Logged, Topic, choose_topics
from akf_nav.formats.bags.wheel_topic import BagWheels, WheelTopic
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.imu_messages import StampedImu
from akf_nav.formats.messages.recorded_messages import RecordedMessage, from_ros
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.messages.wheel_messages import ODOMETRY, DatedWheels, StampedWheels
from akf_nav.ublox.frames import FrameReader
from akf_nav.ublox.messages import parse

_LATEST_STATE = 1000  # Messages


def is_bag(path: str | Path) -> bool:
    """True for a bag's folder, its metadata file, or any one of its storage files."""
    path = Path(path)
    return path.name == METADATA or (path / METADATA).is_file() or bool(storage_files(path)[0])


def read_bag(
    path: str | Path, warn: Warn, namespace: str | None = None, wheels: WheelTopic | None = None
) -> Iterator[RecordedMessage]:
    """Every whole message of one receiver. `wheels` replace those that a node kept."""
    bag = Path(path)

    def choose(topics: Collection[Topic]) -> set[Topic]:
        chosen = choose_topics(bag, topics, namespace)
        if not wheels:
            return chosen
        kept = {topic for topic in chosen if topic.type != DatedWheels.TYPE}
        return kept | choose_wheels(bag, topics, wheels.name, namespace)

    convert = _from_robot if wheels else _from_receiver
    logged = _unpacked(read_topics(bag, warn, choose, convert), path, warn)
    messages = BagWheels(wheels, warn).among_epochs(logged) if wheels else (it for it, _ in logged)
    yield from _state_first(messages)


def read_wheel_bag(
    bag: Path, warn: Warn, namespace: str | None, wheels: WheelTopic, near_s: float
) -> Iterator[WheelPose]:
    """The wheels of a bag beside the recording. `near_s` is a GPS time of that."""
    logged = read_topics(
        bag, warn, lambda topics: choose_wheels(bag, topics, wheels.name, namespace), _from_robot
    )
    for dated in BagWheels(wheels, warn).in_utc(logged, near_s):
        yield from dated.poses


def read_static_frames(bag: Path, namespace: str | None, frames: FrameTree) -> None:
    """Adds its /tf_static to `frames`. The pass for the measurements gives the warnings."""
    choose = partial(choose_static_frames, near=namespace)
    for message, _ in read_topics(bag, lambda _: None, choose, lambda it: it):
        frames.add(message)


def read_topics(
    path: Path,
    warn: Warn,
    choose: Callable[[Collection[Topic]], set[Topic]],
    convert: Callable[[Any], Any],
) -> Iterator[Logged]:
    """At the end, one warning says what was not whole."""
    require("rosbags", f"reading {path}")
    from akf_nav.formats.bags.storage import StorageFile

    paths, faults = storage_files(path)
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="akf_nav_")))
        files = {
            part.name: StorageFile(stage(part, storage, scratch / str(number)), storage, stack)
            for number, part in enumerate(paths)
            if (storage := storage_of(part))
        }
        topics = {topic for file in files.values() for topic in file.topics}
        if not topics and (faults or not files or any(file.fault for file in files.values())):
            raise InputError(f"{path} holds no whole message of a bag; copy or record it again")
        chosen, count = choose(topics), 0
        for odometry, file in product((it for it in chosen if it.type == ODOMETRY), files.values()):
            file.mind_clock_set_back(odometry)
        static = set(filter(is_static_frames, chosen))  # It holds before the recorder found it too.
        for part, file in product((static, chosen - static), files.values()):
            for message in file.messages(part, convert):
                count += 1
                yield message
    faults += [f"{name} {file.fault}" for name, file in files.items() if file.fault]
    unreadable = sum(file.unreadable for file in files.values())
    if faults or unreadable:
        faults.append(f"read {count} messages and skipped {unreadable} unreadable ones")
        warn(f"{path}: {'; '.join(faults)}")


def _from_receiver(msg: Any) -> RecordedMessage | bytes:
    return bytes(msg.data) if hasattr(msg, "layout") else from_ros(msg)


def _from_robot(msg: Any) -> Any:
    if hasattr(msg, "child_frame_id"):
        return StampedWheels.from_ros(msg)
    if hasattr(msg, "orientation"):
        return StampedImu.from_ros(msg)
    return msg if hasattr(msg, "transforms") else _from_receiver(msg)


def _unpacked(messages: Iterator[Logged], path: str | Path, warn: Warn) -> Iterator[Logged]:
    """Turns the pieces of a receiver's byte stream into its messages."""
    frames = FrameReader()
    for message, logged_ns in messages:
        if isinstance(message, bytes):
            yield from ((it, logged_ns) for it in map(parse, frames.feed(message)) if it)
        else:
            yield message, logged_ns
    if frames.damaged_frames:
        warn(f"{path}: skipped {frames.damaged_frames} damaged frames; the bag may lack messages")


def _state_first(messages: Iterator[RecordedMessage]) -> Iterator[RecordedMessage]:
    """The node had it before any measurement, but a recorder may find its topic later."""
    head = list(islice(messages, _LATEST_STATE))
    if states := [it for it in head if isinstance(it, StartingState)]:
        head.insert(0, head.pop(head.index(states[0])))
    return chain(head, messages)
