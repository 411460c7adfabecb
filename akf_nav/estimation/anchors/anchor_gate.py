"""Decides whether an anchor agrees with the track, and says why not."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.filter_interface import Motion, Vector
from akf_nav.estimation.solution import AnchorVerdict
from akf_nav.estimation.tuning import Validation
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic, is_place

_HIGHEST_GEOID_M = 110.0
_SWAPPED_M = 1000.0
_DOCK_CURE = "check ~/docked and home; if the robot is on its dock, ~/at_home overrules the track"


class Tuning:
    first_chi_square = 7.8  # Three degrees of freedom: p = 0.05.
    farthest_frame_m = 20.0  # A base that surveyed itself badly is no further off.
    wide_frame_scale = 4.0  # Too wide a prior costs little, and too narrow a one bends the track.
    pause_s = 60.0  # Anchors further apart do not confirm each other.
    track_walk_m = 0.005  # Per root second, between two refused anchors.
    correlation_s = 60.0  # An RTK solution errs alike for many seconds,
    float_correlation_s = 300.0  # and a float one for minutes.


class Judgement(NamedTuple):
    verdict: AnchorVerdict
    widening_m2: float = 0.0  # To add to the frame offset's variance before the update.
    is_notable: bool = False  # Accepted, but the user should know.
    correlation_s: float = Tuning.correlation_s  # Of its error.


class _RefusedRun(NamedTuple):
    """A run of refused anchors that agree among themselves."""

    first_s: float
    last_s: float
    misclosure: Vector  # Of the first.


class AnchorGate:
    def __init__(self, frame_sigma_m: float) -> None:
        self._frame_m2 = frame_sigma_m**2
        self._refused: _RefusedRun | None = None
        self.was_float = False  # The last anchor that was accepted.
        self._docked_s = -math.inf
        self._is_dock_taken = self._is_dock_contradicted = False  # In the present stay.

    def note_contradiction(self) -> None:
        """Later signals have shown the last anchor to be wrong, and the sigma now covers it."""
        self._is_dock_contradicted = True

    def judge(self, anchor: Anchor, carried: Vector, motion: Motion) -> Judgement:
        """`carried` is the anchor at the epoch of `motion`."""
        judgement = self._judge(anchor, carried, motion)
        self.was_float = anchor.is_float if judgement.verdict.accepted else self.was_float
        if anchor.is_float:
            return judgement._replace(correlation_s=Tuning.float_correlation_s)
        return judgement

    def _judge(self, anchor: Anchor, carried: Vector, motion: Motion) -> Judgement:
        misclosure = Vector(carried.m - motion.position_m, carried.m2)
        combined_m2 = misclosure.m2 + motion.position_m2
        if anchor.is_docked:
            return self._judge_docked(anchor, misclosure.m, combined_m2, motion)
        self._is_dock_taken = self._is_dock_contradicted = False
        if motion.frame_offset is None:
            return self._judge_first(anchor, misclosure.m, combined_m2, motion)
        distance_m = math.hypot(*misclosure.m)
        if _chi_square(misclosure.m, combined_m2) <= Validation.chi_square:
            self._refused = None
            return Judgement(AnchorVerdict(True, distance_m, _accepted(distance_m)))
        if math.hypot(*(misclosure.m + motion.frame_offset.m)) > Tuning.farthest_frame_m:
            return _refusal(anchor, misclosure.m, motion, "check its source")
        if self.was_float and not anchor.is_float:  # The floats were worse than they said.
            return Judgement(AnchorVerdict(True, distance_m, _accepted(distance_m)), distance_m**2)
        if self._agreement_s(anchor.time.gps_s, misclosure) < Validation.window_s:
            cure = f"anchors that keep to it for {Validation.window_s:g} s are followed"
            return _refusal(anchor, misclosure.m, motion, f"a false fix or another dock? {cure}")
        self._refused = None
        message = (
            f"the anchors' frame has changed: for {Validation.window_s:g} s they have agreed on a "
            f"place {distance_m:.2f} m from the track, which now follows them; "
            "check the base station or the dock's coordinates"
        )
        return Judgement(AnchorVerdict(True, distance_m, message), 1 + distance_m**2, True)

    def _judge_docked(
        self, anchor: Anchor, misclosure_m: Floats, combined_m2: Floats, motion: Motion
    ) -> Judgement:
        if abs(anchor.time.gps_s - self._docked_s) > Validation.window_s:
            self._is_dock_taken = self._is_dock_contradicted = False
        self._docked_s, is_first = anchor.time.gps_s, motion.frame_offset is None
        square = _chi_square(misclosure_m, combined_m2 + is_first * self._frame_m2 * np.eye(3))
        if square > Validation.chi_square or self._is_dock_contradicted:
            return _refusal(anchor, misclosure_m, motion, _DOCK_CURE)
        is_repeated, self._is_dock_taken = self._is_dock_taken, True
        if is_first:
            return self._judge_first(anchor, misclosure_m, combined_m2, motion)
        distance_m = math.hypot(*misclosure_m)
        verdict = AnchorVerdict(True, distance_m, _accepted(distance_m))
        # All through one stay, the robot is beside home by the same amount.
        return Judgement(verdict, correlation_s=math.inf if is_repeated else Tuning.correlation_s)

    def _judge_first(
        self, anchor: Anchor, misclosure_m: Floats, combined_m2: Floats, motion: Motion
    ) -> Judgement:
        distance_m = math.hypot(*misclosure_m)
        with_frame_m2 = combined_m2 + self._frame_m2 * np.eye(3)
        if _chi_square(misclosure_m, with_frame_m2) <= Tuning.first_chi_square:
            # While our own position is rough, it can hide an offset that the prior does not allow.
            is_large = distance_m**2 > Tuning.first_chi_square * self._frame_m2
            widening_m2 = self._frame_m2 * (Tuning.wide_frame_scale**2 if is_large else 1.0)
            return Judgement(AnchorVerdict(True, distance_m, _accepted(distance_m)), widening_m2)
        if distance_m > Tuning.farthest_frame_m:
            return _refusal(anchor, misclosure_m, motion, "check its source")
        message = (
            f"the first anchor lies {distance_m:.1f} m from the position that the satellites give, "
            "more than anchor_frame_sigma_m allows for; the track follows it, "
            "so check the coordinates of the base station or the dock"
        )
        widening_m2 = self._frame_m2 + distance_m**2
        return Judgement(AnchorVerdict(True, distance_m, message), widening_m2, True)

    def _agreement_s(self, gps_s: float, misclosure: Vector) -> float:
        """For how long refused anchors have agreed with this one."""
        if (run := self._refused) and abs(gps_s - run.last_s) <= Tuning.pause_s:
            span_s = gps_s - run.first_s
            walk_m2 = Tuning.track_walk_m**2 * abs(span_s)
            apart_m2 = misclosure.m2 + run.misclosure.m2 + walk_m2 * np.eye(3)
            if _chi_square(misclosure.m - run.misclosure.m, apart_m2) <= Validation.chi_square:
                self._refused = run._replace(last_s=gps_s)
                return span_s
        self._refused = _RefusedRun(gps_s, gps_s, misclosure)
        return 0.0


def _chi_square(vector_m: Floats, covariance_m2: Floats) -> float:
    return float(vector_m @ np.linalg.solve(covariance_m2, vector_m))


def _accepted(distance_m: float) -> str:
    return f"the anchor is accepted; the track was {distance_m:.3f} m from it"


def _refusal(anchor: Anchor, misclosure_m: Floats, motion: Motion, cure: str) -> Judgement:
    """`cure` is the advice unless the misclosure shows a known mistake."""
    place = Geodetic.from_ecef(anchor.ecef_m)
    swapped = Geodetic(place.longitude_deg, place.latitude_deg, place.height_m)
    east_m, north_m, up_m = place.enu_axes() @ misclosure_m
    distance_m = math.hypot(*misclosure_m)
    if distance_m > _SWAPPED_M and is_place(swapped):
        if math.hypot(*(swapped.ecef_m() - motion.position_m)) < _SWAPPED_M:
            cure = "its latitude and longitude are swapped"
    elif 1 + 3 * math.hypot(east_m, north_m) < abs(up_m) < _HIGHEST_GEOID_M:
        cure = f"its height is {up_m:+.1f} m off: give it above the ellipsoid, not above the sea"
    message = f"an anchor is refused, since it lies {distance_m:.2f} m from the track; {cure}"
    return Judgement(AnchorVerdict(False, distance_m, message))
