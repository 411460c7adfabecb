"""Paths for the simulated antenna. Any function of this shape will do."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from akf_nav.gnss.arrays import Floats

# From seconds since the start, [instant], to east, north and up in metres, [instant, 3].
Trajectory = Callable[[Floats], Floats]


def standing_still(elapsed_s: Floats) -> Floats:
    return np.zeros((len(elapsed_s), 3))


def straight_run(speed_mps: float, heading_deg: float) -> Trajectory:
    """The heading is clockwise from north."""
    return lambda elapsed_s: _along(heading_deg, speed_mps * elapsed_s)


def hard_start(
    wait_s: float,
    acceleration_mps2: float = 5.0,
    speed_mps: float = 25.0,
    heading_deg: float = 90.0,
) -> Trajectory:
    """Stands still, then speeds up evenly and runs straight on."""
    return lambda elapsed_s: _along(
        heading_deg, _distance_m(elapsed_s - wait_s, acceleration_mps2, speed_mps)
    )


def demo_drive(elapsed_s: Floats) -> Floats:
    """Waits for its first ephemerides, then laps a figure of eight, 300 m long, over a hill."""
    return _figure_of_eight(_distance_m(elapsed_s - 35, 1.0, 6.8), 150.0, 2.0)


def long_drive(elapsed_s: Floats) -> Floats:
    """Laps of a figure of eight, 10 km long, at 15 to 30 m/s."""
    return _figure_of_eight(_distance_m(elapsed_s - 35, 1.0, 21.0), 5000.0, 40.0)


def _distance_m(moving_s: Floats, acceleration_mps2: float, speed_mps: float) -> Floats:
    speeding_up_s = np.clip(moving_s, 0, speed_mps / acceleration_mps2)
    distance_m: Floats = acceleration_mps2 * speeding_up_s * (moving_s - speeding_up_s / 2)
    return distance_m


def _along(heading_deg: float, distance_m: Floats) -> Floats:
    heading_rad = math.radians(heading_deg)
    return np.outer(distance_m, [math.sin(heading_rad), math.cos(heading_rad), 0.0])


def _figure_of_eight(distance_m: Floats, reach_m: float, hill_m: float) -> Floats:
    turn = distance_m / reach_m
    east_m, north_m = reach_m * np.sin(turn), reach_m / 2 * np.sin(2 * turn)
    return np.stack([east_m, north_m, hill_m * (1 - np.cos(turn))], axis=-1)
