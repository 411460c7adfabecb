"""Satellite position and clock from GLONASS state vectors (GLONASS ICD 5.1, A.3.1.2)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import EARTH_GM_M3PS2, LIGHT_MPS
from akf_nav.gnss.ephemeris import GlonassEphemeris

_RADIUS_M = 6_378_136.0
_J2 = 1.0826257e-3
_EARTH_RATE_RADPS = 7.292115e-5

# Picard iteration on Chebyshev nodes takes a quarter of the passes of the ICD's Runge-Kutta.
_PASSES = 9  # They leave a millimetre after half an hour.
_POWERS = np.arange(1, 8)
_NODES = (1 - np.cos((_POWERS - 1) * np.pi / (len(_POWERS) - 1)))[:, None] / 2  # From 0 to 1.
# Takes a rate at the nodes to its integral up to each node.
_INTEGRAL = (_NODES**_POWERS / _POWERS @ np.linalg.inv(_NODES ** (_POWERS - 1))).T

# The rates that are linear in the state: its velocity, and the centrifugal and Coriolis terms.
_LINEAR = np.eye(6, k=3)
_LINEAR[3, 0] = _LINEAR[4, 1] = _EARTH_RATE_RADPS**2
_LINEAR[3, 4], _LINEAR[4, 3] = 2 * _EARTH_RATE_RADPS, -2 * _EARTH_RATE_RADPS
_OBLATE_TERMS = np.array([[1.0], [1.0], [3.0]])


def glonass_states(orbits: Sequence[GlonassEphemeris], since_toe_s: Floats) -> Floats:
    """ECEF position and clock offset, in metres, as [orbit, instant, 4]."""
    elements = [
        (*o.position_m, *o.velocity_mps, *o.acceleration_mps2, o.clock_bias_s, o.clock_rate_sps)
        for o in orbits
    ]
    columns = np.repeat(np.array(elements).T, since_toe_s.shape[1], axis=1)
    by_node, span_s = columns.repeat(len(_NODES), axis=1), since_toe_s.repeat(len(_NODES))
    start = state = by_node[:6]
    for _ in range(_PASSES):
        rates = _rates(state, lunisolar=by_node[6:9]).reshape(-1, len(_NODES))
        state = start + span_s * rates.dot(_INTEGRAL).reshape(start.shape)
    position_m = state[:3].reshape(3, -1, len(_NODES))[:, :, -1]
    clock_m = LIGHT_MPS * (columns[9] + columns[10] * since_toe_s.ravel())
    return np.vstack([position_m, clock_m]).T.reshape(*since_toe_s.shape, 4)


def _rates(state: Floats, lunisolar: Floats) -> Floats:
    x2, y2, z2 = state[:3] ** 2
    radius2 = x2 + y2 + z2
    oblate = 1.5 * _J2 * _RADIUS_M**2 / radius2 * (_OBLATE_TERMS - 5 * z2 / radius2)
    rates = _LINEAR @ state
    rates[3:] += lunisolar - EARTH_GM_M3PS2 * radius2**-1.5 * (1 + oblate) * state[:3]
    return rates
