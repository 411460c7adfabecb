"""A subscription whose messages wait in DDS until they are asked for.

rclpy's executor rebuilds its wait set twice for each message, which costs more than most of our
callbacks. So only what must be answered at once goes through it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from rclpy.qos import QoSProfile
from rclpy.serialization import deserialize_message

from akf_nav.ros.executable import Executable


class Received(NamedTuple):
    """A message, still serialized. Its times are on the system clocks of the two ends."""

    sent_ns: int
    received_ns: int  # 0 from a middleware that does not say.
    message_class: Any
    serialized: bytes

    def deserialized(self) -> Any:
        return deserialize_message(self.serialized, self.message_class)


class Inbox:
    def __init__(
        self, node: Executable, message_class: Any, topic: str, qos: QoSProfile | int
    ) -> None:
        self.subscription = node.create_subscription(
            message_class, topic, lambda _: None, qos, callback_group=node.unhurried
        )

    def take(self) -> list[Received]:
        """All that waits, the oldest first."""
        # rclpy has no public way to take outside a callback, and Humble's callbacks get no send
        # time. This is the executor's own call, and is the same in Humble and Jazzy.
        handle, kind, taken = self.subscription.handle, self.subscription.msg_type, []
        with handle:
            while result := handle.take_message(kind, True):
                serialized, info = result
                sent_ns, received_ns = info["source_timestamp"], info["received_timestamp"]
                taken.append(Received(sent_ns, received_ns, kind, serialized))
        return taken
