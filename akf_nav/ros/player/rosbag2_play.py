"""How to have `ros2 bag play` feed the node, in the flags that every distribution knows."""

from __future__ import annotations

import re
from pathlib import Path

import yaml

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA, METADATA_KEY
from akf_nav.formats.bags.topics import Topic, choose_topics
from akf_nav.ros.qos import DEPTH
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES
from akf_nav.ublox.messages import Rawx

# A recorded clock or solution would mix with the new one.
_NOT_REPLAYED = re.compile(r"/clock|.*/akf_nav/(fix|odometry|velocity|time_reference)")
_DELAY_S = 3  # For the node to start and find the player.


class Rosbag2Play:
    """Reads the bag's metadata alone, so it needs nothing beyond a ROS installation."""

    def __init__(self, bag: Path, namespace: str | None) -> None:
        self._bag = bag
        self._topics = _topics(bag)
        chosen = {topic.type: topic.path for topic in choose_topics(bag, self._topics, namespace)}
        packages = [package for package, names in TYPE_NAMES.items() if names[Rawx] in chosen]
        if not packages:
            raise InputError(f"{bag} holds no RAWX; `akf-nav info` says what it holds")
        self.package = packages[0]
        self.remappings = [
            (TOPICS[self.package][kind], chosen[type_name])
            for kind, type_name in TYPE_NAMES[self.package].items()
            if type_name in chosen
        ]

    @staticmethod
    def suits(bag: Path) -> bool:
        return (bag / METADATA).is_file()

    def command(self, rate: float, loop: bool, qos_file: Path) -> list[str]:
        """Also writes `qos_file`: the player's own history of 10 would lose bursts of SFRBX."""
        if not rate > 0:
            raise InputError("ros2 bag play has no full speed; give a rate, or player:=builtin")
        qos = {"history": "keep_last", "depth": DEPTH, "reliability": "reliable"}
        qos_file.write_text(yaml.safe_dump({topic: dict(qos) for _, topic in self.remappings}))
        topics = [topic.name for topic in self._topics if not _NOT_REPLAYED.fullmatch(topic.path)]
        return [
            *("ros2", "bag", "play", str(self._bag)),  # First, or a flag would take it as a value.
            *("--clock", "100", "--delay", str(_DELAY_S), "--rate", str(rate)),
            *("--disable-keyboard-controls", "--wait-for-all-acked", "5000"),
            *("--qos-profile-overrides-path", str(qos_file)),
            *["--loop"] * loop,
            *("--topics", *topics),
        ]


def _topics(bag: Path) -> list[Topic]:
    try:
        metadata = yaml.safe_load((bag / METADATA).read_bytes())[METADATA_KEY]
        return [
            Topic(entry["topic_metadata"]["name"], entry["topic_metadata"]["type"])
            for entry in metadata["topics_with_message_count"]
            if entry["message_count"]
        ]
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        raise InputError(f"{bag} has no readable {METADATA}; use player:=builtin") from None
