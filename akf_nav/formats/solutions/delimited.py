"""A CSV table as a program, a spreadsheet or a person saves it."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, product
from pathlib import Path
from typing import Any

from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.files.source import as_unicode

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50
_END = "\x1a"  # No line holds it. It shows whether the last quote was closed.
_MAYBE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True)
class Row:
    path: Path
    line: int
    delimiter: str
    cells: dict[str, str]  # By column name, in lower case.

    def number(self, column: str) -> float:
        """NaN for an empty cell or an absent column."""
        cell = self.cells.get(column, "")
        if not cell:
            return math.nan
        # Spreadsheets separate cells by semicolons where the comma is the decimal mark.
        is_unclear = self.delimiter != ";" and _MAYBE_THOUSANDS.fullmatch(cell)
        value = number(cell.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
        if is_unclear or math.isinf(value):
            raise self.refusal(
                f"{column} is {cell[:40]!r}; write a plain number, with no unit or thousands mark"
            )
        return value

    def refusal(self, cause_and_cure: str) -> InputError:
        return InputError(f"{self.path}, line {self.line}: {cause_and_cure}")


def read_rows(
    text: LineReader, key: str, cure: str = "give a CSV that akf-nav solve wrote"
) -> Iterator[Row]:
    """The rows under the first line that names the column `key`. `cure` is for a file with none."""
    lines = map(as_unicode, text.lines)
    head = list(islice(lines, _MOST_TITLE_LINES))
    header_line, delimiter, names = _header(text.path, head, key, cure)
    previous: Row | None = None
    is_short, fewest = False, len(names)
    body = chain(head[header_line:], lines)
    for line, cells in _records(text.path, body, delimiter, header_line):
        if not any(cells) or key in cells:
            continue
        if previous:
            yield previous
        previous = Row(text.path, line, delimiter, dict(zip(names, cells, strict=False)))
        is_short, fewest = len(cells) < fewest, min(fewest, len(cells))
        if any(cells[len(names) :]):
            raise previous.refusal(
                "there are more cells than columns; with decimal commas, part them by semicolons"
            )
    if is_short and not text.ends_in_newline:  # The last row is cut short, perhaps within a number.
        text.skipped += 1
    elif previous:
        yield previous


def _header(path: Path, head: list[str], key: str, cure: str) -> tuple[int, str, list[str]]:
    """The number of its last line, the delimiter and the names."""
    for (at, first), delimiter in product(enumerate(head), _DELIMITERS):
        reader = _reader([first.lstrip("#"), *head[at + 1 :]], delimiter)
        with suppress(csv.Error):  # A title may have a quote that never ends.
            if key in (names := _cells(next(reader))):
                while not names[-1]:
                    names.pop()
                return at + reader.line_num, delimiter, names
    raise InputError(f"{path} has no column {key}; {cure}")


def _records(
    path: Path, lines: Iterable[str], delimiter: str, lines_before: int
) -> Iterator[tuple[int, list[str]]]:
    """Each with the number of its first line, since a quoted cell may hold line breaks."""
    reader, line = _reader(chain(lines, [_END]), delimiter), lines_before + 1
    with suppress(csv.Error):  # A cell that outgrows the library's limit.
        for cells in reader:
            if cells == [_END]:
                return
            last_line = lines_before + reader.line_num
            if cells and _END in cells[-1] and last_line > line + 1:  # Else it is only cut short.
                break
            yield line, _cells([cell.replace(_END, "") for cell in cells])
            line = last_line + 1
        else:
            return
    raise InputError(f"{path}, line {line}: a quote is never closed; close or remove it")


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader((f"{it}\n" for it in lines), delimiter=delimiter, skipinitialspace=True)


def _cells(cells: list[str]) -> list[str]:
    return [" ".join(cell.lower().split()) for cell in cells]
