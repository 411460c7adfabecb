"""WGS 84 coordinates and the local east-north-up frame."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import EARTH_FLATTENING, EARTH_RADIUS_M

_E2 = EARTH_FLATTENING * (2 - EARTH_FLATTENING)


class Geodetic(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    height_m: float  # Above the ellipsoid.

    @classmethod
    def from_ecef(cls, ecef_m: Floats) -> Geodetic:
        x, y, z = ecef_m.tolist()
        across = math.hypot(x, y)
        latitude = math.atan2(z, across * (1 - _E2))
        for _ in range(3):  # Each pass shrinks the error 150-fold or more.
            sine = math.sin(latitude)
            normal = EARTH_RADIUS_M / math.sqrt(1 - _E2 * sine * sine)
            latitude = math.atan2(z + _E2 * normal * sine, across)
        sine = math.sin(latitude)
        surface = EARTH_RADIUS_M * math.sqrt(1 - _E2 * sine * sine)
        height = across * math.cos(latitude) + z * sine - surface
        return cls(math.degrees(latitude), math.degrees(math.atan2(y, x)), height)

    def ecef_m(self) -> Floats:
        latitude, longitude = math.radians(self.latitude_deg), math.radians(self.longitude_deg)
        normal = EARTH_RADIUS_M / math.sqrt(1 - _E2 * math.sin(latitude) ** 2)
        across = (normal + self.height_m) * math.cos(latitude)
        z = (normal * (1 - _E2) + self.height_m) * math.sin(latitude)
        return np.array([across * math.cos(longitude), across * math.sin(longitude), z])

    def enu_axes(self) -> Floats:
        """Rows east, north and up in ECEF: `axes @ vector` turns ECEF into ENU."""
        latitude, longitude = math.radians(self.latitude_deg), math.radians(self.longitude_deg)
        sin_lat, cos_lat = math.sin(latitude), math.cos(latitude)
        sin_lon, cos_lon = math.sin(longitude), math.cos(longitude)
        return np.array(
            [
                [-sin_lon, cos_lon, 0.0],
                [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat],
                [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat],
            ]
        )


def is_place(numbers: tuple[float, ...]) -> bool:
    """Whether these are a latitude and a longitude in degrees, and a height in metres."""
    if len(numbers) != 3:
        return False
    latitude_deg, longitude_deg, height_m = numbers
    return abs(latitude_deg) <= 90 and abs(longitude_deg) <= 180 and abs(height_m) < 1e6


def is_near_earth(x_m: float, y_m: float, z_m: float) -> bool:
    """Whether a receiver could be at this ECEF position."""
    return 6e6 < math.hypot(x_m, y_m, z_m) < 8e6
