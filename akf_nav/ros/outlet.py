"""A publisher that builds a message only if somebody subscribes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ParamSpec

from rclpy.qos import DurabilityPolicy, QoSProfile

from akf_nav.ros.executable import Executable
from akf_nav.ros.qos import DEPTH

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)

_Arguments = ParamSpec("_Arguments")


class Outlet:
    def __init__(
        self, node: Executable, message_class: Any, topic: str, qos: QoSProfile | int = DEPTH
    ) -> None:
        self.publisher = node.create_publisher(message_class, topic, qos)

    def offer(
        self, build: Callable[_Arguments, Any], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> None:
        if self.publisher.get_subscription_count():
            self.publisher.publish(build(*args, **kwargs))
