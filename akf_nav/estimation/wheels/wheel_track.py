"""The odometry's poses as one unbroken track. Places are complex: x + iy."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from akf_nav.estimation.solution import Fault
from akf_nav.estimation.tuning import Vehicle
from akf_nav.gnss.time import DAY_S, GpsTime

_MOST_POSES = 2_000_000  # Bounds the memory when poses arrive and epochs do not.
_KEPT_S = 3.0  # Before the latest instant that was asked for.
_UNREAD_S = 60.0  # So much waits for the poses to come on a new clock.
_LONGEST_STEP_S = 1.0  # The gyro bias bends a longer one.
_MOST_STEPS = 1000
_OUT_OF_ORDER_S = 2.0  # A pose from any further back is on a new clock.
_RATE_SPAN_S = 0.1  # A rate over less time is noisy.
_FARTHEST_M = 1e9


class Tuning:
    agility_mps2 = 1.0  # A robot's acceleration between two poses, and in rad/s² that of its turn.
    most_unseen_s2 = 1.2  # Enough to extrapolate poses at 1 Hz to the next.
    jump_m = 0.2  # And radians.


class WheelPose(NamedTuple):
    """Where the robot's own odometry put base_link, in any smooth frame."""

    time: GpsTime
    x_m: float
    y_m: float
    yaw_rad: float
    antenna_offset_m: tuple[float, ...] = ()  # From TF. The setting of that name goes first.
    usable_s: float = -math.inf  # No earlier epoch uses it, so a replay need not keep the order.
    tilt_rad: tuple[float, ...] = ()  # The roll and the pitch of base_link, if they are measured.


class Reading(NamedTuple):
    """The track at one instant."""

    gps_s: float
    place_m: complex
    yaw_rad: float  # Not wrapped.
    blind_s: float  # For how long, so far, jumps have hidden the robot's motion.
    unseen_m: float = 0.0  # The errors of not having a pose of this very instant.
    unseen_rad: float = 0.0
    tilt_rad: complex | None = None  # Roll + i pitch.


class WheelTrack:
    def __init__(self) -> None:
        self.antenna_offset_m: tuple[float, ...] = ()
        self.faults: set[Fault] = set()  # Since it was last cleared.
        self.last: Reading | None = None  # The latest that has been driven to.
        self._waiting: deque[WheelPose] = deque(maxlen=_MOST_POSES)
        self._readings: list[Reading] = []
        self._shift_m, self._turn_rad = 0j, 0.0  # From the odometry's present frame to the track's.

    def add(self, pose: WheelPose) -> None:
        if all(abs(it) < _FARTHEST_M for it in (pose.x_m, pose.y_m, pose.yaw_rad)):
            self._waiting.append(pose)
        else:
            self.faults.add(Fault.WHEELS_NOT_FINITE)

    def reach(self, gps_s: float) -> None:
        """Takes in the poses that an epoch at this time may use."""
        while self._waiting and not gps_s < self._waiting[0].usable_s < gps_s + _KEPT_S:
            if self._readings and 0 < self._readings[-1].gps_s - gps_s - _KEPT_S < DAY_S:
                break
            self._append(self._waiting.popleft())

    def forget_before(self, gps_s: float) -> None:
        if self.last:
            gps_s = min(gps_s, max(self.last.gps_s, self._readings[-1].gps_s - _UNREAD_S))
        del self._readings[: max(self._index(gps_s - _KEPT_S) - 2, 0)]

    def is_on_clock_of(self, gps_s: float) -> bool:
        """Not just after the receiver has lost or learnt the date."""
        return bool(self._readings) and abs(self._readings[-1].gps_s - gps_s) < DAY_S

    def steps_to(self, now: Reading) -> Iterator[tuple[Reading, Reading]]:
        """From `last`, which it then replaces."""
        last, self.last = self.last or now, now
        span_s = now.gps_s - last.gps_s
        count = min(max(math.ceil(span_s / _LONGEST_STEP_S - 0.5), 1), _MOST_STEPS)
        between = (self.at(last.gps_s + span_s * it / count) for it in range(1, count))
        return pairwise([last, *filter(None, between), now])

    def at(self, gps_s: float) -> Reading | None:
        """Interpolated, or extrapolated a little. None if no pose is near enough."""
        readings, index = self._readings, self._index(gps_s)
        if len(readings) < 2:
            return None
        after = readings[min(max(index, 1), len(readings) - 1)]
        if is_beyond := gps_s > after.gps_s:
            index = self._index(after.gps_s - _RATE_SPAN_S)
        before = readings[max(index - 1, 0)]
        share = (gps_s - before.gps_s) / (after.gps_s - before.gps_s)
        is_parked = not is_beyond and share >= 0 and after.place_m == before.place_m
        unseen_s2 = 0.0 if is_parked else abs((gps_s - before.gps_s) * (gps_s - after.gps_s)) / 2
        if unseen_s2 > Tuning.most_unseen_s2:
            return None
        mps2 = radps2 = Tuning.agility_mps2
        if not is_beyond and index > 1:
            mps2, radps2 = _accelerations(readings[index - 2], before, after)
        return Reading(
            gps_s,
            before.place_m + share * (after.place_m - before.place_m),
            before.yaw_rad + share * (after.yaw_rad - before.yaw_rad),
            after.blind_s,
            mps2 * unseen_s2,
            radps2 * unseen_s2,
            _tilt_at(gps_s, readings[-2] if is_beyond else before, after),
        )

    def rates(self, now: Reading) -> tuple[complex, float]:
        """The velocity in base_link, and the yaw rate."""
        before, after = (self.at(now.gps_s + it * _RATE_SPAN_S) or now for it in (-1, 1))
        span_s = max(after.gps_s - before.gps_s, _RATE_SPAN_S)
        forward_m = (after.place_m - before.place_m) * cmath.exp(-1j * now.yaw_rad)
        return forward_m / span_s, (after.yaw_rad - before.yaw_rad) / span_s

    def in_own_frame(self, reading: Reading) -> tuple[complex, float]:
        """The place and the yaw as the odometry itself now gives them."""
        place_m = (reading.place_m - self._shift_m) * cmath.exp(-1j * self._turn_rad)
        return place_m, reading.yaw_rad - self._turn_rad

    def _index(self, gps_s: float) -> int:
        return bisect_left(self._readings, gps_s, key=attrgetter("gps_s"))

    def _append(self, pose: WheelPose) -> None:
        self.antenna_offset_m = pose.antenna_offset_m or self.antenna_offset_m
        gps_s, own_m = pose.time.gps_s, complex(pose.x_m, pose.y_m)
        is_tilt_known = len(pose.tilt_rad) == 2 and all(abs(it) < math.pi for it in pose.tilt_rad)
        tilt_rad = complex(*pose.tilt_rad) if is_tilt_known else None
        if not self._readings:
            self._readings.append(Reading(gps_s, own_m, pose.yaw_rad, 0.0, tilt_rad=tilt_rad))
            return
        last = self._readings[-1]
        if -_OUT_OF_ORDER_S < (step_s := gps_s - last.gps_s) <= 0:
            return
        if not 0 < step_s < DAY_S:  # A seek, or a receiver that has just learnt the date.
            self._shift_clock(step_s - _RATE_SPAN_S)
            last = self._readings[-1]
        place_m = self._shift_m + own_m * cmath.exp(1j * self._turn_rad)
        turned_rad = math.remainder(pose.yaw_rad + self._turn_rad - last.yaw_rad, math.tau)
        reading = Reading(gps_s, place_m, last.yaw_rad + turned_rad, last.blind_s)
        expected = self.at(gps_s) or last
        if _is_jump(pose, last, expected, reading):
            self.faults.add(Fault.WHEELS_JUMPED)
            self._turn_rad = expected.yaw_rad - pose.yaw_rad
            self._shift_m = expected.place_m - own_m * cmath.exp(1j * self._turn_rad)
            blind_s = last.blind_s + gps_s - last.gps_s
            reading = Reading(gps_s, expected.place_m, expected.yaw_rad, blind_s)
        self._readings.append(reading._replace(tilt_rad=tilt_rad) if is_tilt_known else reading)

    def _shift_clock(self, by_s: float) -> None:
        self._readings = [it._replace(gps_s=it.gps_s + by_s) for it in self._readings]
        self.last = self.last and self.last._replace(gps_s=self.last.gps_s + by_s)


def _tilt_at(gps_s: float, before: Reading, after: Reading) -> complex | None:
    """A mast sways too fast to be extrapolated far, or from more than the last step."""
    if before.tilt_rad is None or after.tilt_rad is None:
        return after.tilt_rad
    share = (gps_s - before.gps_s) / (after.gps_s - before.gps_s)
    return before.tilt_rad + min(max(share, 0.0), 2.0) * (after.tilt_rad - before.tilt_rad)


def _accelerations(first: Reading, second: Reading, third: Reading) -> tuple[float, float]:
    early_s, late_s = second.gps_s - first.gps_s, third.gps_s - second.gps_s
    mps = (third.place_m - second.place_m) / late_s - (second.place_m - first.place_m) / early_s
    radps = (third.yaw_rad - second.yaw_rad) / late_s - (second.yaw_rad - first.yaw_rad) / early_s
    return 2 * abs(mps) / (early_s + late_s), 2 * abs(radps) / (early_s + late_s)


def _is_jump(pose: WheelPose, last: Reading, expected: Reading, reading: Reading) -> bool:
    """More than a robot can do; or less, if it lands on zero as a restarted driver does."""
    step_s, least = reading.gps_s - last.gps_s, Tuning.jump_m
    off_m, off_rad = abs(reading.place_m - expected.place_m), reading.yaw_rad - expected.yaw_rad
    if max(math.hypot(pose.x_m, pose.y_m), abs(pose.yaw_rad)) < least / 4:
        return max(off_m, abs(off_rad)) > least / 2
    if expected is last:  # Its speed is unknown.
        off_m -= Vehicle.fastest_mps * step_s
    is_far = off_m > least + Vehicle.hardest_mps2 * step_s**2
    return is_far or abs(off_rad) > least + Vehicle.fastest_radps * step_s
