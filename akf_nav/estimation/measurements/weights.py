"""A priori variances, from elevation, C/N0 and the sigmas that the receiver states."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.measurements.observations import CODE, DOPPLER, Observations
from akf_nav.gnss.arrays import Floats

_LOG_PER_DB = math.log(10) / 10


class Sigmas(NamedTuple):
    """In metres, or metres per second."""

    constant: float
    overhead: float  # It grows to the horizon.
    strong: float  # It grows as C/N0 falls.


class BySystem(NamedTuple):
    gps: float = 1.0
    galileo: float = 1.0
    beidou: float = 1.0
    glonass: float = 1.0
    qzss: float = 1.0


class Tuning:
    code = Sigmas(constant=0.1, overhead=0.1, strong=0.33)
    phase = Sigmas(constant=0.002, overhead=0.0015, strong=0.0015)
    doppler = Sigmas(constant=0.01, overhead=0.005, strong=0.02)
    strong_dbhz = 45.0
    code_scale = BySystem(galileo=0.8, glonass=2.0)  # For the chips' shape and rate.
    stated_doppler_share = 0.3  # Measured: u-blox overstates its Doppler noise about threefold.


def prior_variances(observations: Observations, sin_elevation: Floats) -> Floats:
    """As [CODE, PHASE or DOPPLER, satellite, 2]."""
    terms = np.ones(observations.stated_sigmas.shape)
    terms[1] = (sin_elevation**-2)[:, None]
    np.exp((Tuning.strong_dbhz - observations.cn0_dbhz) * _LOG_PER_DB, out=terms[2])
    np.putmask(terms[2], np.isnan(terms[2]), terms[1])  # Without C/N0, go by elevation.
    sigmas = np.array([*Tuning.code, *Tuning.phase, *Tuning.doppler]).reshape(3, 3)
    modelled = np.square(sigmas).dot(terms.reshape(3, -1)).reshape(terms.shape)
    modelled[CODE] *= np.square([*Tuning.code_scale])[observations.system, None]
    stated = np.square(observations.stated_sigmas)
    stated[DOPPLER] *= Tuning.stated_doppler_share**2
    variances: Floats = np.minimum(np.fmax(modelled, stated), 1e4)
    return variances
