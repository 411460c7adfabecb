"""Short names for the array types in signatures, and a fast median."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Floats = np.ndarray[Any, np.dtype[np.float64]]
    Ints = np.ndarray[Any, np.dtype[np.int64]]
    Bools = np.ndarray[Any, np.dtype[np.bool_]]
else:  # numpy 1.21 cannot subscript ndarray.
    Floats = Ints = Bools = np.ndarray


def median(values: Floats) -> float:
    """Of those that are not NaN; 0 if none. Twenty times as fast as np.nanmedian here."""
    ordered = values.flatten()
    ordered.sort()
    count = int(ordered.searchsorted(np.nan))
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else 0.0
