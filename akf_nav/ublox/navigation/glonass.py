"""The strings of GLONASS on L1OF and L2OF (GLONASS ICD 5.1, tables 4.5 and 4.6)."""

from __future__ import annotations

import math
from collections.abc import Sequence

from akf_nav.gnss.ephemeris import GlonassEphemeris
from akf_nav.gnss.signals import LAST_PRN, System, satellite_id
from akf_nav.gnss.time import DAY_S, nearest_instant_s
from akf_nav.ublox.navigation.bits import Field, Layout, join, spare, take, unpack, unsigned
from akf_nav.ublox.navigation.checks import glonass_hamming
from akf_nav.ublox.navigation.parts import (
    Format,
    Parts,
    Reception,
    Skip,
    SkipError,
    Values,
    check_date,
    merged_issue,
)

UNKNOWN_SLOT = satellite_id(System.GLONASS, 0)  # While the receiver does not know the slot.
_DATA_BITS = 77
_MOSCOW_AHEAD_S = 3 * 3600
_FREQ_ID_OF_CHANNEL_0 = 7
_RADIUS_LIMITS_M = (24e6, 27e6)
# Strings 1 to 4 take 8 s, and those of two frames are at least 24 s apart.
_LIFETIME_S = 20.0


def _magnitude(name: str, bits: int, scale: float) -> Layout:
    """GLONASS sends a sign and a magnitude, not a two's complement."""
    return unsigned(f"-{name}", 1), Field(name, bits - 1, scale)


def _axis(name: str) -> Layout:
    return (
        *_magnitude(f"v{name}_mps", 24, 1000 * 2**-20),
        *_magnitude(f"a{name}_mps2", 5, 1000 * 2**-30),
        *_magnitude(f"{name}_m", 27, 1000 * 2**-11),
    )


_HEAD = spare(5)  # An idle bit and the string's number.
_STRINGS: dict[int, Layout] = {
    1: (
        _HEAD, spare(4), Field("tk_s", 5, 3600), Field("tk_s", 6, 60), Field("tk_s", 1, 30),
        *_axis("x"),
    ),
    2: (_HEAD, unsigned("health", 1), spare(3), Field("tb_s", 7, 900), spare(5), *_axis("y")),
    3: (
        _HEAD, spare(1), *_magnitude("gamma", 11, 2**-40), spare(3), unsigned("health", 1),
        *_axis("z"),
    ),
    4: (
        _HEAD, *_magnitude("tau_s", 22, 2**-30), *_magnitude("delta_tau_s", 5, 2**-30), spare(38),
        unsigned("slot", 5),
    ),
}  # fmt: skip


def _read(words: Sequence[int]) -> tuple[int, Values] | None:
    string = join(words[:3], 32)
    data = take(string, 96, 0, _DATA_BITS)
    if glonass_hamming(data) != take(string, 96, _DATA_BITS, 8):
        raise SkipError(Skip.DAMAGED)
    number = take(data, _DATA_BITS, 1, 4)
    if number not in _STRINGS:
        return None
    fields = unpack(_STRINGS[number], data, _DATA_BITS)
    values = {name: -value if fields.get(f"-{name}") else value for name, value in fields.items()}
    # GLONASS has no issue of data. The receiver's superframe and frame count replaces it.
    return number, values | {"issue": words[3]}


def _assemble(parts: Parts, reception: Reception) -> GlonassEphemeris | None:
    """Takes strings of one frame only, from either band."""
    if list(parts) != list(_STRINGS) or (values := merged_issue(parts)) is None:
        return None
    slot, channel = int(values["slot"]), reception.freq_id - _FREQ_ID_OF_CHANNEL_0
    x, y, z = values["x_m"], values["y_m"], values["z_m"]
    lowest_m, highest_m = _RADIUS_LIMITS_M
    satellite = reception.satellite
    if satellite == UNKNOWN_SLOT and 1 <= slot <= LAST_PRN[System.GLONASS]:
        satellite = satellite_id(System.GLONASS, slot)
    has_slot = satellite != UNKNOWN_SLOT
    if not (has_slot and -7 <= channel <= 6 and lowest_m < math.hypot(x, y, z) < highest_m):
        raise SkipError(Skip.IMPOSSIBLE)
    check_date(_instant_s(values["tk_s"], reception), reception)
    return GlonassEphemeris(
        satellite=satellite,
        channel=channel,
        toe_s=_instant_s(values["tb_s"], reception),
        transmitted_s=reception.now_s,
        health=int(parts[2]["health"] or parts[3]["health"]),
        clock_bias_s=-values["tau_s"],
        clock_rate_sps=values["gamma"],
        position_m=(x, y, z),
        velocity_mps=(values["vx_mps"], values["vy_mps"], values["vz_mps"]),
        acceleration_mps2=(values["ax_mps2"], values["ay_mps2"], values["az_mps2"]),
        group_delay_s=values["delta_tau_s"],
    )


def _instant_s(moscow_day_s: float, reception: Reception) -> float:
    gps_day_s = moscow_day_s - _MOSCOW_AHEAD_S + reception.leap_s
    return nearest_instant_s(gps_day_s, DAY_S, reception.now_s)


GLONASS = Format("GLONASS", (4,), frozenset(_STRINGS), _read, _assemble, _LIFETIME_S)
