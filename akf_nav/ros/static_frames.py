"""The tree of /tf_static. It replaces a TF listener, which is costly in Python on a busy /tf."""

from __future__ import annotations

from typing import Any

import numpy as np
from rclpy.qos import DurabilityPolicy, QoSProfile

from akf_nav.gnss.arrays import Floats
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox

_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class StaticFrames:
    def __init__(self, node: Executable) -> None:
        self._by_child: dict[str, Any] = {}
        transforms = message_class("tf2_msgs/msg/TFMessage")
        self._inbox = Inbox(node, transforms, "/tf_static", _QOS)

    def take(self) -> None:
        for received in self._inbox.take():
            self._by_child |= {it.child_frame_id: it for it in received.deserialized().transforms}

    def origin_m(self, frame: str, ancestor: str) -> Floats | None:
        """Where `frame` lies in `ancestor`; None if no static transforms lead there."""
        origin_m: Floats = np.zeros(3)
        for _ in range(len(self._by_child) + 1):  # Bounded, in case the tree has a loop.
            if frame == ancestor:
                return origin_m
            if (stamped := self._by_child.get(frame)) is None:
                break
            shift, turn = stamped.transform.translation, stamped.transform.rotation
            origin_m = _rotated(origin_m, turn) + np.array([shift.x, shift.y, shift.z])
            frame = stamped.header.frame_id
        return None


def _rotated(vector_m: Floats, quaternion: Any) -> Floats:
    """A quaternion of zeros turns nothing."""
    axis, w = np.array([quaternion.x, quaternion.y, quaternion.z]), quaternion.w
    if not (vector_m.any() and axis.any()):
        return vector_m
    turned_m: Floats = np.cross(axis, np.cross(axis, vector_m) + w * vector_m)
    return vector_m + 2 / float(axis @ axis + w * w) * turned_m
