"""The header that RINEX observation, navigation and clock files share."""

from __future__ import annotations

from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import LineReader

_MOST_LEAP_S = 30


def labelled(lines: list[str], label: str) -> list[str]:
    """The first 60 columns of each header line that has this label."""
    return [line[:60] for line in lines if line[60:].strip().startswith(label)]


class Header:
    def __init__(self, reader: LineReader) -> None:
        self.lines = reader.header(lambda line: line.rstrip().endswith("END OF HEADER"))
        first = self.lines[0].ljust(60)
        self.version = number(first[:9])
        if not 1 <= self.version < 5:
            raise InputError(
                f"{reader.path}: RINEX version {first[:9].strip()!r} is not supported; "
                "convert it to version 2, 3 or 4"
            )
        self.file_type = first[20].upper()
        self.system = first[40].upper()  # A RINEX letter, M for mixed, or blank.
        # GPS minus UTC as stated, or 0. A BeiDou file states less; the built-in table wins.
        stated_s = number(self.first("LEAP SECONDS")[:6])
        self.leap_s = int(stated_s) if 0 < stated_s <= _MOST_LEAP_S else 0

    def first(self, label: str) -> str:
        return next(iter(labelled(self.lines, label)), "")
