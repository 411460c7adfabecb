"""A priori variances, from elevation, C/N0 and the sigmas that the receiver states."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.measurements.observations import CODE, RATE, Observations
from akf_nav.gnss.arrays import Floats

_LOG_PER_DB = math.log(10) / 10


def prior_variances(observations: Observations, sin_elevation: Floats) -> Floats:
    """As [CODE, PHASE or RATE, satellite, 2]."""
    terms = np.ones(observations.stated_sigmas.shape)
    terms[1] = (sin_elevation**-2)[:, None]
    np.exp((tuning.STRONG_DBHZ - observations.cn0_dbhz) * _LOG_PER_DB, out=terms[2])
    np.putmask(terms[2], np.isnan(terms[2]), terms[1])  # Without C/N0, go by elevation.
    sigmas = tuning.CODE_SIGMAS_M, tuning.PHASE_SIGMAS_M, tuning.RATE_SIGMAS_MPS
    modelled = np.square(sigmas).dot(terms.reshape(3, -1)).reshape(terms.shape)
    modelled[CODE] *= np.square(tuning.CODE_SCALE_BY_SYSTEM)[observations.system, None]
    stated = np.square(observations.stated_sigmas)
    stated[RATE] *= tuning.STATED_RATE_SHARE**2
    variances: Floats = np.minimum(np.fmax(modelled, stated), 1e4)
    return variances
