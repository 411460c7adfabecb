"""One storage file of a bag, opened with rosbags, or salvaged where that fails."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, suppress
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, TypesysError, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

from akf_nav.formats.bags.files import ZSTD_MAGIC, Storage, zstd
from akf_nav.formats.bags.salvage import Records, Salvage
from akf_nav.formats.bags.topics import Logged, Topic
from akf_nav.formats.messages.correction_messages import DEFINITION, DatedCorrections
from akf_nav.formats.messages.stamp_clock import LEAST_STEP_NS
from akf_nav.ublox.definitions import DEFINITIONS


@cache  # It takes 30 ms, and the writer needs it for every message.
def own_types() -> Typestore:
    """The drivers' message types, built from our own field lists."""
    types = get_typestore(Stores.ROS2_HUMBLE)
    for name, text in (DEFINITIONS | {DatedCorrections.TYPE: DEFINITION}).items():
        types.register(get_types_from_msg(text, name))
    return types


class StorageFile:
    """rosbags raises many kinds of exception on a damaged file, so the handlers are broad."""

    def __init__(self, staged: Path, storage: Storage, stack: ExitStack) -> None:
        self.fault: str | None = None
        self.unreadable = 0  # Messages
        self._is_ros1 = storage is Storage.ROS1
        self._salvage = salvage = Salvage(staged, storage)
        self._records: Callable[[Collection[Topic]], Records] = self._indexed_records
        try:
            self._reader: Any = (rosbag1.Reader if self._is_ros1 else rosbag2.Reader)(staged)
            stack.enter_context(self._reader)
            used = [connection for connection in self._reader.connections if connection.msgcount]
            self._definitions = {
                Topic(connection.topic, connection.msgtype): connection.msgdef.data
                for connection in used
            }
        except Exception:
            self._definitions = {topic: "" for topic, _, _ in salvage.records()}
            self._records = salvage.records
            self.fault = f"is cut short or damaged, and {salvage.skipped_bytes} bytes were skipped"

    @property
    def topics(self) -> Collection[Topic]:
        """Those that have messages."""
        return self._definitions.keys()

    def mind_clock_set_back(self, witness: Topic) -> None:
        """A bag is read by time, which shuffles it if its recorder's clock was set back.

        The order of writing is used only then, since a script may write topic after topic.
        """
        times_ns = (logged_ns for _, logged_ns, _ in self._salvage.records([witness]))
        if any(later < earlier - LEAST_STEP_NS for earlier, later in pairwise(times_ns)):
            self._records = self._salvage.records

    def messages(
        self, topics: Collection[Topic], convert: Callable[[Any], Any]
    ) -> Iterator[Logged]:
        parsers = {
            topic: _parser(topic.type, definition, self._is_ros1)
            for topic, definition in self._definitions.items()
            if topic in topics
        }
        for topic, logged_ns, data in self._records(parsers) if parsers else ():
            try:
                if not self._is_ros1 and data.startswith(ZSTD_MAGIC):  # CDR never starts with it.
                    data = zstd().decompress(data)
                message = convert(parsers[topic](data))
            except Exception:
                self.unreadable += 1
            else:
                yield message, logged_ns

    def _indexed_records(self, topics: Collection[Topic]) -> Records:
        connections = [
            connection
            for connection in self._reader.connections
            if (connection.topic, connection.msgtype) in topics
        ]
        left = sum(connection.msgcount for connection in connections)
        try:
            for connection, logged_ns, data in self._reader.messages(connections):
                left -= 1
                yield Topic(connection.topic, connection.msgtype), logged_ns, data
        except Exception:
            self.fault = f"is damaged, and its last {left} messages were skipped"


@cache  # The files of a split bag repeat their definitions, which are slow to parse.
def _parser(type_name: str, definition: str, is_ros1: bool) -> Callable[[bytes], object]:
    """Uses the definition in the bag, or ours if it has none, as in Humble."""
    types = own_types()
    with suppress(TypesysError, KeyError):
        stored = get_typestore(Stores.EMPTY)
        stored.register(get_types_from_msg(definition, type_name) if definition else {})
        stored.get_msgdef(type_name)  # Fails unless the definition is complete.
        types = stored
    return partial(types.deserialize_ros1 if is_ros1 else types.deserialize_cdr, typename=type_name)
