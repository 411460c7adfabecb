"""~/anchor.

This only dates an anchor in GPS time and publishes it on ~/anchor/gps_time. The node takes it from
there, in order among the receiver's messages, so a bag of that topic repeats the live result.
"""

from __future__ import annotations

import time
from dataclasses import replace

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import NavSatFix

from akf_nav.errors import InputError
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.formats.messages.anchor_messages import DatedAnchor
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import make
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.anchor_clock import AnchorClock
from akf_nav.ros.node.health import Health
from akf_nav.ros.qos import DEPTH


class AnchorInputs:
    def __init__(
        self,
        node: Executable,
        filter_settings: Settings,
        settings: NodeSettings,
        health: Health,
    ) -> None:
        self.clock = AnchorClock()
        self._node, self._health = node, health
        is_wanted = settings.home or filter_settings.anchor_source == "receiver"
        if is_wanted and (cause := why_no_anchors(filter_settings)):
            node.warn(cause)
        self._dated = node.create_publisher(NavSatFix, f"~/{DatedAnchor.TOPIC}", DEPTH)
        reliability = ReliabilityPolicy[settings.input_reliability.upper()]
        qos = QoSProfile(depth=DEPTH, reliability=reliability)
        node.create_subscription(NavSatFix, "~/anchor", self._take, qos)

    def refuse(self, error: InputError) -> None:
        self._health.anchors.note_invalid(str(error), time.monotonic())
        self._node.warn(str(error))

    def _take(self, fix: NavSatFix) -> None:
        try:
            stamped = DatedAnchor.from_fix(fix)
            self.publish(replace(stamped, gps_ns=self.gps_ns(stamped.gps_ns)))
        except InputError as error:
            self.refuse(error)

    def gps_ns(self, stamp_ns: int) -> int:
        return self.clock.gps_ns(stamp_ns, self._node.now_ns())

    def publish(self, anchor: DatedAnchor) -> None:
        self._dated.publish(anchor.to_ros(make))
