"""A priori delays of the troposphere and the ionosphere."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import Klobuchar
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import DAY_S

# Moderate solar activity. Used until the broadcast model arrives, which can take 12.5 minutes.
TYPICAL_IONOSPHERE = Klobuchar((1.4e-8, 0.0, -6.0e-8, 0.0), (1.0e5, 0.0, 0.0, 0.0))

_SHELL_RATIO = 6371 / (6371 + 400)  # The ionosphere as a thin shell, 400 km up.


def zenith_delays_m(place: Geodetic) -> tuple[float, float]:
    """Saastamoinen's hydrostatic and wet delays in a standard atmosphere."""
    height_m = min(max(place.height_m, -500.0), 40_000.0)
    pressure_hpa = 1013.25 * (1 - 2.2557e-5 * height_m) ** 5.2568
    latitude_rad = math.radians(place.latitude_deg)
    gravity = 1 - 0.00266 * math.cos(2 * latitude_rad) - 2.8e-7 * height_m
    wet_at_sea_m = 0.05 + 0.2 * math.cos(latitude_rad) ** 2
    return 0.0022768 * pressure_hpa / gravity, wet_at_sea_m * math.exp(-height_m / 2300)


def troposphere_mapping(sin_elevation: Floats) -> tuple[Floats, Floats]:
    """Hydrostatic and wet slant factors: Niell's (1996) mean coefficients for 45 degrees."""
    return (
        _continued_fraction(sin_elevation, 1.2465397e-3, 2.9288445e-3, 63.721774e-3),
        _continued_fraction(sin_elevation, 5.8118019e-4, 1.4572752e-3, 4.3908931e-2),
    )


def _continued_fraction(sine: Floats, a: float, b: float, c: float) -> Floats:
    return (1 + a / (1 + b / (1 + c))) / (sine + a / (sine + b / (sine + c)))


def ionosphere_mapping(sin_elevation: Floats) -> Floats:
    slant: Floats = (1 / _SHELL_RATIO) / np.sqrt(_SHELL_RATIO**-2 - 1 + sin_elevation**2)
    return slant


def ionosphere_mapping_slope(sin_elevation: Floats, mapping: Floats) -> Floats:
    """The derivative of the mapping by the sine."""
    slope: Floats = -(_SHELL_RATIO**2) * sin_elevation * mapping * mapping * mapping
    return slope


def klobuchar_peak_m(model: Klobuchar) -> float:
    """The afternoon's vertical delay at the geomagnetic equator: a measure of solar activity."""
    return LIGHT_MPS * (5e-9 + model.alpha[0])


def klobuchar_delay_m(
    model: Klobuchar, gps_s: float, place: Geodetic, azimuth_rad: Floats, elevation_rad: Floats
) -> Floats:
    """Slant delay of the L1 code (IS-GPS-200, figure 20-4). Angles within are in semicircles."""
    elevation = elevation_rad / math.pi
    arc = 0.0137 / (elevation + 0.11) - 0.022
    latitude = np.clip(place.latitude_deg / 180 + arc * np.cos(azimuth_rad), -0.416, 0.416)
    longitude = place.longitude_deg / 180 + arc * np.sin(azimuth_rad) / np.cos(latitude * math.pi)
    magnetic = latitude + 0.064 * np.cos((longitude - 1.617) * math.pi)
    powers = magnetic[:, None] ** np.arange(4)
    amplitude_s = np.maximum(powers @ model.alpha, 0.0)
    period_s = np.maximum(powers @ model.beta, 72_000.0)
    phase = 2 * math.pi * ((43_200 * longitude + gps_s) % DAY_S - 50_400) / period_s
    daytime = np.where(abs(phase) < 1.57, 1 - phase**2 / 2 + phase**4 / 24, 0.0)
    delay_m: Floats = (
        LIGHT_MPS * (1 + 16 * (0.53 - elevation) ** 3) * (5e-9 + amplitude_s * daytime)
    )
    return delay_m
