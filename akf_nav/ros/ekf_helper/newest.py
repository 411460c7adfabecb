"""The newest message of a topic, for a node that looks only now and then."""

from __future__ import annotations

import math
import time
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy

from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class Newest:
    def __init__(self, node: Executable, message_class: Any, topic: str) -> None:
        self._inbox = Inbox(node, message_class, topic, _QOS)
        self._message, self._taken_s = None, -math.inf

    def get(self, oldest_s: float = math.inf) -> Any:
        """None if there is none, or if it was first seen longer ago than that."""
        for received in self._inbox.take():
            self._message, self._taken_s = received.deserialized(), time.monotonic()
        return self._message if time.monotonic() - self._taken_s <= oldest_s else None
