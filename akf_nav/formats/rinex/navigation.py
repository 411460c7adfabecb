"""RINEX 2, 3 and 4 navigation files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from akf_nav.formats.fixed_width import characters, floating_point
from akf_nav.formats.line_reader import LineReader, open_lines
from akf_nav.formats.rinex.header import Header, labelled
from akf_nav.formats.source import Warn
from akf_nav.formats.time_tags import parse_time_tag, to_gps
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.beidou import GEOSTATIONARY_BELOW_RAD
from akf_nav.gnss.ephemeris import (
    BroadcastData,
    Ephemeris,
    GlonassEphemeris,
    KeplerEphemeris,
    Klobuchar,
    NavMessage,
    SignalDelays,
)
from akf_nav.gnss.group_delays import beidou_delays_s, cnav_delays_s
from akf_nav.gnss.signals import SYSTEM_STRIDE, System, parse_satellite
from akf_nav.gnss.time import BEIDOU_LAG_S, DAY_S, WEEK_S, GpsTime, nearest_instant_s

_VERSION_2_LETTERS = {"N": "G", "G": "R", "H": "S", "E": "E", "L": "E", "J": "J", "C": "C"}
_UNUSED_LETTERS = "SI"  # SBAS and NavIC
_MESSAGES = {"LNAV", "INAV", "FNAV", "D1", "D2", "FDMA"}
_KEPLER_LINES, _GLONASS_LINES = 8, 4
# The lines of version 4's other records that are read, by system and message.
_IONOSPHERE = "G ION"
_OTHER_LINES = {_IONOSPHERE: 3, "G CNAV": 9, "J CNAV": 9, "C CNV1": 10, "C CNV2": 10}
_FIELD_WIDTH = 19
_BATCH_RECORDS = 250  # Few enough to stay in the cache.
_LARGEST = 1e10  # No field comes near this; RINEX's mark of an unknown is 1e9.
_FNAV_SOURCE, _INAV_CLOCK = 0x102, 0x200  # Bits of Galileo's data sources.

_ANGLES = (
    "m0_rad", "delta_n_radps", "perigee_rad", "i0_rad", "i_dot_radps", "omega0_rad",
    "omega_dot_radps",
)  # fmt: skip

_cached_time_tag = lru_cache(maxsize=1024)(parse_time_tag)


class _Record(NamedTuple):
    satellite: int
    time: GpsTime  # On its system's own scale.
    lines: list[str]
    kind: str  # A key of _OTHER_LINES, or empty for an ephemeris.


def read_navigation(path: Path, warn: Warn) -> list[BroadcastData]:
    """The ephemerides, GPS's ionosphere, and the group delays of CNAV and B-CNAV."""
    with open_lines(path, warn) as reader:
        header = Header.read(reader)
        records = list(_records(reader, header))
        items: list[BroadcastData] = []
        for record, fields in _with_fields(records):
            data: BroadcastData | None
            if record.kind == _IONOSPHERE:
                data = _ionosphere(fields[1:9], record.time.gps_s)
            elif record.kind:
                data = _signal_delays(record, fields)
            elif len(record.lines) == _KEPLER_LINES:
                data = _kepler(record, fields)
            else:
                data = _glonass(record, fields, header.leap_s)
            if data:
                items.append(data)
        reader.skipped += len(records) - len(items)
    if any(map(_is_in_semicircles, items)):
        warn(f"{path} gives BeiDou's angles in semicircles, against RINEX; they were converted")
        items = [_in_radians(data) for data in items]
    start_s = min((data.toe_s for data in items if isinstance(data, Ephemeris)), default=None)
    ionosphere = _ionosphere(_header_ionosphere(header), start_s)
    return [ionosphere, *items] if ionosphere else items


def _records(reader: LineReader, header: Header) -> Iterator[_Record]:
    for lines, kind in _supported_records(reader, header):
        name = lines[0][:3]
        satellite, time = parse_satellite(name), _cached_time_tag(lines[0][3:23])
        sizes = (_GLONASS_LINES, _GLONASS_LINES + 1) if name[0] == "R" else (_KEPLER_LINES,)
        if kind:
            satellite, sizes = 0 if kind == _IONOSPHERE else satellite, (_OTHER_LINES[kind],)
        if satellite is not None and time and len(lines) in sizes:
            yield _Record(satellite, time, lines, kind)
        elif not (time and len(lines) in sizes and name[0].isalpha() and name[1:].isdecimal()):
            reader.skipped += 1  # An intact record of a satellite under test is not damage.


def _supported_records(reader: LineReader, header: Header) -> Iterator[tuple[list[str], str]]:
    """Each record's lines as version 3 lays them out, and its `_Record.kind`."""
    has_type_lines = header.version >= 4
    for record in reader.records(
        lambda line: line[:1] == ">" if has_type_lines else line[:3].strip()
    ):
        if header.version < 3:
            letter = _VERSION_2_LETTERS.get(header.file_type, "G")
            record = [letter + record[0], *(" " + line for line in record[1:])]
        if record[0][0] in _UNUSED_LETTERS:
            continue
        lines = [line for line in record if line and not line.isspace()]
        if not has_type_lines:
            yield lines, ""
        elif len(type_line := lines[0].split()) < 4 or len(lines) == 1:
            reader.skipped += 1
        elif (kind := _version_4_kind(*type_line[1:4])) is not None:
            yield lines[1:], kind


def _version_4_kind(record_type: str, satellite: str, message: str) -> str | None:
    """None for a record that is not used."""
    letter = satellite[0]
    if record_type == "ION":
        return _IONOSPHERE if (letter, message) == ("G", "LNAV") else None
    if record_type != "EPH" or letter in _UNUSED_LETTERS:
        return None
    if message in _MESSAGES:
        return ""
    return kind if (kind := f"{letter} {message}") in _OTHER_LINES else None


def _with_fields(records: list[_Record]) -> Iterator[tuple[_Record, list[float]]]:
    for start in range(0, len(records), _BATCH_RECORDS):
        batch = records[start : start + _BATCH_RECORDS]
        yield from zip(batch, _fields(batch).tolist(), strict=True)


def _fields(records: list[_Record]) -> Floats:
    """Four numbers a line as [record, field]; the first stands where the date is, and is NaN."""
    lines = [line for record in records for line in (record.lines + [""] * 5)[:_KEPLER_LINES]]
    fields = characters(lines, 80)[:, 4:].reshape(-1, 4 * _KEPLER_LINES, _FIELD_WIDTH)
    values = np.full(fields.shape[:2], np.nan)
    values[:, 1:] = floating_point(fields[:, 1:])
    values[abs(values) > _LARGEST] = np.inf
    return values


def _kepler(record: _Record, fields: list[float]) -> KeplerEphemeris | None:
    (
        _, af0, af1, af2,
        issue, crs, delta_n, m0,
        cuc, eccentricity, cus, sqrt_a,
        toe_of_week_s, cic, omega0, cis,
        i0, crc, perigee, omega_dot,
        i_dot, sources, _, _,
        accuracy_m, health, delay_s, second_delay_s,
        sent_of_week_s, _, _, _,
    ) = fields  # fmt: skip
    message = _message(record.satellite, sources, i0)
    if message in (NavMessage.LNAV, NavMessage.FNAV):
        second_delay_s = 0.0
    optional = [0.0 if math.isnan(x) else x for x in (accuracy_m, health, delay_s, second_delay_s)]
    accuracy_m, health, delay_s, second_delay_s = optional
    is_orbit = 4000 < sqrt_a < 7500 and 0 <= eccentricity < 0.5
    if not is_orbit or not math.isfinite(sum(fields[1:21]) + sum(optional)):
        return None
    lag_s = BEIDOU_LAG_S if message in (NavMessage.D1, NavMessage.D2) else 0
    toc_s = record.time.gps_s + lag_s
    # Writers disagree on the week field, so the week is taken from the date.
    toe_s = nearest_instant_s(toe_of_week_s + lag_s, WEEK_S, toc_s)
    return KeplerEphemeris(
        satellite=record.satellite, message=message, issue=int(issue), toe_s=toe_s, toc_s=toc_s,
        transmitted_s=_transmitted_s(sent_of_week_s, lag_s, WEEK_S, toe_s, within_s=4 * 3600),
        health=int(health), accuracy_m=accuracy_m, af0_s=af0, af1_sps=af1, af2_sps2=af2,
        group_delays_s=(delay_s, second_delay_s), sqrt_a_sqrtm=sqrt_a, eccentricity=eccentricity,
        m0_rad=m0, delta_n_radps=delta_n, perigee_rad=perigee, i0_rad=i0, i_dot_radps=i_dot,
        omega0_rad=omega0, omega_dot_radps=omega_dot,
        cuc_rad=cuc, cus_rad=cus, crc_m=crc, crs_m=crs, cic_rad=cic, cis_rad=cis,
    )  # fmt: skip


def _signal_delays(record: _Record, fields: list[float]) -> SignalDelays | None:
    """Both kinds of message have them on their eighth line."""
    stated_s = fields[28:32]
    if any(map(math.isinf, stated_s)):
        return None
    if record.kind.endswith("CNAV"):
        delays_s = cnav_delays_s(*stated_s)
    else:
        isc_b1c_s, isc_b2a_s, tgd_b1c_s, tgd_b2a_s = stated_s
        if record.kind.endswith("CNV1"):  # Each message has only its own signal's correction.
            delays_s = beidou_delays_s(tgd_b1c_s, tgd_b2a_s, isc_b1c_s=isc_b1c_s)
        else:
            delays_s = beidou_delays_s(tgd_b1c_s, tgd_b2a_s, isc_b2a_s=isc_b2a_s)
    codes, values_s = tuple(delays_s), tuple(delays_s.values())
    return SignalDelays(record.satellite, record.time.gps_s, codes, values_s)


def _is_in_semicircles(data: BroadcastData) -> bool:
    """No D1 orbit is inclined less than 45 degrees."""
    if isinstance(data, KeplerEphemeris) and data.message is NavMessage.D1:
        return GEOSTATIONARY_BELOW_RAD < data.i0_rad < 0.4
    return False


def _in_radians(data: BroadcastData) -> BroadcastData:
    if isinstance(data, KeplerEphemeris) and data.message in (NavMessage.D1, NavMessage.D2):
        return replace(data, **{name: math.pi * getattr(data, name) for name in _ANGLES})
    return data


def _message(satellite: int, sources: float, inclination_rad: float) -> NavMessage:
    system = satellite // SYSTEM_STRIDE
    if system == System.GALILEO:
        bits = int(sources) if math.isfinite(sources) else 0
        is_fnav = bits & _FNAV_SOURCE and not bits & _INAV_CLOCK
        return NavMessage.FNAV if is_fnav else NavMessage.INAV
    if system == System.BEIDOU:
        return NavMessage.D2 if abs(inclination_rad) < GEOSTATIONARY_BELOW_RAD else NavMessage.D1
    return NavMessage.LNAV


def _glonass(record: _Record, fields: list[float], leap_s: int) -> GlonassEphemeris | None:
    (
        _, clock_bias_s, clock_rate_sps, sent_s,
        x, vx, ax, health,
        y, vy, ay, channel,
        z, vz, az, _,
        _, delay_s,
    ) = fields[:18]  # fmt: skip
    if channel > 127:  # Some writers take the byte for unsigned.
        channel -= 256
    is_orbit = 2e4 < math.hypot(x, y, z) < 3e4 and math.hypot(vx, vy, vz, ax, ay, az) < 10
    if not (is_orbit and -7 <= channel <= 13 and math.isfinite(sum(fields[1:3]) + health)):
        return None
    toe = to_gps(record.time, "UTC", leap_s)
    lag_s = toe.since(record.time)
    return GlonassEphemeris(
        satellite=record.satellite,
        channel=int(channel),
        toe_s=toe.gps_s,
        transmitted_s=_transmitted_s(sent_s, lag_s, DAY_S, toe.gps_s, within_s=1800),
        health=int(health),
        clock_bias_s=clock_bias_s,
        clock_rate_sps=clock_rate_sps,
        position_m=(1e3 * x, 1e3 * y, 1e3 * z),
        velocity_mps=(1e3 * vx, 1e3 * vy, 1e3 * vz),
        acceleration_mps2=(1e3 * ax, 1e3 * ay, 1e3 * az),
        group_delay_s=delay_s if abs(delay_s) < 1e-6 else 0.0,
    )


def _transmitted_s(
    stated_s: float, lag_s: float, period_s: float, toe_s: float, within_s: float
) -> float | None:
    """None for the zero, blank or 1e9 that writers put where they do not know."""
    if not 0 < abs(stated_s) < 2 * WEEK_S:
        return None
    sent_s = nearest_instant_s(stated_s + lag_s, period_s, toe_s)
    return sent_s if abs(sent_s - toe_s) <= within_s else None


def _header_ionosphere(header: Header) -> list[float]:
    named = {line[:4]: line[5:] for line in labelled(header.lines, "IONOSPHERIC CORR")}
    alpha = named.get("GPSA") or header.first("ION ALPHA")[2:]
    beta = named.get("GPSB") or header.first("ION BETA")[2:]
    terms: list[float] = floating_point(characters([alpha, beta], 48).reshape(8, 12)).tolist()
    return terms


def _ionosphere(terms: list[float], valid_from_s: float | None) -> Klobuchar | None:
    a0, a1, a2, a3, b0, b1, b2, b3 = terms
    if 0 < math.hypot(a0, a1, a2, a3) < 2e-5 and math.hypot(b0, b1, b2, b3) < 2e7:
        return Klobuchar((a0, a1, a2, a3), (b0, b1, b2, b3), valid_from_s)
    return None
