"""Refused anchors are evidence too: the track may be what is wrong."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.anchors import anchor_gate
from akf_nav.estimation.anchors.anchor_history import LEAP_S
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.estimation.tuning import Vehicle
from akf_nav.gnss.arrays import Floats


class Tuning:
    refusals = 3  # In a row, which inflate the covariance.
    fewest_timed = 10  # With fewer accepted anchors, their clock may be wrong.
    dock_pause_s = 3.0  # A dock that is silent for longer no longer claims the robot.


class Dispute:
    def __init__(self, is_resumed: bool = False) -> None:
        # To add to the position's covariance, in ECEF: for a dock, and for other anchors.
        self.dock_m2: Floats | None = None
        self.inflation_m2: Floats | None = None
        self._dock_s = math.inf  # Its latest claim.
        self._support = Tuning.refusals * is_resumed  # The anchors accepted in this frame.
        self._refusals = 0  # Since the last dispute was settled.

    def note_accepted(self, is_new_frame: bool, motion: Motion) -> None:
        self._support = 1 if is_new_frame else self._support + 1
        # With a wrong clock, a moving antenna's anchor fits now and then by chance.
        is_moving = np.linalg.norm(motion.velocity_mps) > Vehicle.at_rest_mps
        if is_new_frame or not is_moving or self._support >= self._refusals:
            self.settle()

    def note_refused(self, place_m: Floats, motion: Motion, frame_offset: Vector) -> None:
        """One false fix does not outweigh many good ones."""
        self._refusals += 1
        if self._refusals < min(max(self._support, 1), Tuning.refusals):
            return
        inflation_m2, farthest_m = np.zeros((3, 3)), anchor_gate.Tuning.farthest_frame_m
        misclosure_m = place_m - motion.position_m
        if np.linalg.norm(misclosure_m + frame_offset.m) <= farthest_m:
            inflation_m2 += _either_way(misclosure_m)
        if self._refusals >= self._support:  # The accepted ones may be as wrong as these.
            inflation_m2 += _either_way(frame_offset.m) + frame_offset.m2
            if self._support < Tuning.fewest_timed:
                mistimed_m = (
                    min(float(np.linalg.norm(motion.velocity_mps)) * LEAP_S, farthest_m) / 3
                )
                inflation_m2 += mistimed_m**2 * np.eye(3)
        self.inflation_m2 = inflation_m2

    def note_dock_refused(self, gps_s: float, misclosure_m: Floats) -> None:
        if np.linalg.norm(misclosure_m) <= anchor_gate.Tuning.farthest_frame_m:
            self.dock_m2, self._dock_s = _either_way(misclosure_m), gps_s

    def is_dock_silent(self, gps_s: float) -> bool:
        return gps_s - self._dock_s > Tuning.dock_pause_s

    def note_dock_silent(self, has_left: bool) -> None:
        """A claim that ends with the robot at rest was false. One that it has left may be true."""
        self.dock_m2, self._dock_s = self.dock_m2 if has_left else None, math.inf

    def settle(self) -> None:
        self.inflation_m2, self.dock_m2, self._refusals = None, None, 0


def _either_way(off_m: Floats) -> Floats:
    """Mostly along it. A wrong time or a wrong fix has no steady direction."""
    covariance_m2: Floats = np.outer(off_m, off_m) + off_m.dot(off_m) / 4 * np.eye(3)
    return covariance_m2
