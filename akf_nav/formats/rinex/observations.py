"""RINEX 2, 3 and 4 observation files, as a stream of epochs."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from akf_nav.formats.files.fixed_width import Characters, characters, fixed_point
from akf_nav.formats.files.line_reader import LineReader, open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import checked_scale, parse_time_tag, to_gps
from akf_nav.formats.rinex.epoch_records import (
    EpochLine,
    parse_epoch_line,
    starts_version_2_record,
    starts_version_3_record,
    version_2_rows,
    version_3_rows,
)
from akf_nav.formats.rinex.header import Header
from akf_nav.formats.rinex.observation_types import ABSENT, Layout, ObservationTypes
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.epoch import HALF_CYCLE_OPEN, LOST_LOCK, Epoch
from akf_nav.gnss.signals import SYSTEM_STRIDE, parse_satellite
from akf_nav.gnss.time import GpsTime, tabulated_leap_s

MOST_SATELLITES = 400  # In an epoch; the whole sky has about 150.
_BATCH_FIELDS = 12_000  # Enough to pay for numpy's calls, and few enough to stay in the cache.
_NAME_WIDTH = 3
_FIELD_WIDTH = 16  # F14.3, the loss-of-lock indicator and a signal strength.
_POWER_FAILURE, _EVENTS, _SLIP_REPORT = "1", "2345", "6"
_DEFAULT_SCALES = {"R": "GLO", "C": "BDT"}


class _Record(NamedTuple):
    time: GpsTime
    flags: int
    rows: list[str]  # Each satellite's name and fields.


def read_observations(path: Path, warn: Warn) -> Generator[Epoch, None, None]:
    with open_lines(path, warn) as reader:
        yield from _EpochParser(reader).epochs()


class _EpochParser:
    def __init__(self, reader: LineReader) -> None:
        header = Header(reader)
        scale = header.first("TIME OF FIRST OBS").strip(" .0123456789")  # What follows the date.
        self._reader = reader
        self._is_version_2 = header.version < 3
        self._scale = checked_scale(reader, scale or _DEFAULT_SCALES.get(header.system, "GPS"))
        self._leap_s = header.leap_s
        self._last_time: GpsTime | None = None
        self._types = ObservationTypes(header.version)
        self._layout = self._updated_layout(header.lines)

    def epochs(self) -> Iterator[Epoch]:
        is_start = starts_version_2_record if self._is_version_2 else starts_version_3_record
        batch: list[_Record] = []
        fields = 0
        for lines in self._reader.records(is_start):
            head = parse_epoch_line(lines[0], self._is_version_2)
            if head and head.flag in _EVENTS:
                yield from self._parse(batch)
                batch, fields = [], 0
                self._apply_event(lines[1:], head.stated)
            elif head and head.flag == _SLIP_REPORT:
                continue  # These slips have been repaired already.
            elif head and (record := self._record(head, lines[1:])):
                batch.append(record)
                fields += (len(record.rows) + 1) * self._layout.fields
            else:
                self._reader.skipped += 1
            if fields >= _BATCH_FIELDS:
                yield from self._parse(batch)
                batch, fields = [], 0
        yield from self._parse(batch)

    def _apply_event(self, lines: list[str], count: int) -> None:
        self._layout = self._updated_layout(lines[:count])
        self._reader.skipped += any(map(str.strip, lines[count:]))

    def _updated_layout(self, header_lines: list[str]) -> Layout:
        try:
            self._types.update(header_lines)
        except ValueError as error:
            raise self._reader.error(str(error)) from None
        if self._types.stated_counts:
            self._reader.repairs.add(
                "the header miscounts its observation types, so those that it lists were read"
            )
        return self._types.layout()

    def _check_row_lengths(self, rows: list[str]) -> None:
        """Refuses the file if a type is missing from a list, since it may be any of them."""
        for row in rows:
            most = self._types.most_fields("" if self._is_version_2 else row[0])
            if most and row[_NAME_WIDTH + most * _FIELD_WIDTH :].strip():
                raise self._reader.error(
                    f"the header lists {most} observation types, but {row[:3]} has more values"
                )

    def _record(self, head: EpochLine, lines: list[str]) -> _Record | None:
        time = parse_time_tag(head.date)
        if self._is_version_2:
            rows = version_2_rows(head, lines, self._layout.fields)
        else:
            rows = version_3_rows(head, lines)
        if time is None or rows is None:
            return None
        if head.is_shifted:
            if self._last_time and time <= self._last_time:  # The date itself has lost a digit.
                return None
            self._reader.repairs.add(
                "epoch lines are out of their columns, and were read word by word"
            )
        self._last_time = time
        if len(rows) != head.stated:
            self._reader.repairs.add(
                "epochs have more or fewer satellites than they state, and were read as they are"
            )
        if len(rows) > MOST_SATELLITES:
            raise self._reader.error(f"an epoch has over {MOST_SATELLITES} satellites")
        if self._types.stated_counts:
            self._check_row_lengths(rows)
        flags = LOST_LOCK if head.flag == _POWER_FAILURE else 0
        return _Record(to_gps(time, self._scale, self._leap_s), flags, rows)

    def _parse(self, batch: list[_Record]) -> list[Epoch]:
        width = _NAME_WIDTH + self._layout.fields * _FIELD_WIDTH
        table = characters(chain.from_iterable(record.rows for record in batch), width)
        satellites = _satellites(table[:, :_NAME_WIDTH])
        supported = np.flatnonzero(satellites != ABSENT)
        satellites = satellites[supported]
        systems = satellites // SYSTEM_STRIDE
        values, indicators = self._fields(table[supported, _NAME_WIDTH:])
        values[:, :-1] /= self._layout.divisors.take(systems, axis=0)
        slots = self._layout.slots.take(systems, axis=1)
        rows, signal, flags, measured = _signals(slots, values, indicators)
        satellite, absent = satellites[rows], np.full(len(rows), np.nan)
        code_m, phase_cycles, doppler_hz, cn0_dbhz = measured
        row_ends = np.cumsum([len(record.rows) for record in batch])
        ends = supported[rows].searchsorted(row_ends).tolist()
        epochs = []
        for record, start, end in zip(batch, [0, *ends], ends, strict=False):
            signals = slice(start, end)
            leap_is_current = self._leap_s >= tabulated_leap_s(record.time.gps_s)
            epoch = Epoch(
                time=record.time,
                satellite=satellite[signals],
                signal=signal[signals],
                code_m=code_m[signals],
                phase_cycles=phase_cycles[signals],
                doppler_hz=doppler_hz[signals],
                cn0_dbhz=cn0_dbhz[signals],
                code_sigma_m=absent[signals],
                phase_sigma_cycles=absent[signals],
                doppler_sigma_hz=absent[signals],
                lock_time_s=absent[signals],
                flags=flags[signals] | record.flags,
                leap_s=self._leap_s if leap_is_current else None,
            )
            epochs.append(epoch)
        return epochs

    def _fields(self, rows: Characters) -> tuple[Floats, Characters]:
        """Values and loss-of-lock digits as [row, field], with a last field that is ABSENT."""
        count = self._layout.fields
        fields = rows.reshape(-1, count, _FIELD_WIDTH)
        numbers = fixed_point(fields[:, :, :14], decimals=3)
        damaged = np.isinf(numbers)
        if damaged.any():
            self._reader.skipped += int(damaged.any(axis=1).sum())
        numbers[damaged | (numbers == 0)] = np.nan  # RINEX may write a missing value as zero.
        values = np.full((len(rows), count + 1), np.nan)
        values[:, :-1] = numbers
        indicators = np.zeros(values.shape, np.uint8)
        digits = fields[:, :, 14] - np.uint8(ord("0"))
        indicators[:, :-1] = digits * (digits < 8)
        return values, indicators


def _satellites(names: Characters) -> Ints:
    """ABSENT for one that we do not use. Each distinct name is parsed once."""
    codes, places = np.unique(names.dot([1 << 16, 1 << 8, 1]), return_inverse=True)
    texts = (code.to_bytes(_NAME_WIDTH, "big").decode("latin-1") for code in codes.tolist())
    distinct = [ABSENT if one is None else one for one in map(parse_satellite, texts)]
    return np.array(distinct, np.int64).take(places)


def _signals(
    slots: Ints, values: Floats, indicators: Characters
) -> tuple[Ints, Ints, Ints, Floats]:
    """For each signal with a code or a phase: its row, its id, its flags and its four values."""
    signal, code, phase, doppler, cn0, fallback_signal, fallback_code = slots
    # Flat indices are the fastest. ABSENT then means the last field of the row before: absent too.
    starts = np.arange(0, values.size, values.shape[1])[:, None]
    is_given = ~np.isnan(values)
    use_fallback = ~is_given.take(starts + code) & is_given.take(starts + fallback_code)
    signal = np.where(use_fallback, fallback_signal, signal)
    code = np.where(use_fallback, fallback_code, code)
    is_measured = is_given.take(starts + code) | is_given.take(starts + phase)
    present = np.flatnonzero((signal != ABSENT) & is_measured)
    cells = np.array([(starts + field).take(present) for field in (code, phase, doppler, cn0)])
    indicator = indicators.take(cells[1]).astype(np.int64)
    flags = LOST_LOCK * (indicator & 1) + HALF_CYCLE_OPEN * (indicator >> 1 & 1)
    return present // signal.shape[1], signal.take(present), flags, values.take(cells)
