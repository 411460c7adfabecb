"""cmd_vel, as a Twist or a TwistStamped. Nav2 changed from one to the other in Kilted."""

from __future__ import annotations

import math

from rclpy.qos import QoSProfile, ReliabilityPolicy

from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_TYPES = "geometry_msgs/msg/Twist", "geometry_msgs/msg/TwistStamped"
_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # It suits any publisher.


class VelocityCommands:
    """DDS lets a process subscribe to a topic with only one type, so it follows the publishers."""

    def __init__(self, node: Executable) -> None:
        self._node = node
        self._subscribe(_TYPES[0])

    def take(self) -> tuple[float, float] | None:
        """The newest forward speed and turn rate, if any have come."""
        if not (batch := self._inbox.take()):
            return None
        message = batch[-1].deserialized()
        twist = getattr(message, "twist", message)
        if not (math.isfinite(twist.linear.x) and math.isfinite(twist.angular.z)):
            self._node.warn("cmd_vel is not finite, so the mower stops: check its publisher")
            return 0.0, 0.0
        return twist.linear.x, twist.angular.z

    def follow_publishers(self) -> None:
        topic = self._inbox.subscription.topic_name
        offered = {it.topic_type for it in self._node.get_publishers_info_by_topic(topic)}
        if self._type not in offered and (usable := offered.intersection(_TYPES)):
            self._node.destroy_subscription(self._inbox.subscription)
            self._subscribe(usable.pop())
        for ignored in offered - {self._type}:
            self._node.warn(f"A {ignored} on {topic} is ignored: publish only {self._type}")

    def _subscribe(self, type_name: str) -> None:
        self._type = type_name
        self._inbox = Inbox(self._node, message_class(type_name), "cmd_vel", _QOS)
