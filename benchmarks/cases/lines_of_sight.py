"""Where a real recording's satellites stand, for the shadow of a made-up roof."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from akf_nav.estimation.navigator import Input
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.roof_edges import LineOfSight


def lines_of_sight(items: Iterable[Input], track_m: Floats) -> LineOfSight:
    """From the middle of the track. A satellite without an orbit stands in the zenith."""
    orbits, place_m = Orbits(), np.nanmean(track_m, axis=0)
    axes = Geodetic.from_ecef(place_m).enu_axes()
    for item in items:
        if isinstance(item, NavigationData):
            orbits.add(item)

    def line_m(satellite: int, gps_s: float) -> Floats:
        time, one = GpsTime.from_seconds(gps_s), np.array([satellite])
        if not orbits.prepare(time, one)[0]:
            return np.array([0.0, 0.0, 1.0])
        return axes @ (orbits.at_transmission(time, one, np.zeros(1)).position_m[0] - place_m)

    return line_m
