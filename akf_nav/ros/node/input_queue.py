"""RAWX, SFRBX, anchors, wheels and corrections, put back in the order in which they were sent.

That order decides at which epoch an ephemeris or an anchor is first used, which affects every
later fix. An executor would serve the topics in turns, and Humble's hides the send times.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from rclpy.subscription import Subscription
from rclpy.time import Time
from rclpy.waitable import NumberOfEntities, Waitable
from std_msgs.msg import Header

from akf_nav.formats.messages.recorded_messages import RecordedMessage, from_ros
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import PROGRESS_QOS, PROGRESS_TOPIC, kept_kinds, message_class
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, rawx_from_cdr
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, UbxMessage


class ReceivedMessage(NamedTuple):
    sent_ns: int
    message_class: Any
    serialized: bytes

    def decode(self) -> RecordedMessage:
        if self.message_class.__name__ == "RxmRAWX" and (rawx := rawx_from_cdr(self.serialized)):
            return rawx
        return from_ros(deserialize_message(self.serialized, self.message_class))


class _InputCallbackGroup(ReentrantCallbackGroup):
    """Runs the InputQueue once ROS time is non-zero. Its subscriptions never run on their own."""

    def __init__(self, node: Node) -> None:
        super().__init__()
        self._clock = node.get_clock()

    def can_execute(self, entity: object) -> bool:
        if isinstance(entity, InputQueue):
            return bool(self._clock.now().nanoseconds)
        return not isinstance(entity, Subscription)


class InputQueue(Waitable):
    """Input waits in its queues until simulated time starts, so that no stamp is zero."""

    def __init__(
        self,
        node: Node,
        settings: NodeSettings,
        takes_nav_pvt: bool,
        handle: Callable[[ReceivedMessage], None],
    ):
        super().__init__(_InputCallbackGroup(node))
        self._node, self._handle = node, handle
        package = settings.input_messages
        qos = QoSProfile(
            depth=settings.input_depth,
            reliability=ReliabilityPolicy[settings.input_reliability.upper()],
        )
        # RAWX comes last: a player that has discovered it has then discovered the others too.
        kinds: list[type[UbxMessage]] = [NavPvt, Sfrbx, Rawx] if takes_nav_pvt else [Sfrbx, Rawx]
        names = [(kept.TYPE, f"~/{kept.TOPIC}") for kept in kept_kinds()]
        names += [(TYPE_NAMES[package][kind], TOPICS[package][kind]) for kind in kinds]
        self.subscriptions = [
            node.create_subscription(
                message_class(type_name), topic, handle, qos, callback_group=self.callback_group
            )
            for type_name, topic in names
        ]
        progress_topic = PROGRESS_TOPIC.format(rawx=self.subscriptions[-1].topic_name)
        self._progress = node.create_publisher(Header, progress_topic, PROGRESS_QOS)
        self._wait_set_indices: list[int] = []
        node.add_waitable(self)

    def drain(self) -> None:
        if self.callback_group.can_execute(self):
            self._deliver(self.take_data())

    def _deliver(self, batch: list[ReceivedMessage]) -> None:
        for received in batch:
            self._handle(received)
        if batch:
            stamp = Time(nanoseconds=batch[-1].sent_ns).to_msg()
            name = self._node.get_fully_qualified_name()
            self._progress.publish(Header(stamp=stamp, frame_id=name))

    def take_data(self) -> list[ReceivedMessage]:
        """Takes until all queues are empty at once, so that no older message is left behind."""
        batch: list[ReceivedMessage] = []
        while taken := [received for source in self.subscriptions if (received := _take(source))]:
            batch += taken
        return sorted(batch, key=lambda received: received.sent_ns)

    async def execute(self, batch: list[ReceivedMessage]) -> None:
        # As a task of its own, it runs after a /clock message that arrived with the batch.
        self._node.executor.create_task(self._deliver, batch)

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities(num_subs=len(self.subscriptions))

    def add_to_wait_set(self, wait_set: Any) -> None:
        self._wait_set_indices = [
            wait_set.add_subscription(source.handle) for source in self.subscriptions
        ]

    def is_ready(self, wait_set: Any) -> bool:
        return any(wait_set.is_ready("subscription", place) for place in self._wait_set_indices)

    def __enter__(self) -> None:
        """Nothing needs locking, since the subscriptions outlive the executor."""

    def __exit__(self, *_: object) -> None:
        pass


def _take(source: Subscription) -> ReceivedMessage | None:
    """Takes a message still serialized: this outpaces any publisher, and accepts any content."""
    # Only the handle can take outside a callback, and only it gives the send time in Humble.
    with source.handle:
        taken = source.handle.take_message(source.msg_type, True)
    return (
        ReceivedMessage(taken[1]["source_timestamp"], source.msg_type, taken[0]) if taken else None
    )
