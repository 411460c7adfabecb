"""Fixed-width fields, parsed an array at a time. A blank one gives NaN, a damaged one infinity."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats

if TYPE_CHECKING:
    Characters = np.ndarray[Any, np.dtype[np.uint8]]
else:
    Characters = np.ndarray

_SPACE, _PLUS, _MINUS, _POINT, _ZERO = b" +-.0"
_EXACT_POWERS = np.array([float(10**exponent) for exponent in range(23)])  # 1e23 is rounded.


def characters(lines: Iterable[str], width: int) -> Characters:
    """The lines, cut or padded, as [line, column]."""
    texts = tuple(lines)
    padded = (f"%-{width}.{width}s" * len(texts)) % texts
    return np.frombuffer(padded.encode("latin-1"), np.uint8).reshape(-1, width)


def fixed_point(fields: Characters, decimals: int) -> Floats:
    """Fortran's F format along the last axis, of up to 15 digits."""
    columns = _columns(fields)
    whole, is_number = _without_point(columns, decimals)
    values: Floats = whole / _EXACT_POWERS[decimals]
    values[~is_number] = np.inf
    values[(columns == _SPACE).all(axis=0)] = np.nan
    return values.reshape(fields.shape[:-1])


def floating_point(fields: Characters) -> Floats:
    """Fortran's E or D format along the last axis, of up to 15 digits. Rounds as `float` does."""
    columns = _columns(fields)
    decimals = len(columns) - len("-0.E+00")
    whole, is_usual = _without_point(columns[:-4], decimals)
    letter, sign, tens, units = columns[-4], columns[-3], columns[-2] - _ZERO, columns[-1] - _ZERO
    is_usual &= (letter == ord("E")) | (letter == ord("e")) | (letter == ord("D"))
    is_usual &= ((sign == _PLUS) | (sign == _MINUS)) & (tens < 10) & (units < 10)
    shift = np.where(sign == _MINUS, -1, 1) * (10 * tens + units) - decimals
    # Both operands are exact, so the one rounding is the right one.
    power = _EXACT_POWERS.take(abs(shift), mode="clip")
    values: Floats = np.where(shift < 0, whole / power, whole * power)
    is_blank = (columns == _SPACE).all(axis=0)
    values[is_blank] = np.nan
    others = np.flatnonzero(~(is_blank | (is_usual & (abs(shift) < len(_EXACT_POWERS)))))
    values[others] = _in_any_layout(columns.take(others, axis=1).T)
    return values.reshape(fields.shape[:-1])


def _columns(fields: Characters) -> Characters:
    """As [column, field], since numpy is fast only along long rows."""
    return np.ascontiguousarray(np.moveaxis(fields, -1, 0)).reshape(fields.shape[-1], -1)


def _without_point(columns: Characters, decimals: int) -> tuple[Floats, Bools]:
    """The digits as a signed whole number, and whether they stand as the F format puts them."""
    point = len(columns) - decimals - 1
    digits = columns - np.uint8(_ZERO)
    is_digit = digits < 10
    is_blank, is_minus = columns[:point] == _SPACE, columns[:point] == _MINUS
    is_number = (columns[point] == _POINT) & is_digit[point + 1 :].all(axis=0)
    is_number &= (is_blank | is_minus | is_digit[:point]).all(axis=0)
    is_number &= (is_blank[:-1] | is_digit[1:point]).all(axis=0)  # Only blanks precede a non-digit.
    digits *= is_digit
    place_values = np.insert(_EXACT_POWERS[: len(columns) - 1][::-1], point, 0.0)
    whole = np.einsum("c,cf", place_values, digits)  # `@` would first copy the digits as floats.
    whole *= 1 - 2 * is_minus.any(axis=0).astype(np.int8)
    return whole, is_number


def _in_any_layout(fields: Characters) -> Floats:
    """Several times slower than summing the digits."""
    with_e = fields.tobytes().translate(bytes.maketrans(b"Dd", b"ee"))
    words = np.frombuffer(with_e, f"S{fields.shape[-1]}")
    try:
        with np.errstate(over="ignore"):
            values = words.astype(float)
    except ValueError:
        values = np.array([number(word) for word in words.tolist()])
    is_complete = fields[:, -1] != _SPACE  # Right-aligned, so a cut one ends in a blank.
    return np.where(is_complete & np.isfinite(values), values, np.inf)


def number(word: str | bytes) -> float:
    try:
        value = float(word)
    except ValueError:
        return math.inf
    return value if math.isfinite(value) else math.inf
