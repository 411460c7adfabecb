"""Reads a storage file from its start, up to the first damage.

rosbags goes by a file's index, which is written last. So it refuses a file that is cut short.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Collection, Iterator
from contextlib import closing
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from rosbags.rosbag1.reader import Header, ReaderError, RecordType, decompressors

from akf_nav.formats.bags.files import Storage, sqlite_sizes, unzstd
from akf_nav.formats.bags.topics import Topic
from akf_nav.formats.files.extras import require

Records = Iterator[tuple[Topic, int, bytes]]  # With the time of logging, in nanoseconds.

_SCHEMA, _CHANNEL, _MESSAGE, _CHUNK, _DATA_END = 3, 4, 5, 6, 15  # MCAP's record types
_MESSAGE_HEAD_BYTES = 22
_CHUNK_HEAD_BYTES = 28
_DAMAGE = (
    sqlite3.Error,
    struct.error,
    ReaderError,
    KeyError,
    ValueError,
    RuntimeError,
    OSError,
    MemoryError,
)


class Salvage:
    def __init__(self, path: Path, storage: Storage) -> None:
        self._path, self._storage = path, storage
        self.skipped_bytes = 0  # Of the record in which the file ends, or of SQLite's lost pages.

    def records(self, only: Collection[Topic] | None = None) -> Records:
        """In the order in which they were written."""
        self.skipped_bytes = 0
        try:
            if self._storage is Storage.SQLITE:
                yield from self._sqlite(only)
                return
            with self._path.open("rb") as file:
                file.seek(len(self._storage.magic))
                is_mcap = self._storage is Storage.MCAP
                records = self._mcap(file, {}, {}) if is_mcap else self._ros1(file, {})
                yield from (it for it in records if only is None or it[0] in only)
        except _DAMAGE:
            return

    def _sqlite(self, only: Collection[Topic] | None) -> Records:
        self.skipped_bytes = max(sqlite_sizes(self._path)[1] - self._path.stat().st_size, 0)
        with closing(sqlite3.connect(f"{self._path.as_uri()}?immutable=1", uri=True)) as database:
            database.execute("PRAGMA writable_schema = ON")  # Or it refuses a short file outright.
            rows = database.execute("SELECT id, name, type FROM topics")
            topics = {key: Topic(str(name), str(kind)) for key, name, kind in rows}
            keys = [key for key, topic in topics.items() if only is None or topic in only]
            rows = database.execute(
                "SELECT topic_id, timestamp, data FROM messages "
                f"WHERE topic_id IN ({','.join('?' * len(keys))}) ORDER BY id",
                keys,
            )
            for key, logged_ns, data in rows:
                yield topics[key], logged_ns if isinstance(logged_ns, int) else 0, data

    def _mcap(self, file: BinaryIO, types: dict[int, str], topics: dict[int, Topic]) -> Records:
        while head := file.read(9):
            kind, size = struct.unpack("<BQ", head)
            body = BytesIO(data := self._read(file, size))
            if kind == _CHUNK:  # Even one that is cut short holds whole records.
                yield from self._mcap(_chunk_records(body), types, topics)
            elif kind == _DATA_END or len(data) < size:
                return
            elif kind == _SCHEMA:
                key = _read_uint(body, 2)
                types[key] = _read_string(body)
            elif kind == _CHANNEL:
                key, schema = _read_uint(body, 2), _read_uint(body, 2)
                topics[key] = Topic(_read_string(body), types.get(schema, ""))
            elif kind == _MESSAGE:
                key, _, logged_ns = struct.unpack_from("<HIQ", data)
                yield topics[key], logged_ns, data[_MESSAGE_HEAD_BYTES:]

    def _ros1(self, file: BinaryIO, topics: dict[int, Topic]) -> Records:
        while True:
            try:
                header = Header.read(file)
            except ReaderError:
                return
            kind, size = header.get_uint8("op"), _read_uint(file, 4)
            if kind == RecordType.CHUNK and header["compression"] == b"none":
                continue  # Its records follow, even if its size was never filled in.
            if len(data := self._read(file, size)) < size:
                return
            if kind == RecordType.CHUNK:
                chunk = decompressors[header.get_string("compression")](data)
                yield from self._ros1(BytesIO(chunk), topics)
            elif kind == RecordType.CONNECTION:
                name = Header.read(BytesIO(struct.pack("<I", size) + data)).get_string("type")
                topic = Topic(header.get_string("topic"), name.replace("/", "/msg/"))
                topics[header.get_uint32("conn")] = topic
            elif kind == RecordType.MSGDATA:
                yield topics[header.get_uint32("conn")], header.get_time("time"), data

    def _read(self, file: BinaryIO, size: int) -> bytes:
        """Limits the size to what is left, since a damaged size could exhaust the memory."""
        start = file.tell()
        left = file.seek(0, 2) - start
        file.seek(start)
        if size > left:
            self.skipped_bytes = left
        return file.read(min(size, left))


def _chunk_records(chunk: BytesIO) -> BytesIO:
    chunk.seek(_CHUNK_HEAD_BYTES)
    compression = _read_string(chunk)
    data = chunk.read()[8:]  # The data comes last, after its size.
    if compression == "zstd":
        data = b"".join(unzstd([data]))
    elif compression == "lz4":
        data = require("lz4.frame", "reading a bag").LZ4FrameDecompressor().decompress(data)
    return BytesIO(data)


def _read_uint(file: BinaryIO, size: int) -> int:
    return int.from_bytes(file.read(size), "little")


def _read_string(file: BinaryIO) -> str:
    return file.read(_read_uint(file, 4)).decode()
