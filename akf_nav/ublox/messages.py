"""The three UBX messages that we read, as the interface description UBX-18010854 lays them out."""

from __future__ import annotations

import struct
from dataclasses import astuple, dataclass
from enum import IntEnum
from typing import Any, ClassVar

import numpy as np

from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import WEEK_S, GpsTime, nearest_instant_s
from akf_nav.ublox.frames import Frame

MAX_SIGNALS = 255  # RAWX counts its measurements in one byte.

MEASUREMENT = np.dtype(
    [
        ("code_m", "<f8"),
        ("phase_cycles", "<f8"),
        ("doppler_hz", "<f4"),
        ("gnss_id", "u1"),
        ("sv_id", "u1"),
        ("sig_id", "u1"),
        ("freq_id", "u1"),
        ("lock_time_ms", "<u2"),
        ("cn0_dbhz", "u1"),
        ("code_stdev", "u1"),  # The three stdevs are indices, in the low four bits.
        ("phase_stdev", "u1"),
        ("doppler_stdev", "u1"),
        ("tracking", "u1"),
        ("reserved", "u1"),
    ]
)
CODE_STDEV_M = 0.01  # Times 2 to the index.
DOPPLER_STDEV_HZ = 0.002  # Times 2 to the index.
PHASE_STDEV_CYCLES = 0.004  # Times the index.


class Tracking(IntEnum):
    """Bits of a measurement's `tracking`."""

    CODE_VALID = 1
    PHASE_VALID = 2
    HALF_CYCLE_RESOLVED = 4
    HALF_CYCLE_SUBTRACTED = 8


LEAP_KNOWN = 1  # Bit of Rawx.status.

_RAWX_HEAD = struct.Struct("<dHbBBB2x")
_SFRBX_HEAD = struct.Struct("<7Bx")
_NAV_PVT = struct.Struct("<IH6BIi4B4i2I5i2IH6sihH")


@dataclass(frozen=True, eq=False)
class Rawx:
    """UBX-RXM-RAWX: the measurements of one epoch."""

    MESSAGE: ClassVar[bytes] = b"\x02\x15"

    tow_s: float
    week: int  # 0 until the receiver knows the date.
    leap_s: int
    status: int
    version: int
    measurements: np.ndarray[Any, Any]  # Of MEASUREMENT.

    @classmethod
    def from_payload(cls, payload: bytes) -> Rawx:
        """Takes the number of measurements from the length, not from numMeas."""
        tow_s, week, leap_s, _, status, version = _RAWX_HEAD.unpack_from(payload)
        measurements = np.frombuffer(payload[_RAWX_HEAD.size :], MEASUREMENT)
        return cls(tow_s, week, leap_s, status, version, measurements)

    def payload(self) -> bytes:
        head = _RAWX_HEAD.pack(
            self.tow_s, self.week, self.leap_s, self.count, self.status, self.version
        )
        return head + self.measurements.tobytes()

    @property
    def count(self) -> int:
        return min(len(self.measurements), MAX_SIGNALS)

    @property
    def has_time_of_week(self) -> bool:
        return -1 < self.tow_s < WEEK_S + 1  # The receiver's clock can stray past either end.

    @property
    def time(self) -> GpsTime | None:
        """None while the receiver has no date."""
        if self.week == 0 or not self.has_time_of_week:
            return None
        return GpsTime(self.week, 0.0).plus(self.tow_s)


@dataclass(frozen=True)
class Sfrbx:
    """UBX-RXM-SFRBX: one subframe, page or string of a satellite's navigation message."""

    MESSAGE: ClassVar[bytes] = b"\x02\x13"

    gnss_id: int
    sv_id: int
    sig_id: int
    freq_id: int
    channel: int
    version: int
    words: tuple[int, ...]

    @classmethod
    def from_payload(cls, payload: bytes) -> Sfrbx:
        gnss_id, sv_id, sig_id, freq_id, _, channel, version = _SFRBX_HEAD.unpack_from(payload)
        body = payload[_SFRBX_HEAD.size :]
        words = struct.unpack(f"<{len(body) // 4}I", body)
        return cls(gnss_id, sv_id, sig_id, freq_id, channel, version, words)

    def payload(self) -> bytes:
        source = (self.gnss_id, self.sv_id, self.sig_id, self.freq_id)
        head = _SFRBX_HEAD.pack(*source, self.count, self.channel, self.version)
        return head + struct.pack(f"<{len(self.words)}I", *self.words)

    @property
    def count(self) -> int:
        return min(len(self.words), 0xFF)


_OLD_PVT_BYTES = 84
FRESH_CORRECTIONS_S, _OLDEST_FRESH_CODE = 5.0, 3  # An F9P goes on with them for 60 s.


@dataclass(frozen=True)
class NavPvt:
    """UBX-NAV-PVT: the receiver's own fix, for comparison and, on request, as an anchor.

    The fields keep the names of `ublox_msgs` and the units of the wire: ms, mm, mm/s, 1e-7 degrees
    for the place and 1e-5 for headings.
    """

    MESSAGE: ClassVar[bytes] = b"\x01\x07"

    i_tow: int = 0
    year: int = 0
    month: int = 0
    day: int = 0
    hour: int = 0
    min: int = 0
    sec: int = 0
    valid: int = 0
    t_acc: int = 0
    nano: int = 0
    fix_type: int = 0
    flags: int = 0
    flags2: int = 0
    num_sv: int = 0
    lon: int = 0
    lat: int = 0
    height: int = 0
    h_msl: int = 0
    h_acc: int = 0
    v_acc: int = 0
    vel_n: int = 0
    vel_e: int = 0
    vel_d: int = 0
    g_speed: int = 0
    heading: int = 0
    s_acc: int = 0
    head_acc: int = 0
    p_dop: int = 0
    reserved1: bytes = bytes(6)
    head_veh: int = 0
    mag_dec: int = 0
    mag_acc: int = 0

    @classmethod
    def from_payload(cls, payload: bytes) -> NavPvt:
        if len(payload) == _OLD_PVT_BYTES:  # Protocol 14 has nothing after the DOP.
            payload = payload[:-6].ljust(_NAV_PVT.size, b"\0")
        return cls(*_NAV_PVT.unpack(payload))

    def payload(self) -> bytes:
        return _NAV_PVT.pack(*astuple(self))

    @property
    def time(self) -> GpsTime | None:
        """None until the date is valid. The date serves only to find the week."""
        if not self.valid & 1:
            return None
        try:
            day_s = GpsTime.from_calendar(self.year, self.month, self.day).gps_s
        except ValueError:
            return None
        tow_s = self.i_tow / 1000
        week = round((nearest_instant_s(tow_s, WEEK_S, day_s) - tow_s) / WEEK_S)
        return GpsTime(week, tow_s)

    @property
    def position(self) -> Geodetic | None:
        """None without a valid three-dimensional fix."""
        is_invalid = self.reserved1[0] & 1  # invalidLlh, of flags3.
        if is_invalid or not self.flags & 1 or self.fix_type not in (3, 4):
            return None
        return Geodetic(self.lat / 1e7, self.lon / 1e7, self.height / 1000)

    @property
    def carrier_solution(self) -> int:
        """0 without RTK, 1 for float and 2 for fixed ambiguities."""
        return self.flags >> 6

    @property
    def correction_age_code(self) -> int:
        """lastCorrectionAge, of flags3, which ublox_msgs calls reserved. 0 if it is not stated."""
        return self.reserved1[0] >> 1 & 0xF

    @property
    def rtk_solution(self) -> int:
        """`carrier_solution`, or 0 where old corrections let it drift while it says nothing."""
        is_stale = self.correction_age_code > _OLDEST_FRESH_CODE or self.carrier_solution > 2
        return 0 if is_stale else self.carrier_solution

    @property
    def sigmas_m(self) -> tuple[float, float, float]:
        """East, north and up. The place comes in steps of about a centimetre."""
        level_m, up_m = max(self.h_acc / 1000, 0.01), max(self.v_acc / 1000, 0.01)
        return level_m, level_m, up_m


UbxMessage = Rawx | Sfrbx | NavPvt
MESSAGE_TYPES: dict[bytes, type[UbxMessage]] = {
    Rawx.MESSAGE: Rawx,
    Sfrbx.MESSAGE: Sfrbx,
    NavPvt.MESSAGE: NavPvt,
}


def parse(frame: Frame) -> UbxMessage | None:
    """None for any other message, and for one of an impossible length."""
    kind = MESSAGE_TYPES.get(frame.message)
    try:
        return kind.from_payload(frame.payload) if kind else None
    except (struct.error, ValueError):
        return None


def encode(message: UbxMessage) -> bytes:
    """The whole frame, as a receiver sends it."""
    return Frame(message.MESSAGE, message.payload()).encode()
