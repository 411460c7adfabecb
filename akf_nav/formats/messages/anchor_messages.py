"""Anchors in messages: a NavSatFix, or the receiver's own RTK position.

Objects of rclpy and of rosbags have the same attributes, so neither library is imported.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.anchors.anchor import Anchor, place_m
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.messages.headers import make_header, stamp_ns
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import WEEK_S, GpsTime
from akf_nav.ublox.drivers import Make
from akf_nav.ublox.messages import NavPvt

_HEADING = "heading_deg "  # A NavSatFix has no field for it, so frame_id holds it after this.
_DOCKED = "docked "  # And this comes first.
_COVARIANCE_UNKNOWN, _COVARIANCE_KNOWN = 0, 3
_FLOAT_SIGMAS_M = 0.4, 0.4, 0.6  # At least, since an RTK float states a fraction of its error.


@dataclass(frozen=True)
class DatedAnchor:
    """A NavSatFix whose stamp is GPS time, so that it means the same live and in any replay."""

    TOPIC: ClassVar[str] = "anchor/gps_time"  # Under the node's name.
    TYPE: ClassVar[str] = "sensor_msgs/msg/NavSatFix"

    gps_ns: int
    latitude_deg: float
    longitude_deg: float
    height_m: float
    covariance_enu_m2: tuple[float, ...]  # Row by row.
    heading_deg: float | None = None
    is_docked: bool = False

    @classmethod
    def from_fix(cls, fix: Any) -> DatedAnchor:
        """Raises InputError unless the NavSatFix can serve as an anchor."""
        if fix.status.status < 0:
            raise InputError(
                f"an anchor cannot have the status {fix.status.status}, which means no fix; "
                "set status.status to 0 or more"
            )
        if fix.position_covariance_type == _COVARIANCE_UNKNOWN:
            raise InputError(
                "an anchor cannot have an unknown covariance; "
                "fill in position_covariance, and set position_covariance_type to 2"
            )
        place = fix.latitude, fix.longitude, fix.altitude
        covariance_m2 = tuple(map(float, fix.position_covariance))
        name, is_docked = (
            fix.header.frame_id.removeprefix(_DOCKED),
            fix.header.frame_id.startswith(_DOCKED),
        )
        heading_deg = number(name.removeprefix(_HEADING)) if name.startswith(_HEADING) else None
        dated = cls(stamp_ns(fix), *place, covariance_m2, heading_deg, is_docked)
        _ = dated.anchor  # Making it checks the numbers.
        return dated

    def to_ros(self, make: Make) -> Any:
        """`make(type_name, **fields)` builds one object."""
        name = "" if self.heading_deg is None else f"{_HEADING}{self.heading_deg}"
        return make(
            self.TYPE,
            header=make_header(make, self.gps_ns, _DOCKED * self.is_docked + name),
            status=make("sensor_msgs/msg/NavSatStatus", status=0, service=0),
            latitude=self.latitude_deg,
            longitude=self.longitude_deg,
            altitude=self.height_m,
            position_covariance=np.array(self.covariance_enu_m2),
            position_covariance_type=_COVARIANCE_KNOWN,
        )

    @property
    def anchor(self) -> Anchor:
        week, tow_ns = divmod(self.gps_ns, WEEK_S * 10**9)
        ecef_m = place_m(self.latitude_deg, self.longitude_deg, self.height_m)
        covariance_m2 = np.reshape(self.covariance_enu_m2, (3, 3))
        time = GpsTime(week, tow_ns / 1e9)
        return Anchor(time, ecef_m, covariance_m2, self.heading_deg, is_docked=self.is_docked)


def float_covariance_m2(stated_m2: Floats) -> Floats:
    """An RTK float states a fraction of its error."""
    return np.diag(np.maximum(stated_m2.diagonal(), np.square(_FLOAT_SIGMAS_M)))


def rtk_anchor(pvt: NavPvt) -> Anchor | None:
    """None unless it is an RTK position from fresh corrections, and the message is sound."""
    if pvt.rtk_solution == Rtk.ANY or not (time := pvt.time) or not (place := pvt.position):
        return None
    is_float = pvt.rtk_solution == Rtk.FLOAT
    stated_m2 = np.diag(np.square(pvt.sigmas_m))
    covariance_m2 = float_covariance_m2(stated_m2) if is_float else stated_m2
    try:
        return Anchor(time, place_m(*place), covariance_m2, is_float=is_float)
    except InputError:
        return None
