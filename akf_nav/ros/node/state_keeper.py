"""Keeps the state file: read at the start, and written now and then by a thread of its own."""

from __future__ import annotations

import math
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution
from akf_nav.formats.files.source import Warn
from akf_nav.formats.state.state_file import SavedHome, StateFile, read_state, write_state
from akf_nav.ros.node.pipeline import Pipeline

_EVERY_S = 60.0  # A slip is repaired across several times as long.
_SOONEST_S = 5.0  # After a write, for an anchor that follows a pause.


class StateKeeper:
    def __init__(self, path: Path | None, pipeline: Pipeline, warn: Warn) -> None:
        self.path, self._pipeline, self._warn = path, pipeline, warn
        self.at_start = read_state(path, warn) if path else None
        self.home = self.at_start.home if self.at_start else None
        self._writer = ThreadPoolExecutor(1, "state")
        self._writing: Future[None] | None = None
        self._saved_s = self._saved_anchor_s = -math.inf
        self._is_stale = False

    def note_epoch(self, solution: Solution) -> None:
        """After the epoch has been published."""
        self._finish(wait=False)
        if not (self.path and solution.estimate):
            return
        self._is_stale, gps_s, anchors = True, solution.time.gps_s, solution.anchors
        anchor_s = -math.inf if not anchors or anchors.age_s is None else gps_s - anchors.age_s
        wait_s = _SOONEST_S if anchor_s > self._saved_anchor_s + 2 * _EVERY_S else _EVERY_S
        # An early state would replace one that still has to prove itself in a repair.
        self._saved_s = gps_s if math.isinf(self._saved_s) else self._saved_s
        if abs(gps_s - self._saved_s) >= wait_s and not self._writing:
            self._saved_s, self._saved_anchor_s = gps_s, anchor_s
            self._save()

    def set_home(self, home: SavedHome) -> bool:
        """Returns whether it is in the file."""
        self.home = home
        self._finish(wait=True)
        self._save()
        return self._writing is not None and self._finish(wait=True)

    def close(self) -> None:
        self._finish(wait=True)
        if self._is_stale:
            self._save()
            self._finish(wait=True)
        self._writer.shutdown()

    def _save(self) -> None:
        if self.path and (state := self._pipeline.saved_state()):
            self._is_stale = False
            self._writing = self._writer.submit(write_state, self.path, StateFile(state, self.home))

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
