"""The Sun, the Moon and the tide that they raise in the solid Earth."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import EARTH_RADIUS_M
from akf_nav.gnss.time import DAY_S, GpsTime, tabulated_leap_s

_J2000_S = GpsTime.from_calendar(2000, 1, 1, 12).gps_s
_OBLIQUITY_RAD = math.radians(23.436)
_ASTRONOMICAL_UNIT_M = 1.495978707e11
_SUN_MASS_EARTHS, _MOON_MASS_EARTHS = 332_946.0, 0.0123000
_LOVE_H2, _SHIDA_L2 = 0.6078, 0.0847


def sun_ecef_m(gps_s: float) -> Floats:
    """Good to about 0.01 degrees."""
    days = _days_since_j2000(gps_s)
    anomaly = math.radians(357.528 + 0.9856003 * days)
    longitude_deg = 280.460 + 0.9856474 * days
    longitude_deg += 1.915 * math.sin(anomaly) + 0.020 * math.sin(2 * anomaly)
    distance_m = _ASTRONOMICAL_UNIT_M * (1.00014 - 0.01671 * math.cos(anomaly))
    return _ecliptic_to_ecef(days, longitude_deg, 0.0, distance_m)


def moon_ecef_m(gps_s: float) -> Floats:
    """From the largest terms of the lunar theory: good to about 0.3 degrees."""
    days = _days_since_j2000(gps_s)
    anomaly = math.radians(134.963 + 13.064993 * days)
    elongation = math.radians(297.850 + 12.190749 * days)
    from_node = math.radians(93.272 + 13.229350 * days)
    evection = 2 * elongation - anomaly
    longitude_deg = (
        218.316
        + 13.176396 * days
        + 6.289 * math.sin(anomaly)
        + 1.274 * math.sin(evection)
        + 0.658 * math.sin(2 * elongation)
        + 0.214 * math.sin(2 * anomaly)
    )
    latitude_deg = 5.128 * math.sin(from_node) + 0.56 * math.sin(anomaly) * math.cos(from_node)
    distance_km = (
        385_001
        - 20_905 * math.cos(anomaly)
        - 3_699 * math.cos(evection)
        - 2_956 * math.cos(2 * elongation)
    )
    return _ecliptic_to_ecef(days, longitude_deg, latitude_deg, distance_km * 1e3)


def solid_tide_m(gps_s: float, ecef_m: Floats) -> Floats:
    """How far the ground is displaced: degree 2 of IERS Conventions 2010, equation 7.5."""
    up = ecef_m / math.sqrt(ecef_m @ ecef_m)
    tide_m = np.zeros(3)
    bodies = (sun_ecef_m(gps_s), _SUN_MASS_EARTHS), (moon_ecef_m(gps_s), _MOON_MASS_EARTHS)
    for body_m, mass_earths in bodies:
        distance_m = math.sqrt(body_m @ body_m)
        cosine = float(body_m @ up) / distance_m
        scale_m = mass_earths * EARTH_RADIUS_M**4 / distance_m**3
        sideways = 3 * _SHIDA_L2 * cosine
        upward = _LOVE_H2 * (1.5 * cosine**2 - 0.5) - sideways * cosine
        tide_m += scale_m * upward * up + scale_m * sideways / distance_m * body_m
    return tide_m


def _days_since_j2000(gps_s: float) -> float:
    return (gps_s - tabulated_leap_s(gps_s) - _J2000_S) / DAY_S


def _ecliptic_to_ecef(
    days: float, longitude_deg: float, latitude_deg: float, distance_m: float
) -> Floats:
    longitude, latitude = math.radians(longitude_deg), math.radians(latitude_deg)
    x = distance_m * math.cos(latitude) * math.cos(longitude)
    across = distance_m * math.cos(latitude) * math.sin(longitude)
    above = distance_m * math.sin(latitude)
    y = across * math.cos(_OBLIQUITY_RAD) - above * math.sin(_OBLIQUITY_RAD)
    z = across * math.sin(_OBLIQUITY_RAD) + above * math.cos(_OBLIQUITY_RAD)
    sidereal = math.radians(280.46061837 + 360.98564736629 * days)
    sine, cosine = math.sin(sidereal), math.cos(sidereal)
    return np.array([x * cosine + y * sine, y * cosine - x * sine, z])
