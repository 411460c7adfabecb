"""Between our UBX messages and those of the two ROS drivers.

Objects of rclpy and of rosbags have the same attributes, so neither library is imported.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from operator import attrgetter
from typing import Any

import numpy as np

from akf_nav.ublox.messages import MEASUREMENT, NavPvt, Rawx, Sfrbx, UbxMessage

UBLOX_MSGS = "ublox_msgs"  # Of the ublox_gps driver, and of ours.
UBLOX_UBX_MSGS = "ublox_ubx_msgs"  # Of the ublox_dgnss driver.
TYPE_NAMES: dict[str, dict[type[UbxMessage], str]] = {
    UBLOX_MSGS: {
        Rawx: "ublox_msgs/msg/RxmRAWX",
        Sfrbx: "ublox_msgs/msg/RxmSFRBX",
        NavPvt: "ublox_msgs/msg/NavPVT",
    },
    UBLOX_UBX_MSGS: {
        Rawx: "ublox_ubx_msgs/msg/UBXRxmRawx",
        Sfrbx: "ublox_ubx_msgs/msg/UBXRxmSfrbx",
        NavPvt: "ublox_ubx_msgs/msg/UBXNavPVT",
    },
}
TOPICS: dict[str, dict[type[UbxMessage], str]] = {
    UBLOX_MSGS: {Rawx: "rxmraw", Sfrbx: "rxmsfrb", NavPvt: "navpvt"},
    UBLOX_UBX_MSGS: {Rawx: "ubx_rxm_rawx", Sfrbx: "ubx_rxm_sfrbx", NavPvt: "ubx_nav_pvt"},
}

Make = Callable[..., Any]
LITTLE_ENDIAN_CDR = b"\x00\x01"

# In the order of MEASUREMENT. ublox_msgs predates the signal id, which it calls reserved0.
_MEASUREMENT_FIELDS = (
    "pr_mes", "cp_mes", "do_mes", "gnss_id", "sv_id", "reserved0", "freq_id", "locktime",
    "cno", "pr_stdev", "cp_stdev", "do_stdev", "trk_stat", "reserved1",
)  # fmt: skip
_PVT_FIELDS = tuple(field.name for field in fields(NavPvt))

# ublox_ubx_msgs renames some fields and spells out each bit, from the lowest.
_DGNSS_NAMES = {
    "reserved0": "sig_id", "cno": "c_no", "i_tow": "itow", "h_msl": "hmsl", "heading": "head_mot",
}  # fmt: skip
_REC_STAT_BITS = ("leap_sec", "clk_reset")
_TRK_STAT_BITS = ("pr_valid", "cp_valid", "half_cyc", "sub_half_cyc")
_VALID_BITS = ("valid_date", "valid_time", "fully_resolved", "valid_mag")
_FIX_BITS = ("gnss_fix_ok", "diff_soln")
_CONFIRMED_BITS = ("confirmed_avail", "confirmed_date", "confirmed_time")
_PVT_BIT_FIELDS = ("valid", "fix_type", "flags", "flags2", "reserved1")
_PVT_PLAIN_FIELDS = tuple(name for name in _PVT_FIELDS if name not in _PVT_BIT_FIELDS)

_getters: dict[tuple[type, tuple[str, ...]], Callable[[Any], Any]] = {}


def from_driver(msg: Any) -> UbxMessage:
    """Takes RAWX, SFRBX or NAV-PVT of either driver. The stated array lengths are ignored."""
    if hasattr(msg, "dwrd"):
        source = _get(msg, ("gnss_id", "sv_id", "reserved0", "freq_id", "chn", "version"))
        return Sfrbx(*source, words=tuple(map(int, msg.dwrd)))  # type: ignore[misc]
    if hasattr(msg, "week"):
        return _read_rawx(msg)
    return _read_dgnss_pvt(msg) if hasattr(msg, "gps_fix") else _read_pvt(msg)


def rawx_from_cdr(serialized: bytes) -> Rawx | None:
    """A serialized RxmRAWX, without the cost of building its objects.

    Little-endian CDR is the UBX payload, with a count and its padding before the measurements.
    None for any other encoding.
    """
    head, count, measurements = serialized[4:20], serialized[20:24], serialized[28:]
    size = int.from_bytes(count, "little") * MEASUREMENT.itemsize
    if serialized[:2] != LITTLE_ENDIAN_CDR or not 0 < size <= len(measurements):
        return None
    return Rawx.from_payload(head + measurements[:size])


def sfrbx_from_cdr(serialized: bytes) -> Sfrbx | None:
    """The same for an RxmSFRBX, whose words follow their count without padding."""
    head, count, words = serialized[4:12], serialized[12:16], serialized[16:]
    size = 4 * int.from_bytes(count, "little")
    if serialized[:2] != LITTLE_ENDIAN_CDR or not 0 < size <= len(words):
        return None
    return Sfrbx.from_payload(head + words[:size])


def rawx_to_cdr(rawx: Rawx) -> bytes:
    """The reverse of `rawx_from_cdr`. An empty sequence has no padding."""
    payload, count = rawx.payload(), len(rawx.measurements)
    sequence = count.to_bytes(8 if count else 4, "little") + payload[16:]
    return LITTLE_ENDIAN_CDR + bytes(2) + payload[:16] + sequence


def to_driver(message: UbxMessage, package: str, make: Make) -> Any:
    """`make(type_name, **fields)` builds one object. A header is left empty for the caller."""
    if isinstance(message, Rawx):
        values = _rawx_values(message, package, make)
    elif isinstance(message, Sfrbx):
        values = _sfrbx_values(message)
    elif package == UBLOX_MSGS:
        values = asdict(message) | {"reserved1": np.array(list(message.reserved1), np.uint8)}
    else:
        values = _dgnss_pvt_values(message, make)
    if package == UBLOX_UBX_MSGS:
        stamp = make("builtin_interfaces/msg/Time", sec=0, nanosec=0)
        values = _dgnss_named(values)
        values["header"] = make("std_msgs/msg/Header", stamp=stamp, frame_id="")
    return make(TYPE_NAMES[package][type(message)], **values)


def _get(msg: Any, names: tuple[str, ...]) -> Any:
    """Fields by their ublox_msgs names, also where ublox_dgnss or ROS 1 spells them otherwise."""
    key = (type(msg), names)
    if key not in _getters:
        present = {name.replace("_", "").lower(): name for name in dir(msg) if name[0] != "_"}
        found = (
            present.get(name.replace("_", "")) or _DGNSS_NAMES.get(name, name) for name in names
        )
        _getters[key] = attrgetter(*found)
    return _getters[key](msg)


def _read_rawx(msg: Any) -> Rawx:
    tow_s, week, leap_s, status, version = _get(
        msg, ("rcv_tow", "week", "leap_s", "rec_stat", "version")
    )
    if hasattr(msg, "meas"):
        rows = [_get(item, _MEASUREMENT_FIELDS) for item in msg.meas]
        rows = [(*row[:8], row[8] & 0xFF, *row[9:]) for row in rows]  # cno is a signed byte.
    else:
        status = _join_bits(status, _REC_STAT_BITS)
        plain = _MEASUREMENT_FIELDS[:-2]
        rows = [
            (*_get(item, plain), _join_bits(item.trk_stat, _TRK_STAT_BITS), 0)
            for item in msg.rawx_data
        ]
    return Rawx(tow_s, week, leap_s, status, version, np.array(rows, MEASUREMENT))


def _read_pvt(msg: Any) -> NavPvt:
    values = dict(zip(_PVT_FIELDS, _get(msg, _PVT_FIELDS), strict=True))
    values["reserved1"] = bytes(values["reserved1"])
    return NavPvt(**values)


def _read_dgnss_pvt(msg: Any) -> NavPvt:
    flags = _join_bits(msg, _FIX_BITS) | (msg.psm.state & 7) << 2 | msg.head_veh_valid << 5
    return NavPvt(
        **dict(zip(_PVT_PLAIN_FIELDS, _get(msg, _PVT_PLAIN_FIELDS), strict=True)),
        valid=_join_bits(msg, _VALID_BITS),
        fix_type=msg.gps_fix.fix_type,
        flags=flags | (msg.carr_soln.status & 3) << 6,
        flags2=_join_bits(msg, _CONFIRMED_BITS) << 5,
        reserved1=bytes([msg.invalid_llh]) + bytes(5),
    )


def _rawx_values(rawx: Rawx, package: str, make: Make) -> dict[str, Any]:
    head = {
        "rcv_tow": float(rawx.tow_s),
        "week": rawx.week,
        "leap_s": rawx.leap_s,
        "num_meas": rawx.count,
        "version": rawx.version,
    }
    rows = [dict(zip(_MEASUREMENT_FIELDS, row, strict=True)) for row in rawx.measurements.tolist()]
    if package == UBLOX_MSGS:
        for row in rows:
            if row["cno"] > 127:  # ublox_msgs declares the C/N0 as a signed byte.
                row["cno"] -= 256
        meas = [make("ublox_msgs/msg/RxmRAWXMeas", **row) for row in rows]
        return head | {"rec_stat": rawx.status, "reserved1": np.zeros(2, np.uint8), "meas": meas}
    for row in rows:
        bits = _split_bits(row["trk_stat"], _TRK_STAT_BITS)
        row["trk_stat"] = make("ublox_ubx_msgs/msg/TrkStat", **bits)
    return head | {
        "rec_stat": make("ublox_ubx_msgs/msg/RecStat", **_split_bits(rawx.status, _REC_STAT_BITS)),
        "rawx_data": [make("ublox_ubx_msgs/msg/RawxData", **_dgnss_named(row)) for row in rows],
    }


def _sfrbx_values(sfrbx: Sfrbx) -> dict[str, Any]:
    return {
        "gnss_id": sfrbx.gnss_id,
        "sv_id": sfrbx.sv_id,
        "reserved0": sfrbx.sig_id,
        "freq_id": sfrbx.freq_id,
        "num_words": sfrbx.count,
        "chn": sfrbx.channel,
        "version": sfrbx.version,
        "reserved1": 0,
        "dwrd": array("I", sfrbx.words),
    }


def _dgnss_pvt_values(pvt: NavPvt, make: Make) -> dict[str, Any]:
    return {
        **{name: getattr(pvt, name) for name in _PVT_PLAIN_FIELDS},
        **_split_bits(pvt.valid, _VALID_BITS),
        **_split_bits(pvt.flags, _FIX_BITS),
        **_split_bits(pvt.flags2 >> 5, _CONFIRMED_BITS),
        "gps_fix": make("ublox_ubx_msgs/msg/GpsFix", fix_type=pvt.fix_type),
        "psm": make("ublox_ubx_msgs/msg/PSMPVT", state=pvt.flags >> 2 & 7),
        "head_veh_valid": bool(pvt.flags >> 5 & 1),
        "carr_soln": make("ublox_ubx_msgs/msg/CarrSoln", status=pvt.carrier_solution),
        "invalid_llh": bool(pvt.reserved1[0] & 1),
    }


def _dgnss_named(values: dict[str, Any]) -> dict[str, Any]:
    return {
        _DGNSS_NAMES.get(key, key): value for key, value in values.items() if key != "reserved1"
    }


def _join_bits(msg: Any, names: Iterable[str]) -> int:
    return sum(bool(getattr(msg, name)) << bit for bit, name in enumerate(names))


def _split_bits(value: int, names: Iterable[str]) -> dict[str, bool]:
    return {name: bool(value >> bit & 1) for bit, name in enumerate(names)}
