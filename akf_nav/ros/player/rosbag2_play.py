"""How to have `ros2 bag play` feed the node, in the flags that every distribution knows."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from pathlib import Path

import yaml

from akf_nav.errors import InputError
from akf_nav.formats.bags.files import METADATA, METADATA_KEY
from akf_nav.formats.bags.topics import Topic, choose_topics
from akf_nav.formats.messages.recorded_messages import KEPT_KINDS
from akf_nav.ros.apt import apt_name
from akf_nav.ros.qos import rosbag2_overrides
from akf_nav.ublox.drivers import TOPICS, TYPE_NAMES
from akf_nav.ublox.messages import Rawx

# A recorded clock, diagnosis or solution would mix with the new one.
_NOT_REPLAYED = re.compile(
    r"/clock|/diagnostics"
    r"|.*/akf_nav/(fix|odometry|odometry/continuous|odometry/base|heading|velocity|time_reference)"
)
# Version 9 changed how QoS profiles are stored. Later distributions read every version.
_NEWEST_METADATA_VERSION = {"humble": 8, "iron": 8}


class Rosbag2Play:
    """Reads the bag's metadata alone, so it needs nothing beyond a ROS installation."""

    def __init__(self, bag: Path, namespace: str | None) -> None:
        self._bag = bag
        try:
            metadata = yaml.safe_load((bag / METADATA).read_bytes())[METADATA_KEY]
            self._version = int(metadata.get("version", 0))
            self._storage = metadata.get("storage_identifier")
            counts = {
                Topic(entry["topic_metadata"]["name"], entry["topic_metadata"]["type"]): count
                for entry in metadata["topics_with_message_count"]
                if (count := int(entry["message_count"]))
            }
        except (OSError, yaml.YAMLError, AttributeError, KeyError, TypeError, ValueError):
            raise InputError(f"{bag} has no readable {METADATA}; use player:=builtin") from None
        self._played = _topics_to_play(counts)
        chosen = {topic.type: topic for topic in choose_topics(bag, counts, namespace)}
        packages = [package for package, names in TYPE_NAMES.items() if names[Rawx] in chosen]
        if not packages:
            raise InputError(f"{bag} holds no RAWX; `akf-nav info` says what it holds")
        self.package = packages[0]
        inputs = {
            kind: chosen[name] for kind, name in TYPE_NAMES[self.package].items() if name in chosen
        }
        self.remappings = [(TOPICS[self.package][kind], it.path) for kind, it in inputs.items()]
        self.remappings += [
            (f"~/{it.TOPIC}", chosen[it.TYPE].path) for it in KEPT_KINDS if it.TYPE in chosen
        ]
        self.input_topics = [topic for _, topic in self.remappings]
        self.counts = {kind: counts[topic] for kind, topic in inputs.items()}
        self.has_other_topics = any(it.path not in self.input_topics for it in self._played)

    def check_playable(self, distro: str | None, is_installed: Callable[[str], bool]) -> None:
        """Raises if this installation's rosbag2 could not open the bag, or would skip its RAWX."""
        if self._version > _NEWEST_METADATA_VERSION.get(distro or "", self._version):
            raise InputError(f"{self._bag} is too new for {distro}'s rosbag2; use player:=builtin")
        plugins = ["rosbag2_storage_mcap"] if self._storage == "mcap" else []
        for package in "ros2bag", *plugins, self.package:
            if not is_installed(package):
                raise InputError(
                    f"rosbag2 needs the package {package} to play {self._bag}; "
                    f"install {apt_name(package)}, or use player:=builtin"
                )

    def command(self, rate: float, loop: bool, qos_file: Path) -> list[str]:
        """Also writes `qos_file`. The player starts paused, until the node is listening."""
        qos_file.write_text(yaml.safe_dump(rosbag2_overrides(self.input_topics)))
        return [
            *("ros2", "bag", "play", str(self._bag)),  # First, or a flag would take it as a value.
            *("--clock", "100", "--start-paused", "--rate", str(rate)),
            *("--disable-keyboard-controls", "--wait-for-all-acked", "30000"),
            *("--qos-profile-overrides-path", str(qos_file)),
            *(["--loop"] if loop else []),
            *("--topics", *(topic.name for topic in self._played)),
        ]


def _topics_to_play(topics: Collection[Topic]) -> list[Topic]:
    """An input that the bag also holds in GPS time would reach the node twice."""
    paths = {topic.path for topic in topics}
    return [
        topic
        for topic in topics
        if not _NOT_REPLAYED.fullmatch(topic.path) and f"{topic.path}/gps_time" not in paths
    ]
