"""A receiver's messages as a ROS 2 bag that Humble and every later distribution can play."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import yaml
from rosbags.rosbag2 import StoragePlugin, Writer

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA, METADATA_KEY
from akf_nav.formats.bags.storage import own_types
from akf_nav.formats.messages.recorded_messages import Kept, RecordedMessage
from akf_nav.gnss.time import GPS_EPOCH_UNIX_S, tabulated_unix_s
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, UBLOX_MSGS, to_driver
from akf_nav.ublox.messages import Rawx

_HUMBLE_VERSION = 5
_SPACING_NS = 200_000  # Spreads out a burst of SFRBX, since a player queues only ten messages.
_JUMP_LIMITS_NS = (-10 * 10**9, 3600 * 10**9)  # A jump of time beyond these is left out.
_LAST_UNIX_S = 2**31  # ROS time ends here.
_MAX_UNDATED = 100_000


def write_bag(path: Path, messages: Iterable[RecordedMessage], storage: str) -> Counter[str]:
    """The folder appears only once it is whole. Returns how many messages each topic has."""
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists already; remove it or choose another output")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}; create it")
    if storage == "sqlite3" and set("?#%") & set(str(path.resolve())):
        raise InputError(f"cannot write {path}: SQLite misreads ?, # and % in a path; use another")
    with TemporaryDirectory(prefix=".", suffix=".part", dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        counts = _record(draft, messages, StoragePlugin[storage.upper()])
        _downgrade_metadata(draft / METADATA)
        draft.rename(path)
    return counts


def _record(path: Path, messages: Iterable[RecordedMessage], plugin: StoragePlugin) -> Counter[str]:
    types, names = own_types(), TYPE_NAMES[UBLOX_MSGS]
    counts: Counter[str] = Counter()
    connections = {}
    with Writer(path, version=8, storage_plugin=plugin) as writer:
        for stamp_ns, message in _stamped(iter(messages)):
            if isinstance(message, Kept):
                topic, name = f"/akf_nav/{message.TOPIC}", message.TYPE
                ros_message = message.to_ros(make)
            else:
                topic, name = f"/{TOPICS[UBLOX_MSGS][type(message)]}", names[type(message)]
                ros_message = to_driver(message, UBLOX_MSGS, make)
            if topic not in connections:
                connections[topic] = writer.add_connection(topic, name, typestore=types)
            writer.write(connections[topic], stamp_ns, types.serialize_cdr(ros_message, name))
            counts[topic] += 1
    return counts


def make(type_name: str, **fields: Any) -> Any:
    """Builds a rosbags object, for `to_driver`."""
    arrays = {key: np.array(value) for key, value in fields.items() if isinstance(value, array)}
    return own_types().types[type_name](**fields | arrays)


def _stamped(messages: Iterator[RecordedMessage]) -> Iterator[tuple[int, RecordedMessage]]:
    """Each RAWX at its UTC, so that the bag plays in real time. Stamps rise strictly, whatever
    the receiver's time does, because a bag is read in their order."""
    leading = []
    for message in islice(messages, _MAX_UNDATED):
        leading.append(message)
        if first_ns := _utc_ns(message):
            stamp_ns = first_ns - len(leading) * _SPACING_NS
            break
    else:
        stamp_ns = GPS_EPOCH_UNIX_S * 10**9
    shift_ns = 0
    for message in chain(leading, messages):
        stamp_ns += _SPACING_NS
        if utc_ns := _utc_ns(message):
            ahead_ns = utc_ns + shift_ns - stamp_ns
            if _JUMP_LIMITS_NS[0] < ahead_ns < _JUMP_LIMITS_NS[1]:
                stamp_ns += max(ahead_ns, 0)
            else:
                shift_ns -= ahead_ns
        yield stamp_ns, message


def _utc_ns(message: RecordedMessage) -> int | None:
    if not isinstance(message, Rawx) or (time := message.time) is None:
        return None
    unix_s = tabulated_unix_s(time.gps_s)
    return round(unix_s * 1e6) * 1000 if unix_s < _LAST_UNIX_S else None


def _downgrade_metadata(path: Path) -> None:
    """rosbags writes no version below 8, which only adds keys to Humble's."""
    metadata = yaml.safe_load(path.read_bytes())[METADATA_KEY]
    metadata["version"] = _HUMBLE_VERSION
    for key in "custom_data", "ros_distro":
        metadata.pop(key, None)
    for topic in metadata["topics_with_message_count"]:
        topic["topic_metadata"].pop("type_description_hash", None)
    path.write_text(yaml.safe_dump({METADATA_KEY: metadata}))
