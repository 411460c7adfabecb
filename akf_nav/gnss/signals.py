"""Systems, satellites and signals, as the small integers that an Epoch's arrays hold."""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

_SYSTEM_LETTERS = "GECRJ"
SYSTEM_STRIDE = 100  # A satellite's number is system * SYSTEM_STRIDE + PRN.


class System(IntEnum):
    GPS = 0
    GALILEO = 1
    BEIDOU = 2
    GLONASS = 3
    QZSS = 4

    @property
    def letter(self) -> str:
        return _SYSTEM_LETTERS[self]


_SYSTEMS = tuple(System)
SYSTEM_BY_LETTER = {system.letter: system for system in System}
SATELLITE_SLOTS = len(System) * SYSTEM_STRIDE
LAST_PRN = {
    System.GPS: 32,
    System.GALILEO: 36,
    System.BEIDOU: 63,
    System.GLONASS: 32,
    System.QZSS: 10,
}


def satellite_id(system: System, prn: int) -> int:
    """`prn` is the number in the RINEX name: 1 for J01, the slot for GLONASS."""
    return system * SYSTEM_STRIDE + prn


def system_of(satellite: int) -> System:
    return _SYSTEMS[satellite // SYSTEM_STRIDE]


def satellite_name(satellite: int) -> str:
    system, prn = divmod(satellite, SYSTEM_STRIDE)
    return f"{_SYSTEM_LETTERS[system]}{prn:02d}"


@lru_cache(maxsize=1024)
def parse_satellite(name: str) -> int | None:
    """The satellite called `G07` or `G 7`; None if it is none that we use."""
    system, digits = SYSTEM_BY_LETTER.get(name[:1]), name[1:].strip()
    if system is None or not digits.isdecimal() or not 1 <= int(digits) <= LAST_PRN[system]:
        return None
    return satellite_id(system, int(digits))


class Band(NamedTuple):
    """A carrier. `digit` is its RINEX 3.03 band number."""

    system: System
    digit: str
    name: str
    attributes: str  # RINEX tracking codes, the best first.
    centre_hz: float
    channel_step_hz: float = 0.0


L1_HZ = 1575.42e6
# Within a system, in order of preference: a satellite is used on its first two.
BANDS = (
    Band(System.GPS, "1", "L1", "CWPYLXS", L1_HZ),
    Band(System.GPS, "2", "L2", "LXSWPYCD", 1227.60e6),
    Band(System.GPS, "5", "L5", "QXI", 1176.45e6),
    Band(System.GALILEO, "1", "E1", "CXB", L1_HZ),
    Band(System.GALILEO, "7", "E5b", "QXI", 1207.14e6),
    Band(System.GALILEO, "5", "E5a", "QXI", 1176.45e6),
    Band(System.BEIDOU, "2", "B1I", "IXQ", 1561.098e6),
    Band(System.BEIDOU, "1", "B1C", "PXD", L1_HZ),
    Band(System.BEIDOU, "7", "B2I", "IXQ", 1207.14e6),
    Band(System.BEIDOU, "6", "B3I", "IXQ", 1268.52e6),
    Band(System.BEIDOU, "5", "B2a", "PXD", 1176.45e6),
    Band(System.GLONASS, "1", "G1", "CP", 1602e6, 0.5625e6),
    Band(System.GLONASS, "2", "G2", "CP", 1246e6, 0.4375e6),
    Band(System.QZSS, "1", "L1", "CELXS", L1_HZ),
    Band(System.QZSS, "2", "L2", "LXS", 1227.60e6),
    Band(System.QZSS, "5", "L5", "QXI", 1176.45e6),
)


class Signal(NamedTuple):
    band: Band
    code: str  # As in RINEX 3.03: band digit and tracking attribute, "1C".


# An Epoch's `signal` indexes this table, so a lower number is also the preferred signal.
SIGNALS = tuple(Signal(band, band.digit + letter) for band in BANDS for letter in band.attributes)
BAND_OF_SIGNAL = np.array([BANDS.index(signal.band) for signal in SIGNALS])  # Into BANDS.
_SIGNAL_IDS = {(signal.band.system, signal.code): at for at, signal in enumerate(SIGNALS)}


def signal_id(system: System, code: str) -> int | None:
    """The index into SIGNALS of a RINEX 3.03 code; None if it is none that we use."""
    return _SIGNAL_IDS.get((system, code))
