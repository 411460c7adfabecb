"""What a receiver measured at one instant."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.time import GpsTime

# Bits of Epoch.flags.
LOST_LOCK = 1  # The source says that the phase may have slipped since the last epoch.
HALF_CYCLE_OPEN = 2  # The half-cycle ambiguity is unresolved.
HALF_CYCLE_SUBTRACTED = 4  # Already applied to the phase; a change of this bit is a slip.

LOCK_TIME_LIMIT_S = 64.5  # u-blox's counter stops here.
_PHASE_LIMITS_CYCLES = 0.5, 1e10  # Receivers write 0 or -0.5 for a phase that they do not have.


@dataclass(frozen=True, eq=False)
class Epoch:
    """One array element per signal. NaN marks a value that is absent or flagged invalid."""

    time: GpsTime  # The receiver's own time tag, unrounded.
    satellite: Ints
    signal: Ints  # Index into signals.SIGNALS.
    code_m: Floats
    phase_cycles: Floats
    doppler_hz: Floats  # Positive when the satellite approaches.
    cn0_dbhz: Floats
    code_sigma_m: Floats
    phase_sigma_cycles: Floats
    doppler_sigma_hz: Floats
    lock_time_s: Floats
    flags: Ints
    leap_s: int | None = None  # GPS minus UTC, if the source states it as valid.

    def __post_init__(self) -> None:
        size = abs(self.phase_cycles)
        absent = (size <= _PHASE_LIMITS_CYCLES[0]) | (size >= _PHASE_LIMITS_CYCLES[1])
        if absent.any():
            object.__setattr__(self, "phase_cycles", np.where(absent, np.nan, self.phase_cycles))

    def only(self, kept: Bools) -> Epoch:
        """The same epoch with just these signals."""
        arrays: dict[str, Any] = {
            name: value[kept] for name, value in vars(self).items() if isinstance(value, np.ndarray)
        }
        return replace(self, **arrays)
