"""A CSV table as a program, a spreadsheet or a person saves it."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.files.source import as_unicode

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50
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
    header_line, delimiter, names = _header(text, key, cure)
    previous: Row | None = None
    is_short, fewest = False, len(names)
    for line, content in enumerate(text.lines, start=header_line + 1):
        cells = _cells(content, delimiter)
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


def _header(text: LineReader, key: str, cure: str) -> tuple[int, str, list[str]]:
    for line, content in enumerate(islice(text.lines, _MOST_TITLE_LINES), start=1):
        delimiter = max(_DELIMITERS, key=content.count)
        names = _cells(content.lstrip("#"), delimiter)
        if key in names:
            while not names[-1]:
                names.pop()
            return line, delimiter, names
    raise InputError(f"{text.path} has no column {key}; {cure}")


def _cells(content: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([as_unicode(content)], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip().lower() for cell in cells]
