"""The header that RINEX observation, navigation and clock files share."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from akf_nav.errors import InputError
from akf_nav.formats.fixed_width import number
from akf_nav.formats.line_reader import LineReader

_MOST_LEAP_S = 30


def labelled(lines: list[str], label: str) -> list[str]:
    """The first 60 columns of each header line that has this label."""
    return [line[:60] for line in lines if line[60:].strip().startswith(label)]


@dataclass(frozen=True)
class Header:
    version: float
    file_type: str
    system: str  # A RINEX letter, M for mixed, or blank.
    lines: list[str]

    @classmethod
    def read(cls, reader: LineReader) -> Header:
        lines = reader.header(lambda line: line.rstrip().endswith("END OF HEADER"))
        first = lines[0].ljust(60)
        version = number(first[:9])
        if not 1 <= version < 5:
            raise InputError(
                f"{reader.path}: RINEX version {first[:9].strip()!r} is not supported; "
                "convert it to version 2, 3 or 4"
            )
        return cls(version, first[20].upper(), first[40].upper(), lines)

    def first(self, label: str) -> str:
        return next(iter(labelled(self.lines, label)), "")

    @cached_property
    def leap_s(self) -> int:
        """GPS minus UTC as stated, or 0. A BeiDou file states less; the built-in table wins."""
        stated = number(self.first("LEAP SECONDS")[:6])
        return int(stated) if 0 < stated <= _MOST_LEAP_S else 0
