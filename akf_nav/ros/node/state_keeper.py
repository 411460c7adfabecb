"""Keeps the state file and the pose file: read at the start, and written by a thread of its own."""

from __future__ import annotations

import math
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.saved_state import SavedState, model_of
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, Solution
from akf_nav.estimation.tuning import Outage
from akf_nav.estimation.wheels.saved_pose import SAVED_YAW, SavedPose
from akf_nav.formats.files.source import Warn
from akf_nav.formats.state.pose_file import PoseFile, encode_pose, pose_path, read_pose
from akf_nav.formats.state.state_file import (
    SavedHome,
    StateFile,
    read_state,
    replace_file,
    write_state,
)
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.pipeline import Pipeline

_EVERY_S = 60.0  # A slip is repaired across several times as long.
_SOONEST_S = 5.0  # Between two tries.
_BETTER_FOR_S = 240.0  # So long a stored state may outrank one whose slips await their repair.
_DRIFT_M = 0.15  # What its position may lose meanwhile in any case.
_POSE_EVERY_S, _PARKED_EVERY_S = 1.0, 15.0
_PARKED_M = 0.01  # And radians.
_REFUTING = {Fault.ANCHOR_CONTRADICTED, Fault.STATIC_MOVED, Fault.STATE_OF_OTHER_SETTINGS}


class StateKeeper:
    def __init__(self, path: Path | None, pipeline: Pipeline, warn: Warn) -> None:
        self.path, self._pipeline, self._warn = path, pipeline, warn
        content = read_state(path, warn) if path else None
        self.home = content.home if content else None
        self._stored = content.state if content else None
        self.last_run = read_pose(pose_path(path), warn) if path else None
        self._pose = self.last_run.pose if self.last_run else None
        self._writer = ThreadPoolExecutor(1, "state")
        self._writing: Future[None] | None = None
        self._first_s = self._tried_s = self._posed_s = -math.inf
        self._is_stale = self._is_refuted = False

    def starting_state(self, settings: Settings) -> SavedState | None:
        """The pose file is the newer, and a node that has seen no sky has no other."""
        if not self.last_run:
            return self._stored
        if self._stored:
            return self._stored._replace(pose=self._pose)
        if not (self._pose and self._pose.antenna):
            return None
        time = GpsTime.from_seconds(self._pose.gps_s)
        return SavedState(time, self._pose.antenna.m, model_of(settings), [], pose=self._pose)

    def note_epoch(self, solution: Solution) -> None:
        """After the epoch has been published."""
        self._finish(wait=False)
        if not (self.path and solution.estimate):
            return
        self._is_stale, gps_s, anchors = True, solution.time.gps_s, solution.anchors
        self._is_refuted |= not _REFUTING.isdisjoint(solution.faults)
        stored = self._stored
        if abs(gps_s - self._tried_s) > Outage.longest_s:  # The first position of a run.
            self._tried_s = self._first_s = gps_s
        anchor_s = -math.inf if not anchors or anchors.age_s is None else gps_s - anchors.age_s
        is_newly_anchored = anchor_s > ((stored and stored.anchored_s) or -math.inf) + 2 * _EVERY_S
        is_old = abs(gps_s - (stored.time.gps_s if stored else self._first_s)) >= _EVERY_S
        if (
            (is_old or is_newly_anchored)
            and abs(gps_s - self._tried_s) >= _SOONEST_S
            and not self._writing
        ):
            self._tried_s = gps_s
            self._save()

    def note_pose(self, gps_s: float, datum: Geodetic | None, clock_offset_ns: int) -> None:
        """After each output of the wheels."""
        self._finish(wait=False)
        if not self.path or self._writing or abs(gps_s - self._posed_s) < _POSE_EVERY_S:
            return
        pose, self._posed_s = self._pipeline.saved_pose(), gps_s
        if _is_news(pose, self._pose):
            data = encode_pose(PoseFile(pose, tuple(datum or ()), clock_offset_ns // 1000))
            self._pose = pose
            self._writing = self._writer.submit(replace_file, pose_path(self.path), data, False)

    def set_home(self, home: SavedHome) -> bool:
        """Returns whether it is in the file."""
        self.home, self._is_refuted = home, True
        return self._save() and self._finish(wait=True)

    def close(self) -> None:
        self._finish(wait=True)
        if self._is_stale:
            self._save()
        self._finish(wait=True)
        self._writer.shutdown()

    def _save(self) -> bool:
        state = self._pipeline.saved_state()
        if not (self.path and state) or self._is_outranked(state):
            return False
        self._finish(wait=True)
        self._stored, self._is_stale, self._is_refuted = state, False, False
        self._writing = self._writer.submit(write_state, self.path, StateFile(state, self.home))
        return True

    def _is_outranked(self, state: SavedState) -> bool:
        """A state holds a repair only once that has been committed."""
        stored = self._stored
        if self._is_refuted or not (stored and stored.tracking and state.tracking):
            return False
        stored_m2 = stored.tracking.filter.position_m2
        is_worse = state.tracking.filter.position_m2 > 4 * stored_m2 + _DRIFT_M**2
        return is_worse and 0 < state.time.since(stored.time) < _BETTER_FOR_S

    def _finish(self, wait: bool) -> bool:
        """Returns False if a write has failed."""
        if self._writing and (wait or self._writing.done()):
            writing, self._writing = self._writing, None
            try:
                writing.result()
            except InputError as error:
                self._warn(str(error))
                self._is_stale = True
                return False
        return True


def _is_news(pose: SavedPose | None, last: SavedPose | None) -> bool:
    if not (pose and last):
        return pose is not last
    changes = (
        math.dist(pose.odometry[:2], last.odometry[:2]),
        abs(pose.states.m[SAVED_YAW] - last.states.m[SAVED_YAW]),
    )
    is_anchored_anew = (pose.is_anchored, pose.is_anchor) != (last.is_anchored, last.is_anchor)
    return (
        max(changes) > _PARKED_M
        or is_anchored_anew
        or abs(pose.gps_s - last.gps_s) > _PARKED_EVERY_S
    )
