"""A made-up garden: what a shed and a tree do to each signal, by the geometry of its path.

Places are east, north and up in metres, from the ground under base_link on the dock.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats

# The shed has a roof and three walls, and is open to the east. Each panel has two corners.
SHED_PANELS_M = np.array(
    [
        [[-1.0, -0.7, 1.0], [1.0, 0.7, 1.0]],
        [[-1.0, -0.7, -1.0], [-1.0, 0.7, 1.0]],
        [[-1.0, -0.7, -1.0], [1.0, -0.7, 1.0]],
        [[-1.0, 0.7, -1.0], [1.0, 0.7, 1.0]],
    ]
)
CROWN_CENTRE_M, CROWN_RADIUS_M = np.array([7.0, -1.5, 4.5]), 2.5

_WAVELENGTH_M = 0.2
_WALL_DB = 40.0
_EDGE_DETOUR_M, _EDGE_MULTIPATH_M = 0.04, 4.0  # Deep in the shadow, as in roof_edges.py.
# For each metre of foliage. The last two are sigmas.
_FOLIAGE_DB, _FOLIAGE_DETOUR_M, _FOLIAGE_MULTIPATH_M = 3.0, 0.002, 0.3
_GAPS_SHARE = 0.5  # How much the fade varies between boughs and gaps.
# Waves of about a metre stand for the boughs: [effect, wave, axis].
_BOUGHS_RADPM = np.random.default_rng(0).normal(0, math.pi, (3, 6, 3))


class Shade(NamedTuple):
    """By satellite."""

    fade_db: Floats
    detour_m: Floats  # Of the carrier.
    multipath_m: Floats  # Of the code.


def garden_shade(antenna_m: Floats, directions: Floats) -> Shade:
    """`directions` has a unit vector to each satellite."""
    return Shade(*np.add(_shed(antenna_m, directions), _tree(antenna_m, directions)))


def _shed(antenna_m: Floats, directions: Floats) -> Shade:
    shares = [_covered_share(panel_m - antenna_m, directions) for panel_m in SHED_PANELS_M]
    covered = np.minimum(np.sum(shares, axis=0), 1.0)
    fade_db = -20 * np.log10(np.maximum(1 - covered, 10 ** (-_WALL_DB / 20)))
    return Shade(fade_db, _EDGE_DETOUR_M * covered**2, _EDGE_MULTIPATH_M * covered**2)


def _covered_share(corners_m: Floats, directions: Floats) -> Floats:
    """Of each signal's Fresnel zone: a half where it grazes an edge. The antenna is at zero."""
    low_m, high_m = corners_m
    normal = int(np.argmin(high_m - low_m))
    towards = np.where(directions == 0, 1e-9, directions)[:, [normal]]
    range_m = low_m[normal] / towards
    hit_m = range_m * directions  # In the panel's plane.
    # From each edge, at right angles to the signal.
    across_m = np.minimum(hit_m - low_m, high_m - hit_m) / np.hypot(1, directions / towards)
    inside_m = np.delete(across_m, normal, axis=1).min(axis=1)
    ahead_m = (np.clip(hit_m, low_m, high_m) * directions).sum(axis=1)
    zone_m = np.sqrt(_WAVELENGTH_M * np.maximum(ahead_m, 1e-3))
    is_ahead = (range_m[:, 0] > 0) & (ahead_m > 0)
    return np.where(is_ahead, np.clip(0.5 + inside_m / zone_m, 0, 1), 0.0)


def _tree(antenna_m: Floats, directions: Floats) -> Shade:
    """The crown is a ball of foliage."""
    to_centre_m = CROWN_CENTRE_M - antenna_m
    along_m = np.maximum(directions @ to_centre_m, 0.0)
    miss_m = along_m[:, None] * directions - to_centre_m
    foliage_m = 2 * np.sqrt(np.maximum(CROWN_RADIUS_M**2 - (miss_m**2).sum(axis=1), 0.0))
    waves = np.sin(_BOUGHS_RADPM @ miss_m.T)
    gaps, detour, multipath = waves.sum(axis=1) * math.sqrt(2 / waves.shape[1])
    return Shade(
        _FOLIAGE_DB * foliage_m * np.maximum(1 + _GAPS_SHARE * gaps, 0.0),
        _FOLIAGE_DETOUR_M * foliage_m * detour,
        _FOLIAGE_MULTIPATH_M * foliage_m * multipath,
    )
