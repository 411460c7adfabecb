"""RINEX 2, 3 and 4 navigation files."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress, islice
from pathlib import Path

from akf_nav.formats.files.fixed_width import characters, floating_point
from akf_nav.formats.files.line_reader import open_lines
from akf_nav.formats.files.source import Warn
from akf_nav.formats.files.time_tags import to_gps
from akf_nav.formats.rinex.header import Header, labelled
from akf_nav.formats.rinex.kepler_records import kepler_ephemerides
from akf_nav.formats.rinex.navigation_records import (
    GLONASS,
    IONOSPHERE,
    KEPLER,
    Record,
    read_records,
    record_fields,
    transmitted_s,
)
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
from akf_nav.gnss.time import DAY_S

_BATCH_RECORDS = 400  # Enough to pay for numpy's calls, and few enough to stay in the cache.

_ANGLES = (
    "m0_rad", "delta_n_radps", "perigee_rad", "i0_rad", "i_dot_radps", "omega0_rad",
    "omega_dot_radps",
)  # fmt: skip


def read_navigation(path: Path, warn: Warn) -> list[BroadcastData]:
    """The ephemerides, GPS's ionosphere, and the group delays of CNAV and B-CNAV."""
    with open_lines(path, warn) as reader:
        header = Header(reader)
        records = read_records(reader, header)
        items: list[BroadcastData] = []
        while batch := list(islice(records, _BATCH_RECORDS)):
            intact = list(filter(None, _parse(batch, header.leap_s)))
            reader.skipped += len(batch) - len(intact)
            items += intact
    if any(map(_is_in_semicircles, items)):
        warn(f"{path} gives BeiDou's angles in semicircles, against RINEX; they were converted")
        items = [_in_radians(data) for data in items]
    start_s = min((data.toe_s for data in items if isinstance(data, Ephemeris)), default=None)
    ionosphere = _ionosphere(_header_ionosphere(header), start_s)
    return [ionosphere, *items] if ionosphere else items


def _parse(records: list[Record], leap_s: int) -> Iterator[BroadcastData | None]:
    """What each record holds; None if it is damaged."""
    fields = record_fields(records)
    is_kepler = [record.kind == KEPLER for record in records]
    keplers = kepler_ephemerides(list(compress(records, is_kepler)), fields[is_kepler])
    for at, record in enumerate(records):
        if record.kind == KEPLER:
            yield next(keplers)
        elif record.kind == GLONASS:
            yield _glonass(record, fields[at].tolist(), leap_s)
        elif record.kind == IONOSPHERE:
            yield _ionosphere(fields[at, 1:9].tolist(), record.time.gps_s)
        else:
            yield _signal_delays(record, fields[at].tolist())


def _signal_delays(record: Record, fields: list[float]) -> SignalDelays | None:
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


def _glonass(record: Record, fields: list[float], leap_s: int) -> GlonassEphemeris | None:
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
        transmitted_s=transmitted_s(sent_s, lag_s, DAY_S, toe.gps_s, within_s=1800),
        health=int(health),
        clock_bias_s=clock_bias_s,
        clock_rate_sps=clock_rate_sps,
        position_m=(1e3 * x, 1e3 * y, 1e3 * z),
        velocity_mps=(1e3 * vx, 1e3 * vy, 1e3 * vz),
        acceleration_mps2=(1e3 * ax, 1e3 * ay, 1e3 * az),
        group_delay_s=delay_s if abs(delay_s) < 1e-6 else 0.0,
    )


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
