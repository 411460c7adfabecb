"""Positions over time, whatever they were read from."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.solution import Solution, Status
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.geodesy import Geodetic, is_near_earth

_Triple = tuple[float, float, float]
UNKNOWN = (math.nan, math.nan, math.nan)


class Rtk(IntEnum):
    """The least that an RTK solution must have achieved to serve as a reference."""

    ANY = 0
    FLOAT = 1
    FIXED = 2


class Point(NamedTuple):
    gps_s: float
    is_fix: bool
    ecef_m: _Triple = UNKNOWN
    covariance_m2: _Triple = UNKNOWN  # East-east, east-north and north-north.
    vertical_m2: float = math.nan


@dataclass(frozen=True, eq=False)
class Track:
    """The members of Point as arrays, in rising time."""

    gps_s: Floats
    is_fix: Bools
    ecef_m: Floats
    covariance_m2: Floats
    vertical_m2: Floats

    @classmethod
    def of(cls, points: Iterable[Point]) -> Track:
        flat = array("d")
        for gps_s, is_fix, ecef_m, covariance_m2, vertical_m2 in points:
            flat.extend((gps_s, is_fix, *ecef_m, *covariance_m2, vertical_m2))
        table = np.array(flat).reshape(-1, 9)
        table = table[np.unique(table[:, 0], return_index=True)[1]]
        return cls(table[:, 0], table[:, 1] > 0, table[:, 2:5], table[:, 5:8], table[:, 8])

    @classmethod
    def of_solutions(cls, solutions: Iterable[Solution]) -> Track:
        return cls.of(_solution_point(solution) for solution in solutions if solution.time.week)


def place_ecef_m(a: float, b: float, c: float) -> _Triple | None:
    """From x, y and z, or from latitude, longitude and height; None if far from the ground."""
    if abs(a) <= 90 and abs(b) <= 360 and abs(c) < 1e6:
        a, b, c = Geodetic(a, b, c).ecef_m().tolist()
    return (a, b, c) if is_near_earth(a, b, c) else None


def _solution_point(solution: Solution) -> Point:
    if not solution.estimate:
        return Point(solution.time.gps_s, False)
    (ee, en, _), (_, nn, _), _ = solution.estimate.covariance_enu_m2.tolist()
    x, y, z = solution.estimate.ecef_m.tolist()
    return Point(solution.time.gps_s, solution.status is Status.FIX, (x, y, z), (ee, en, nn))
