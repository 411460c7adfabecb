"""Whether the pose may be driven on. It turns false at once, and true only once that has lasted."""

from __future__ import annotations

import math

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution, Status, WheelReport
from akf_nav.estimation.wheels import dead_reckoner
from akf_nav.formats.parameters.node_settings import NodeSettings

_STEADY_S = 2.0
_NEAR_SHARE, _NEAR_STEADY_S = 0.9, 10.0  # A sigma so near its limit may soon be over it again.

_NO_WHEELS = "no pose of the wheels has arrived; check wheels:= and their driver"
_NO_HEADING = "there is no heading; dock the robot, give ~/initialpose, or drive it for a metre"
_NO_ANCHOR = "the pose is not in the anchors' frame; dock the robot, or wait for RTK"
_NO_DATUM = "the map has no origin before the first fix; set datum"
_NO_PLACE = "there is no position; wait under open sky, or dock the robot"


class Readiness:
    def __init__(
        self, filter_settings: Settings, settings: NodeSettings, needs_wheels: bool
    ) -> None:
        self._requires_anchor, self._needs_wheels = filter_settings.require_anchor, needs_wheels
        self._limit_m = settings.precise_sigma_m
        self._rough_m = filter_settings.fix_sigma_m
        self.is_ready = False
        self.cause: str | None = _NO_PLACE  # None also while it is about to be ready.
        self._good_s = math.inf  # Since when.

    def note(self, solution: Solution, now_s: float, has_datum: bool) -> None:
        place = solution.wheels.base if solution.wheels else solution.estimate
        sigma_m = math.sqrt(place.covariance_enu_m2[:2, :2].trace()) if place else math.inf
        self.cause = self._cause(solution, sigma_m) or (None if has_datum else _NO_DATUM)
        self._good_s = math.inf if self.cause else min(self._good_s, now_s)
        is_near = sigma_m > _NEAR_SHARE * (self._limit_m or math.inf)
        is_steady = now_s - self._good_s >= (_NEAR_STEADY_S if is_near else _STEADY_S)
        self.is_ready = not self.cause and (self.is_ready or is_steady)

    def _cause(self, solution: Solution, sigma_m: float) -> str | None:
        if solution.wheels:
            cause = self._cause_in_wheels(solution.wheels)
        else:
            cause = _NO_WHEELS if self._needs_wheels else self._cause_in_fix(solution)
        # A fix has met its own limit, which has a hysteresis.
        rough_m = math.inf if solution.status is Status.FIX else self._rough_m
        if not cause and sigma_m > (limit_m := min(self._limit_m or math.inf, rough_m)):
            return (
                f"the sigma is {sigma_m:.2f} m, over the limit of {limit_m:.2f} m; "
                "wait under open sky, or dock the robot"
            )
        return cause

    def _cause_in_wheels(self, wheels: WheelReport) -> str | None:
        if wheels.yaw_sigma_rad > dead_reckoner.Tuning.useful_yaw_rad:
            return _NO_HEADING
        if self._requires_anchor and not wheels.is_anchored:
            return _NO_ANCHOR
        return None if wheels.base else _NO_PLACE

    def _cause_in_fix(self, solution: Solution) -> str | None:
        if solution.reason is Reason.NO_ANCHOR:
            return _NO_ANCHOR
        is_bridged = self.is_ready and solution.reason is Reason.INTERRUPTED  # For one epoch.
        return (
            f"there is no fix, {solution.reason.value}"
            if solution.reason and not is_bridged
            else None
        )
