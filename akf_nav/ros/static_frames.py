"""/tf_static. It replaces a TF listener, which is costly in Python on a busy /tf."""

from __future__ import annotations

from rclpy.qos import DurabilityPolicy, QoSProfile

from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.messages.wheel_messages import TF_MESSAGE
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class StaticFrames(FrameTree):
    def __init__(self, node: Executable) -> None:
        super().__init__()
        self._inbox = Inbox(node, message_class(TF_MESSAGE), "/tf_static", _QOS)

    def take(self) -> None:
        for received in self._inbox.take():
            self.add(received.deserialized())
