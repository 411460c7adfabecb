"""A priori variances, from elevation, C/N0 and the sigmas that the receiver states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.observations import Observations
from akf_nav.gnss.arrays import Floats

_STRONG_DBHZ = 45.0
# Sigmas: a constant part, a part that grows towards the horizon, and one that grows as power falls.
_SIGMAS = np.array(
    [
        (0.1, 0.1, 0.33),  # code, m
        (0.002, 0.0015, 0.0015),  # phase, m
        (0.01, 0.005, 0.02),  # range rate, m/s
    ]
)
_CONSTANT, _BY_ELEVATION, _BY_STRENGTH = _SIGMAS.T[:, :, None, None] ** 2
_STATED_RATE_SHARE = 0.3  # u-blox overstates its Doppler noise about threefold.
_CODE_SCALE = np.array([1.0, 0.8, 1.0, 2.0, 1.0]) ** 2  # By System, for its chip rate and shape.


class Variances(NamedTuple):
    code_m2: Floats
    phase_m2: Floats
    rate_m2ps2: Floats


def prior_variances(observations: Observations, sin_elevation: Floats) -> Variances:
    slant = (sin_elevation**-2)[:, None]
    weakness = 10 ** ((_STRONG_DBHZ - observations.cn0_dbhz) / 10)
    weakness = np.where(np.isnan(weakness), slant, weakness)
    modelled = _CONSTANT + _BY_ELEVATION * slant + _BY_STRENGTH * weakness
    modelled[0] *= _CODE_SCALE[observations.system, None]
    stated = np.array(
        [
            observations.code_sigma_m,
            observations.phase_sigma_m,
            _STATED_RATE_SHARE * observations.rate_sigma_mps,
        ]
    )
    return Variances(*np.minimum(np.fmax(modelled, stated**2), 1e4))
