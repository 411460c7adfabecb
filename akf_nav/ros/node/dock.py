"""~/docked, ~/at_home and ~/set_home."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from std_srvs.srv import Trigger

from akf_nav.errors import InputError
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.state.state_file import SavedHome
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.anchor_inputs import AnchorInputs
from akf_nav.ros.node.docked_topic import DockedTopic
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.node.state_keeper import StateKeeper

_NO_HOME = (
    "home is not set; call ~/set_home, or set that parameter to "
    "[latitude_deg, longitude_deg, height_m]"
)
_NO_FIX = (
    "not yet: home can be set only where there is a position; "
    "try again under open sky, or drive in from there with wheels"
)
_DOCKED_EVERY_S = 1.0
_LARGEST_HEADING_SIGMA_DEG = 3.0


class Dock:
    def __init__(
        self,
        node: Executable,
        filter_settings: Settings,
        settings: NodeSettings,
        pipeline: Pipeline,
        anchors: AnchorInputs,
        keeper: StateKeeper,
    ) -> None:
        self._pipeline, self._anchors, self._keeper = pipeline, anchors, keeper
        self._home = SavedHome(settings.home, filter_settings.home_heading_deg, settings.home)
        if keeper.home and keeper.home.instead_of == settings.home:
            self._home = keeper.home
        self._variance_m2 = filter_settings.home_sigma_m**2
        self._unsupported = why_no_anchors(filter_settings)
        self._warn, self._rough_m = node.warn, filter_settings.fix_sigma_m
        self._solution: Solution | None = None
        self.docked, self._docked_s = DockedTopic(node), -math.inf
        node.create_service(Trigger, "~/at_home", self._at_home)
        node.create_service(Trigger, "~/set_home", self._set_home)

    def note(self, solution: Solution) -> Geodetic | None:
        """Of an epoch, or of the wheels alone. Returns home if the robot has been anchored there.

        The anchor is of that very instant, since only there is the robot known to rest.
        """
        has_wheels = solution.wheels and solution.wheels.odom_pose
        if solution.reason is Reason.NO_EPOCHS and not has_wheels:
            return None  # The last epoch serves the services for as long as it can date an anchor.
        self._solution, gps_s = solution, solution.time.gps_s
        if abs(gps_s - self._docked_s) < _DOCKED_EVERY_S - 0.01 or not self.docked.is_docked():
            return None
        self._docked_s = gps_s
        try:
            anchor = self._anchor(self._home, round(gps_s * 1e6) * 1000)
        except InputError as error:
            self._warn(f"~/docked is not used: {error}")
            return None
        is_accepted, _ = self._offer(replace(anchor, is_docked=True))
        return Geodetic(*self._home.place) if is_accepted else None

    def _at_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.success, response.message = self._anchor_at(self._home)
        except InputError as error:
            response.success, response.message = False, str(error)
        return response

    def _set_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            home, sigma_m = self._here()
            response.success, response.message = self._anchor_at(home)
        except InputError as error:
            response.success, response.message = False, str(error)
        if response.success:
            self._home = home
            heading = "no heading" if home.heading_deg is None else f"{home.heading_deg:.1f}°"
            kept = "it is kept in the state file"
            if not self._keeper.set_home(home):
                kept = "no state file keeps it, so put it into the parameter file"
            place = "[{:.9f}, {:.9f}, {:.3f}]".format(*home.place)
            response.message = (
                f"home is {place}, with {heading} and a sigma of {sigma_m:.3f} m; {kept}"
            )
        return response

    def _here(self) -> tuple[SavedHome, float]:
        """And its sigma. With `require_anchor`, a position that awaits its first anchor will do."""
        solution = self._solution
        wheels, heading_deg = solution and solution.wheels, None
        antenna = solution and ((wheels and wheels.reckoned_antenna) or solution.estimate)
        if not (solution and antenna):
            raise InputError(_NO_FIX)
        sigma_m = math.sqrt(antenna.covariance_enu_m2[:2, :2].trace())
        is_carried_in = wheels and wheels.yaw_rad is not None and sigma_m <= self._rough_m
        if not (is_carried_in or solution.reason in (None, Reason.NO_ANCHOR)):
            raise InputError(_NO_FIX)
        if wheels and wheels.heading_sigma_deg < _LARGEST_HEADING_SIGMA_DEG:
            heading_deg = wheels.heading_deg
        place = tuple(Geodetic.from_ecef(antenna.ecef_m))
        return self._home._replace(place=place, heading_deg=heading_deg), sigma_m

    def _anchor_at(self, home: SavedHome) -> tuple[bool, str]:
        anchor = self._anchor(home, 0)
        return self._offer(replace(anchor, gps_ns=self._anchors.gps_ns(0)))

    def _anchor(self, home: SavedHome, gps_ns: int) -> DatedAnchor:
        if self._unsupported or not home.place:
            raise InputError(self._unsupported or _NO_HOME)
        latitude_deg, longitude_deg, height_m = home.place
        covariance_m2 = tuple(self._variance_m2 * np.eye(3).ravel())
        return DatedAnchor(
            gps_ns, latitude_deg, longitude_deg, height_m, covariance_m2, home.heading_deg
        )

    def _offer(self, dated: DatedAnchor) -> tuple[bool, str]:
        is_accepted, distance_m, message = self._pipeline.preview(dated.anchor)
        if not math.isnan(distance_m):  # A refused anchor is published too, so that it is counted.
            self._anchors.publish(dated)
        return is_accepted, message
