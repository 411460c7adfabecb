"""What a filter must implement, and what it returns for an epoch."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.gnss.arrays import Bools, Floats


class SignalResults(NamedTuple):
    """How a filter used each signal, as [satellite, 2]."""

    code_residual_m: Floats
    phase_residual_m: Floats
    code_m2: Floats
    used: Bools
    slipped: Bools
    rejected: Bools

    @property
    def satellites(self) -> int:
        return int(np.count_nonzero(self.used[:, 0] | self.used[:, 1]))


class FilterOutput(NamedTuple):
    """The state after the update, in ECEF."""

    position_m: Floats
    velocity_mps: Floats
    position_m2: Floats
    velocity_m2ps2: Floats
    clock_m: float
    motion_noise: float
    revision_m: Floats  # How far this epoch moved the estimate of the previous position.
    signal_results: SignalResults


class Filter(Protocol):
    def expected_position_m(self, step_s: float) -> Floats: ...

    def step(self, measured: Measurements) -> FilterOutput: ...
