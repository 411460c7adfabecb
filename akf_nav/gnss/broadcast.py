"""Satellite states and group delays from the broadcast ephemeris of any system."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.ephemeris import Ephemeris, GlonassEphemeris, KeplerEphemeris, NavMessage
from akf_nav.gnss.glonass import glonass_states
from akf_nav.gnss.kepler import kepler_states
from akf_nav.gnss.signals import L1_HZ, Band, System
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


def group_delay_s(orbit: Ephemeris, band: Band) -> float:
    """How much later the code of `band` leaves the satellite than its broadcast clock says."""
    if isinstance(orbit, GlonassEphemeris):
        return orbit.group_delay_s if band.digit == "2" else 0.0
    first_s, second_s = orbit.group_delays_s
    dispersion = (L1_HZ / band.centre_hz) ** 2
    if band.system is System.BEIDOU:
        # D1 has no delay for B1C or B2a; those of the neighbouring carriers are within a metre.
        return {"2": first_s, "1": first_s, "7": second_s, "5": second_s}.get(band.digit, 0.0)
    if band.system is System.GALILEO:  # Galileo OS SIS ICD, 5.1.5
        on_e1_s = first_s if orbit.message is NavMessage.FNAV else second_s
        if band.digit == "1":
            return on_e1_s
        if band.digit == "5":
            return on_e1_s + (dispersion - 1) * first_s
        return on_e1_s + (dispersion - 1) * (second_s or first_s)
    return dispersion * first_s  # IS-GPS-200, 20.3.3.3.3.2
