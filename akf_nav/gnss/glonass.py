"""Satellite position and clock from a GLONASS state vector (GLONASS ICD 5.1, A.3.1.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import EARTH_GM_M3PS2, LIGHT_MPS
from akf_nav.gnss.ephemeris import GlonassEphemeris

_RADIUS_M = 6_378_136.0
_J2 = 1.0826257e-3
_EARTH_RATE_RADPS = 7.292115e-5
_STEP_S = 160.0  # Costs centimetres over half an hour, in an orbit that is metres off.

_State = Sequence[float]


def glonass_states(orbit: GlonassEphemeris, since_toe_s: Sequence[float]) -> Floats:
    """ECEF position and clock offset, in metres, as [instant, 4]."""
    state: _State = (*orbit.position_m, *orbit.velocity_mps)
    reached_s, rows = 0.0, []
    for target_s in since_toe_s:
        steps = math.ceil(abs(target_s - reached_s) / _STEP_S)
        for _ in range(steps):
            state = _runge_kutta(state, orbit.acceleration_mps2, (target_s - reached_s) / steps)
        reached_s = target_s
        clock_s = orbit.clock_bias_s + orbit.clock_rate_sps * target_s
        rows.append((*state[:3], LIGHT_MPS * clock_s))
    return np.array(rows)


def _runge_kutta(state: _State, lunisolar: _State, step_s: float) -> _State:
    def ahead(rates: _State, span_s: float) -> _State:
        return _rates([x + span_s * dx for x, dx in zip(state, rates, strict=True)], lunisolar)

    k1 = _rates(state, lunisolar)
    k2 = ahead(k1, step_s / 2)
    k3 = ahead(k2, step_s / 2)
    k4 = ahead(k3, step_s)
    return [
        x + step_s * (a + 2 * (b + c) + d) / 6
        for x, a, b, c, d in zip(state, k1, k2, k3, k4, strict=True)
    ]


def _rates(state: _State, lunisolar: _State) -> _State:
    x, y, z, vx, vy, vz = state
    radius2 = x * x + y * y + z * z
    central = EARTH_GM_M3PS2 / (radius2 * math.sqrt(radius2))
    oblate = 1.5 * _J2 * central * _RADIUS_M**2 / radius2
    pull = -central - oblate * (1 - 5 * z * z / radius2)
    spun = pull + _EARTH_RATE_RADPS**2
    return (
        vx,
        vy,
        vz,
        spun * x + 2 * _EARTH_RATE_RADPS * vy + lunisolar[0],
        spun * y - 2 * _EARTH_RATE_RADPS * vx + lunisolar[1],
        (pull - 2 * oblate) * z + lunisolar[2],
    )
