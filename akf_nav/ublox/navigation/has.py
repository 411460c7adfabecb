"""Galileo's High Accuracy Service, from its pages on E6-B (HAS SIS ICD 1.0, sections 3 to 5)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from akf_nav.gnss.signals import System, satellite_id
from akf_nav.gnss.ssr import HAS_PAGES, OLDEST_S, Correction, Corrections, OrbitCorrection
from akf_nav.gnss.time import nearest_instant_s
from akf_nav.ublox.navigation.bits import BitReader, join, take
from akf_nav.ublox.navigation.checks import crc24q
from akf_nav.ublox.navigation.parts import Skip, SkipError
from akf_nav.ublox.navigation.reed_solomon import MESSAGE_PAGES, recover

GNSS_AND_SIG_ID = 2, 8
_WORDS, _PAGE_BYTES = 16, 53
_DUMMY, _DO_NOT_USE = 0xAF3BC3, 3
_GATHERING_S = 150.0  # A message's ID comes round again after five minutes or so.
_VALIDITIES_S = 5, 10, 15, 20, 30, 60, 90, 120, 180, 240, 300, 600, 900, 1800, 3600, 0
_SYSTEMS = {0: System.GPS, 2: System.GALILEO}
_ISSUE_BITS = {System.GPS: 8, System.GALILEO: 10}
_CODES = {
    System.GPS: {
        0: "1C", 3: "1S", 4: "1L", 5: "1X", 6: "2S", 7: "2L", 8: "2X", 9: "2P",
        11: "5I", 12: "5Q", 13: "5X",
    },
    System.GALILEO: dict(enumerate(["1B", "1C", "1X", "5I", "5Q", "5X", "7I", "7Q", "7X"])),
}  # fmt: skip
_MASK, _ORBITS, _ALL_CLOCKS, _SOME_CLOCKS, _CODE_BIASES = range(5)
_CLOCK_STEP_M, _UNUSABLE_CLOCK = 0.0025, 4095

_Mask = dict[System, dict[int, list[int]]]  # The numbers of each satellite's signals.


class _Clocks(NamedTuple):
    epoch_s: float
    until_s: float
    clocks_m: dict[int, float]  # NaN for a satellite that has none.


class HasDecoder:
    """Gathers the pages of all satellites. Orbits and clocks belong together by their set's ID."""

    def __init__(self) -> None:
        self._pages: dict[int, tuple[float, dict[int, bytes]]] = {}  # By message ID and size.
        self._masks: dict[int, tuple[float, _Mask]] = {}
        self._orbits: dict[int, tuple[float, dict[int, OrbitCorrection]]] = {}  # With their end.
        self._biases_m: dict[int, dict[str, float]] = {}
        self._waiting = b""  # The latest clocks, if their mask or orbits are yet to come.

    def add(self, words: Sequence[int], now_s: float) -> Iterator[Corrections]:
        """What this page completes. Raises SkipError."""
        data, length = join(words[:_WORDS], 32), 32 * _WORDS
        if len(words) < _WORDS or crc24q(take(data, length, 0, 486)):
            raise SkipError(Skip.DAMAGED)
        header, page = take(data, length, 14, 24), take(data, length, 38, 8 * _PAGE_BYTES)
        status, kind, size = header >> 22, header >> 18 & 3, (header >> 8 & 31) + 1
        key, page_id = header >> 8 & 1023, header & 255
        if status == _DO_NOT_USE and (self._orbits or self._pages):
            satellites = [it for _, orbits in self._orbits.values() for it in orbits]
            self._pages, self._orbits, self._waiting = {}, {}, b""
            yield Corrections(HAS_PAGES, now_s, dict.fromkeys(satellites))
        is_padding = not page_id or size < page_id <= MESSAGE_PAGES
        if header == _DUMMY or status > 1 or kind != 1 or is_padding:
            return
        if abs(now_s - self._pages.get(key, (math.inf,))[0]) > _GATHERING_S:
            self._pages[key] = now_s, {}
        if len(pages := self._pages[key][1]) < size:
            pages[page_id] = page.to_bytes(_PAGE_BYTES, "big")
            if len(pages) == size:
                waiting, self._waiting = self._waiting, b""
                try:
                    for message in filter(None, [recover(pages), waiting]):
                        yield from self._read(message, now_s)
                except (ValueError, KeyError):  # It ends too soon, or names an unknown system.
                    raise SkipError(Skip.DAMAGED) from None

    def _read(self, message: bytes, now_s: float) -> Iterator[Corrections]:
        bits = BitReader(message)
        epoch_s, blocks = nearest_instant_s(bits.unsigned(12), 3600, now_s), bits.mask(10)
        mask_id = bits.unsigned(5)
        set_id = mask_id << 5 | bits.unsigned(5)
        if _MASK in blocks:
            self._masks[mask_id] = epoch_s, _read_mask(bits)
        masked_s, mask = self._masks.get(mask_id, (math.inf, {}))
        clocks = None
        if abs(epoch_s - masked_s) < _VALIDITIES_S[10]:  # Its ID, too, comes round again.
            if _ORBITS in blocks:
                self._orbits[set_id] = _read_orbits(bits, mask, epoch_s)
            if _ALL_CLOCKS in blocks:
                clocks = _read_all_clocks(bits, mask, epoch_s)
            if _SOME_CLOCKS in blocks:
                clocks = _read_some_clocks(bits, mask, epoch_s)
            if _CODE_BIASES in blocks:
                self._biases_m |= _read_biases(bits, mask)
        until_s, orbits = self._orbits.get(set_id, (-math.inf, {}))
        if clocks and epoch_s < until_s:
            yield Corrections(HAS_PAGES, now_s, dict(self._joined(clocks, orbits, until_s)))
        elif _ORBITS not in blocks:
            self._waiting = self._waiting or message

    def _joined(
        self, clocks: _Clocks, orbits: dict[int, OrbitCorrection], until_s: float
    ) -> Iterator[tuple[int, Correction | None]]:
        span_s = clocks.epoch_s, min(until_s, clocks.until_s, clocks.epoch_s + OLDEST_S)
        for satellite, clock_m in clocks.clocks_m.items():
            orbit, biases_m = orbits.get(satellite), self._biases_m.get(satellite, {})
            if orbit and math.isfinite(clock_m + sum(orbit.offset_m)):
                yield satellite, Correction(*span_s, orbit, (clock_m, 0.0, 0.0), biases_m)
            else:
                yield satellite, None


def _value(bits: BitReader, width: int, step: float) -> float:
    """The lowest number means that there is none."""
    raw = bits.signed(width)
    return math.nan if raw == -1 << width - 1 else raw * step


def _clock_m(bits: BitReader, multiplier: int) -> float:
    steps = _value(bits, 13, 1)
    return math.nan if steps == _UNUSABLE_CLOCK else steps * multiplier * _CLOCK_STEP_M


def _read_mask(bits: BitReader) -> _Mask:
    mask: _Mask = {}
    for _ in range(bits.unsigned(4)):
        system = _SYSTEMS[bits.unsigned(4)]
        places, signals, has_cells = bits.mask(40), bits.mask(16), bits.unsigned(1)
        mask[system] = {
            satellite_id(system, place + 1): (
                [signals[at] for at in bits.mask(len(signals))] if has_cells else signals
            )
            for place in places
        }
        if bits.unsigned(3):
            raise ValueError("the corrections are not for LNAV or I/NAV")
    bits.unsigned(6)
    return mask


def _read_orbits(
    bits: BitReader, mask: _Mask, epoch_s: float
) -> tuple[float, dict[int, OrbitCorrection]]:
    until_s, orbits = epoch_s + _VALIDITIES_S[bits.unsigned(4)], {}
    for system, satellites in mask.items():
        for satellite in satellites:
            issue = bits.unsigned(_ISSUE_BITS[system])
            offset_m = _value(bits, 13, 0.0025), _value(bits, 12, 0.008), _value(bits, 12, 0.008)
            orbits[satellite] = OrbitCorrection(issue, epoch_s, offset_m)
    return until_s, orbits


def _read_all_clocks(bits: BitReader, mask: _Mask, epoch_s: float) -> _Clocks:
    until_s = epoch_s + _VALIDITIES_S[bits.unsigned(4)]
    multipliers = {system: bits.unsigned(2) + 1 for system in mask}
    clocks_m = {it: _clock_m(bits, multipliers[system]) for system in mask for it in mask[system]}
    return _Clocks(epoch_s, until_s, clocks_m)


def _read_some_clocks(bits: BitReader, mask: _Mask, epoch_s: float) -> _Clocks:
    until_s, clocks_m = epoch_s + _VALIDITIES_S[bits.unsigned(4)], {}
    for _ in range(bits.unsigned(4)):
        satellites, multiplier = list(mask[_SYSTEMS[bits.unsigned(4)]]), bits.unsigned(2) + 1
        for at in bits.mask(len(satellites)):
            clocks_m[satellites[at]] = _clock_m(bits, multiplier)
    return _Clocks(epoch_s, until_s, clocks_m)


def _read_biases(bits: BitReader, mask: _Mask) -> dict[int, dict[str, float]]:
    bits.unsigned(4)  # How long they hold; but a satellite's hardware changes slowly.
    biases_m = {}
    for system, satellites in mask.items():
        codes = _CODES[system]
        for satellite, signals in satellites.items():
            values_m = {signal: _value(bits, 11, 0.02) for signal in signals}
            biases_m[satellite] = {
                codes[it]: bias_m
                for it, bias_m in values_m.items()
                if it in codes and not math.isnan(bias_m)
            }
    return biases_m
