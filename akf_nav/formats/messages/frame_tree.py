"""The tree of /tf_static, live or from a bag."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from akf_nav.gnss.arrays import Floats


class FrameTree:
    def __init__(self) -> None:
        self._parents: dict[str, tuple[str, Floats]] = {}  # By child, with its pose there.
        self._found: dict[tuple[str, str], Floats | None] = {}

    def add(self, tf_message: Any) -> None:
        self._found.clear()
        for it in tf_message.transforms:
            parent, child = it.header.frame_id.lstrip("/"), it.child_frame_id.lstrip("/")
            self._parents[child] = parent, pose_matrix(it.transform)

    def pose(self, frame: str, reference: str) -> Floats | None:
        """Of `frame` in `reference`, as a 4 by 4 matrix; None if they have no common ancestor."""
        if (key := (frame, reference)) not in self._found:
            above = dict(self._ancestors(reference))
            shared = ((above[name], it) for name, it in self._ancestors(frame) if name in above)
            self._found[key] = next((np.linalg.inv(one) @ other for one, other in shared), None)
        return self._found[key]

    def origin_m(self, frame: str, reference: str) -> Floats | None:
        pose = self.pose(frame, reference)
        return None if pose is None else pose[:3, 3]

    def planar_link(self, stamped: Any, parent: str, child: str) -> tuple[complex, float] | None:
        """The place and the yaw of `child` in `parent`, if that TransformStamped tells them.

        It may end in another frame of the same body, as base_footprint is of base_link.
        """
        if stamped.header.frame_id.lstrip("/") != parent.lstrip("/"):
            return None
        if (below := self.pose(child, stamped.child_frame_id)) is None:
            return None
        pose = pose_matrix(stamped.transform) @ below
        place_m, yaw_rad = complex(*pose[:2, 3]), math.atan2(pose[1, 0], pose[0, 0])
        return (place_m, yaw_rad) if cmath.isfinite(place_m) else None

    def _ancestors(self, frame: str) -> Iterator[tuple[str, Floats]]:
        """Itself first, and each with the frame's pose in it."""
        frame, pose = frame.lstrip("/"), np.eye(4)
        for _ in range(len(self._parents) + 1):  # Bounded, in case the tree has a loop.
            yield frame, pose
            if frame not in self._parents:
                return
            frame, step = self._parents[frame]
            pose = step @ pose


def pose_matrix(transform: Any) -> Floats:
    """Of a geometry_msgs Transform. A quaternion of zeros turns nothing."""
    shift, turn, pose = transform.translation, transform.rotation, np.eye(4)
    skew = np.array([[0, -turn.z, turn.y], [turn.z, 0, -turn.x], [-turn.y, turn.x, 0]])
    if square := turn.x**2 + turn.y**2 + turn.z**2 + turn.w**2:
        pose[:3, :3] += 2 / square * (turn.w * skew + skew @ skew)
    pose[:3, 3] = shift.x, shift.y, shift.z
    return pose
