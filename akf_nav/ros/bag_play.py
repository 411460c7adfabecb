"""How to have `ros2 bag play` feed the node, in the flags that every distribution knows."""

from __future__ import annotations

from pathlib import Path

import yaml

from akf_nav.errors import InputError
from akf_nav.ros.topics import DEPTH, TOPICS
from akf_nav.ublox.drivers import TYPE_NAMES
from akf_nav.ublox.messages import Rawx, Sfrbx

_METADATA = "metadata.yaml"
_DELAY_S = 3  # For the node to start and find the player.


class BagPlay:
    """Reads the bag's metadata alone, so it needs nothing beyond a ROS installation."""

    def __init__(self, bag: Path, namespace: str | None) -> None:
        self._bag = bag
        self._types = _topic_types(bag)
        self.package, rawx = self._receiver(namespace)
        sfrbx = [
            topic
            for topic, type_name in self._types.items()
            if type_name == TYPE_NAMES[self.package][Sfrbx] and _parent(topic) == _parent(rawx)
        ]
        ours = TOPICS[self.package]
        self.remappings = list(zip((ours[Rawx], ours[Sfrbx]), (rawx, *sfrbx), strict=False))

    @staticmethod
    def suits(bag: Path) -> bool:
        return (bag / _METADATA).is_file()

    def command(self, rate: float, loop: bool, qos_file: Path) -> list[str]:
        """Also writes `qos_file`: the player's own history of 10 would lose bursts of SFRBX."""
        if not rate > 0:
            raise InputError("ros2 bag play has no full speed; give a rate, or player:=builtin")
        qos = {"history": "keep_last", "depth": DEPTH, "reliability": "reliable"}
        qos_file.write_text(yaml.safe_dump({topic: dict(qos) for _, topic in self.remappings}))
        # A recorded clock or solution would mix with the new one.
        topics = [name for name in self._types if name != "/clock" and not _is_output(name)]
        return [
            *("ros2", "bag", "play", str(self._bag)),  # The path first: later flags would eat it.
            *("--clock", "100", "--delay", str(_DELAY_S), "--rate", str(rate)),
            *("--disable-keyboard-controls", "--wait-for-all-acked", "5000"),
            *("--qos-profile-overrides-path", str(qos_file)),
            *["--loop"] * loop,
            *("--topics", *topics),
        ]

    def _receiver(self, namespace: str | None) -> tuple[str, str]:
        found = [
            (package, topic)
            for topic, type_name in self._types.items()
            for package, names in TYPE_NAMES.items()
            if type_name == names[Rawx]
        ]
        chosen = [it for it in found if not namespace or _parent(it[1]) == namespace.strip("/")]
        if len(chosen) == 1:
            return chosen[0]
        if not found:
            raise InputError(f"{self._bag} has no RAWX topic; `akf-nav info` says what it holds")
        listed = ", ".join(topic for _, topic in found)
        raise InputError(f"{self._bag} has RAWX on {listed}; choose one with namespace:=")


def _topic_types(bag: Path) -> dict[str, str]:
    try:
        metadata = yaml.safe_load((bag / _METADATA).read_bytes())["rosbag2_bagfile_information"]
        return {
            entry["topic_metadata"]["name"]: entry["topic_metadata"]["type"]
            for entry in metadata["topics_with_message_count"]
            if entry["message_count"]
        }
    except (OSError, yaml.YAMLError, KeyError, TypeError):
        raise InputError(f"{bag} has no readable {_METADATA}; use player:=builtin") from None


def _parent(topic: str) -> str:
    return topic.rpartition("/")[0].strip("/")


def _is_output(topic: str) -> bool:
    leaves = ("fix", "odometry", "velocity", "time_reference")
    return topic.endswith(tuple(f"/akf_nav/{leaf}" for leaf in leaves))
