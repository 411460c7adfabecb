"""Short names for the array types in signatures, and faster forms of a few numpy functions."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Floats = np.ndarray[Any, np.dtype[np.float64]]
    Ints = np.ndarray[Any, np.dtype[np.int64]]
    Bools = np.ndarray[Any, np.dtype[np.bool_]]
else:  # numpy 1.21 cannot subscript ndarray.
    Floats = Ints = Bools = np.ndarray

_ONES = np.ones(3)


def median(values: Floats) -> float:
    """Of those that are not NaN; 0 if none. Twenty times as fast as np.nanmedian here."""
    ordered = values.flatten()
    ordered.sort()
    count = int(ordered.searchsorted(np.nan))
    return float(ordered.item((count - 1) // 2) + ordered.item(count // 2)) / 2 if count else 0.0


def row_dots(first: Floats, second: Floats) -> Floats:
    """The scalar product of each pair of rows, of three elements each."""
    products: Floats = (first * second).dot(_ONES)
    return products


def column_squares(matrix: Floats) -> Floats:
    """The sum of squares of each column."""
    sums: Floats = np.add.reduce(matrix * matrix)
    return sums


def distinct(values: Ints) -> Ints:
    """Of small natural numbers, in order. np.unique would import all of numpy.ma."""
    return np.bincount(values).nonzero()[0]
