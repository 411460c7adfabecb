"""What SP3 and CLK files share: dated records, collected into a table by time and satellite."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.errors import InputError
from akf_nav.formats.line_reader import LineReader
from akf_nav.formats.time_tags import parse_time_tag, to_gps
from akf_nav.gnss.arrays import Floats, Ints


def record_time_s(text: LineReader, stamp: str, scale: str) -> float:
    if time := parse_time_tag(stamp):
        return to_gps(time, scale).gps_s
    text.skipped += 1
    return math.nan


def tabulate(
    text: LineReader, times_s: Floats, satellites: Ints, values: Floats
) -> tuple[Floats, Ints, Floats]:
    if not len(values):
        raise InputError(f"{text.path} holds no satellite that can be used; leave it out")
    epochs_s, rows = np.unique(times_s, return_inverse=True)
    listed, columns = np.unique(satellites, return_inverse=True)
    table = np.full((len(epochs_s), len(listed), *values.shape[1:]), np.nan)
    table[rows, columns] = values
    return epochs_s, listed, table
