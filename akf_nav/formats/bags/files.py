"""The storage files of a bag, told apart by content and made ready to open."""

from __future__ import annotations

import os
import re
import shutil
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from enum import Enum
from itertools import chain
from pathlib import Path
from types import ModuleType

import yaml

from akf_nav.formats.files.extras import require
from akf_nav.formats.files.source import open_binary

METADATA = "metadata.yaml"
METADATA_KEY = "rosbag2_bagfile_information"
ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
_CHUNK_BYTES = 1 << 16


class Storage(Enum):
    """Its first bytes, and the extension by which rosbags knows it."""

    SQLITE = b"SQLite format 3\0", ".db3"
    MCAP = b"\x89MCAP0\r\n", ".mcap"
    ROS1 = b"#ROSBAG V2.0\n", ".bag"

    def __init__(self, magic: bytes, extension: str) -> None:
        self.magic, self.extension = magic, extension


def zstd() -> ModuleType:
    name = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
    return require(name, "reading a compressed bag")


def storage_of(path: Path) -> Storage | None:
    if not path.is_file():
        return None
    head = next(_content(path), b"")
    return next((storage for storage in Storage if head.startswith(storage.magic)), None)


def storage_files(bag: Path) -> tuple[list[Path], list[str]]:
    """The files in recording order, and what is wrong with the bag's folder.

    `bag` is a folder, its metadata file, or one storage file.
    """
    if not bag.is_dir() and bag.name != METADATA:
        return [bag] if storage_of(bag) else [], []
    folder = bag if bag.is_dir() else bag.parent
    # Not by the metadata's list: the files may have been renamed, or unpacked, since.
    found = [path for path in folder.iterdir() if _is_part(path)]
    files = sorted(found, key=_split_order)
    listed = _listed_count(folder)
    if listed is None and any(storage_of(path) is not Storage.ROS1 for path in files):
        return files, [f"{METADATA} is missing or unreadable, as when the recorder dies"]
    if listed and listed > len(files):
        return files, [f"{listed - len(files)} of its {listed} files are missing or empty"]
    return files, []


def stage(path: Path, storage: Storage, scratch: Path) -> Path:
    """The file under a name that rosbags takes: a link, or a copy if it needs work."""
    staged = scratch.with_suffix(storage.extension)
    journals = [end for end in ("-wal", "-journal") if Path(f"{path}{end}").is_file()]
    if _head(path).startswith(storage.magic) and not journals and not _torn_bytes(path):
        staged.symlink_to(path.resolve())
        return staged
    with staged.open("wb") as copy:
        copy.writelines(_content(path))
    # SQLite would fill the rest of a torn page with zeros, and return them as measurements.
    os.truncate(staged, staged.stat().st_size - _torn_bytes(staged))
    for end in journals:
        shutil.copyfile(f"{path}{end}", f"{staged}{end}")
    if journals:  # The last messages of a recorder that died are there. SQLite folds them in.
        with suppress(sqlite3.Error), closing(sqlite3.connect(staged)) as database:
            database.execute("PRAGMA wal_checkpoint")
    return staged


def sqlite_sizes(path: Path) -> tuple[int, int]:
    """The bytes of a page and of the whole database, as its header states them."""
    head = _head(path)
    page_bytes = int.from_bytes(head[16:18], "big")
    page_bytes = page_bytes if page_bytes > 1 else 1 << 16
    return page_bytes, page_bytes * int.from_bytes(head[28:32], "big")


def _torn_bytes(path: Path) -> int:
    is_sqlite = _head(path).startswith(Storage.SQLITE.magic)
    return path.stat().st_size % sqlite_sizes(path)[0] if is_sqlite else 0


def _is_part(path: Path) -> bool:
    """Skips a compressed file whose original still exists: its compression was interrupted."""
    unfinished = path.suffix == ".zstd" and path.with_suffix("").exists()
    hidden = path.name.startswith(".")
    return not unfinished and not hidden and _could_be_storage(path) and bool(storage_of(path))


def _could_be_storage(path: Path) -> bool:
    magics = (ZSTD_MAGIC, b"\x1f\x8b", *(storage.magic for storage in Storage))
    return path.is_file() and _head(path).startswith(magics)


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _content(path: Path) -> Iterator[bytes]:
    """Unpacked, as far as it is whole."""
    with open_binary(path) as source:
        first = source.read()
        chunks = chain([first], iter(source.read, b""))
        yield from unzstd(chunks) if first.startswith(ZSTD_MAGIC) else chunks


def unzstd(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Decompresses a zstd stream, up to where it is cut short or damaged."""
    unpacker = zstd().ZstdDecompressor()
    with suppress(zstd().ZstdError):
        for chunk in chunks:
            while not unpacker.eof and (data := unpacker.decompress(chunk, _CHUNK_BYTES)):
                yield data
                chunk = b""  # It keeps what it has not unpacked yet.


def _listed_count(folder: Path) -> int | None:
    try:
        metadata = yaml.safe_load((folder / METADATA).read_bytes())
        return len(metadata[METADATA_KEY]["relative_file_paths"])
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        return None


def _split_order(path: Path) -> str:
    """Puts drive_9 before drive_10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), path.name)
