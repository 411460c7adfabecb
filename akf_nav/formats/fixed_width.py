"""Fixed-width fields, parsed an array at a time. A blank one gives NaN, a damaged one infinity."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from akf_nav.gnss.arrays import Floats

if TYPE_CHECKING:
    Characters = np.ndarray[Any, np.dtype[np.uint8]]

_SPACE, _MINUS, _POINT, _ZERO = b" -.0"


def characters(lines: Iterable[str], width: int) -> Characters:
    """The lines, cut or padded, as [line, column]."""
    padded = "".join([line[:width].ljust(width) for line in lines])
    return np.frombuffer(padded.encode("latin-1"), np.uint8).reshape(-1, width)


def fixed_point(fields: Characters, decimals: int) -> Floats:
    """Fortran's F format along the last axis. Summing digits is many times faster than `float`."""
    width = fields.shape[-1]
    point = width - decimals - 1
    flat = np.ascontiguousarray(fields).reshape(-1, width)
    digits = flat - np.uint8(_ZERO)
    is_digit = digits < 10
    place_values = np.insert(10.0 ** np.arange(width - 1)[::-1], point, 0.0)
    values = (digits * is_digit) @ place_values / 10.0**decimals

    integers = [" " * blanks + "0" * (point - blanks) for blanks in range(point + 1)]
    positive = [f"{part}.{'0' * decimals}" for part in integers]
    negative = ["-".join(number.rsplit(" ", 1)) for number in positive[1:]]
    patterns = _patterns(flat)
    is_negative = np.isin(patterns, _patterns(characters(negative, width)))
    is_number = is_negative | np.isin(patterns, _patterns(characters(positive, width)))
    values[is_negative] *= -1
    values[~is_number | (flat[:, point] != _POINT)] = np.inf
    values[patterns == 0] = np.nan
    result: Floats = values.reshape(fields.shape[:-1])
    return result


def _patterns(fields: Characters) -> Floats:
    """A number in base 4 that says where a field has blanks, digits, minus signs and the rest."""
    is_digit = fields - np.uint8(_ZERO) < 10
    kinds = np.uint8(3) * (fields != _SPACE) - np.uint8(2) * is_digit - (fields == _MINUS)
    patterns: Floats = kinds @ 4.0 ** np.arange(fields.shape[-1])
    return patterns


def floating_point(fields: Characters) -> Floats:
    """Fortran's E or D format along the last axis."""
    values = np.where((fields == _SPACE).all(axis=-1), np.nan, np.inf)
    complete = fields[..., -1] != _SPACE  # Right-aligned, so a cut one ends in a blank.
    with_e = fields[complete].tobytes().translate(bytes.maketrans(b"Dd", b"ee"))
    words = np.frombuffer(with_e, f"S{fields.shape[-1]}")
    try:
        with np.errstate(over="ignore"):
            numbers = words.astype(float)
    except ValueError:
        numbers = np.array([number(word) for word in words.tolist()])
    values[complete] = np.where(np.isfinite(numbers), numbers, np.inf)
    return values


def number(word: str | bytes) -> float:
    try:
        value = float(word)
    except ValueError:
        return math.inf
    return value if math.isfinite(value) else math.inf
