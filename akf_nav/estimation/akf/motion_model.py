"""Constant velocity, driven by a white acceleration whose density follows equation 19e.

The prediction is loose, so that screening never takes a manoeuvre for a fault. Once the update has
shown what the motion was, the adapted density is applied as a measurement, which is the same as
having predicted with it. So a density that has collapsed at rest cannot hold back a hard start.
"""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation import tuning
from akf_nav.estimation.akf.states import MOTION, POSITION, VELOCITY
from akf_nav.estimation.kalman import UNKNOWN_M2, Innovations, Rows, State
from akf_nav.estimation.measurements.observations import RATE
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.gnss.arrays import Floats

_AT_REST_M2PS2 = 1e-10
_XYZ = np.eye(3)
# The transition keeps the last position and velocity too. It is _STAYS + t _MOVES.
_STAYS = np.kron([[1, 0, 0, 0], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], _XYZ)
_MOVES = np.kron([[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]], _XYZ)
# (19a) for a density of 1, as the coefficients of t³, t² and t.
_NOISE = np.kron(np.array([[[1 / 3, 0], [0, 0]], [[0, 0.5], [0.5, 0]], [[0, 0], [0, 1]]]), _XYZ).T
# From east, north and up to the mean over the horizontal axes, twice, and the vertical.
_LEVEL = np.array([[0.5, 0.5, 0], [0.5, 0.5, 0], [0, 0, 1]])
_LEVEL_TWICE, _LEVEL_OF_BOTH = np.tile(_LEVEL, (2, 1)), np.tile(_LEVEL / 2, (2, 2))


class MotionModel:
    """Its density is east, north and up, for each of the two parts of `_noise_design`."""

    def __init__(self, is_static: bool) -> None:
        self.is_static = is_static
        self.density_m2ps3 = np.full(6, 0.0 if is_static else tuning.NOMINAL_M2PS3)
        self.loose_m2ps3 = tuning.LOOSE_M2PS3  # What the last prediction used.
        self.sustained_mps2 = np.zeros(3)  # The recent mean of the acceleration.

    def start(self, state: State, position_m: Floats) -> None:
        state.restart(np.r_[POSITION], position_m, UNKNOWN_M2)
        state.restart(np.r_[VELOCITY], 0.0, _AT_REST_M2PS2 if self.is_static else UNKNOWN_M2)

    def predict(self, state: State, measured: Measurements) -> None:
        t = 0.0 if self.is_static else measured.step_s
        state.transform(_STAYS + t * _MOVES)
        if not t:
            return
        self.loose_m2ps3 = min(tuning.LOOSE_M2PS3, 3 * tuning.LOOSEST_M**2 / t**3)
        # The linearisation is at the prediction, unless the code has shown that to be far off.
        miss_m = math.dist(measured.origin_m.tolist(), state.mean[POSITION].tolist())
        if miss_m > tuning.REFLECTED_POSITION_M:
            self.loose_m2ps3 = max(self.loose_m2ps3, 3 * miss_m**2 / t**3)
        noise = _NOISE.dot((t**3, t**2, t)) * self.loose_m2ps3
        state.add_covariance(slice(VELOCITY.stop), noise)

    def constrain(
        self, state: State, measured: Measurements, is_carried: bool, is_adaptive: bool
    ) -> None:
        if self.is_static or not measured.step_s:
            return
        # The density describes the motion that was measured. The code cannot show a manoeuvre.
        if measured.is_gap or not (is_carried or _has_dopplers(measured)):
            self.density_m2ps3 = np.maximum(self.density_m2ps3, tuning.NOMINAL_M2PS3)
        if measured.is_gap:
            return
        design = _noise_design(measured.step_s, measured.los.enu_axes)
        noise, density = design.dot(state.mean[MOTION]), self.density_m2ps3
        constraint = Innovations(state, self._rows(design, noise, density))
        if constraint.whitened.dot(constraint.whitened) > tuning.MANOEUVRE_CHI_SQUARE:
            density = np.maximum(density, _LEVEL_OF_BOTH.dot(noise * noise))
            constraint = Innovations(state, self._rows(design, noise, density))
        state.correct(constraint)
        if is_adaptive:
            self._adapt(
                np.minimum(density, self.loose_m2ps3 / 2),
                design.dot(state.mean[MOTION]),
                measured.step_s,
            )

    def _rows(self, design: Floats, noise: Floats, density_m2ps3: Floats) -> Rows:
        """That the noise is zero, with the variance that turns the loose density into this one."""
        precision = np.maximum(1 / density_m2ps3 - 1 / self.loose_m2ps3, 1 / self.loose_m2ps3)
        return Rows(design, -noise, 1 / precision)

    def _adapt(self, density_m2ps3: Floats, noise: Floats, step_s: float) -> None:
        keep = max(math.exp(-step_s / tuning.MOTION_MEMORY_S), 0.5)
        adapted = keep * density_m2ps3 + (1 - keep) * _LEVEL_OF_BOTH.dot(noise * noise)  # (19e)
        # A sustained acceleration is not white: (19e) sees less of it the shorter the step, and
        # the constraint would then drag on the track through every bend.
        keep = math.exp(-step_s / tuning.SUSTAINED_S)
        self.sustained_mps2 = keep * self.sustained_mps2 + (1 - keep) / step_s**0.5 * noise[:3]
        unseen = max(tuning.SUSTAINED_S - step_s, 0.0) * _LEVEL_TWICE.dot(self.sustained_mps2**2)
        self.density_m2ps3 = np.maximum(adapted, tuning.FLOOR_M2PS3 + unseen)


def _has_dopplers(measured: Measurements) -> bool:
    return int(np.count_nonzero(np.isfinite(measured.residuals[RATE]).any(1))) > FEWEST_SATELLITES


def _noise_design(t: float, enu_axes: Floats) -> Floats:
    """Over MOTION: the two independent parts of a step's noise, scaled to the density's variance.

    They are the change of velocity, and the position's departure from the trapezoid rule.
    """
    a, b = t**-0.5, math.sqrt(12 / t**3)
    parts = np.array([[0, a, 0, -a], [b, -b * t / 2, -b, -b * t / 2]])
    by_axis: Floats = parts[:, None, :, None] * enu_axes[:, None]  # Their Kronecker product.
    return by_axis.reshape(6, 12)
