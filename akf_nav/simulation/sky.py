"""Synthetic constellations: a true orbit for each satellite, and the ephemerides that it sends."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.constants import EARTH_GM_M3PS2, EARTH_RATE_RADPS, LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.signals import System, satellite_id, system_of
from akf_nav.gnss.time import BEIDOU_LAG_S, WEEK_S


class Constellation(NamedTuple):
    message: NavMessage
    prns: range
    planes: int
    axis_m: float
    inclination_deg: float
    update_s: int  # How often the ephemeris changes.
    toe_lead_s: int  # From when it is first sent to its toe.
    issues: int  # How many issue numbers there are.
    error_m: float  # The RMS range error of its ephemerides.
    lag_s: int = 0
    gm_m3ps2: float = EARTH_GM_M3PS2
    earth_rate_radps: float = EARTH_RATE_RADPS


CONSTELLATIONS = {
    System.GPS: Constellation(
        NavMessage.LNAV, range(1, 33), 6, 26_560e3, 55.0, 7200, 7200, 240, 0.5,
        gm_m3ps2=3.986005e14,
    ),
    System.GALILEO: Constellation(
        NavMessage.INAV, range(1, 37), 3, 29_600e3, 56.0, 600, -600, 128, 0.2
    ),
    System.BEIDOU: Constellation(
        NavMessage.D1, range(11, 47), 3, 27_906e3, 55.0, 3600, 0, 32, 0.5,
        lag_s=BEIDOU_LAG_S, earth_rate_radps=7.292115e-5,
    ),
}  # fmt: skip
_ERROR_CORRELATION = 0.9  # Between an ephemeris's error and the satellite's persistent error.


class Sky:
    """Each true orbit is one fixed set of elements, so it is smooth at all times."""

    def __init__(self, systems: Collection[System], week: int, seed: int) -> None:
        self._seed = seed
        self.orbits = [
            self._true_orbit(system, prn, week)
            for system in systems
            for prn in CONSTELLATIONS[system].prns
        ]
        self._current: dict[int, KeplerEphemeris] = {}

    def ephemeris(self, orbit: KeplerEphemeris, gps_s: float) -> KeplerEphemeris:
        """What the satellite on that true orbit is sending at that time."""
        design = CONSTELLATIONS[system_of(orbit.satellite)]
        count = int((gps_s - design.lag_s) // design.update_s)
        toe_s = count * design.update_s + design.lag_s + design.toe_lead_s
        current = self._current.get(orbit.satellite)
        if current is None or current.toe_s != toe_s:
            exact = replace(_at_toe(orbit, toe_s, design), issue=count % design.issues)
            current = self._current[orbit.satellite] = self._with_errors(exact, count, design)
        return current

    def _random(self, satellite: int, *keys: int) -> np.random.Generator:
        return np.random.default_rng([self._seed, satellite, *keys])

    def _true_orbit(self, system: System, prn: int, week: int) -> KeplerEphemeris:
        design, satellite = CONSTELLATIONS[system], satellite_id(system, prn)
        random = self._random(satellite)
        order = design.prns.index(prn)
        perigee_rad = random.uniform(-math.pi, math.pi)
        delay_s = random.normal(0, 4e-9)
        second_delay_s = 0.0 if system is System.GPS else delay_s + random.normal(0, 1e-9)
        toe_s = week * WEEK_S + design.lag_s
        return KeplerEphemeris(
            satellite=satellite,
            message=design.message,
            issue=0,
            toe_s=toe_s,
            toc_s=toe_s,
            transmitted_s=None,
            health=0,
            accuracy_m=2.0,
            af0_s=random.uniform(-4e-4, 4e-4),
            af1_sps=random.normal(0, 5e-12),
            af2_sps2=0.0,
            group_delays_s=(delay_s, second_delay_s),
            sqrt_a_sqrtm=math.sqrt(design.axis_m + random.normal(0, 500)),
            eccentricity=random.uniform(1e-4, 0.015 if system is System.GPS else 1e-3),
            # A Walker pattern: evenly spread in each plane, and staggered from plane to plane.
            m0_rad=math.tau * order / len(design.prns) - perigee_rad + random.normal(0, 0.05),
            delta_n_radps=random.normal(4e-9, 4e-10),
            perigee_rad=perigee_rad,
            i0_rad=math.radians(design.inclination_deg + random.normal(0, 0.5)),
            i_dot_radps=random.normal(0, 2e-10),
            omega0_rad=math.tau * order / design.planes + system,
            omega_dot_radps=random.normal(-7e-9, 3e-10),
            cuc_rad=random.normal(0, 3e-6),
            cus_rad=random.normal(6e-6, 3e-6),
            crc_m=random.normal(230, 60),
            crs_m=random.normal(0, 60),
            cic_rad=random.normal(0, 1e-7),
            cis_rad=random.normal(0, 1e-7),
        )

    def _with_errors(
        self, exact: KeplerEphemeris, count: int, design: Constellation
    ) -> KeplerEphemeris:
        persistent = self._random(exact.satellite, 1).normal(size=5)
        per_issue = self._random(exact.satellite, 2, count).normal(size=5)
        mixed = _ERROR_CORRELATION * persistent + math.sqrt(1 - _ERROR_CORRELATION**2) * per_issue
        radial_m, along_m, across_m, clock_m, drift_m = (design.error_m * mixed).tolist()
        return replace(
            exact,
            sqrt_a_sqrtm=math.sqrt(exact.sqrt_a_sqrtm**2 + 0.3 * radial_m),
            m0_rad=exact.m0_rad + 2 * along_m / design.axis_m,
            i0_rad=exact.i0_rad + across_m / design.axis_m,
            af0_s=exact.af0_s + 0.8 * clock_m / LIGHT_MPS,
            af1_sps=exact.af1_sps + 0.4 * drift_m / LIGHT_MPS / 7200,
        )


def _at_toe(orbit: KeplerEphemeris, toe_s: float, design: Constellation) -> KeplerEphemeris:
    """The same orbit and clock, stated at another reference time."""
    span_s = toe_s - orbit.toe_s
    motion_radps = math.sqrt(design.gm_m3ps2) / orbit.sqrt_a_sqrtm**3 + orbit.delta_n_radps
    # Omega 0 is a longitude at the start of the week of toe.
    turned_rad = design.earth_rate_radps * WEEK_S * (span_s // WEEK_S)
    return replace(
        orbit,
        toe_s=toe_s,
        toc_s=toe_s,
        af0_s=orbit.af0_s + orbit.af1_sps * span_s,
        m0_rad=orbit.m0_rad + motion_radps * span_s,
        i0_rad=orbit.i0_rad + orbit.i_dot_radps * span_s,
        omega0_rad=orbit.omega0_rad + orbit.omega_dot_radps * span_s - turned_rad,
    )
