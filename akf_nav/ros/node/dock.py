"""~/at_home and ~/set_home."""

from __future__ import annotations

import math

import numpy as np
from std_srvs.srv import Trigger

from akf_nav.errors import InputError
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.state.state_file import SavedHome
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.anchor_inputs import AnchorInputs
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.node.state_keeper import StateKeeper

_NO_HOME = (
    "home is not set; call ~/set_home, or set that parameter to "
    "[latitude_deg, longitude_deg, height_m]"
)
_NO_FIX = "not yet: home can be set only where there is a position; try again under open sky"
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
        self._solution: Solution | None = None
        node.create_service(Trigger, "~/at_home", self._at_home)
        node.create_service(Trigger, "~/set_home", self._set_home)

    def note_epoch(self, solution: Solution) -> None:
        self._solution = solution

    def _at_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            response.success, response.message = self._anchor_at(self._home)
        except InputError as error:
            response.success, response.message = False, str(error)
        return response

    def _set_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            home = self._here()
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
            response.message = f"home is {place}, with {heading}; {kept}"
        return response

    def _here(self) -> SavedHome:
        """With `require_anchor`, a position that awaits its first anchor will do."""
        solution = self._solution
        if not (solution and solution.estimate and solution.reason in (None, Reason.NO_ANCHOR)):
            raise InputError(_NO_FIX)
        wheels, heading_deg = solution.wheels, None
        if wheels and wheels.heading_sigma_deg < _LARGEST_HEADING_SIGMA_DEG:
            heading_deg = wheels.heading_deg
        return self._home._replace(place=tuple(solution.estimate.geodetic), heading_deg=heading_deg)

    def _anchor_at(self, home: SavedHome) -> tuple[bool, str]:
        if self._unsupported or not home.place:
            raise InputError(self._unsupported or _NO_HOME)
        latitude_deg, longitude_deg, height_m = home.place
        covariance_m2 = tuple(self._variance_m2 * np.eye(3).ravel())
        now_ns = self._anchors.gps_ns(0)
        dated = DatedAnchor(
            now_ns, latitude_deg, longitude_deg, height_m, covariance_m2, home.heading_deg
        )
        is_accepted, distance_m, message = self._pipeline.preview(dated.anchor)
        if not math.isnan(distance_m):  # A refused anchor is published too, so that it is counted.
            self._anchors.publish(dated)
        return is_accepted, message
