"""The lines of one RINEX epoch: its epoch line, and a row for each satellite."""

from __future__ import annotations

import re
from typing import NamedTuple

# The standard epoch line: a date, which an event may leave blank, the flag and the count.
_STANDARD_2 = re.compile(r"( [ \d]{17}\.[ \d]{7}| {26})  ([0-6])([ \d]{2}\d)(?!\d)", re.ASCII)
_STANDARD_3 = re.compile(r">(.{28})  ([0-6]) ?([ \d]?[ \d]?\d)(?!\d)", re.ASCII)
# The same words in other columns.
_DATE = r"\d{1,4}(?: {1,2}\d\d?){4} {1,3}\d\d?\.\d+"
_SHIFTED_2 = re.compile(rf" {{0,4}}({_DATE}) +([0-6]) *(\d{{1,3}})(?![\d.])", re.ASCII)
_SHIFTED_3 = re.compile(rf" {{0,4}}> *({_DATE}) +([0-6]) *(\d{{1,3}})(?![\d.])", re.ASCII)

_NAME = re.compile(r"[A-Z][ \d]\d", re.ASCII)
_NAMES_2 = re.compile(r"(?:[A-Z ][ \d]\d){0,12}", re.ASCII)
_MORE_NAMES_2 = re.compile(r" {28,}(?:[A-Z ][ \d]\d){1,12} *", re.ASCII)
_NAMES_PER_LINE, _FIELDS_PER_LINE = 12, 5  # In version 2.


class EpochLine(NamedTuple):
    date: str
    flag: str
    stated: int  # How many satellites, or lines of an event.
    rest: str  # In version 2, the names of the satellites.
    is_shifted: bool


def starts_version_2_record(line: str) -> bool:
    return bool(_STANDARD_2.match(line) or _SHIFTED_2.match(line))


def starts_version_3_record(line: str) -> bool:
    return ">" in line and line[0] in "> " and line.lstrip()[0] == ">"


def parse_epoch_line(line: str, is_version_2: bool) -> EpochLine | None:
    standard = (_STANDARD_2 if is_version_2 else _STANDARD_3).match(line)
    if not (found := standard or (_SHIFTED_2 if is_version_2 else _SHIFTED_3).match(line)):
        return None
    count = int(found[3].replace(" ", ""))
    return EpochLine(found[1], found[2], count, line[found.end() :], not standard)


def version_3_rows(head: EpochLine, lines: list[str]) -> list[str] | None:
    """The lines after the epoch line, however many it states; None if they are damaged."""
    rows = list(filter(str.strip, lines))
    if len(rows) == head.stated:
        return rows
    # A satellite that comes twice shows that the next epoch line was lost.
    names = {row[:3] for row in rows if _NAME.match(row)}
    return rows if len(names) == len(rows) > 0 else None


def version_2_rows(head: EpochLine, lines: list[str], fields: int) -> list[str] | None:
    """The satellites as version 3 writes them: one line each, led by its name."""
    more_lines = max(0, -(-head.stated // _NAMES_PER_LINE) - 1)
    names = "".join(part[:36].ljust(36) for part in [head.rest, *_tails(lines[:more_lines])])
    listed = names[: 3 * head.stated]
    is_full = not listed.endswith(" ") and not names[len(listed) :].strip()
    if is_full and (rows := _joined(listed, lines[more_lines:], fields)) is not None:
        return rows
    # The count may be wrong, so take the satellites that are listed.
    listed, more_lines = _leading_names(head.rest), 0
    while more_lines < len(lines) and _MORE_NAMES_2.fullmatch(lines[more_lines]):
        listed += _tails([lines[more_lines]])[0]
        more_lines += 1
    return _joined(listed, lines[more_lines:], fields) or None


def _leading_names(rest: str) -> str:
    found = _NAMES_2.match(rest)
    return found[0] if found else ""


def _tails(lines: list[str]) -> list[str]:
    """The names on lines that continue the list, in whichever column they begin."""
    parts = (line[:72].strip() for line in lines)
    return [part.rjust(len(part) + -len(part) % 3) for part in parts]


def _joined(names: str, body: list[str], fields: int) -> list[str] | None:
    count, lines_each = len(names) // 3, -(-fields // _FIELDS_PER_LINE)
    if len(body) < count * lines_each or "".join(body[count * lines_each :]).strip():
        return None
    return [
        (names[3 * at].strip() or "G")
        + names[3 * at + 1 : 3 * at + 3]
        + "".join(line[:80].ljust(80) for line in body[at * lines_each : (at + 1) * lines_each])
        for at in range(count)
    ]
