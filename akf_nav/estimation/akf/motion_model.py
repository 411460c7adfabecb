"""Constant velocity, driven by a white acceleration whose density follows equation 19e.

The prediction is loose, so that screening never takes a manoeuvre for a fault. Once the update has
shown what the motion was, the adapted density is applied as a pseudo-measurement, which is the same
as having predicted with it. So a density that has collapsed at rest cannot hold back a hard start.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.akf.states import MOTION, ORIGIN, POSITION, VELOCITY, by_axis
from akf_nav.estimation.kalman import UNKNOWN_M2, Process, Rows, State
from akf_nav.estimation.measurements.observations import DOPPLER, satellite_count
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.tuning import Vehicle
from akf_nav.gnss.arrays import Floats

_AT_REST_M2PS2 = 1e-10
# The transition keeps the last position and velocity too. It is _STAYS + t _MOVES.
_STAYS = by_axis([[1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]])
_MOVES = by_axis([[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
# (19a) for a density of 1, as the coefficients of t³, t² and t.
_NOISE = np.zeros((MOTION.stop, MOTION.stop, 3))
_NOISE[:6, :6] = by_axis(np.array([[[2, 0], [0, 0]], [[0, 3], [3, 0]], [[0, 0], [0, 6]]]) / 6).T
# From both parts' east, north and up to the means over the horizontal axes and the vertical.
_LEVEL = np.tile([[0.25, 0.25, 0], [0.25, 0.25, 0], [0, 0, 0.5]], (2, 2))

ORIGIN_HERE = Process(np.r_[POSITION, ORIGIN], by_axis([[1, 0], [1, 0]]))


class Tuning:
    loose_m2ps3 = 100.0  # 1 g for a second.
    loosest_m = 300.0  # A wider prediction would cost the covariance its precision.
    reflected_position_m = 500.0  # Reflections can pull a single-point position this far.
    floor_m2ps3 = 1e-4  # Any lower, and a gentle change of speed is followed late.
    memory_s = 3.0
    useful_share = 0.05  # Rows that would take less off every variance are left out.


class MotionModel:
    """Its density is east, north and up, for each of the two parts of `_noise_design`."""

    def __init__(self, settings: Settings) -> None:
        self.is_static, self.is_adaptive = settings.static, settings.adaptive_q
        self.density_m2ps3 = np.full(6, 0.0 if self.is_static else Vehicle.nominal_m2ps3)
        self.loose_m2ps3 = Tuning.loose_m2ps3  # What the last prediction used.
        self.design: Floats | None = None  # Of the latest step's noise, if it was measured.

    def prior(self, position_m: Floats) -> Process:
        variances = np.repeat([UNKNOWN_M2, _AT_REST_M2PS2 if self.is_static else UNKNOWN_M2], 3)
        return Process(slice(VELOCITY.stop), noise=variances, shift=np.r_[position_m, 0, 0, 0])

    def process(self, state: State, measured: Measurements) -> Process:
        if self.is_static or not (t := measured.step_s):
            return Process(MOTION, _STAYS)
        self.loose_m2ps3 = min(Tuning.loose_m2ps3, 3 * Tuning.loosest_m**2 / t**3)
        # The linearisation is at the prediction, unless the code has shown that to be far off.
        miss_m = math.hypot(*(state.mean[POSITION] + t * state.mean[VELOCITY] - measured.origin_m))
        if miss_m > Tuning.reflected_position_m:
            self.loose_m2ps3 = max(self.loose_m2ps3, 3 * miss_m**2 / t**3)
        return Process(MOTION, _STAYS + t * _MOVES, _NOISE.dot((t**3, t**2, t)) * self.loose_m2ps3)

    def rows(self, state: State, measured: Measurements, is_carried: bool) -> Rows | None:
        """That the step's noise was zero, with a variance that leaves the adapted density."""
        self.design = None
        if self.is_static or not measured.step_s:
            return None
        # The density describes the motion that was measured. The code cannot show a manoeuvre.
        if measured.is_gap or not (is_carried or _has_dopplers(measured)):
            self.density_m2ps3 = np.maximum(self.density_m2ps3, Vehicle.nominal_m2ps3)
        if measured.is_gap:
            return None
        design = self.design = _noise_design(measured.step_s, measured.los.enu_axes)
        noise = design.dot(state.mean[MOTION])
        # A manoeuvre beyond the density is taken as it was measured.
        density_m2ps3 = np.maximum(self.density_m2ps3, _LEVEL.dot(noise**2))
        self.density_m2ps3 = np.minimum(density_m2ps3, self.loose_m2ps3 / 2)
        variances = design.dot(state.covariance[MOTION, MOTION]).dot(design.T).diagonal()
        if not np.count_nonzero(variances > Tuning.useful_share * self.density_m2ps3):
            return None
        return Rows(design, -noise, 1 / (1 / self.density_m2ps3 - 1 / self.loose_m2ps3), MOTION)

    def adapt(self, state: State, measured: Measurements) -> None:
        """(19e), once the rows are in the state."""
        if not self.is_adaptive:
            self.density_m2ps3 = np.full(6, Vehicle.nominal_m2ps3 * (not self.is_static))
        elif self.design is not None:
            keep = max(math.exp(-measured.step_s / Tuning.memory_s), 0.5)
            sample_m2ps3 = _LEVEL.dot(self.design.dot(state.mean[MOTION]) ** 2)
            adapted_m2ps3 = keep * self.density_m2ps3 + (1 - keep) * sample_m2ps3
            self.density_m2ps3 = np.maximum(adapted_m2ps3, Tuning.floor_m2ps3)


def _has_dopplers(measured: Measurements) -> bool:
    return satellite_count(np.isfinite(measured.residuals[DOPPLER])) > FEWEST_SATELLITES


def _noise_design(t: float, enu_axes: Floats) -> Floats:
    """Over MOTION: the two independent parts of a step's noise, scaled to the density's variance.

    They are the change of velocity, and the position's departure from the trapezoid rule.
    """
    a, b = t**-0.5, math.sqrt(12 / t**3)
    parts = np.array([[0, a, 0, -a], [b, -b * t / 2, -b, -b * t / 2]])
    product: Floats = parts[:, None, :, None] * enu_axes[:, None]  # Their Kronecker product.
    return product.reshape(6, 12)
