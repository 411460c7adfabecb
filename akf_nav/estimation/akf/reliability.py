"""External reliability (Baarda): how far a fault that passes the screening could move the position.

With S the innovations' covariance and K the gain, the minimal detectable bias (MDB) of row i is
δ / √(S⁻¹)ᵢᵢ, and it moves the state by Kᵢ times as much. Where that matters, the row's error gets
a sigma that covers the MDB.
"""

from __future__ import annotations

import numpy as np

from akf_nav.estimation.akf import fault_detection
from akf_nav.estimation.akf.observation_model import SignalRows
from akf_nav.estimation.akf.states import CLOCK, LAST_POSITION, POSITION
from akf_nav.estimation.kalman import Innovations
from akf_nav.gnss.arrays import Floats, column_squares


class Tuning:
    cycle_m = 0.2  # The likeliest fault of a phase. Half of it must be detectable,
    harmless_m = 0.3  # unless it would move the antenna's step by less than this.
    # How far a code's fault may move the position. With few satellites the code's variance factor
    # is over 2, so this is four of the published sigma.
    harmless_sigmas = 6.0
    reflection_sigma_m = 15.0  # Of a code that nothing checks at all.
    many_satellites = 8  # So many check each other's codes in any likely geometry.


def unchecked_phases_m2(innovations: Innovations, signals: SignalRows) -> Floats:
    """By phase row: the noise for its ambiguity, since such a fault would stay. Half the MDB."""
    whiten, limit = innovations.whiten[:, signals.phase], fault_detection.Tuning.phase_sigmas
    tested_m2 = 1 / column_squares(whiten) - signals.correlation_m2[signals.phase]
    mdb_m2 = np.minimum(limit**2 * tested_m2, Tuning.cycle_m**2)
    is_weak = (4 * mdb_m2 > Tuning.cycle_m**2) & (signals.freed_m2 == 0)
    if not np.count_nonzero(is_weak):
        return np.zeros(len(mdb_m2))
    cross = innovations.cross[:, POSITION] - innovations.cross[:, LAST_POSITION]
    gain = innovations.whiten.dot(cross).T.dot(whiten)
    matters = column_squares(gain) * mdb_m2 > Tuning.harmless_m**2
    return np.where(is_weak & matters, mdb_m2 / 4, 0.0)


def with_unchecked_codes(signals: SignalRows, variance_m2: Floats) -> Floats:
    """R, with each code's sigma raised until its MDB moves the position by no harmful amount.

    A reflection lasts, so only the same epoch's other satellites can check it, and not the state.
    Its MDB is then δ / √r sigmas, where the redundancy number r is that of least squares.
    """
    code, satellite, given_m2 = signals.code, signals.satellite[signals.code], signals.rows.variance
    if not len(satellite):
        return variance_m2
    if len(set(satellite[variance_m2[code] == given_m2[code]].tolist())) >= Tuning.many_satellites:
        return variance_m2
    own_m2 = (variance_m2 * (1 - signals.correlation_m2 / given_m2))[code]
    design = signals.rows.design[code, np.r_[POSITION, CLOCK]] / np.sqrt(own_m2)[:, None]
    leverage = np.einsum("ij,ji->i", design, np.linalg.pinv(design))
    redundancy = 1 - np.bincount(satellite, leverage)[satellite]  # Both bands are reflected alike.
    mdb_m2 = fault_detection.Tuning.code_sigmas**2 * own_m2 / np.maximum(redundancy, 1e-9)
    least_m2 = np.minimum(mdb_m2 / Tuning.harmless_sigmas**2, Tuning.reflection_sigma_m**2)
    factor = np.ones(len(variance_m2))
    factor[code] = np.maximum(least_m2 / own_m2, 1.0)
    return factor * variance_m2
