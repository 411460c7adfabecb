"""NAV-HPPOSECEF and NAV-HPPOSLLH: the receiver's own position, to 0.1 mm (UBX-18010854)."""

from __future__ import annotations

import struct
from typing import NamedTuple

from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ublox.frames import Frame

_ECEF_MESSAGE, _ECEF = b"\x01\x13", struct.Struct("<4xI3i3bBI")
_GEODETIC_MESSAGE, _GEODETIC = b"\x01\x14", struct.Struct("<3xBI3i4x3bx2I")
_INVALID = 1


class PrecisePosition(NamedTuple):
    """It has neither a week nor the kind of its fix."""

    tow_s: float
    ecef_m: tuple[float, float, float]


def parse_position(frame: Frame) -> PrecisePosition | None:
    """None for any other message, and for one that is flagged as invalid."""
    if frame.message == _ECEF_MESSAGE and len(frame.payload) == _ECEF.size:
        tow_ms, x, y, z, fine_x, fine_y, fine_z, flags, _ = _ECEF.unpack(frame.payload)
        x, y, z = x / 100 + fine_x / 1e4, y / 100 + fine_y / 1e4, z / 100 + fine_z / 1e4
    elif frame.message == _GEODETIC_MESSAGE and len(frame.payload) == _GEODETIC.size:
        flags, tow_ms, lon, lat, height, fine_lon, fine_lat, fine_height, _, _ = _GEODETIC.unpack(
            frame.payload
        )
        if not (lon or lat):  # Zeros mean no fix, whatever the flag says.
            return None
        place = Geodetic(
            lat / 1e7 + fine_lat / 1e9, lon / 1e7 + fine_lon / 1e9, height / 1e3 + fine_height / 1e4
        )
        x, y, z = place.ecef_m().tolist()
    else:
        return None
    return None if flags & _INVALID else PrecisePosition(tow_ms / 1000, (x, y, z))
