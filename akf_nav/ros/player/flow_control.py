"""Tracks which akf_nav nodes listen to the player, and which messages they have handled."""

from __future__ import annotations

import time
from typing import Any

from rclpy.node import Node
from rclpy.publisher import Publisher
from std_msgs.msg import Empty, Header

from akf_nav.ros.driver_messages import PROGRESS_TOPIC, QUESTION_TOPIC


class FlowControl:
    def __init__(self, player: Node, rawx: Publisher, sfrbx: Publisher) -> None:
        self._player, self._ubx_publishers = player, (rawx, sfrbx)
        self._topic = PROGRESS_TOPIC.format(rawx=rawx.topic_name)
        self._handled_ns: dict[str, int] = {}  # By node: the send time of its last message.
        self._sent_to: set[str] = set()
        self._sent_ns = 0
        player.create_subscription(Header, self._topic, self._note_progress, 10)
        questions = QUESTION_TOPIC.format(rawx=rawx.topic_name)
        self._questions = player.create_publisher(Empty, questions, 1)

    def connected(self) -> set[str]:
        """The nodes with both topics matched. DDS drops what is sent before a topic is matched."""
        nodes = self._present()
        for publisher in self._ubx_publishers:
            nodes &= self._subscribers(publisher)
        return nodes

    def listening(self, publisher: Publisher) -> set[str]:
        """The connected nodes that subscribe to this topic. Not every node takes NAV-PVT."""
        subscribers = self._subscribers(publisher)
        return subscribers & self.connected() if subscribers else set()

    def begin_batch(self, publisher: Publisher) -> None:
        self._sent_to = self.listening(publisher)

    def note_sending(self) -> None:
        self._sent_ns = time.time_ns()

    def ask(self) -> None:
        self._questions.publish(Empty())

    def have_caught_up(self) -> bool:
        behind = {name for name in self._sent_to if self._handled_ns.get(name, 0) < self._sent_ns}
        return not (behind and behind & self._present())

    def _subscribers(self, publisher: Publisher) -> set[str]:
        if not publisher.get_subscription_count():
            return set()
        return _names(self._player.get_subscriptions_info_by_topic(publisher.topic_name))

    def _present(self) -> set[str]:
        return _names(self._player.get_publishers_info_by_topic(self._topic))

    def _note_progress(self, progress: Header) -> None:
        self._handled_ns[progress.frame_id] = progress.stamp.sec * 10**9 + progress.stamp.nanosec


def _names(endpoints: list[Any]) -> set[str]:
    """Leaves out endpoints whose node is not yet discovered, which have no real namespace."""
    names = (f"{it.node_namespace.rstrip('/')}/{it.node_name}" for it in endpoints)
    return {name for name in names if name.startswith("/")}
