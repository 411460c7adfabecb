"""Which fields of a RINEX observation line make up each signal."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.rinex.header import labelled
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.signals import SYSTEM_BY_LETTER, System, signal_id

ABSENT = -1
_TYPE = re.compile(r"[A-Z][\dA-Z][A-Z]?")

# RINEX 2 has one phase a band, and names no tracking code. Each entry pairs that phase with a
# code, and names the signal; the second entry serves a satellite that lacks the first one's code.
_RINEX_2_BANDS = {
    System.GPS: [{"C1": "1C", "P1": "1W"}, {"P2": "2W", "C2": "2X"}, {"C5": "5X"}],
    System.GALILEO: [{"C1": "1X"}, {"C7": "7X"}, {"C5": "5X"}],
    System.BEIDOU: [{"C2": "2I"}, {"C7": "7I"}, {"C6": "6I"}],
    System.GLONASS: [{"C1": "1C", "P1": "1P"}, {"P2": "2P", "C2": "2C"}],
    System.QZSS: [{"C1": "1C"}, {"C2": "2X"}, {"C5": "5X"}],
}


class Slot(NamedTuple):
    """A signal and the columns of its fields in the line."""

    signal: int = ABSENT
    code: int = ABSENT
    phase: int = ABSENT
    doppler: int = ABSENT
    cn0: int = ABSENT
    fallback_signal: int = ABSENT
    fallback_code: int = ABSENT


class Layout(NamedTuple):
    fields: int  # In the longest line.
    slots: Ints  # [member of Slot, system, slot]
    divisors: Floats  # [system, field]


class ObservationTypes:
    """The header's list of types and its scale factors, which an event record may change."""

    def __init__(self, version: float) -> None:
        self._version = version
        self._types: dict[str, list[str]] = {}  # By system letter; RINEX 2 has one list, under "".
        self.stated_counts: dict[str, int] = {}  # For each list whose stated count is wrong.
        self._divisors: dict[tuple[str, str], float] = {}  # Under the type "" for all types.

    def update(self, lines: list[str]) -> None:
        """Raises ValueError for a list that cannot be understood."""
        if self._version < 3:
            for head, names in _header_lists(labelled(lines, "# / TYPES OF OBSERV"), 6):
                self._set_types("", names, head)
            for head, names in _header_lists(labelled(lines, "OBS SCALE FACTOR"), 12):
                self._scale("", head[:6], names)
        else:
            for head, names in _header_lists(labelled(lines, "SYS / # / OBS TYPES"), 6):
                self._set_types(head[0], names, head[1:])
            for head, names in _header_lists(labelled(lines, "SYS / SCALE FACTOR"), 10):
                self._scale(head[0], head[1:6], names)
        if not self._types:
            raise ValueError("the header lists no observation types")

    def layout(self) -> Layout:
        fields = max(map(len, self._types.values()))
        divisors = np.ones((len(System), fields))
        slots = []
        for letter, system in SYSTEM_BY_LETTER.items():
            key = letter if self._version >= 3 else ""
            names = self._types.get(key, [])
            common = self._divisors.get((key, ""), 1.0)
            divisors[system, : len(names)] = [self._divisors.get((key, n), common) for n in names]
            columns = {name: at for at, name in enumerate(names)}
            slots.append(self._slots(system, columns) if key else _rinex_2_slots(system, columns))
        most = max(1, *map(len, slots))
        table = np.array([row + [Slot()] * (most - len(row)) for row in slots])
        return Layout(fields, table.transpose(2, 0, 1), divisors)

    def most_fields(self, letter: str) -> int | None:
        """How many types are listed, if the header states more. Then one may have been lost."""
        listed = len(self._types.get(letter, []))
        return listed if self.stated_counts.get(letter, 0) > listed else None

    def _set_types(self, letter: str, names: list[str], count: str) -> None:
        is_plain = number(count) == len(names) or all(map(_TYPE.fullmatch, names))
        if not (names and count.strip().isdecimal() and is_plain):
            raise ValueError(
                f"the header lists {len(names)} observation types, not {count.strip()!r}"
            )
        self._types[letter] = names
        self.stated_counts.pop(letter, None)
        if int(count) != len(names):
            self.stated_counts[letter] = int(count)

    def _scale(self, letter: str, factor: str, names: list[str]) -> None:
        if not 1 <= number(factor) <= 1000:
            raise ValueError(f"the scale factor {factor.strip()!r} is not from 1 to 1000")
        self._divisors |= {(letter, name): float(factor) for name in names or [""]}

    def _slots(self, system: System, columns: dict[str, int]) -> list[Slot]:
        slots: dict[int, Slot] = {}
        for code in dict.fromkeys(name[1:] for name in columns):
            signal = signal_id(system, self._current_name(system, code))
            if signal is not None:
                slots[signal] = Slot(signal, *(columns.get(kind + code, ABSENT) for kind in "CLDS"))
        return sorted(slots.values())

    def _current_name(self, system: System, code: str) -> str:
        """RINEX 3.02 put BeiDou's B1I in band 1, which 3.04 gave to B1C."""
        old_names = ("1I", "1Q", "1X") if self._version < 3.04 else ("1I", "1Q")
        return "2" + code[1] if system is System.BEIDOU and code in old_names else code


def _rinex_2_slots(system: System, columns: dict[str, int]) -> list[Slot]:
    slots = []
    for band in _RINEX_2_BANDS[system]:
        name, fallback_name = next(iter(band)), next(reversed(band))
        signal = signal_id(system, band[name])
        fallback_signal = signal_id(system, band[fallback_name])
        assert signal is not None
        assert fallback_signal is not None
        code, phase, doppler, cn0, fallback_code = (
            columns.get(field, ABSENT)
            for field in (name, f"L{name[1]}", f"D{name[1]}", f"S{name[1]}", fallback_name)
        )
        slots.append(Slot(signal, code, phase, doppler, cn0, fallback_signal, fallback_code))
    return slots


def _header_lists(lines: list[str], head_width: int) -> list[tuple[str, list[str]]]:
    """Each list's head and its words. A line whose head is blank continues the one before."""
    lists: list[tuple[str, list[str]]] = []
    for line in lines:
        if line[:head_width].strip() or not lists:
            lists.append((line[:head_width], []))
        lists[-1][1].extend(line[head_width:].split())
    return lists
