"""The SSR messages of GPS and Galileo: orbits, clocks and code biases."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from enum import Flag
from typing import NamedTuple

from akf_nav.gnss.signals import LAST_PRN, System, satellite_id
from akf_nav.gnss.ssr import OLDEST_S, Correction, Corrections, OrbitCorrection
from akf_nav.gnss.time import WEEK_S, nearest_instant_s
from akf_nav.rtcm.frames import message_number
from akf_nav.ublox.navigation.bits import BitReader


class Content(Flag):
    ORBIT, CLOCK, BIASES = 1, 2, 4


_IN_ORDER = Content.ORBIT, Content.CLOCK, Content.BIASES, Content.ORBIT | Content.CLOCK
MESSAGES = {
    first + at: (system, content)
    for system, first in ((System.GPS, 1057), (System.GALILEO, 1240))
    for at, content in enumerate(_IN_ORDER)
}
ISSUE_BITS = {System.GPS: 8, System.GALILEO: 10}
# Bits and step. The orbit's are subtracted: radial, along and across, and then their rates.
ORBIT_FIELDS = (22, -1e-4), (20, -4e-4), (20, -4e-4), (21, -1e-6), (19, -4e-6), (19, -4e-6)
CLOCK_FIELDS = (22, 1e-4), (21, 1e-6), (27, 2e-8)
BIAS_BITS, BIAS_STEP_M = 14, 0.01
CODES = {
    System.GPS: {
        0: "1C", 1: "1P", 2: "1W", 5: "2C", 6: "2D", 7: "2S", 8: "2L", 9: "2X", 10: "2P", 11: "2W",
        14: "5I", 15: "5Q", 16: "5X", 17: "1S", 18: "1L", 19: "1X",
    },
    System.GALILEO: {
        1: "1B", 2: "1C", 3: "1X", 5: "5I", 6: "5Q", 7: "5X", 8: "7I", 9: "7Q", 10: "7X",
    },
}  # fmt: skip
_INTERVALS_S = 0, 2, 5, 10, 15, 30, 60, 120, 240, 300, 600, 900, 1800, 3600, 7200, 10800
_IGS_FORMAT = 4076
_OBSERVATIONS = {*range(1001, 1013), *range(1071, 1138)}


class Header(NamedTuple):
    system: System
    content: Content
    tow_s: int
    interval_s: int
    issue: int  # IOD SSR: only messages that agree in it belong together.
    source: str
    satellites: int


def read_header(bits: BitReader) -> Header:
    system, content = MESSAGES[bits.unsigned(12)]
    tow_s, interval_s = bits.unsigned(20), _INTERVALS_S[bits.unsigned(4)]
    bits.unsigned(2 if Content.ORBIT in content else 1)  # Whether more follow, and the datum.
    issue, source = bits.unsigned(4), f"RTCM provider {bits.unsigned(16)}/{bits.unsigned(4)}"
    return Header(system, content, tow_s, interval_s, issue, source, bits.unsigned(6))


def epoch_s(message: bytes, near_s: float) -> float:
    """Of an SSR message, which does not state its week."""
    return nearest_instant_s(int.from_bytes(message[1:4], "big") & 0xFFFFF, WEEK_S, near_s)


def why_unusable(numbers: Collection[int]) -> str | None:
    """What is wrong with a stream of these messages, and the cure."""
    for system in ISSUE_BITS:
        parts = [MESSAGES[it][1] for it in numbers if it in MESSAGES and MESSAGES[it][0] is system]
        if all(any(part in it for it in parts) for part in (Content.ORBIT, Content.CLOCK)):
            return None
    if _IGS_FORMAT in numbers:
        return (
            "the IGS's own SSR format (4076), which is not read; "
            "take the mountpoint that ends in 0, such as SSRA02IGS0"
        )
    if _OBSERVATIONS.intersection(numbers):
        return (
            "a station's observations and no SSR; an RTK base's stream is for the receiver "
            "(ntrip:=), and a rover's own log must be converted to RINEX with RTKLIB's convbin"
        )
    return (
        "no orbit and clock corrections for GPS or Galileo (1057 to 1060, 1240 to 1243); "
        "take an SSR mountpoint, such as SSRA02IGS0"
    )


class SsrDecoder:
    """Takes messages in the order sent. It joins each clock to the latest orbit and biases."""

    def __init__(self) -> None:
        self.malformed = 0  # Messages that end too soon.
        # By source and satellite, with the header that each came under.
        self._orbits: dict[tuple[str, int], tuple[Header, OrbitCorrection]] = {}
        self._clocks: dict[tuple[str, int], tuple[Header, float, list[float]]] = {}
        self._biases_m: dict[tuple[str, int], dict[str, float]] = {}

    def decode(self, message: bytes, now_s: float) -> list[Corrections]:
        """`now_s` is when it arrived. One of another kind or time gives nothing."""
        if message_number(message) not in MESSAGES:
            return []
        try:
            bits = BitReader(message)
            header, at_s = read_header(bits), epoch_s(message, now_s)
            if header.content is Content.BIASES:  # Their epoch may be many hours old.
                self._biases_m |= dict(_read_biases(bits, header))
                return []
            if abs(now_s - at_s) > OLDEST_S:
                return []
            rows = [_read_row(bits, header, at_s) for _ in range(header.satellites)]
        except ValueError:
            self.malformed += 1
            return []
        changed = {}
        for satellite, orbit, clock_m in rows:
            key = header.source, satellite
            if orbit:
                self._orbits[key] = header, orbit
            if clock_m:
                self._clocks[key] = header, at_s, clock_m
            if correction := self._joined(key):
                changed[satellite] = correction
        return [Corrections(header.source, now_s, changed)] if changed else []

    def _joined(self, key: tuple[str, int]) -> Correction | None:
        if key not in self._orbits or key not in self._clocks:
            return None
        (of_orbit, orbit), (of_clock, at_s, clock_m) = self._orbits[key], self._clocks[key]
        # A clock from before the orbit may refer to another ephemeris.
        orbit_age_s = at_s - orbit.reference_s + of_orbit.interval_s / 2
        is_current = 0 <= orbit_age_s <= OLDEST_S + of_orbit.interval_s
        if of_orbit.issue != of_clock.issue or not is_current:
            return None
        return Correction(at_s, at_s + OLDEST_S, orbit, clock_m, self._biases_m.get(key, {}))


def _read_satellite(bits: BitReader, system: System) -> int:
    """0 for a number that no satellite has."""
    prn = bits.unsigned(6)
    return satellite_id(system, prn) if 1 <= prn <= LAST_PRN[system] else 0


def _read_row(
    bits: BitReader, header: Header, at_s: float
) -> tuple[int, OrbitCorrection | None, list[float] | None]:
    satellite, orbit, clock_m = _read_satellite(bits, header.system), None, None
    if Content.ORBIT in header.content:
        issue = bits.unsigned(ISSUE_BITS[header.system])
        values = [bits.signed(width) * step for width, step in ORBIT_FIELDS]
        orbit = OrbitCorrection(issue, at_s + header.interval_s / 2, values[:3], values[3:])
    if Content.CLOCK in header.content:
        c0, c1, c2 = (bits.signed(width) * step for width, step in CLOCK_FIELDS)
        half_s = header.interval_s / 2  # The polynomial is stated about the interval's middle.
        clock_m = [c0 - half_s * (c1 - half_s * c2), c1 - 2 * half_s * c2, c2]
    return (satellite, orbit, clock_m) if satellite else (0, None, None)


def _read_biases(
    bits: BitReader, header: Header
) -> Iterator[tuple[tuple[str, int], dict[str, float]]]:
    codes = CODES[header.system]
    for _ in range(header.satellites):
        satellite = _read_satellite(bits, header.system)
        pairs = [(bits.unsigned(5), bits.signed(BIAS_BITS)) for _ in range(bits.unsigned(5))]
        # The IGS sends GPS's signal 0 twice, and the first is that of L1 C/A.
        biases_m = {codes[it]: raw * BIAS_STEP_M for it, raw in reversed(pairs) if it in codes}
        yield (header.source, satellite), biases_m
