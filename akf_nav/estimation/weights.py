"""The noise to expect of a signal from its elevation, its strength and the receiver's word."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.observations import Observations
from akf_nav.gnss.arrays import Floats

_STRONG_DBHZ = 45.0
CODE_M = (0.15, 0.1, 0.2)
PHASE_M = (0.002, 0.0015, 0.0015)
RATE_MPS = (0.01, 0.005, 0.02)
GLONASS_CODE = 2.0
RX = (1.0, 1.0, 0.3)
# GLONASS's code has half the chip rate.
_CODE_SCALE = np.array([1.0, 0.8, 1.0, 2.0, 1.0])


class Variances(NamedTuple):
    code_m2: Floats
    phase_m2: Floats
    rate_m2ps2: Floats


def prior_variances(seen: Observations, sin_elevation: Floats) -> Variances:
    slant = (sin_elevation**-2)[:, None]
    # Tracking noise grows as the power falls. With no C/N0, the elevation stands in for it.
    weakness = 10 ** (np.minimum(_STRONG_DBHZ - seen.cn0_dbhz, 40.0) / 10)
    weakness = np.where(np.isnan(weakness), slant, weakness)

    def variance(sigmas: tuple[float, float, float], stated: Floats) -> Floats:
        constant, by_elevation, by_strength = sigmas
        modelled = constant**2 + by_elevation**2 * slant + by_strength**2 * weakness
        return np.fmax(modelled, np.minimum(stated, 1e3) ** 2)

    return Variances(
        variance(CODE_M, RX[0] * seen.code_sigma_m) * _CODE_SCALE[seen.system, None] ** 2,
        variance(PHASE_M, RX[1] * seen.phase_sigma_m),
        variance(RATE_MPS, RX[2] * seen.rate_sigma_mps),
    )
