"""Satellite position and clock from Keplerian ephemerides (IS-GPS-200, table 20-IV)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import EARTH_GM_M3PS2, EARTH_RATE_RADPS, LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris, NavMessage
from akf_nav.gnss.signals import System, system_of
from akf_nav.gnss.time import BEIDOU_LAG_S, WEEK_S

_GPS_GM_M3PS2 = 3.986005e14
_BEIDOU_EARTH_RATE_RADPS = 7.292115e-5
_GEO_TILT_RAD = math.radians(-5)  # BeiDou B1I ICD, table 5-11


def kepler_states(orbits: Sequence[KeplerEphemeris], since_toe_s: Floats) -> Floats:
    """ECEF position and clock offset, in metres, as [orbit, instant, 4].

    `since_toe_s` is [orbit, instant]. The clock includes the relativistic term and no group delay.
    """
    # Repeated for each instant, since broadcasting triples the cost of so small an operation.
    columns = np.array([_elements(orbit) for orbit in orbits]).T[:, :, None]
    (
        axis, motion, e, m0, perigee, i0, i_dot, node0, node_dot, earth_rate,
        cuc, cus, crc, crs, cic, cis, toe_after_toc, af0, af1, af2, relativity, cos_tilt, sin_tilt,
    ) = columns.repeat(since_toe_s.shape[1], axis=2)  # fmt: skip
    mean = m0 + motion * since_toe_s
    anomaly = mean + e * np.sin(mean)
    for _ in range(3):  # Newton's method; enough for Galileo's two orbits with e = 0.17.
        anomaly -= (anomaly - e * np.sin(anomaly) - mean) / (1 - e * np.cos(anomaly))
    sin_e, cos_e = np.sin(anomaly), np.cos(anomaly)
    latitude = np.arctan2(np.sqrt(1 - e * e) * sin_e, cos_e - e) + perigee
    sin_2, cos_2 = np.sin(2 * latitude), np.cos(2 * latitude)
    latitude += cus * sin_2 + cuc * cos_2
    radius = axis * (1 - e * cos_e) + crs * sin_2 + crc * cos_2
    inclination = i0 + i_dot * since_toe_s + cis * sin_2 + cic * cos_2

    # The node in the frame that matched ECEF at toe; the Earth's turn since then follows below.
    node = node0 + node_dot * since_toe_s
    along, across = radius * np.cos(latitude), radius * np.sin(latitude)
    flat, z = across * np.cos(inclination), across * np.sin(inclination)
    sin_node, cos_node = np.sin(node), np.cos(node)
    x, y = along * cos_node - flat * sin_node, along * sin_node + flat * cos_node
    y, z = y * cos_tilt + z * sin_tilt, z * cos_tilt - y * sin_tilt
    sin_turn, cos_turn = np.sin(earth_rate * since_toe_s), np.cos(earth_rate * since_toe_s)

    since_toc_s = since_toe_s + toe_after_toc
    clock_m = LIGHT_MPS * (af0 + since_toc_s * (af1 + since_toc_s * af2)) + relativity * sin_e
    return np.stack([x * cos_turn + y * sin_turn, y * cos_turn - x * sin_turn, z, clock_m], -1)


def _elements(orbit: KeplerEphemeris) -> tuple[float, ...]:
    beidou = system_of(orbit.satellite) is System.BEIDOU
    gm = _GPS_GM_M3PS2 if orbit.message is NavMessage.LNAV else EARTH_GM_M3PS2
    earth_rate = _BEIDOU_EARTH_RATE_RADPS if beidou else EARTH_RATE_RADPS
    toe_of_week_s = (orbit.toe_s - beidou * BEIDOU_LAG_S) % WEEK_S
    axis_m = orbit.sqrt_a_sqrtm**2
    tilt_rad = _GEO_TILT_RAD if orbit.message is NavMessage.D2 else 0.0
    return (
        axis_m, math.sqrt(gm / axis_m**3) + orbit.delta_n_radps, orbit.eccentricity,
        orbit.m0_rad, orbit.perigee_rad, orbit.i0_rad, orbit.i_dot_radps,
        orbit.omega0_rad - earth_rate * toe_of_week_s, orbit.omega_dot_radps, earth_rate,
        orbit.cuc_rad, orbit.cus_rad, orbit.crc_m, orbit.crs_m, orbit.cic_rad, orbit.cis_rad,
        orbit.toe_s - orbit.toc_s, orbit.af0_s, orbit.af1_sps, orbit.af2_sps2,
        -2 * math.sqrt(gm * axis_m) * orbit.eccentricity / LIGHT_MPS,
        math.cos(tilt_rad), math.sin(tilt_rad),
    )  # fmt: skip
