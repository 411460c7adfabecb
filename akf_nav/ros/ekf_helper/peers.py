"""The newest message of a topic, and the services of robot_localization."""

from __future__ import annotations

import math
import time
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from robot_localization.srv import FromLL, SetPose
from std_srvs.srv import Empty

from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_ANSWER_S = 2.0


class Newest:
    def __init__(self, node: Executable, message_class: Any, topic: str) -> None:
        self._inbox = Inbox(node, message_class, topic, _QOS)
        self._message, self._taken_s = None, -math.inf

    def get(self, oldest_s: float = math.inf) -> Any:
        """None if there is none, or if it was first seen longer ago than that."""
        for received in self._inbox.take():
            self._message, self._taken_s = received.deserialized(), time.monotonic()
        return self._message if time.monotonic() - self._taken_s <= oldest_s else None


class Services:
    """Each gives None or False while its node is not there."""

    def __init__(self, node: Executable) -> None:
        self._node = node
        self._from_ll = node.create_client(FromLL, "fromLL")
        self._set_pose = node.create_client(SetPose, "set_pose")
        self._enable = node.create_client(Empty, "enable")

    def in_map_m(self, place: Geodetic) -> complex | None:
        request = FromLL.Request()
        request.ll_point.latitude, request.ll_point.longitude, request.ll_point.altitude = place
        reply = self._call(self._from_ll, request)
        return complex(reply.map_point.x, reply.map_point.y) if reply else None

    def start_ekf(self, pose: Any) -> bool:
        is_set = self._call(self._set_pose, SetPose.Request(pose=pose))
        return bool(is_set and self._call(self._enable, Empty.Request()))

    def _call(self, client: Any, request: Any) -> Any:
        if not client.service_is_ready():
            return None
        reply = client.call_async(request)
        if not self._node.spin_until(reply.done, _ANSWER_S):
            client.remove_pending_request(reply)
        return reply.result()
