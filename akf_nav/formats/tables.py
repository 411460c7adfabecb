"""Precise orbits (SP3 a, b, c and d) and precise clocks (RINEX CLK)."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.formats.columns import characters, fixed_point, number
from akf_nav.formats.rinex_header import Header
from akf_nav.formats.source import Warn
from akf_nav.formats.stamps import checked_scale, parse_stamp, to_gps
from akf_nav.formats.text import Text, open_text
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.products import ClockTable, OrbitTable
from akf_nav.gnss.signals import parse_satellite

_NO_CLOCK_US = 999_999.0
_LARGEST_CLOCK_S = 1.0

_satellite = lru_cache(maxsize=1024)(parse_satellite)


def read_sp3(path: Path, warn: Warn) -> list[OrbitTable]:
    with open_text(path, warn) as text:
        rows = list(_position_rows(text))
        fields = characters((line[4:] for _, _, line in rows), 56).reshape(-1, 4, 14)
        values = fixed_point(fields, decimals=6)
        whole = np.isfinite(values[:, :3]).all(axis=1) & ~np.isinf(values[:, 3])
        text.skipped += int((~whole).sum())
        values[(values[:, :3] == 0).all(axis=1), :3] = np.nan
        values[values[:, 3] >= _NO_CLOCK_US, 3] = np.nan
        times_s, satellites = (np.array([row[at] for row in rows])[whole] for at in (0, 1))
        epochs_s, listed, table = _tabulate(text, times_s, satellites, values[whole])
    return [OrbitTable(epochs_s, listed, 1e3 * table[:, :, :3], 1e-6 * table[:, :, 3])]


def _position_rows(text: Text) -> Iterator[tuple[float, int, str]]:
    """Each position's time, satellite and line."""
    *header, first = text.header(lambda line: line.startswith("*"))
    named = next((line[9:12].strip() for line in header if line.startswith("%c")), "")
    scale = checked_scale(text, "GPS" if named in ("", "ccc") else named)
    time_s = _gps_s(text, first[1:], scale)
    seen: set[int] = set()
    for line in text.lines:
        if line.startswith("*"):
            time_s, seen = _gps_s(text, line[1:], scale), set()
        elif line.startswith("P") and not math.isnan(time_s):
            satellite = _satellite((line[1:2].strip() or "G") + line[2:4])
            if satellite in seen:  # The next epoch's own line was lost.
                time_s, text.skipped = math.nan, text.skipped + 1
            elif satellite is not None:
                seen.add(satellite)
                yield time_s, satellite, line


def read_clocks(path: Path, warn: Warn) -> list[ClockTable]:
    """The satellites' clocks. Those of stations are passed over."""
    with open_text(path, warn) as text:
        header = Header.read(text)
        scale = checked_scale(text, header.first("TIME SYSTEM ID").strip() or "GPS")
        times_s, satellites, clocks_s = array("d"), array("q"), array("d")
        stamp, time_s = [""], math.nan
        for line in text.lines:
            if not line.startswith("AS "):
                continue
            words = line.split()  # Version 3.04 moved the columns.
            if len(words) < 10 or not abs(clock_s := _whole_number(words[9])) < _LARGEST_CLOCK_S:
                text.skipped += 1
                continue
            if words[2:8] != stamp:
                stamp = words[2:8]
                time_s = _gps_s(text, " ".join(stamp), scale)
            if (satellite := _satellite(words[1])) is not None and not math.isnan(time_s):
                times_s.append(time_s)
                satellites.append(satellite)
                clocks_s.append(clock_s)
        table = _tabulate(text, np.array(times_s), np.array(satellites), np.array(clocks_s))
    return [ClockTable(*table)]


def _whole_number(word: str) -> float:
    """Infinity where it has lost its exponent, as the last word of a cut file may."""
    return number(f"{word[:-4]}e{word[-3:]}") if word[-4:-3] in ("E", "e", "D", "d") else math.inf


def _gps_s(text: Text, stamp: str, scale: str) -> float:
    if time := parse_stamp(stamp):
        return to_gps(time, scale).gps_s
    text.skipped += 1
    return math.nan


def _tabulate(
    text: Text, times_s: Floats, satellites: Ints, values: Floats
) -> tuple[Floats, Ints, Floats]:
    if not len(values):
        raise InputError(f"{text.path} holds no satellite that can be used; leave it out")
    epochs_s, rows = np.unique(times_s, return_inverse=True)
    listed, columns = np.unique(satellites, return_inverse=True)
    table = np.full((len(epochs_s), len(listed), *values.shape[1:]), np.nan)
    table[rows, columns] = values
    return epochs_s, listed, table
