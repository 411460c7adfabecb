"""RAWX, SFRBX, anchors, wheels and corrections, put back in the order in which they were sent.

That order decides at which epoch an ephemeris or an anchor is first used, which affects every
later fix. RAWX wakes the node, and so does a player that asks how far the node has come.
"""

from __future__ import annotations

from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.waitable import NumberOfEntities, Waitable
from std_msgs.msg import Empty, Header

from akf_nav.formats.messages.recorded_messages import RecordedMessage, from_ros
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import PROGRESS_TOPIC, QUESTION_TOPIC, kept_kinds, message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox, Received
from akf_nav.ros.node.output_messages import header
from akf_nav.ros.outlet import Outlet
from akf_nav.ros.qos import DEPTH
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES, rawx_from_cdr, sfrbx_from_cdr
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, UbxMessage

_IN_PLACE = {"RxmRAWX": rawx_from_cdr, "RxmSFRBX": sfrbx_from_cdr}


def decoded(received: Received) -> RecordedMessage:
    read = _IN_PLACE.get(received.message_class.__name__)
    return (read and read(received.serialized)) or from_ros(received.deserialized())


class InputQueue:
    def __init__(self, node: Executable, settings: NodeSettings, takes_nav_pvt: bool) -> None:
        package = settings.input_messages
        reliability = ReliabilityPolicy[settings.input_reliability.upper()]
        kinds: list[type[UbxMessage]] = [NavPvt, Sfrbx] if takes_nav_pvt else [Sfrbx]
        names = [(kept.TYPE, f"~/{kept.TOPIC}") for kept in kept_kinds()]
        names += [(TYPE_NAMES[package][kind], TOPICS[package][kind]) for kind in kinds]
        # These wait for the next beat, so their queues must hold a burst.
        qos = QoSProfile(depth=max(settings.input_depth, DEPTH), reliability=reliability)
        self._inboxes = [Inbox(node, message_class(name), topic, qos) for name, topic in names]
        self._sfrbx = self._inboxes[-1]
        # RAWX comes last: a player that has discovered it has then discovered the others too.
        qos = QoSProfile(depth=settings.input_depth, reliability=reliability)
        rawx = Inbox(node, message_class(TYPE_NAMES[package][Rawx]), TOPICS[package][Rawx], qos)
        self._inboxes.append(rawx)
        self.subscriptions = [inbox.subscription for inbox in self._inboxes]

        topic = rawx.subscription.topic_name
        self._questions = Inbox(node, Empty, QUESTION_TOPIC.format(rawx=topic), 1)
        self._progress = Outlet(node, Header, PROGRESS_TOPIC.format(rawx=topic), 10)
        self._name, self._handled_ns = node.get_fully_qualified_name(), 0
        self._urgent = [rawx, self._questions]
        self._bell = _Bell(self._urgent)
        node.add_waitable(self._bell)

    @property
    def is_urgent(self) -> bool:
        return self._bell.has_rung

    def wake_for_subframes(self, wanted: bool) -> None:
        """Just before an epoch, a burst that is left waiting would delay the fix."""
        self._bell.inboxes = [*self._urgent, self._sfrbx] if wanted else self._urgent

    def take(self) -> list[Received]:
        """Takes until all queues are empty at once, so that no older message is left behind."""
        self._questions.take()
        batch: list[Received] = []
        while taken := [received for inbox in self._inboxes for received in inbox.take()]:
            batch += taken
        return sorted(batch, key=lambda received: received.sent_ns)

    def confirm(self, batch: list[Received]) -> None:
        """Once it has been handled."""
        if batch:
            self._handled_ns = batch[-1].sent_ns
        if batch or self._bell.has_rung:
            self._progress.offer(lambda: header(self._handled_ns, self._name))
        self._bell.has_rung = False


class _UntilRung(ReentrantCallbackGroup):
    def can_execute(self, bell: _Bell) -> bool:
        return not bell.has_rung


class _Bell(Waitable):
    """Wakes the executor when one of the inboxes has a message, and leaves it there.

    It has no callback, since after each the executor builds its wait set once more.
    """

    def __init__(self, inboxes: list[Inbox]) -> None:
        super().__init__(_UntilRung())
        self.has_rung = False
        self.inboxes = inboxes
        self._indices: list[int] = []

    def get_num_entities(self) -> NumberOfEntities:
        return NumberOfEntities(num_subs=len(self.inboxes))

    def add_to_wait_set(self, wait_set: Any) -> None:
        self._indices = [wait_set.add_subscription(it.subscription.handle) for it in self.inboxes]

    def is_ready(self, wait_set: Any) -> bool:
        self.has_rung |= any(wait_set.is_ready("subscription", index) for index in self._indices)
        return False

    def __enter__(self) -> None:
        """Nothing needs locking, since the subscriptions outlive the executor."""

    def __exit__(self, *_: object) -> None:
        pass
