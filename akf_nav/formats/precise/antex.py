"""The satellite antennas of an ANTEX file. Receiver antennas and the patterns are passed over."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from akf_nav.errors import InputError
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import parse_time_tag
from akf_nav.formats.rinex.header import labelled
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.products import SatelliteAntenna
from akf_nav.gnss.signals import parse_satellite

_LARGEST_OFFSET_M = 10.0


def read_antex(path: Path, warn: Warn) -> list[SatelliteAntenna]:
    antennas = []
    with open_lines(path, warn) as reader:
        version = number(reader.header(lambda line: "END OF HEADER" in line)[0][:8])
        if not 1 <= version < 2:
            raise InputError(f"{path} is not ANTEX version 1; give a file such as igs20.atx")
        for lines in reader.records(lambda line: line.startswith("START OF ANTENNA", 60)):
            # A receiver antenna has a serial number here, and no satellite's code after it.
            names = [line[20:50].split() for line in labelled(lines[:3], "TYPE / SERIAL NO")]
            is_satellite = len(names) == 1 and len(names[0]) == 2 and len(names[0][0]) == 3
            if is_satellite and (satellite := parse_satellite(names[0][0])) is not None:
                try:
                    antennas.append(_antenna(satellite, lines))
                except ValueError:
                    reader.skipped += 1
    if not antennas:
        raise InputError(f"{path} holds no satellite antenna; give a file such as igs20.atx")
    return antennas


def _antenna(satellite: int, lines: list[str]) -> SatelliteAntenna:
    """Raises ValueError for an entry that is damaged or incomplete."""
    offsets_m: dict[str, Floats] = {}
    band = None
    for line in lines:
        if line.startswith("START OF FREQUENCY", 60):
            band = str(int(line[4:6]))
        elif line.startswith("NORTH / EAST / UP", 60) and band:  # For a satellite: x, y, z.
            offsets_m[band] = np.array([number(line[at : at + 10]) for at in (0, 10, 20)]) / 1e3
            band = None  # A block of the same form may follow, with the RMS errors.
    is_complete = offsets_m and len(labelled(lines, "END OF ANTENNA")) == 1
    if not is_complete or abs(np.array([*offsets_m.values()])).max() > _LARGEST_OFFSET_M:
        raise ValueError
    valid_from_s = _instant_s(labelled(lines, "VALID FROM"), 0.0)
    valid_until_s = _instant_s(labelled(lines, "VALID UNTIL"), math.inf)
    return SatelliteAntenna(satellite, valid_from_s, valid_until_s, offsets_m)


def _instant_s(tags: list[str], default_s: float) -> float:
    if not tags:
        return default_s
    if number(tags[0][:6]) < 1980:  # The first satellites are older than GPS time.
        return 0.0
    if time := parse_time_tag(tags[0]):
        return time.gps_s
    raise ValueError
