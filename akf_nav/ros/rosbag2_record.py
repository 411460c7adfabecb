"""The `ros2 bag record` command that keeps all of the node's input."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath

import yaml

from akf_nav.errors import InputError
from akf_nav.formats.messages.recorded_messages import KEPT_KINDS
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.ros.qos import rosbag2_overrides
from akf_nav.ublox.drivers import TOPICS


def receiver_topics(namespace: str, *packages: str) -> list[str]:
    names = (name for package in packages for name in TOPICS[package].values())
    return [_absolute(namespace, name) for name in names]


def record_command(bag: Path, namespace: str, reliability: str, qos_file: Path) -> list[str]:
    """Also writes `qos_file`. `reliability` is what the driver offers."""
    if bag.exists():
        raise InputError(f"{bag} exists already; remove it, or give record:= another name")
    topics = rosbag2_overrides(receiver_topics(namespace, *TOPICS), reliability)
    topics |= rosbag2_overrides(_absolute(namespace, f"akf_nav/{it.TOPIC}") for it in KEPT_KINDS)
    topics[_absolute(namespace, f"akf_nav/{StartingState.TOPIC}")]["durability"] = "transient_local"
    qos_file.write_text(yaml.safe_dump(topics))
    return [
        *("ros2", "bag", "record", "--output", str(bag)),
        *("--qos-profile-overrides-path", str(qos_file)),
        *("--regex", f"^({'|'.join(map(re.escape, topics))})$"),
    ]


def _absolute(namespace: str, name: str) -> str:
    return str(PurePosixPath("/", namespace, name))
