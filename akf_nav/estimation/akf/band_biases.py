"""The receiver's code bias in each band, which holds the time offset of the band's system too.

A receiver tracks only a few of the bands, so a bias enters the state with its band's first signal.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.kalman import State
from akf_nav.estimation.measurements.observations import Observations
from akf_nav.gnss.arrays import Floats, Ints

_START_M2, _DENSITY_M2PS = 20.0**2, 3e-4**2
_REFERENCE = 0  # GPS L1 defines the clock, and has no bias.


class BandBiases:
    def __init__(self, state: State) -> None:
        self._state = state
        self.bands: Ints = np.empty(0, int)  # In the order of their elements.
        self.density_m2ps: Floats = np.empty(0)

    def admit(self, observations: Observations) -> None:
        tracked = set(observations.band[observations.signal >= 0].tolist())
        if new := sorted(tracked - {_REFERENCE, *self.bands.tolist()}):
            self._state.restart(self._state.extend_head(len(new)), 0.0, _START_M2)
            self.bands = np.concatenate([self.bands, new])
            self.density_m2ps = np.full(len(self.bands), _DENSITY_M2PS)
