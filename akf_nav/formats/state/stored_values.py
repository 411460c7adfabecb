"""Values from JSON, which may hold anything. Each function raises ValueError for a wrong one."""

from __future__ import annotations

from typing import Any

import numpy as np

from akf_nav.estimation.filter_interface import Vector
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.signals import LAST_PRN, System, satellite_id

# What a wrong shape or a missing key raises on the way.
DAMAGE = ValueError, TypeError, LookupError, AttributeError, RecursionError

_LARGEST = 1e15  # Far over any distance, time or variance, and still safe to multiply.
# A filter's covariance has elements that are exact, and is semi-definite only up to rounding.
_ROUNDING, _EXACT = 1e-9, 1e-12  # A share of each variance, and a variance.
_SYSTEMS = {  # In the order that numbers them.
    "G": System.GPS,
    "E": System.GALILEO,
    "C": System.BEIDOU,
    "R": System.GLONASS,
    "J": System.QZSS,
}
_SATELLITES = [
    (satellite_id(system, prn), f"{letter}{prn:02d}", 100 * at + prn)
    for at, (letter, system) in enumerate(_SYSTEMS.items())
    for prn in range(LAST_PRN[system] + 1)  # R00 is a GLONASS satellite of unknown slot.
]
# A satellite is stored by its name, such as E07, or by a number, such as 107.
SATELLITE_NAMES = {satellite: name for satellite, name, _ in _SATELLITES}
SATELLITE_NUMBERS = {satellite: stored for satellite, _, stored in _SATELLITES}
SATELLITE_BY_NAME = {name: satellite for satellite, name, _ in _SATELLITES}
SATELLITE_BY_NUMBER = {stored: satellite for satellite, _, stored in _SATELLITES}


def expect(condition: object) -> None:
    if not condition:
        raise ValueError


def number(value: Any) -> float:
    expect(type(value) in (int, float) and abs(value) < _LARGEST)
    return float(value)


def number_or_none(value: Any) -> float | None:
    return None if value is None else number(value)


def not_negative(value: Any) -> float:
    expect(number(value) >= 0)
    return float(value)


def whole(value: Any) -> int:
    expect(number(value).is_integer())
    return int(value)


def text(value: Any) -> str:
    expect(isinstance(value, str))
    return str(value)


def numbers(values: Any, count: int | None = None) -> tuple[float, ...]:
    expect(isinstance(values, list) and count in (None, len(values)))
    return tuple(map(number, values))


def matrix(rows: Any, height: int, width: int) -> Floats:
    expect(len(rows) == height)
    return np.array([numbers(row, width) for row in rows])


def semi_definite(covariance: Floats) -> Floats:
    expect((abs(covariance) < _LARGEST).all() and np.allclose(covariance, covariance.T))
    slack = np.diag(_ROUNDING * covariance.diagonal() + _EXACT)
    try:
        np.linalg.cholesky(covariance + slack)
    except np.linalg.LinAlgError as error:  # In Humble's numpy it is no ValueError.
        raise ValueError from error
    return covariance


def definite(covariance: Floats) -> Floats:
    """For what no filter can know exactly."""
    expect(np.linalg.eigvalsh(semi_definite(covariance))[0] > _EXACT)
    return covariance


def to_pair(vector: Vector | None) -> list[Any] | None:
    return None if vector is None else [vector.m.tolist(), vector.m2.tolist()]


def from_pair(pair: Any, size: int = 3) -> Vector | None:
    """A mean and its covariance."""
    if pair is None:
        return None
    mean, rows = pair
    return Vector(np.array(numbers(mean, size)), definite(matrix(rows, size, size)))
