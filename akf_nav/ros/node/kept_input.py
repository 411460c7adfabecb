"""The way to the filter for input that the node has dated in GPS time."""

from __future__ import annotations

from collections.abc import Callable

from akf_nav.formats.messages.recorded_messages import Kept
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.outlet import Outlet

Feed = Callable[[Kept], object]


class KeptInput:
    """While a recorder listens, the filter takes it from the topic, just as the bag does."""

    def __init__(self, node: Executable, kind: type[Kept], feed: Feed) -> None:
        self._publisher = Outlet(node, message_class(kind.TYPE), f"~/{kind.TOPIC}").publisher
        self._feed = feed

    def put(self, message: Kept) -> None:
        if self._publisher.get_subscription_count() > 1:  # The first is the node's InputQueue.
            self._publisher.publish(message.to_ros(make))
        else:
            self._feed(message)
