"""The robot's pose: a member of the state file, and a small JSON file beside it.

The state is too large to write every second, and after a minute nobody can count a robot's turns.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any, NamedTuple

from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.formats.files.source import Warn
from akf_nav.formats.state.stored_values import (
    DAMAGE,
    expect,
    from_pair,
    number,
    numbers,
    to_pair,
    whole,
)
from akf_nav.gnss.geodesy import is_near_earth, is_place

_VERSION, _MOST_BYTES = 1, 10_000


class PoseFile(NamedTuple):
    pose: SavedPose | None
    datum: tuple[float, ...]  # Empty if there is none.
    clock_offset_us: int  # GPS time less the ROS clock.


def pose_path(state_path: Path) -> Path:
    return state_path.with_name(f"{state_path.name[:200]}.pose")


def encode_pose(content: PoseFile) -> bytes:
    seconds, microseconds = divmod(content.clock_offset_us, 10**6)
    members = {
        "version": _VERSION,
        "pose": to_pose_members(content.pose),
        "datum": content.datum,
        "clock_offset": [seconds, microseconds],
    }
    return json.dumps(members).encode()


def read_pose(path: Path, warn: Warn) -> PoseFile | None:
    try:
        with path.open("rb") as stream:
            members = json.loads(stream.read(_MOST_BYTES))
        datum, (seconds, microseconds) = numbers(members["datum"]), members["clock_offset"]
        expect(members["version"] == _VERSION and (not datum or is_place(datum)))
        offset_us = whole(seconds) * 10**6 + whole(microseconds)
        return PoseFile(from_pose_members(members["pose"]), datum, offset_us)
    except FileNotFoundError:
        return None
    except (*DAMAGE, OSError):
        warn(f"{path} cannot be read, so the heading may have to be given or measured anew")
        return None


def to_pose_members(pose: SavedPose | None) -> dict[str, Any] | None:
    if pose is None:
        return None
    return {
        "gps_s": pose.gps_s,
        "odometry": pose.odometry,
        "states": to_pair(pose.states),
        "antenna": to_pair(pose.antenna),
        "is_anchored": pose.is_anchored,
        "is_anchor": pose.is_anchor,
        "carried": to_pair(pose.carried),
    }


def from_pose_members(members: dict[str, Any] | None) -> SavedPose | None:
    """Raises one of DAMAGE for anything that no release wrote."""
    if members is None:
        return None
    x_m, y_m, yaw_rad = numbers(members["odometry"], 3)
    states = from_pair(members["states"], 8)
    antenna, carried = from_pair(members["antenna"]), from_pair(members["carried"])
    if states is None or not all(is_near_earth(*it.m) for it in (antenna, carried) if it):
        raise ValueError
    flags = members["is_anchored"] is True, members["is_anchor"] is True
    gps_s = number(members["gps_s"])
    return SavedPose(gps_s, (x_m, y_m, yaw_rad), states, antenna, *flags, carried)
