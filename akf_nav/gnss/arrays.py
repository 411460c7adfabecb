"""Short names for the array types in signatures."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Floats = np.ndarray[Any, np.dtype[np.float64]]
    Ints = np.ndarray[Any, np.dtype[np.int64]]
    Bools = np.ndarray[Any, np.dtype[np.bool_]]
else:  # numpy 1.21 cannot subscript ndarray.
    Floats = Ints = Bools = np.ndarray
