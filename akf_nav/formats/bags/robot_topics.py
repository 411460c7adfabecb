"""Picks the robot's own topics out of a bag: its Odometry, its Imu and its static transforms."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path, PurePosixPath
from posixpath import commonpath

from akf_nav.errors import InputError
from akf_nav.formats.bags.topics import Topic
from akf_nav.formats.messages.imu_messages import IMU
from akf_nav.formats.messages.wheel_messages import ODOMETRY, TF_MESSAGE

# What akf_nav and navsat_transform made of the fix is chosen only by its name.
_DERIVED = re.compile(r".*/(akf_nav/odometry.*|odometry/gps)")
_NO_TILT = re.compile(r".*(/heading|raw)")  # Ours, and REP-145's name for one with no orientation.


def choose_wheels(
    bag: Path, topics: Collection[Topic], name: str | None, namespace: str | None
) -> set[Topic]:
    odometry = _odometry(bag, topics, name, namespace)
    others = [it.path for it in topics if it.type == ODOMETRY and not _DERIVED.fullmatch(it.path)]
    own = [  # Not those of another robot, or of a camera that has an Odometry too.
        it for it in topics if all(_kinship(it, odometry.path) >= _kinship(it, at) for at in others)
    ]
    return {odometry, *_imu(own, odometry), *choose_static_frames(own, odometry.path)}


def choose_static_frames(topics: Collection[Topic], near: str | None) -> set[Topic]:
    """/tf_static, and that of the robot's namespace. `near` is a topic or namespace of its."""
    offered = list(filter(is_static_frames, topics))
    own = _nearest([it for it in offered if it.namespace != "/"], near)
    return {it for it in offered if it.namespace == "/" or [it] == own}


def is_static_frames(topic: Topic) -> bool:
    return topic.type == TF_MESSAGE and topic.path.endswith("/tf_static")


def _odometry(
    bag: Path, topics: Collection[Topic], name: str | None, namespace: str | None
) -> Topic:
    """The one of that name, or else the only one."""
    offered = sorted(it for it in topics if it.type == ODOMETRY)
    if name:
        chosen = [it for it in offered if it.path == Topic(name, ODOMETRY).path]
    else:
        chosen = _nearest([it for it in offered if not _DERIVED.fullmatch(it.path)], namespace)
    if len(chosen) == 1:
        return chosen[0]
    paths = " or ".join(it.path for it in offered)
    cure = f"choose {paths}, as in {bag}:{offered[0].path}" if offered else "give a CSV"
    cause = f"no Odometry on {name}, and there is no such file" if name else "no single Odometry"
    raise InputError(f"{bag} holds {cause}; {cure}")


def _imu(topics: Collection[Topic], odometry: Topic) -> set[Topic]:
    """None if there is a choice."""
    offered = [it for it in topics if it.type == IMU and not _NO_TILT.fullmatch(it.path)]
    chosen = [it for it in offered if it.path.endswith("/akf_nav/imu")]
    chosen = chosen or _nearest(offered, odometry.path)
    return set(chosen if len(chosen) == 1 else ())


def _nearest(topics: list[Topic], name: str | None) -> list[Topic]:
    most = max((_kinship(it, name) for it in topics), default=0)
    return [it for it in topics if _kinship(it, name) == most]


def _kinship(topic: Topic, name: str | None) -> int:
    """How many namespaces the two have in common, with the root."""
    return len(PurePosixPath(commonpath([topic.namespace, Topic(name or "", "").path])).parts)
