"""The receiver's own fix as an NMEA GGA sentence, by which an NTRIP caster locates the rover."""

from __future__ import annotations

from functools import reduce
from operator import xor

from akf_nav.ublox.messages import NavPvt

_DIFFERENTIAL = 2  # Bit of NavPvt.flags.
_RTK_QUALITY = {1: 5, 2: 4}  # GGA's numbers for float and fixed, by the carrier solution.
_DAY_CS = 8_640_000


def gga_sentence(pvt: NavPvt) -> str | None:
    """With its line ending, and within NMEA's 82 characters. None without a position."""
    if (position := pvt.position) is None:
        return None
    fields = (
        "GPGGA",
        _time_of_day(pvt),
        *_angle(position.latitude_deg, 2, "NS"),
        *_angle(position.longitude_deg, 3, "EW"),
        _RTK_QUALITY.get(pvt.carrier_solution, 2 if pvt.flags & _DIFFERENTIAL else 1),
        f"{min(pvt.num_sv, 99):02d}",
        f"{min(pvt.p_dop / 100, 99.9):.1f}",  # NAV-PVT has no HDOP. PDOP is an upper bound.
        *(f"{pvt.h_msl / 1000:.1f}", "M"),
        *(f"{(pvt.height - pvt.h_msl) / 1000:.1f}", "M"),
        *("", ""),  # The corrections' age and station, which a caster does not need.
    )
    body = ",".join(map(str, fields))
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def _time_of_day(pvt: NavPvt) -> str:
    """hhmmss.ss. NAV-PVT rounds its seconds, so its nanoseconds may be negative."""
    whole_s = 3600 * pvt.hour + 60 * pvt.min + pvt.sec
    minutes, centiseconds = divmod((100 * whole_s + round(pvt.nano / 1e7)) % _DAY_CS, 6000)
    return f"{minutes // 60:02d}{minutes % 60:02d}{centiseconds / 100:05.2f}"


def _angle(angle_deg: float, digits: int, hemispheres: str) -> tuple[str, str]:
    """Degrees and minutes, rounded first so that the minutes never read 60."""
    degrees, rest = divmod(round(abs(angle_deg) * 6_000_000), 6_000_000)
    return f"{degrees:0{digits}d}{rest / 100_000:08.5f}", hemispheres[angle_deg < 0]
