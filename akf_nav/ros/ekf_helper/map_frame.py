"""navsat_transform's map, to within UTM's scale error of a thousandth.

Its own service fromLL would be exact, but in 3.6.0 a call before the EKF's first pose ends it.
"""

from __future__ import annotations

import cmath
from typing import NamedTuple

from akf_nav.gnss.geodesy import Geodetic


class MapFrame(NamedTuple):
    """The numbers are navsat_transform's parameter datum."""

    name: str
    latitude_deg: float
    longitude_deg: float
    yaw_rad: float

    def place_m(self, place: Geodetic) -> complex:
        """x + iy."""
        origin = Geodetic(self.latitude_deg, self.longitude_deg, place.height_m)
        east_m, north_m, _ = origin.enu_axes() @ (place.ecef_m() - origin.ecef_m())
        return complex(east_m, north_m) * cmath.rect(1, -self.yaw_rad)
