"""What SP3 and CLK files share: dated records, collected into a table by time and satellite."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.errors import InputError
from akf_nav.formats.files.line_reader import LineReader
from akf_nav.formats.files.time_tags import parse_time_tag, to_gps
from akf_nav.gnss.arrays import Floats, Ints


def record_time_s(reader: LineReader, tag: str, scale: str) -> float:
    if time := parse_time_tag(tag):
        return to_gps(time, scale).gps_s
    reader.skipped += 1
    return math.nan


def tabulate(
    reader: LineReader, times_s: Floats, satellites: Ints, values: Floats
) -> tuple[Floats, Ints, Floats]:
    if not len(values):
        raise InputError(f"{reader.path} holds no satellite that can be used; leave it out")
    epochs_s, rows = np.unique(times_s, return_inverse=True)
    unique_satellites, columns = np.unique(satellites, return_inverse=True)
    table = np.full((len(epochs_s), len(unique_satellites), *values.shape[1:]), np.nan)
    table[rows, columns] = values
    return epochs_s, unique_satellites, table
