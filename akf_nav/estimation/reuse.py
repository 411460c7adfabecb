"""Lets an epoch reuse what the one before derived from the same satellites and signals."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.signals import SATELLITE_SLOTS


class Watch:
    """Tells whether some arrays differ from those of the last call."""

    def __init__(self) -> None:
        self._contents: list[bytes] = []

    def changed(self, *arrays: Floats | Ints | Bools) -> bool:
        last, self._contents = self._contents, list(map(np.ndarray.tobytes, arrays))
        return self._contents != last


class EpochDifference:
    """How much a value of each satellite has changed since the epoch before."""

    def __init__(self) -> None:
        self._watch = Watch()
        self._satellites: Ints = np.empty(0, int)
        self._values: Floats = np.empty(0)

    def of(self, satellites: Ints, values: Floats) -> Floats:
        """NaN for a satellite that was not there."""
        last = self._values
        if self._watch.changed(satellites):
            by_satellite = np.full((SATELLITE_SLOTS, *values.shape[1:]), math.nan)
            by_satellite[self._satellites] = last.reshape(-1, *values.shape[1:])
            last = by_satellite.take(satellites, 0)
        self._satellites, self._values = satellites, values
        return values - last
