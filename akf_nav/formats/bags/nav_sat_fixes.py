"""A bag's NavSatFix topic, as a reference or as anchors."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.formats.bags.reader import read_topics
from akf_nav.formats.bags.topics import Logged, Topic
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.anchor_messages import DatedAnchor

# What akf_nav and robot_localization made of the measurements is chosen only by its name.
_DERIVED = re.compile(r".*/(akf_nav/fix|gps/filtered)")


def read_nav_sat_fixes(path: Path, warn: Warn, name: str | None) -> Iterator[Logged]:
    """Of the topic or namespace of that name, or else of the only one. None if there is none."""

    def choose(topics: Collection[Topic]) -> set[Topic]:
        offered = sorted(
            it for it in topics if it.type == DatedAnchor.TYPE and not it.path.endswith("/gps_time")
        )
        wanted = name and "/" + name.strip("/")
        chosen = [it for it in offered if it.path == wanted]
        chosen = chosen or [it for it in offered if wanted in (None, it.namespace)]
        chosen = [it for it in chosen if not _DERIVED.fullmatch(it.path)] or chosen
        if offered and len(chosen) != 1:
            choices = " or ".join(f"{path}:{it.path}" for it in offered)
            raise InputError(f"{path} holds no single NavSatFix topic of that name; give {choices}")
        return set(chosen)

    return read_topics(path, warn, choose, lambda message: message)
