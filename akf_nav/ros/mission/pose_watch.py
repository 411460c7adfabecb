"""The robot's pose in map, from TF, for as long as it may be driven on."""

from __future__ import annotations

import cmath
import math
from typing import Any

from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from akf_nav.formats.messages.wheel_messages import BASE_FRAME, MAP_FRAME
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.mission.route import Pose
from akf_nav.ros.outlet import LATCHED
from akf_nav.ros.static_frames import StaticFrames

# Each link, and what to do if it is missing.
_CHAIN = {
    (MAP_FRAME, "odom"): "akf_nav gives it with publish_map_tf, once it has a heading",
    ("odom", BASE_FRAME): "check the wheels' driver",
}
_STALE_NS = 10**9


class PoseWatch:
    """A node that is killed leaves its last `ready` behind, so the transforms must be fresh too."""

    def __init__(self, node: Executable) -> None:
        self._node = node
        self._ready = Inbox(node, Bool, "akf_nav/ready", LATCHED)
        self._tf, self._static_frames = Inbox(node, TFMessage, "/tf", 100), StaticFrames(node)
        self._is_ready = False
        self._links: dict[tuple[str, str], Pose] = {}
        self._heard_ns = dict.fromkeys(_CHAIN, -math.inf)

    def take(self) -> None:
        self._static_frames.take()
        for received in self._ready.take():
            self._is_ready = received.deserialized().data
        for received in self._tf.take():
            for stamped in received.deserialized().transforms:
                self._note(stamped)

    def why_wait(self) -> str | None:
        for (parent, child), cure in _CHAIN.items():
            if self._node.now_ns() - self._heard_ns[parent, child] > _STALE_NS:
                return f"no fresh transform from {parent} to {child}; {cure}"
        return None if self._is_ready else "akf_nav is not ready; its diagnostics say why"

    def pose(self) -> Pose:
        odom, base = (self._links[frames] for frames in _CHAIN)
        return Pose(odom.at(base.place_m), odom.facing * base.facing)

    def _note(self, stamped: Any) -> None:
        for parent, child in _CHAIN:
            if link := self._static_frames.planar_link(stamped, parent, child):
                self._links[parent, child] = Pose(link[0], cmath.rect(1, link[1]))
                self._heard_ns[parent, child] = self._node.now_ns()
