"""Headings that are not measured: a dock's, and the user's."""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.solution import Fault, FaultLog
from akf_nav.estimation.wheels.odometry_filter import UNKNOWN_RAD, OdometryFilter
from akf_nav.estimation.wheels.wheel_check import WheelCheck
from akf_nav.gnss.time import DAY_S

_MOST_WAITING = 100


class Tuning:
    home_sigma_rad = math.radians(1.0)  # And the least of any other.
    dock_turn_rad = 0.2  # A dock's guides may turn a robot so far, unseen by its wheels.


class GivenHeading(NamedTuple):
    gps_s: float
    yaw_rad: float
    sigma_rad: float


class GivenHeadings:
    def __init__(self, odometry: OdometryFilter, check: WheelCheck, faults: FaultLog) -> None:
        self._filter, self._check, self._faults = odometry, check, faults
        self._waiting: deque[GivenHeading] = deque(maxlen=_MOST_WAITING)
        self._is_users = False  # The last that was taken.
        self._is_dock_refused = False

    def add(self, heading: GivenHeading) -> None:
        self._waiting.append(heading)

    def advance(self, gps_s: float) -> None:
        """While the wheels are live. One that is over a day away is of the clock before."""
        self._is_dock_refused &= self._filter.is_resting
        while self._waiting and not 0 < self._waiting[0].gps_s - gps_s < DAY_S:
            given = self._waiting.popleft()
            if self._is_users and self._check.is_yaw_untested:  # A second try replaces the first.
                self._filter.inflate_yaw(UNKNOWN_RAD)
            missed_rad = self._filter.yaw_rate_radps * min(abs(gps_s - given.gps_s), 1.0)
            sigma_rad = math.hypot(max(given.sigma_rad, Tuning.home_sigma_rad), missed_rad)
            self._is_users = self._take(given.yaw_rad, sigma_rad, Fault.GIVEN_HEADING)

    def take_home(self, anchor: Anchor) -> None:
        """A refusal widens the sigma, so a dock that only insists would be followed next time."""
        if anchor.heading_deg is None:
            return
        if anchor.is_docked and self._is_dock_refused:
            self._faults.note(Fault.HOME_HEADING)
            return
        yaw_rad, self._is_users = math.radians(90 - anchor.heading_deg), False
        self._take(yaw_rad, Tuning.home_sigma_rad, Fault.HOME_HEADING)
        self._is_dock_refused = self._filter.yaw()[1] > Tuning.dock_turn_rad

    def _take(self, yaw_rad: float, sigma_rad: float, fault: Fault) -> bool:
        if agrees := self._filter.measure_yaw(yaw_rad, sigma_rad):
            self._check.note_given_yaw()
            self._is_dock_refused = False
        else:
            self._faults.note(fault)
        return agrees
