"""Precise satellite clocks, from a RINEX CLK file."""

from __future__ import annotations

import math
from array import array
from pathlib import Path

import numpy as np

from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import checked_scale
from akf_nav.formats.precise.records import record_time_s, tabulate
from akf_nav.formats.rinex.header import Header
from akf_nav.gnss.products import ClockTable
from akf_nav.gnss.signals import parse_satellite

_LARGEST_CLOCK_S = 1.0


def read_clocks(path: Path, warn: Warn) -> list[ClockTable]:
    """The satellites' clocks. Those of stations are passed over."""
    with open_lines(path, warn) as reader:
        header = Header(reader)
        scale = checked_scale(reader, header.first("TIME SYSTEM ID").strip() or "GPS")
        times_s, satellites, clocks_s = array("d"), array("q"), array("d")
        tag, time_s = [""], math.nan
        for line in reader.lines:
            if not line.startswith("AS "):
                continue
            words = line.split()  # Version 3.04 moved the columns.
            if len(words) < 10 or not abs(clock_s := _exponent_number(words[9])) < _LARGEST_CLOCK_S:
                reader.skipped += 1
                continue
            if words[2:8] != tag:
                tag = words[2:8]
                time_s = record_time_s(reader, " ".join(tag), scale)
            if (satellite := parse_satellite(words[1])) is not None and not math.isnan(time_s):
                times_s.append(time_s)
                satellites.append(satellite)
                clocks_s.append(clock_s)
        table = tabulate(reader, np.array(times_s), np.array(satellites), np.array(clocks_s))
    return [ClockTable(*table)]


def _exponent_number(word: str) -> float:
    """Infinity where it has lost its exponent, as the last word of a cut file may."""
    return number(f"{word[:-4]}e{word[-3:]}") if word[-4:-3] in ("E", "e", "D", "d") else math.inf
