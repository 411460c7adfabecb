"""Queue depths, for the nodes, the launch files and rosbag2 alike."""

from __future__ import annotations

from collections.abc import Iterable

DEPTH = 400  # A publisher's history. SFRBX comes in bursts of fifty and more.
ROSBAG2_DEPTH = 5000  # Its own default of 10 loses part of each burst.


def rosbag2_overrides(
    topics: Iterable[str], reliability: str = "reliable"
) -> dict[str, dict[str, object]]:
    """The content of a file for --qos-profile-overrides-path."""
    return {
        topic: {"history": "keep_last", "depth": ROSBAG2_DEPTH, "reliability": reliability}
        for topic in topics
    }
