"""Satellite states from the broadcast ephemeris of any system."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.ephemeris import Ephemeris, GlonassEphemeris, KeplerEphemeris
from akf_nav.gnss.glonass import glonass_states
from akf_nav.gnss.kepler import kepler_states
from akf_nav.gnss.time import WEEK_S, GpsTime

_PROPAGATORS: dict[type, Callable[..., Floats]] = {
    KeplerEphemeris: kepler_states,
    GlonassEphemeris: glonass_states,
}


def broadcast_states(orbits: Sequence[Ephemeris], time: GpsTime, offsets_s: Floats) -> Floats:
    """ECEF position and clock offset, in metres, as [orbit, instant, 4].

    The instants are `time` plus `offsets_s`, which is [instant] or [orbit, instant].
    """
    ages_s = np.array([time.week * WEEK_S - orbit.toe_s + time.tow_s for orbit in orbits])
    since_toe_s = ages_s[:, None] + offsets_s
    states = np.empty((*since_toe_s.shape, 4))
    for kind, propagate in _PROPAGATORS.items():
        if rows := [row for row, orbit in enumerate(orbits) if isinstance(orbit, kind)]:
            states[rows] = propagate([orbits[row] for row in rows], since_toe_s[rows])
    return states
