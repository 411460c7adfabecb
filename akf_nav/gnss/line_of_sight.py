"""The line of sight to each satellite, and the range that it predicts (equations 4 and 5)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats, row_dots
from akf_nav.gnss.atmosphere import troposphere_mapping, zenith_delays_m
from akf_nav.gnss.constants import EARTH_RATE_RADPS, LIGHT_MPS
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.orbits import SatelliteStates

_SCALE_HEIGHT_M = 7500.0  # Of the whole tropospheric delay.
_SHAPIRO_M = 0.006  # The relativistic delay is this much longer at the horizon than overhead.
_LOWEST_SINE = 0.02  # The mapping functions end about a degree above the horizon.


class LineOfSight(NamedTuple):
    place: Geodetic
    enu_axes: Floats
    direction: Floats  # ECEF unit vectors from the receiver.
    direction_enu: Floats
    gradient: Floats  # Of range_m by the receiver's position.
    range_m: Floats  # With satellite clock and troposphere; no receiver clock, no ionosphere.
    rate_mps: Floats  # Of range_m, for a receiver at rest.
    sin_elevation: Floats
    sine_rate_per_s: Floats
    wet_mapping: Floats

    @property
    def azimuth_rad(self) -> Floats:
        return np.arctan2(self.direction_enu[:, 0], self.direction_enu[:, 1])

    @property
    def elevation_rad(self) -> Floats:
        return np.arcsin(self.sin_elevation)


def vacuum_ranges(states: SatelliteStates, receiver_m: Floats) -> tuple[Floats, Floats]:
    """Range, with the Earth's rotation and the satellite clock, and the unit vectors."""
    line_m = states.position_m - receiver_m
    distance_m = np.sqrt(row_dots(line_m, line_m))
    range_m = distance_m + states.position_m.dot(_sagnac(receiver_m)) - states.clock_m
    return range_m, line_m / distance_m[:, None]


def line_of_sight(states: SatelliteStates, receiver_m: Floats) -> LineOfSight:
    place = Geodetic.from_ecef(receiver_m)
    axes = place.enu_axes()
    range_m, direction = vacuum_ranges(states, receiver_m)
    direction_enu = direction.dot(axes.T)
    sine = np.minimum(np.maximum(direction_enu[:, 2], _LOWEST_SINE), 1.0)
    dry_m, wet_m = zenith_delays_m(place)
    dry_mapping, wet_mapping = troposphere_mapping(sine)
    troposphere_m = dry_m * dry_mapping + wet_m * wet_mapping
    delay_m = troposphere_m - _SHAPIRO_M * sine
    gradient = troposphere_m[:, None].dot(axes[2:] / -_SCALE_HEIGHT_M) - direction

    receding_mps = row_dots(direction, states.velocity_mps)
    rate_mps = receding_mps - receding_mps**2 / LIGHT_MPS  # The light time changes too.
    rate_mps += states.velocity_mps.dot(_sagnac(receiver_m)) - states.drift_mps
    sine_rate_per_s = (states.velocity_mps.dot(axes[2]) - receding_mps * sine) / range_m
    rate_mps -= troposphere_m * dry_mapping * sine_rate_per_s  # The mappings are close to 1 / sine.
    return LineOfSight(
        place, axes, direction, direction_enu, gradient, range_m + delay_m, rate_mps, sine,
        sine_rate_per_s, wet_mapping,
    )  # fmt: skip


def _sagnac(receiver_m: Floats) -> Floats:
    x, y, _ = receiver_m.tolist()
    scale = EARTH_RATE_RADPS / LIGHT_MPS
    return np.array([y * scale, -x * scale, 0.0])
