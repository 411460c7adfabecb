"""State-space (SSR) corrections to the broadcast orbits and clocks, whichever way they came."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import KeplerEphemeris

OLDEST_S = 90.0  # By then a clock has wandered too far from its correction.
HAS_PAGES = "Galileo HAS on E6"
NO_MATCH = (
    "the corrections match none of the ephemerides, so they are not used; "
    "if this lasts, check that they are of the same day and week"
)


class OrbitCorrection(NamedTuple):
    """To add to the broadcast position: radial, along track and across track."""

    issue: int  # Of the ephemeris: LNAV's IODE or I/NAV's IODnav.
    reference_s: float
    offset_m: Sequence[float]
    rate_mps: Sequence[float] = (0.0, 0.0, 0.0)


class Correction(NamedTuple):
    """All that is known of one satellite."""

    epoch_s: float  # Of the clock.
    until_s: float
    orbit: OrbitCorrection
    clock_m: Sequence[float]  # To add: three terms of a polynomial in the seconds since the epoch.
    code_biases_m: Mapping[str, float]  # By RINEX code. To add to the code, in place of TGD or BGD.


class Corrections(NamedTuple):
    """What one message changes."""

    source: str
    usable_s: float  # Epochs before this instant do not see it.
    by_satellite: Mapping[int, Correction | None]  # None withdraws a satellite's.


def track_axes(position_m: Floats, velocity_mps: Floats) -> Floats:
    """The radial, along-track and cross-track unit vectors in ECEF, as [..., axis, 3]."""
    along = velocity_mps / np.linalg.norm(velocity_mps, axis=-1, keepdims=True)
    across = np.cross(position_m, along)
    across /= np.linalg.norm(across, axis=-1, keepdims=True)
    return np.stack([np.cross(along, across), along, across], axis=-2)


def clocks_to_correct_m(
    orbits: Sequence[KeplerEphemeris], instants_s: Floats, position_m: Floats, velocity_mps: Floats
) -> Floats:
    """The broadcast clocks that corrections refer to, as [orbit, instant].

    Their relativistic term is -2 r·v/c, as with precise clocks. That of the ephemeris's ellipse
    differs from it by up to 2 cm, with a period of six hours.
    """
    terms = np.array([(it.toc_s, it.af0_s, it.af1_sps, it.af2_sps2) for it in orbits])
    toc_s, af0_s, af1_sps, af2_sps2 = terms.T[:, :, None]
    since_s = instants_s - toc_s
    relativity_m = -2 * (position_m * velocity_mps).sum(axis=2) / LIGHT_MPS
    clock_m: Floats = LIGHT_MPS * (af0_s + since_s * (af1_sps + since_s * af2_sps2)) + relativity_m
    return clock_m


def offsets_m(corrections: Sequence[Correction], axes: Floats, instants_s: Floats) -> Floats:
    """What to add to x, y, z and the clock, as [satellite, instant, 4].

    `axes` are the `track_axes` of each satellite at each instant.
    """
    terms = np.array(
        [
            (it.orbit.reference_s, it.epoch_s, *it.orbit.offset_m, *it.orbit.rate_mps, *it.clock_m)
            for it in corrections
        ]
    )[:, None]
    since_s = instants_s[:, None] - terms[..., :2]
    orbit_s, clock_s = since_s[..., :1], since_s[..., 1:]
    orbit_m = terms[..., 2:5] + terms[..., 5:8] * orbit_s
    clock_m = terms[..., 8:9] + clock_s * (terms[..., 9:10] + clock_s * terms[..., 10:])
    return np.concatenate([np.einsum("sia,siak->sik", orbit_m, axes), clock_m], axis=2)
