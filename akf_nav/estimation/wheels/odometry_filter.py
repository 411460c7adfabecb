"""Dead reckoning: a small Kalman filter that turns the odometry into the antenna's movement.

    turned = turn scale (the odometry's turn - gyro bias * time) - yaw drift * distance
    moved  = scale * the odometry's step, turned to the true yaw, plus the lever arm's movement

Places are complex: east + i north. Four sums of `moved` run side by side, each from its own start.
"""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.filter_interface import Vector
from akf_nav.estimation.kalman import Innovations, Process, Rows, State, add_to_diagonal
from akf_nav.estimation.tuning import Validation, Vehicle
from akf_nav.estimation.wheels import wheel_track
from akf_nav.estimation.wheels.wheel_track import Reading
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.time import DAY_S

STEP = slice(0, 2)  # Since the last epoch that had a position.
RUN = slice(2, 4)  # Since the last step that the phase measured.
SEGMENT = slice(4, 6)  # Since it was last compared with the phase.
CARRY = slice(6, 8)  # Since an anchor without sky.
YAW = 8  # Of base_link, counter-clockwise from east.
GYRO_BIAS = 9  # Of the odometry's yaw, in rad/s.
YAW_DRIFT = 10  # In rad/m, as unequal wheels cause it.
TURN_SCALE, SCALE = 11, 12  # The truth over the odometry's figure.
LAG = 13  # Of the odometry's stamps, in seconds.
CALIBRATION = slice(GYRO_BIAS, LAG + 1)
LASTING = slice(CARRY.start, LAG + 1)  # While the odometry runs.
LEVER_ARM = slice(14, 16)  # Forward and left.

UNKNOWN_RAD = math.pi / math.sqrt(3)  # The sigma of an angle that may be any.
_SIZE = LEVER_ARM.stop
_UNIT = np.eye(_SIZE)
_YAW = slice(YAW, YAW + 1)
_SUMS = STEP, RUN, SEGMENT, CARRY


class Calibration(NamedTuple):
    """The sigmas of the states from GYRO_BIAS to LAG."""

    gyro_bias_radps: float
    yaw_drift_radpm: float
    turn_scale: float
    scale: float
    lag_s: float


class Tuning:
    prior = Calibration(
        gyro_bias_radps=0.015, yaw_drift_radpm=0.01, turn_scale=0.06, scale=0.03, lag_s=0.15
    )
    walk_share = 0.002  # Of those, per root second.
    ageing = 0.005  # Of a saved yaw drift and the scales, as tyres and ground change.
    slip_m = 0.012  # Per root metre,
    turn_per_m_rad = 0.003  # and so is this;
    turn_per_rad = 0.005  # and this per root radian.
    skid_scale = 0.35  # The turn scale's sigma, once a robot is known to skid.
    skid_share = 0.15  # Of that scale's distance from 1, by which it varies with the ground.
    gyro_walk_rad = 5e-4  # Per root second: a cheap MEMS gyro's.
    gyro_jitter_radps = 0.002  # Of its rate at rest, however long the step.
    least_saved_m = 0.001  # The sigma of a sum that is saved.
    given_lever_arm_m = 0.01
    unknown_lever_arm_m = 0.5
    at_rest_mps = 0.005  # An odometry that fuses an accelerometer is never quite still.
    linear_yaw_rad = 0.1  # An error of the yaw up to this moves a segment's end along a line.
    usual_mps = 0.5  # The mean speed of a robot that nobody watches,
    usual_radps = 0.1  # and its mean turn.
    settling_s = 0.9  # Any sooner, the end of a turn could be taken for the gyro's bias.


class Displacement(NamedTuple):
    m: complex
    m2: Floats  # East and north.


class OdometryFilter:
    def __init__(self) -> None:
        self.state = State(_SIZE, _SIZE)
        self.is_aligned = False  # The yaw has been measured, though it may be lost since.
        self.noise_factor = 1.0  # How much more the wheels slip than the tuning says.
        self.height_m = 0.0  # Of the antenna over base_link.
        self.sway_m = 0.0  # How far it swings in each level axis, beyond any measured tilt.
        self._velocity_mps, self._yaw_rate_radps = 0j, 0.0  # As the odometry gives them.
        self._measured_mps: complex | None = None  # The antenna's, at this epoch.
        self._lag_s = 0.0  # With which it was read.
        self._unseen_m = self._unseen_rad = self._still_s = 0.0
        sigmas = np.r_[UNKNOWN_RAD, Tuning.prior, [Tuning.unknown_lever_arm_m] * 2]
        self.state.propagate(Process(slice(YAW, _SIZE), noise=sigmas**2))
        self.state.propagate(Process(slice(TURN_SCALE, SCALE + 1), shift=1.0))

    def value(self, element: int) -> float:
        return float(self.state.mean[element])

    def pair(self, elements: slice) -> complex:
        return complex(*self.state.mean[elements].tolist())

    def set_lever_arm(self, forward_m: float, left_m: float, height_m: float) -> None:
        self.height_m, known_m2 = height_m, Tuning.given_lever_arm_m**2
        self.state.propagate(Process(LEVER_ARM, 0.0, known_m2, np.array([forward_m, left_m])))

    def tilted_arm_m(self, tilt_rad: complex | None) -> tuple[complex, float]:
        """The lever arm in a level frame, forward + i left and up, after the roll and the pitch."""
        arm_m = self.pair(LEVER_ARM)
        if not tilt_rad:
            return arm_m, self.height_m
        rolled_m = complex(arm_m.imag, self.height_m) * cmath.exp(1j * tilt_rad.real)
        pitched_m = complex(arm_m.real, rolled_m.imag) * cmath.exp(-1j * tilt_rad.imag)
        return complex(pitched_m.real, rolled_m.real), pitched_m.imag

    @property
    def calibration(self) -> Vector:
        """What outlasts a power cycle. The gyro bias does not."""
        return Vector(*self.state.given([], slice(YAW_DRIFT, SCALE + 1)))

    def take_calibration(self, saved: Vector) -> None:
        variances = saved.m2.diagonal() + Tuning.ageing**2
        variances[TURN_SCALE - YAW_DRIFT] += _skid(saved.m[TURN_SCALE - YAW_DRIFT]) ** 2
        self.state.propagate(Process(slice(YAW_DRIFT, SCALE + 1), 0.0, variances, saved.m))

    def lasting(self, has_carry: bool) -> Vector:
        """Never exact, though a sum begins so."""
        mean, covariance = self.state.given([], LASTING)
        if not has_carry:
            mean[:2] = covariance[:2] = covariance[:, :2] = 0.0
        covariance[:2, :2] += Tuning.least_saved_m**2 * np.eye(2)
        return Vector(mean, covariance)

    def take_lasting(self, saved: Vector, unseen_s: float) -> None:
        """`unseen_s` is for how long the robot has driven a path of which only the end is known."""
        self.state.propagate(Process(LASTING, 0.0, saved.m2, saved.m))
        self.is_aligned, variances = True, self.state.covariance.diagonal()
        per_rad2 = (self.value(TURN_SCALE) - 1) ** 2 + variances[TURN_SCALE]
        per_m2 = self.value(YAW_DRIFT) ** 2 + variances[YAW_DRIFT]
        rate_radps = math.sqrt(per_rad2 * Tuning.usual_radps**2 + per_m2 * Tuning.usual_mps**2)
        self.inflate_yaw(rate_radps * unseen_s)

    @property
    def is_resting(self) -> bool:
        return max(abs(self._velocity_mps), abs(self.yaw_rate_radps)) < Vehicle.at_rest_mps

    @property
    def blur_m(self) -> float:
        """The error of each end of a sum, which does not grow with its length."""
        return math.hypot(self._unseen_m, self.sway_m)

    @property
    def yaw_rate_radps(self) -> float:
        return self.value(TURN_SCALE) * (self._yaw_rate_radps - self.value(GYRO_BIAS))

    @property
    def velocity_mps(self) -> complex:
        """The antenna's. The wheels' own shares its noise with their steps, and biases the lag."""
        if self._measured_mps is not None:
            return self._measured_mps
        swing_mps = 1j * self.yaw_rate_radps * self.pair(LEVER_ARM)
        own_mps = self.value(SCALE) * self._velocity_mps + swing_mps
        return own_mps * cmath.exp(1j * self.value(YAW))

    def yaw(self) -> tuple[float, float]:
        """At the epoch, and its sigma."""
        row = _UNIT[YAW] + self.yaw_rate_radps * _UNIT[LAG]
        variance = float(row @ self.state.covariance @ row) + self._unseen_rad**2
        yaw_rad = float(row @ self.state.mean) - self.yaw_rate_radps * self._lag_s
        return math.remainder(yaw_rad, math.tau), min(math.sqrt(variance), UNKNOWN_RAD)

    def sum_m(self, since: slice) -> complex:
        """At the epoch, so with the change of the lag since the reading."""
        return self.pair(since) + self.velocity_mps * (self.value(LAG) - self._lag_s)

    def displacement(self, since: slice) -> Displacement:
        design = self._sum_rows(since)
        covariance_m2 = design.dot(self.state.covariance).dot(design.T)
        return Displacement(self.sum_m(since), add_to_diagonal(covariance_m2, self.blur_m**2))

    def start(self, *sums: slice) -> None:
        """Begins them at the epoch, which an error of the lag puts beside the reading."""
        transition, (noise, shift) = _UNIT.copy(), np.zeros((2, _SIZE))
        velocity_mps = _xy(self.velocity_mps)
        for since in sums:
            transition[since], transition[since, LAG] = 0.0, -velocity_mps
            noise[since], shift[since] = self.blur_m**2, velocity_mps * self._lag_s
        self.state.propagate(Process(slice(_SIZE), transition, noise, shift))

    def go_on_from(self, measured_m: complex) -> None:
        """Begins a segment with the last one's residual, so that a sway is not summed up."""
        if self.state.covariance[YAW, YAW] < Tuning.linear_yaw_rad**2 and self.sway_m:
            self.state.propagate(Process(SEGMENT, shift=-_xy(measured_m)))
        else:
            self.start(SEGMENT)

    def note_reading(self, reading: Reading, gps_s: float, rates: tuple[complex, float]) -> None:
        """The reading that stands for the epoch at `gps_s`."""
        (self._velocity_mps, self._yaw_rate_radps), self._measured_mps = rates, None
        self._lag_s, self._unseen_rad = reading.gps_s - gps_s, reading.unseen_rad
        self._unseen_m = math.hypot(
            reading.unseen_m, reading.unseen_rad * abs(self.pair(LEVER_ARM))
        )

    def note_velocity(self, east_mps: float, north_mps: float) -> None:
        self._measured_mps = complex(east_mps, north_mps) if self.is_aligned else None

    def advance(self, before: Reading, after: Reading) -> bool:
        """Returns whether the robot stood still."""
        step_s = after.gps_s - before.gps_s
        step_s = step_s if 0 < step_s < DAY_S else 0.0
        turn_rad = after.yaw_rad - before.yaw_rad
        step_m = (after.place_m - before.place_m) * cmath.exp(-1j * (before.yaw_rad + turn_rad / 2))
        walks = step_s * Tuning.walk_share**2 * np.square(Tuning.prior)
        self.state.propagate(Process(CALIBRATION, noise=walks))
        if blind_s := after.blind_s - before.blind_s:
            unseen = wheel_track.Tuning.agility_mps2 * blind_s**2
            self.state.propagate(Process(slice(YAW + 1), noise=unseen**2))
        is_on_the_spot = not blind_s and abs(step_m) < Tuning.at_rest_mps * step_s
        bias = self._as_gyro_bias(turn_rad, step_s) if is_on_the_spot else None
        if bias and self._still_s >= Tuning.settling_s:
            self.state.correct(bias)
        else:
            # A tilt that has only now become known has not moved the antenna.
            tilts = before.tilt_rad, after.tilt_rad
            arms_m = [self.tilted_arm_m(None if None in tilts else it)[0] for it in tilts]
            self._drive(step_m, turn_rad, step_s, *arms_m)
        self._still_s = self._still_s + step_s if bias else 0.0
        return bias is not None

    def compare(self, measured: Displacement) -> Innovations:
        """The segment against the phase. With a rough yaw, along and across it, which is linear."""
        design, expected_m = self._sum_rows(SEGMENT), self.sum_m(SEGMENT)
        miss_m = measured.m - expected_m
        is_rough = self.state.covariance[YAW, YAW] > Tuning.linear_yaw_rad**2
        if is_rough and is_comparable(measured.m, expected_m):
            ratio = measured.m / expected_m
            miss_m = expected_m * complex(abs(ratio) - 1, cmath.phase(ratio))
        noise_m2 = np.full(2, measured.m2.trace() / 2 + self.blur_m**2)
        return Innovations(self.state, Rows(design, _xy(miss_m), noise_m2))

    def turn(self, by_rad: float) -> None:
        """The yaw and every sum, exactly: a first alignment is too large for a linear update."""
        transition, turn = _UNIT.copy(), cmath.exp(1j * by_rad)
        for since in _SUMS:
            transition[since, since] = np.array([_xy(turn), _xy(1j * turn)]).T
        self.state.propagate(Process(slice(_SIZE), transition, shift=by_rad * _UNIT[YAW]))
        self.is_aligned = True

    def measure_yaw(self, yaw_rad: float, sigma_rad: float) -> bool:
        """Returns whether it agrees. If not, either may be right."""
        miss_rad = math.remainder(yaw_rad - self.value(YAW), math.tau)
        if not self.is_aligned:
            self.turn(miss_rad)
            miss_rad = 0.0
        own_rad2 = self.state.covariance[YAW, YAW]
        if miss_rad**2 > Validation.chi_square * (own_rad2 + sigma_rad**2):
            self.inflate_yaw(miss_rad)
            return False
        if (lacking := 1 / sigma_rad**2 - 1 / own_rad2) > 1:  # Saying it again adds nothing.
            self.state.update(Rows(_UNIT[[YAW]], np.array([miss_rad]), np.array([1 / lacking])))
        return True

    def inflate_yaw(self, sigma_rad: float) -> None:
        self.state.propagate(Process(_YAW, noise=min(sigma_rad**2, UNKNOWN_RAD**2)))

    def inflate_calibration(self) -> None:
        """After a wrong yaw. The turn may even have the wrong sign."""
        widest = np.square(Tuning.prior._replace(turn_scale=1.0))
        lacking = widest - self.state.covariance.diagonal()[CALIBRATION]
        self.state.propagate(Process(CALIBRATION, noise=np.maximum(lacking, 0.0)))

    def allow_skid(self, misfit: Innovations) -> bool:
        """Widens an untested turn scale as if its prior had been so, if that explains a misfit."""
        variance = self.state.covariance[TURN_SCALE, TURN_SCALE]
        slopes = self.state.covariance[TURN_SCALE] / variance
        extra = Tuning.skid_scale**2 - variance
        along, miss = misfit.whiten @ misfit.rows.design @ slopes, misfit.whitened
        change = along @ miss / (along @ along + 1 / Tuning.skid_scale**2)
        is_untested = Tuning.prior.turn_scale**2 / 2 < variance < Tuning.skid_scale**2 / 2
        fits = miss @ miss - change * along @ miss < Validation.chi_square / 2
        if is_skid := bool(is_untested and fits and change < 0):
            self.state.propagate(Process(slice(_SIZE), noise=extra * np.outer(slopes, slopes)))
        return is_skid

    def inflate_lever_arm(self) -> None:
        """After a turn that did not fit it."""
        lacking = Tuning.unknown_lever_arm_m**2 - self.state.covariance.diagonal()[LEVER_ARM]
        self.state.propagate(Process(LEVER_ARM, noise=np.maximum(lacking, 0.0)))

    def misfit_of_arm_m(self, given_m: complex) -> float:
        """Zero unless the turns have shown the antenna to be elsewhere."""
        own_m2 = self.state.covariance[LEVER_ARM, LEVER_ARM].trace() + Tuning.given_lever_arm_m**2
        off_m = abs(self.pair(LEVER_ARM) - given_m)
        return off_m if off_m**2 > Validation.chi_square * own_m2 else 0.0

    def _as_gyro_bias(self, turn_rad: float, step_s: float) -> Innovations | None:
        """A yaw that changes on the spot measures the bias, unless it is too fast for that."""
        noise = np.array([Tuning.gyro_walk_rad**2 / step_s + Tuning.gyro_jitter_radps**2])
        miss_radps = np.array([turn_rad / step_s - self.value(GYRO_BIAS)])
        innovations = Innovations(self.state, Rows(_UNIT[[GYRO_BIAS]], miss_radps, noise))
        return innovations if innovations.whitened[0] ** 2 < Validation.chi_square else None

    def _drive(
        self,
        step_m: complex,
        turn_rad: float,
        step_s: float,
        first_arm_m: complex,
        last_arm_m: complex,
    ) -> None:
        yaw_rad, bias_radps, yaw_drift, turn_scale, scale = self.state.mean[YAW:LAG].tolist()
        turned_rad = turn_scale * (turn_rad - bias_radps * step_s) - yaw_drift * step_m.real
        of_turn = np.zeros(_SIZE)
        of_turn[GYRO_BIAS:SCALE] = (
            -turn_scale * step_s,
            -step_m.real,
            turn_rad - bias_radps * step_s,
        )

        first, middle, last = (cmath.exp(1j * (yaw_rad + it * turned_rad)) for it in (0, 0.5, 1))
        driven_m = scale * step_m * middle
        moved_m = driven_m + last_arm_m * last - first_arm_m * first
        by_turn_m = 1j * (driven_m / 2 + last_arm_m * last)
        of_move = by_turn_m * of_turn
        of_move[YAW], of_move[SCALE] = 1j * moved_m, step_m * middle
        of_move[LEVER_ARM] = last - first, 1j * (last - first)

        mean, transition = self.state.mean.copy(), _UNIT.copy()
        mean[: YAW + 1] += [*_xy(moved_m).tolist() * len(_SUMS), turned_rad]
        transition[: YAW + 1] += [*[of_move.real, of_move.imag] * len(_SUMS), of_turn]

        turn_rad2 = Tuning.turn_per_m_rad**2 * abs(step_m) + Tuning.turn_per_rad**2 * abs(turn_rad)
        turn_rad2 += Tuning.gyro_walk_rad**2 * step_s + _skid(turn_scale) ** 2 * abs(turn_rad)
        of_noise = np.zeros((_SIZE, 3))
        of_noise[:YAW], of_noise[YAW, 2] = [[1, 0, by_turn_m.real], [0, 1, by_turn_m.imag]] * 4, 1
        noise = self.noise_factor * np.array([*[Tuning.slip_m**2 * abs(step_m)] * 2, turn_rad2])
        shift = mean - transition @ self.state.mean
        self.state.propagate(
            Process(slice(_SIZE), transition, of_noise * noise @ of_noise.T, shift)
        )

    def _sum_rows(self, since: slice) -> Floats:
        design = _UNIT[since].copy()
        design[:, LAG] = _xy(self.velocity_mps)
        return design


def is_comparable(measured_m: complex, expected_m: complex) -> bool:
    """Whether two segments are near enough in length for the angle between them to count."""
    return abs(expected_m) / 2 < abs(measured_m) < 2 * abs(expected_m)


def _skid(turn_scale: float) -> float:
    """Tracks and skid steering turn by sliding. A few percent are only a wrong track width."""
    return Tuning.skid_share * min(max(0.9 - turn_scale, 0.0), 1.0)


def _xy(place: complex) -> Floats:
    return np.array([place.real, place.imag])
