"""The records of a RINEX navigation file, laid out alike for every version."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from akf_nav.formats.files.fixed_width import characters, floating_point
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.files.time_tags import parse_time_tag
from akf_nav.formats.rinex.header import Header
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.signals import parse_satellite
from akf_nav.gnss.time import WEEK_S, GpsTime, nearest_instant_s

# The kinds of record. Those with group delays are named by system and message, as in version 4.
KEPLER, GLONASS, IONOSPHERE = "Kepler", "GLONASS", "ionosphere"
_LINE_COUNTS = {
    KEPLER: (8,), GLONASS: (4, 5), IONOSPHERE: (3,),
    "G CNAV": (9,), "J CNAV": (9,), "C CNV1": (10,), "C CNV2": (10,),
}  # fmt: skip
_EPHEMERIS_MESSAGES = {"LNAV", "INAV", "FNAV", "D1", "D2", "FDMA"}
_VERSION_2_LETTERS = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "C": "C"}
_UNUSED_LETTERS = "SI"  # SBAS and NavIC
_LINES_READ, _FIELD_WIDTH = 8, 19
_LARGEST = 1e10  # No field comes near this; RINEX's mark of an unknown is 1e9.


class Record(NamedTuple):
    kind: str
    satellite: int
    time: GpsTime  # On its system's own scale.
    lines: list[str]  # As in version 3.


def read_records(reader: LineReader, header: Header) -> Iterator[Record]:
    """Those that are used. The damaged ones are counted as skipped."""
    records = _version_4(reader) if header.version >= 4 else _version_2_or_3(reader, header)
    for kind, lines in records:
        name, time = lines[0][:3], parse_time_tag(lines[0][3:23])
        satellite = 0 if kind == IONOSPHERE else parse_satellite(name)
        if not time or len(lines) not in _LINE_COUNTS[kind]:
            reader.skipped += 1
        elif satellite is not None:
            yield Record(kind, satellite, time, lines)
        elif not (name[0].isalpha() and name[1:].isdecimal()):
            reader.skipped += 1  # An intact record of a satellite under test is not damage.


def record_fields(records: list[Record]) -> Floats:
    """Four numbers a line as [record, field]; the first stands where the date is, and is NaN."""
    lines: list[str] = []
    for record in records:
        lines += record.lines[:_LINES_READ] + [""] * (_LINES_READ - len(record.lines))
    fields = characters(lines, 80)[:, 4:].reshape(-1, 4 * _LINES_READ, _FIELD_WIDTH)
    values = np.full(fields.shape[:2], np.nan)
    values[:, 1:] = floating_point(fields[:, 1:])
    values[abs(values) > _LARGEST] = np.inf
    return values


def transmitted_s(
    stated_s: float, lag_s: float, period_s: float, toe_s: float, within_s: float
) -> float | None:
    """None for the zero, blank or 1e9 that writers put where they do not know."""
    if not 0 < abs(stated_s) < 2 * WEEK_S:
        return None
    sent_s = nearest_instant_s(stated_s + lag_s, period_s, toe_s)
    return sent_s if abs(sent_s - toe_s) <= within_s else None


def _version_2_or_3(reader: LineReader, header: Header) -> Iterator[tuple[str, list[str]]]:
    letter = _VERSION_2_LETTERS.get(header.file_type, "G") if header.version < 3 else ""
    for lines in reader.records(lambda line: line[:3].strip()):
        if letter:
            lines = [letter + lines[0], *(" " + line for line in lines[1:])]
        if lines[0][0] not in _UNUSED_LETTERS:
            yield _ephemeris_kind(lines[0]), list(filter(str.strip, lines))


def _version_4(reader: LineReader) -> Iterator[tuple[str, list[str]]]:
    for record in reader.records(lambda line: line[:1] == ">"):
        if record[0][0] in _UNUSED_LETTERS:
            continue
        type_line, *lines = filter(str.strip, record)
        if len(words := type_line.split()) < 4 or not lines:
            reader.skipped += 1
            continue
        record_type, letter, message = words[1], words[2][0], words[3]
        if (record_type, letter, message) == ("ION", "G", "LNAV"):
            yield IONOSPHERE, lines
        elif record_type == "EPH" and letter not in _UNUSED_LETTERS:
            if message in _EPHEMERIS_MESSAGES:
                yield _ephemeris_kind(lines[0]), lines
            elif (kind := f"{letter} {message}") in _LINE_COUNTS:
                yield kind, lines


def _ephemeris_kind(first_line: str) -> str:
    return GLONASS if first_line[0] == "R" else KEPLER
