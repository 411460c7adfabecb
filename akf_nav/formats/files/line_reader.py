"""A text file as lines and records, with one warning at its end for all that was wrong."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from akf_nav.errors import InputError
from akf_nav.formats.files.extras import require
from akf_nav.formats.files.source import (
    Source,
    Warn,
    check_line_length,
    open_binary,
    piped,
    text_blocks,
)

HATANAKA_LABEL = "CRINEX VERS"
_LONGEST_HEADER = 4 << 20  # Characters. A clock file that lists 1000 stations has 0.1 million.
_LONGEST_RECORD = 20_000  # Lines.


class LineReader:
    def __init__(self, path: Path, lines: Iterator[str]) -> None:
        self.path = path
        self.lines = lines
        self.skipped = 0  # Readers count their damaged records here.
        self.ends_in_newline = True  # Known once the lines have been read.
        self.repairs: set[str] = set()  # What broke the format, but could be read.

    def header(self, is_last: Callable[[str], bool]) -> list[str]:
        """The lines that are not blank, up to and with the one that ends the header."""
        lines, size = [], 0
        for line in self.lines:
            size += len(line) + 1
            if size > _LONGEST_HEADER:
                raise self.error(f"the header is over {_LONGEST_HEADER >> 20} MB long")
            if line.strip():
                lines.append(line)
                if is_last(line):
                    return lines
        raise self.error("the file ends within its header")

    def records(self, is_first: Callable[[str], object]) -> Iterator[list[str]]:
        """Groups the lines into records that begin where `is_first`, so damage costs one record."""
        record: list[str] = []
        for line in self.lines:
            if is_first(line):
                if record:
                    yield record
                record = [line]
            elif record and len(record) < _LONGEST_RECORD:
                record.append(line)
            elif not record and line.strip():
                record = [line]
        if record:
            yield record

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}; download or convert it again")


@contextmanager
def open_lines(path: Path, warn: Warn) -> Iterator[LineReader]:
    """Opens a text file in any encoding and compression, Hatanaka's included."""
    with ExitStack() as stack:
        source = stack.enter_context(open_binary(path))
        blocks = filter(None, text_blocks(source))
        first = next(blocks, "")
        content: Iterator[str] = chain([first], blocks)
        if HATANAKA_LABEL in first[:200]:
            content = stack.enter_context(_expanded(source, content))

        def lines() -> Iterator[list[str]]:
            for block in content:
                reader.ends_in_newline = block.endswith("\n") if block else reader.ends_in_newline
                yield _lines(path, block)

        reader = LineReader(path, chain.from_iterable(lines()))
        yield reader
    skipped = f"damaged or incomplete records skipped: {reader.skipped}" if reader.skipped else None
    notes = sorted(reader.repairs)
    if losses := list(filter(None, [source.damage, skipped])):
        notes += [*losses, "all that is whole was read"]
    if notes:
        warn(f"{path}: {'; '.join(notes)}")


def _lines(path: Path, block: str) -> list[str]:
    lines = block.removesuffix("\n").split("\n") if block else []
    check_line_length(path, max(map(len, lines), default=0))
    return lines


@contextmanager
def _expanded(source: Source, blocks: Iterator[str]) -> Iterator[Iterator[str]]:
    """Streams through the hatanaka package's own crx2rnx; its Python API holds the whole file."""
    import subprocess

    program = Path(require("hatanaka.bin", f"reading {source.path}").__path__[0], "crx2rnx")

    def feed(sink: BinaryIO) -> None:
        try:
            sink.writelines(block.encode("latin-1") for block in _without_blank_end(blocks))
        except InputError:
            source.damage = "a line is too long"

    def output(expansion: Source) -> Iterator[str]:
        yield from text_blocks(expansion)
        if process.wait() and not source.damage:
            source.damage = "the Hatanaka data is cut short or damaged"

    with (
        piped(feed) as compact,
        subprocess.Popen(
            [program, "-", "-s"], stdin=compact, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process,
    ):
        yield output(Source(source.path, process.stdout))  # type: ignore[arg-type]


def _without_blank_end(blocks: Iterator[str]) -> Iterator[str]:
    """crx2rnx would take blank lines at the end for a damaged epoch."""
    blank_lines = 0
    for block in blocks:
        if content := block.rstrip():
            yield "\n" * blank_lines + content
            blank_lines = 0
        blank_lines += block.count("\n", len(content))
    yield "\n" if blank_lines else ""  # Without one, the last number may have been cut.
