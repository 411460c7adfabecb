"""The one place that opens an input file, and undoes its compression and its text encoding."""

from __future__ import annotations

import codecs
import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from io import BufferedIOBase, BufferedReader
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from akf_nav.errors import InputError
from akf_nav.formats.files.extras import require

Warn = Callable[[str], None]

LONGEST_LINE = 16_384  # Characters. RINEX allows 16 for each observation type.
_CHUNK_BYTES = 1 << 16
_LONGEST_DOCUMENT = 1 << 20
_COMPRESSION_LAYERS = 2  # A browser may gzip what was compressed already.
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh9": "bzip2", b"\xfd7zX": "xz", b"7z\xbc\xaf": "7z"}
_ODD_LINE_END = re.compile(r"\r+\n|\r")

_open_files: dict[Path, BufferedReader] = {}


class Source:
    """A file's content. If it is damaged, `read` ends early and `damage` says why."""

    def __init__(self, path: Path, stream: BufferedIOBase) -> None:
        self.path = path
        self.stream = stream
        self.damage: str | None = None

    def read(self, size: int = _CHUNK_BYTES) -> bytes:
        """Up to `size` bytes; empty only at the end."""
        try:
            return self.stream.read1(size)
        except (EOFError, OSError, zlib.error):
            self.damage = "the compressed data is cut short or damaged"
            return b""


@contextmanager
def open_binary(path: str | Path) -> Iterator[Source]:
    """The bytes of a plain, gzip or .Z file, told apart by content."""
    path = Path(path)
    with ExitStack() as stack:
        stream: BufferedReader | gzip.GzipFile
        stream = _open_files[path] = stack.enter_context(_open(path))
        stack.callback(_open_files.pop, path, None)
        source = Source(path, stream)
        for _ in range(_COMPRESSION_LAYERS):
            try:
                magic = stream.peek(4)[:4]
            except (EOFError, OSError, zlib.error):
                raise InputError(f"{path}: the gzip data is damaged; copy it again") from None
            if magic.startswith(b"\x1f\x8b"):
                stream = gzip.GzipFile(fileobj=stream, mode="rb")
            elif magic.startswith(b"\x1f\x9d"):
                stream = stack.enter_context(_uncompressed(source, stream))
            elif magic in _ARCHIVES:
                raise InputError(f"{path} is a {_ARCHIVES[magic]} archive; unpack it first")
        source.stream = stream
        yield source


def bytes_read(path: Path) -> int | None:
    """How far into the file on disk its reader is; None if it is not open."""
    return _open_files[path].tell() if path in _open_files else None


def read_text(path: str | Path) -> str:
    """The whole of a short document, such as a parameter file."""
    text = ""
    with open_binary(path) as source:
        for block in text_blocks(source):
            text += block
            if len(text) > _LONGEST_DOCUMENT:
                raise InputError(
                    f"{path} is over {_LONGEST_DOCUMENT} bytes long; is it the right file?"
                )
    return as_unicode(text)


def as_unicode(text: str) -> str:
    """What `text_blocks` gave, read as UTF-8, or failing that as Windows's Latin-1."""
    try:
        return text.encode("latin-1").decode()
    except UnicodeDecodeError:
        return text.encode("latin-1").decode("cp1252", "replace")


def text_blocks(source: Source) -> Iterator[str]:
    """Runs of whole lines, each ending in a line feed, and then whatever follows the last.

    Each byte becomes one character, so that multi-byte comments do not shift the columns.
    """
    rest = ""
    for chunk in _utf8_chunks(source):
        # A power cut leaves zeros, and DOS left Ctrl-Z.
        text = rest + chunk.replace(b"\0", b"").replace(b"\x1a", b"").decode("latin-1")
        end = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
        block, rest = text[:end], text[end:]
        check_line_length(source.path, len(rest))
        yield _ODD_LINE_END.sub("\n", block) if "\r" in block else block
    yield _ODD_LINE_END.sub("\n", rest)


def check_line_length(path: Path, length: int) -> None:
    if length > LONGEST_LINE:
        raise InputError(
            f"{path} has a line of over {LONGEST_LINE} characters; is it the right file?"
        )


def strip_encoding(head: bytes) -> bytes:
    """The start of a file without the marks of its encoding: enough to tell its kind."""
    return head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


@contextmanager
def piped(produce: Callable[[BinaryIO], None]) -> Iterator[BufferedReader]:
    """What `produce` writes, as it writes it, so that no file has to fit in memory."""
    from threading import Thread

    def work(descriptor: int) -> None:
        with suppress(BrokenPipeError), open(descriptor, "wb") as sink:
            produce(sink)

    read_end, write_end = os.pipe()
    worker = Thread(target=work, args=(write_end,), daemon=True)
    worker.start()
    try:
        with open(read_end, "rb") as stream:
            yield stream
    finally:
        worker.join(1.0)  # With the reading end closed, its next write fails.


def _open(path: Path) -> BufferedReader:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder that holds no bag; name the files in it")
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is a pipe or a device; save its data to a file first")
        return path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path and its permissions") from None


@contextmanager
def _uncompressed(source: Source, stream: BufferedIOBase) -> Iterator[BufferedReader]:
    ncompress = require("ncompress", f"reading {source.path}")

    def produce(sink: BinaryIO) -> None:
        try:
            ncompress.decompress(stream, sink)
        except (ValueError, EOFError, gzip.BadGzipFile, zlib.error):
            source.damage = "the compressed data is damaged"

    with piped(produce) as content:
        yield content


def _utf8_chunks(source: Source) -> Iterator[bytes]:
    """The content without its byte-order mark, and as UTF-8 if it was UTF-16."""
    first = source.read()
    rest = iter(source.read, b"")
    if first.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return map(str.encode, codecs.iterdecode(chain([first], rest), "utf-16", "ignore"))
    return chain([first.removeprefix(codecs.BOM_UTF8)], rest)
