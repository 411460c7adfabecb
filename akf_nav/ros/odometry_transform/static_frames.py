"""The tree of /tf_static. It replaces a TF listener, which is costly in Python on a busy /tf."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from akf_nav.gnss.arrays import Floats


class StaticFrames:
    def __init__(self) -> None:
        self._by_child: dict[str, Any] = {}

    def add(self, transforms: list[Any]) -> None:
        """Takes TransformStamped messages."""
        self._by_child |= {stamped.child_frame_id: stamped for stamped in transforms}

    def origin_m(self, frame: str, ancestor: str) -> Floats | None:
        """Where `frame` lies in `ancestor`; None if no static transforms lead there."""
        origin_m: Floats = np.zeros(3)
        for _ in range(len(self._by_child) + 1):  # Bounded, in case the tree has a loop.
            if frame == ancestor:
                return origin_m
            if (stamped := self._by_child.get(frame)) is None:
                break
            shift, turn = stamped.transform.translation, stamped.transform.rotation
            if any(quaternion := [turn.x, turn.y, turn.z, turn.w]):
                origin_m = Rotation.from_quat(quaternion).apply(origin_m)
            origin_m = origin_m + np.array([shift.x, shift.y, shift.z])
            frame = stamped.header.frame_id
        return None
