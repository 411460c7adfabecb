"""Positions over time, whatever they were read from."""

from __future__ import annotations

import math
from array import array
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.files.fixed_width import number
from akf_nav.formats.solutions.solution_csv import OUTPUT_COLUMNS, output_numbers
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.geodesy import Geodetic, is_near_earth

_Triple = tuple[float, float, float]
UNKNOWN = (math.nan, math.nan, math.nan)


class Point(NamedTuple):
    gps_s: float
    is_fix: bool
    ecef_m: _Triple = UNKNOWN
    covariance_m2: _Triple = UNKNOWN  # East-east, east-north and north-north.
    vertical_m2: float = math.nan
    outputs: tuple[float, ...] = (math.nan,) * len(OUTPUT_COLUMNS)


@dataclass(frozen=True, eq=False)
class Track:
    """The members of Point as arrays, in rising time."""

    gps_s: Floats
    is_fix: Bools
    ecef_m: Floats
    covariance_m2: Floats
    vertical_m2: Floats
    outputs: dict[str, Floats] = field(default_factory=dict)  # Of a solution, by its columns.
    is_stamped: bool = False  # The times may be those of messages, and not of measurements.

    @classmethod
    def of(cls, points: Iterable[Point], columns: Collection[str] = ()) -> Track:
        """`columns` names the outputs to keep."""
        flat = array("d")
        for gps_s, is_fix, ecef_m, covariance_m2, vertical_m2, outputs in points:
            flat.extend((gps_s, is_fix, *ecef_m, *covariance_m2, vertical_m2))
            flat.extend(outputs if columns else ())
        table = np.array(flat).reshape(-1, 9 + len(OUTPUT_COLUMNS) * bool(columns))
        table = table[np.unique(table[:, 0], return_index=True)[1]]
        kept = {name: table[:, at] for at, name in enumerate(OUTPUT_COLUMNS, 9) if name in columns}
        return cls(table[:, 0], table[:, 1] > 0, table[:, 2:5], table[:, 5:8], table[:, 8], kept)

    @classmethod
    def of_solutions(cls, solutions: Iterable[Solution]) -> Track:
        return cls.of((solution_point(it) for it in solutions if it.time.week), OUTPUT_COLUMNS)


def place_ecef_m(a: float, b: float, c: float) -> _Triple | None:
    """From x, y and z, or from latitude, longitude and height; None if far from the ground."""
    if abs(a) <= 90 and abs(b) <= 360 and abs(c) < 1e6:
        a, b, c = Geodetic(a, b, c).ecef_m().tolist()
    return (a, b, c) if is_near_earth(a, b, c) else None


def point_ecef_m(text: str) -> _Triple:
    numbers = [number(word) for word in text.replace(",", " ").split()]
    if len(numbers) == 3 and (ecef_m := place_ecef_m(*numbers)):
        return ecef_m
    raise InputError(
        f"{text.strip()} is no place on Earth; "
        "write LATITUDE,LONGITUDE,HEIGHT in degrees and metres, or X,Y,Z in metres"
    )


def solution_point(solution: Solution) -> Point:
    gps_s, outputs = solution.time.gps_s, output_numbers(solution)
    if not solution.estimate:
        return Point(gps_s, False, outputs=outputs)
    (ee, en, _), (_, nn, _), (_, _, uu) = solution.estimate.covariance_enu_m2.tolist()
    x, y, z = solution.estimate.ecef_m.tolist()
    return Point(gps_s, solution.status is Status.FIX, (x, y, z), (ee, en, nn), uu, outputs)
