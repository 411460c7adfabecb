"""~/docked, from a publisher of any QoS."""

from __future__ import annotations

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_msgs.msg import Bool

from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_TOPIC = "~/docked"
_USUAL = ReliabilityPolicy.RELIABLE, DurabilityPolicy.VOLATILE


class DockedTopic:
    """No one subscription both suits a best-effort publisher and gets a latched one's last word."""

    def __init__(self, node: Executable) -> None:
        self._node, self._is_docked = node, False
        self._inboxes: dict[tuple[ReliabilityPolicy, DurabilityPolicy], Inbox] = {}
        self.subscription = self._subscribe(*_USUAL).subscription

    def suit_publishers(self) -> None:
        for it in self._node.get_publishers_info_by_topic(self.subscription.topic_name):
            policies = it.qos_profile.reliability, it.qos_profile.durability
            if it.topic_type == "std_msgs/msg/Bool" and policies not in self._inboxes:
                self._subscribe(*policies)

    def is_docked(self) -> bool:
        if taken := [received for it in self._inboxes.values() for received in it.take()]:
            self._is_docked = max(taken, key=lambda it: it.sent_ns).deserialized().data
        return self._is_docked

    def _subscribe(self, reliability: ReliabilityPolicy, durability: DurabilityPolicy) -> Inbox:
        qos = QoSProfile(depth=1, reliability=reliability, durability=durability)
        inbox = self._inboxes[reliability, durability] = Inbox(self._node, Bool, _TOPIC, qos)
        return inbox
