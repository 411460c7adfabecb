"""A receiver's messages from a ROS 2 or ROS 1 bag."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA, stage, storage_files, storage_of
from akf_nav.formats.bags.topics import Topic, choose_odometry, choose_topics
from akf_nav.formats.bags.wheel_topic import with_dated_wheels
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.recorded_messages import RecordedMessage, from_ros
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.messages.wheel_messages import DatedWheels, StampedWheels
from akf_nav.ublox.frames import FrameReader
from akf_nav.ublox.messages import parse

_LATEST_STATE = 1000  # Messages


def is_bag(path: str | Path) -> bool:
    """True for a bag's folder, its metadata file, or any one of its storage files."""
    path = Path(path)
    return path.name == METADATA or (path / METADATA).is_file() or bool(storage_files(path)[0])


def read_bag(
    path: str | Path, warn: Warn, namespace: str | None = None, wheels_topic: str | None = None
) -> Iterator[RecordedMessage]:
    """Every whole message of one receiver."""

    def choose(topics: Collection[Topic]) -> set[Topic]:
        chosen = choose_topics(Path(path), topics, namespace)
        if not wheels_topic:
            return chosen
        kept = {topic for topic in chosen if topic.type != DatedWheels.TYPE}
        return kept | {choose_odometry(Path(path), topics, wheels_topic)}

    messages = _unpacked(read_topics(Path(path), warn, choose, _from_bag), path, warn)
    yield from _state_first(with_dated_wheels(messages))


def read_topics(
    path: Path,
    warn: Warn,
    choose: Callable[[Collection[Topic]], set[Topic]],
    convert: Callable[[Any], Any],
) -> Iterator[Any]:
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
        for message in (it for file in files.values() for it in file.messages(chosen, convert)):
            count += 1
            yield message
    faults += [f"{name} {file.fault}" for name, file in files.items() if file.fault]
    unreadable = sum(file.unreadable for file in files.values())
    if faults or unreadable:
        faults.append(f"read {count} messages and skipped {unreadable} unreadable ones")
        warn(f"{path}: {'; '.join(faults)}")


def _from_bag(msg: Any) -> RecordedMessage | StampedWheels | bytes:
    if hasattr(msg, "layout"):
        return bytes(msg.data)
    return StampedWheels.from_ros(msg) if hasattr(msg, "child_frame_id") else from_ros(msg)


def _unpacked(messages: Iterator[Any], path: str | Path, warn: Warn) -> Iterator[Any]:
    """Turns the pieces of a receiver's byte stream into its messages."""
    frames = FrameReader()
    for message in messages:
        if isinstance(message, bytes):
            yield from filter(None, map(parse, frames.feed(message)))
        else:
            yield message
    if frames.damaged_frames:
        warn(f"{path}: skipped {frames.damaged_frames} damaged frames; the bag may lack messages")


def _state_first(messages: Iterator[RecordedMessage]) -> Iterator[RecordedMessage]:
    """The node had it before any measurement, but a recorder may find its topic later."""
    head = list(islice(messages, _LATEST_STATE))
    if states := [it for it in head if isinstance(it, StartingState)]:
        head.insert(0, head.pop(head.index(states[0])))
    return chain(head, messages)
