"""~/anchor and ~/at_home.

Both only date the anchor in GPS time and publish it on ~/anchor/gps_time. The node takes it from
there, in order among the receiver's messages, so a bag of that topic repeats the live result.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace

import numpy as np
from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import NavSatFix
from std_srvs.srv import Trigger

from akf_nav.errors import InputError
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.formats.anchor_messages import DatedAnchor
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import make
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.anchor_clock import AnchorClock
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.qos import DEPTH

_NO_HOME = "home is not set; set that parameter to [latitude_deg, longitude_deg, height_m]"


class AnchorInputs:
    def __init__(
        self,
        node: Executable,
        filter_settings: Settings,
        settings: NodeSettings,
        pipeline: Pipeline,
        health: Health,
    ) -> None:
        self.clock = AnchorClock()
        self._node, self._pipeline, self._health = node, pipeline, health
        self._home, self._home_m2 = settings.home, filter_settings.home_sigma_m**2
        self._heading_deg = filter_settings.home_heading_deg
        self._unsupported = why_no_anchors(filter_settings)
        if self._unsupported and (settings.home or filter_settings.anchor_source == "receiver"):
            node.warn(self._unsupported)
        self._dated = node.create_publisher(NavSatFix, f"~/{DatedAnchor.TOPIC}", DEPTH)
        reliability = ReliabilityPolicy[settings.input_reliability.upper()]
        qos = QoSProfile(depth=DEPTH, reliability=reliability)
        node.create_subscription(NavSatFix, "~/anchor", self._take, qos)
        node.create_service(Trigger, "~/at_home", self._at_home)

    def refuse(self, error: InputError) -> None:
        self._health.anchors.note_invalid(str(error), time.monotonic())
        self._node.warn(str(error))

    def _take(self, fix: NavSatFix) -> None:
        try:
            stamped = DatedAnchor.from_fix(fix)
            self._publish(replace(stamped, gps_ns=self._gps_ns(stamped.gps_ns)))
        except InputError as error:
            self.refuse(error)

    def _at_home(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        try:
            if self._unsupported or not self._home:
                raise InputError(self._unsupported or _NO_HOME)
            latitude_deg, longitude_deg, height_m = self._home
            covariance_m2 = tuple(self._home_m2 * np.eye(3).ravel())
            home = DatedAnchor(
                self._gps_ns(0),
                latitude_deg,
                longitude_deg,
                height_m,
                covariance_m2,
                self._heading_deg,
            )
        except InputError as error:
            response.success, response.message = False, str(error)
            return response
        response.success, distance_m, response.message = self._pipeline.preview(home.anchor)
        if not math.isnan(distance_m):  # A refused anchor is published too, so that it is counted.
            self._publish(home)
        return response

    def _gps_ns(self, stamp_ns: int) -> int:
        return self.clock.gps_ns(stamp_ns, self._node.get_clock().now().nanoseconds)

    def _publish(self, anchor: DatedAnchor) -> None:
        self._dated.publish(anchor.to_ros(make))
