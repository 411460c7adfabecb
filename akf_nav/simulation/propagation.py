"""The true signal path: light time, Earth rotation, solid tide and atmosphere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.astronomy import solid_tide_m
from akf_nav.gnss.atmosphere import ionosphere_mapping, troposphere_mapping, zenith_delays_m
from akf_nav.gnss.broadcast import broadcast_states
from akf_nav.gnss.constants import EARTH_RATE_RADPS, LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris, Klobuchar
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import DAY_S, GpsTime

# Like the real one, it describes the true ionosphere only roughly.
BROADCAST_IONOSPHERE = Klobuchar((12 * 2**-30, 0.0, -(2**-24), 0.0), (48 * 2**11, 0.0, 0.0, 0.0))

_USUAL_FLIGHT_S = 0.08


class Antenna(NamedTuple):
    """Where the antenna is, by instant."""

    elapsed_s: Floats
    ecef_m: Floats
    places: list[Geodetic]
    enu_axes: Floats

    @classmethod
    def at(cls, elapsed_s: Floats, ecef_m: Floats) -> Antenna:
        places = [Geodetic.from_ecef(point_m) for point_m in ecef_m]
        return cls(elapsed_s, ecef_m, places, np.array([place.enu_axes() for place in places]))


class Paths(NamedTuple):
    """By [satellite, instant]."""

    range_m: Floats  # With the satellite's clock and the troposphere.
    ionosphere_m: Floats  # The delay of the L1 code.


def sin_elevations(orbits: Sequence[KeplerEphemeris], start: GpsTime, antenna: Antenna) -> Floats:
    line_m, _ = _lines_of_sight(orbits, start, antenna, np.array(_USUAL_FLIGHT_S))
    sine: Floats = (line_m * antenna.enu_axes[:, 2]).sum(-1) / np.linalg.norm(line_m, axis=-1)
    return sine


def directions_enu(orbits: Sequence[KeplerEphemeris], start: GpsTime, antenna: Antenna) -> Floats:
    """Unit vectors, as [satellite, instant, axis]."""
    line_m, _ = _lines_of_sight(orbits, start, antenna, np.array(_USUAL_FLIGHT_S))
    enu_m = np.einsum("tij,stj->sti", antenna.enu_axes, line_m)
    directions: Floats = enu_m / np.linalg.norm(enu_m, axis=-1, keepdims=True)
    return directions


def trace(orbits: Sequence[KeplerEphemeris], start: GpsTime, antenna: Antenna) -> Paths:
    instants = zip(start.gps_s + antenna.elapsed_s, antenna.ecef_m, strict=True)
    tides_m = np.array([solid_tide_m(gps_s, place_m) for gps_s, place_m in instants])
    antenna = antenna._replace(ecef_m=antenna.ecef_m + tides_m)
    distance_m = np.array(_USUAL_FLIGHT_S * LIGHT_MPS)
    for _ in range(2):  # The second pass is right to a tenth of a millimetre.
        line_m, clock_m = _lines_of_sight(orbits, start, antenna, distance_m / LIGHT_MPS)
        distance_m = np.linalg.norm(line_m, axis=-1)
    east, north, up = np.einsum("tij,stj->ist", antenna.enu_axes, line_m) / distance_m
    up = np.maximum(up, 0.02)  # Lower satellites are not tracked.
    tow_s = start.tow_s + antenna.elapsed_s
    return Paths(
        distance_m - clock_m + _troposphere_m(antenna.places, tow_s, up),
        _ionosphere_m(antenna.places, tow_s, east, north, up),
    )


def _lines_of_sight(
    orbits: Sequence[KeplerEphemeris], start: GpsTime, antenna: Antenna, flight_s: Floats
) -> tuple[Floats, Floats]:
    """To each satellite where it was when it sent, in the frame of reception; and its clock."""
    states = broadcast_states(orbits, start, antenna.elapsed_s - flight_s)
    x, y, z, clock_m = np.moveaxis(states, -1, 0)
    sine, cosine = np.sin(EARTH_RATE_RADPS * flight_s), np.cos(EARTH_RATE_RADPS * flight_s)
    turned_m = np.stack([x * cosine + y * sine, y * cosine - x * sine, z], axis=-1)
    return turned_m - antenna.ecef_m, clock_m


def _troposphere_m(places: list[Geodetic], tow_s: Floats, sin_elevation: Floats) -> Floats:
    dry_m, wet_m = np.array([zenith_delays_m(place) for place in places]).T
    weather = 1 + 0.3 * np.sin(math.tau * tow_s / DAY_S + 1)
    dry_mapping, wet_mapping = troposphere_mapping(sin_elevation)
    delay_m: Floats = dry_m * dry_mapping + weather * wet_m * wet_mapping
    return delay_m


def _ionosphere_m(
    places: list[Geodetic], tow_s: Floats, east: Floats, north: Floats, up: Floats
) -> Floats:
    """A thin shell: densest at the equator at 14:00 local time, with a wave running through it."""
    slant = ionosphere_mapping(up)
    latitude, longitude = np.radians(np.array(places)[:, :2]).T
    reach_rad = 0.06 * slant  # Roughly, to where the signal pierces the shell.
    latitude, longitude = latitude + reach_rad * north, longitude + reach_rad * east
    afternoon = (1 + np.cos(math.tau * (tow_s / DAY_S - 14 / 24) + longitude)) / 2
    wave_m = 0.02 * np.sin(math.tau * tow_s / 1200 + 100 * latitude)
    delay_m: Floats = slant * (1.2 + 5 * afternoon**2 * np.cos(latitude) ** 2 + wave_m)
    return delay_m
