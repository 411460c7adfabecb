"""An anchor: where the antenna was at some instant, and how well that is known."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.filter_interface import Vector
from akf_nav.estimation.settings import ANCHOR_SIGMA_M
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic, is_near_earth, is_place
from akf_nav.gnss.time import GpsTime, checked_time

_LEAST_M2 = 0.001**2


@dataclass(frozen=True, eq=False)
class Anchor:
    """Raises InputError unless it is a place on Earth with a usable covariance."""

    time: GpsTime
    ecef_m: Floats
    covariance_enu_m2: Floats
    heading_deg: float | None = None  # Of the robot, clockwise from north, as on its dock.
    is_float: bool = False  # An RTK float, whose error lasts for minutes.
    is_docked: bool = False  # One of many from a dock's contacts, which never overrule the track.

    def __post_init__(self) -> None:
        ecef_m = np.array(self.ecef_m, float)
        if ecef_m.shape != (3,) or not is_near_earth(*ecef_m):
            raise InputError(f"an anchor cannot be at {ecef_m.tolist()}; give ECEF metres")
        time = checked_time(self.time, "an anchor")
        if not math.isfinite(self.heading_deg or 0.0):
            raise InputError(f"an anchor's heading cannot be {self.heading_deg}; give degrees")
        object.__setattr__(self, "time", time)
        object.__setattr__(self, "ecef_m", ecef_m)
        object.__setattr__(self, "covariance_enu_m2", _checked(self.covariance_enu_m2))

    @property
    def place(self) -> Vector:
        axes = Geodetic.from_ecef(self.ecef_m).enu_axes()
        return Vector(self.ecef_m, axes.T @ self.covariance_enu_m2 @ axes)

    @classmethod
    def from_geodetic(
        cls,
        time: GpsTime,
        latitude_deg: float,
        longitude_deg: float,
        height_m: float,
        sigma_m: float = ANCHOR_SIGMA_M,
    ) -> Anchor:
        """`height_m` is above the ellipsoid, and `sigma_m` is that of each axis."""
        if not sigma_m > 0:
            raise InputError(f"an anchor's sigma cannot be {sigma_m}; give metres above 0")
        return cls(time, place_m(latitude_deg, longitude_deg, height_m), sigma_m**2 * np.eye(3))


class Home(NamedTuple):
    """Where a recording starts. It becomes an anchor if the antenna is first seen at rest."""

    ecef_m: Floats
    sigma_m: float
    heading_deg: float | None = None

    def anchor(self, gps_s: float) -> Anchor:
        time, covariance_m2 = GpsTime.from_seconds(gps_s), self.sigma_m**2 * np.eye(3)
        return Anchor(time, self.ecef_m, covariance_m2, self.heading_deg)


def place_m(latitude_deg: float, longitude_deg: float, height_m: float) -> Floats:
    """An anchor's position in ECEF."""
    numbers = latitude_deg, longitude_deg, height_m
    if is_place(numbers):
        return Geodetic(*numbers).ecef_m()
    swapped = is_place((longitude_deg, latitude_deg, height_m))
    raise InputError(
        f"an anchor cannot be at latitude {latitude_deg}, longitude {longitude_deg} and height "
        f"{height_m}; {'swap the first two' if swapped else 'give degrees and metres'}"
    )


def _checked(given_m2: Floats) -> Floats:
    covariance_m2 = np.array(given_m2, float)
    if covariance_m2.shape == (3, 3) and (abs(covariance_m2) < 1e12).all():
        covariance_m2 = (covariance_m2 + covariance_m2.T) / 2
        if (least_m2 := np.linalg.eigvalsh(covariance_m2)[0]) > 0:
            floored_m2: Floats = covariance_m2 + max(_LEAST_M2 - least_m2, 0.0) * np.eye(3)
            return floored_m2
    raise InputError(
        "an anchor's covariance must be a finite, positive-definite 3 by 3 matrix; "
        "put the variances east, north and up on its diagonal, in square metres"
    )
