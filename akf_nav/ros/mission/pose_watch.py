"""The robot's pose in map, from TF, for as long as it may be driven on."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

from std_msgs.msg import Bool
from tf2_msgs.msg import TFMessage

from akf_nav.formats.messages.wheel_messages import yaw_rad
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.outlet import LATCHED

_CHAIN = ("map", "odom"), ("odom", "base_link")
_STALE_NS = 10**9


class Pose(NamedTuple):
    place_m: complex
    facing: complex  # Of length 1.


class PoseWatch:
    """A node that is killed leaves its last `ready` behind, so the transforms must be fresh too."""

    def __init__(self, node: Executable) -> None:
        self._clock = node.get_clock()
        self._ready = Inbox(node, Bool, "akf_nav/ready", LATCHED)
        self._tf = Inbox(node, TFMessage, "/tf", 100)
        self._is_ready = False
        self._links: dict[tuple[str, str], Pose] = {}
        self._heard_ns = dict.fromkeys(_CHAIN, -math.inf)

    def take(self) -> None:
        for received in self._ready.take():
            self._is_ready = received.deserialized().data
        for received in self._tf.take():
            for stamped in received.deserialized().transforms:
                frames = stamped.header.frame_id, stamped.child_frame_id
                shift, turn = stamped.transform.translation, stamped.transform.rotation
                facing = cmath.rect(1, yaw_rad(turn))
                self._links[frames] = Pose(complex(shift.x, shift.y), facing)
                self._heard_ns[frames] = self._clock.now().nanoseconds

    def why_wait(self) -> str | None:
        for frames in _CHAIN:
            if self._clock.now().nanoseconds - self._heard_ns[frames] > _STALE_NS:
                return "no fresh transform from {} to {}".format(*frames)
        return None if self._is_ready else "akf_nav is not ready; its diagnostics say why"

    def pose(self) -> Pose:
        odom, base = (self._links[frames] for frames in _CHAIN)
        return Pose(odom.place_m + odom.facing * base.place_m, odom.facing * base.facing)
