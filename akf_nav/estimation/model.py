"""What the Navigator gives a filter each epoch, and what it gets back."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from akf_nav.estimation.observations import Observations
from akf_nav.estimation.weights import Variances
from akf_nav.gnss.arrays import Bools, Floats
from akf_nav.gnss.constants import LIGHT_MPS
from akf_nav.gnss.ephemeris import Klobuchar
from akf_nav.gnss.sight import Sight

MILLISECOND_M = LIGHT_MPS / 1000


class Measurements(NamedTuple):
    """Observed less computed about `origin_m`, as [satellite, 2]; NaN where absent."""

    gps_s: float
    step_s: float  # Since the last epoch; 0 at the first.
    origin_m: Floats
    seen: Observations
    sight: Sight
    code_m: Floats
    phase_m: Floats
    rate_mps: Floats
    prior: Variances
    code_m2: Floats  # Equations 7 to 11.
    b2_m: Floats  # Per satellite: equation 7b, or NaN where an arc has just begun.
    new_arc: Bools
    suspect: Bools  # Per satellite: something jumped between its bands.
    source_step_m: Floats | None  # Per satellite: how far a new ephemeris moved the range.
    precise: Bools  # Per satellite.
    ionosphere: Klobuchar
    ionosphere_slant: Floats  # Per satellite.


class Verdicts(NamedTuple):
    """What a filter made of each signal, as [satellite, 2]."""

    code_residual_m: Floats
    phase_residual_m: Floats
    code_m2: Floats
    used: Bools
    slipped: Bools
    rejected: Bools

    @property
    def satellites(self) -> int:
        return int(np.count_nonzero(self.used[:, 0] | self.used[:, 1]))


class Outcome(NamedTuple):
    """The state after the update, in ECEF."""

    position_m: Floats
    velocity_mps: Floats
    position_m2: Floats
    velocity_m2ps2: Floats
    clock_m: float
    motion_noise: float
    revision_m: Floats  # How far this epoch moved the estimate of the previous position.
    verdicts: Verdicts


class Filter(Protocol):
    def expected_position_m(self, step_s: float) -> Floats: ...

    def step(self, measured: Measurements) -> Outcome: ...


def median(values: Floats) -> float:
    """Of those that are not NaN; 0 if none. Twenty times as fast as np.nanmedian here."""
    ordered = values.flatten()
    ordered.sort()
    count = int(ordered.searchsorted(np.nan))
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else 0.0


def whole_milliseconds_m(offset_m: float) -> float:
    return round(offset_m / MILLISECOND_M) * MILLISECOND_M
