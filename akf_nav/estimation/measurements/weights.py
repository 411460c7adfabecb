"""A priori variances, from elevation, C/N0 and the sigmas that the receiver states."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.measurements.observations import CODE, RATE, Observations
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.signals import BANDS

_STRONG_DBHZ = 45.0
# Sigmas: a constant part, a part that grows towards the horizon, and one that grows as power falls.
_SIGMAS = np.array(
    [
        (0.1, 0.1, 0.33),  # code, m
        (0.002, 0.0015, 0.0015),  # phase, m
        (0.01, 0.005, 0.02),  # range rate, m/s
    ]
)
_VARIANCES = _SIGMAS**2
_LOG_PER_DB = math.log(10) / 10
_STATED_RATE_SHARE = 0.3  # u-blox overstates its Doppler noise about threefold.
_CODE_SCALE = np.array([1.0, 0.8, 1.0, 2.0, 1.0]) ** 2  # By System, for its chip rate and shape.
_CODE_SCALE_BY_BAND = _CODE_SCALE[[band.system for band in BANDS]]


def prior_variances(observations: Observations, sin_elevation: Floats) -> Floats:
    """As [CODE, PHASE or RATE, satellite, 2]."""
    terms = np.ones(observations.stated_sigmas.shape)
    terms[1] = (sin_elevation**-2)[:, None]
    np.exp((_STRONG_DBHZ - observations.cn0_dbhz) * _LOG_PER_DB, out=terms[2])
    np.putmask(terms[2], np.isnan(terms[2]), terms[1])  # Without C/N0, go by elevation.
    modelled = _VARIANCES.dot(terms.reshape(3, -1)).reshape(terms.shape)
    modelled[CODE] *= _CODE_SCALE_BY_BAND.take(observations.band)
    stated = np.square(observations.stated_sigmas)
    stated[RATE] *= _STATED_RATE_SHARE**2
    variances: Floats = np.minimum(np.fmax(modelled, stated), 1e4)
    return variances
