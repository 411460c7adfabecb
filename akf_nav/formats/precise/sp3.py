"""Precise orbits, from an SP3 file of version a, b, c or d."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from akf_nav.formats.files.fixed_width import characters, fixed_point
from akf_nav.formats.files.line_reader import LineReader, open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import checked_scale
from akf_nav.formats.precise.records import record_time_s, tabulate
from akf_nav.gnss.products import OrbitTable
from akf_nav.gnss.signals import parse_satellite

_NO_CLOCK_US = 999_999.0
_CLOCK_EVENT, _MANOEUVRE = 74, 78  # The columns of the flags, counted from zero.


def read_sp3(path: Path, warn: Warn) -> list[OrbitTable]:
    with open_lines(path, warn) as reader:
        rows = list(_position_rows(reader))
        fields = characters((line[4:] for _, _, line in rows), 56).reshape(-1, 4, 14)
        values = fixed_point(fields, decimals=6)
        valid = np.isfinite(values[:, :3]).all(axis=1) & ~np.isinf(values[:, 3])
        reader.skipped += int((~valid).sum())
        values[(values[:, :3] == 0).all(axis=1), :3] = np.nan
        values[values[:, 3] >= _NO_CLOCK_US, 3] = np.nan
        # Each flag marks a break since the epoch before, which no interpolation may span.
        flags = characters((line[_CLOCK_EVENT:] for _, _, line in rows), 5)
        values[flags[:, 0] == ord("E"), 3] = np.nan
        values[flags[:, _MANOEUVRE - _CLOCK_EVENT] == ord("M"), :3] = np.nan
        times_s, satellites = (np.array([row[at] for row in rows])[valid] for at in (0, 1))
        epochs_s, unique_satellites, table = tabulate(reader, times_s, satellites, values[valid])
    return [OrbitTable(epochs_s, unique_satellites, 1e3 * table[:, :, :3], 1e-6 * table[:, :, 3])]


def _position_rows(reader: LineReader) -> Iterator[tuple[float, int, str]]:
    """Each position's time, satellite and line."""
    *header, first = reader.header(lambda line: line.startswith("*"))
    time_system = next((line[9:12].strip() for line in header if line.startswith("%c")), "")
    scale = checked_scale(reader, "GPS" if time_system in ("", "ccc") else time_system)
    time_s = record_time_s(reader, first[1:], scale)
    in_epoch: set[int] = set()
    for line in reader.lines:
        if line.startswith("*"):
            time_s, in_epoch = record_time_s(reader, line[1:], scale), set()
        elif line.startswith("P") and not math.isnan(time_s):
            satellite = parse_satellite((line[1:2].strip() or "G") + line[2:4])
            if satellite in in_epoch:  # The next epoch's own line was lost.
                time_s, reader.skipped = math.nan, reader.skipped + 1
            elif satellite is not None:
                in_epoch.add(satellite)
                yield time_s, satellite, line
