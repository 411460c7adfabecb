"""The node's `output` CSV. A new run replaces it, and a run that has been interrupted goes on."""

from __future__ import annotations

import time
from pathlib import Path

from akf_nav.estimation.solution import Reason, Solution
from akf_nav.formats.files.source import Warn
from akf_nav.formats.solutions.solution_csv import HEADER, csv_row
from akf_nav.gnss.time import WEEK_S
from akf_nav.ros.live_file import LiveFile

_LONGEST_PAUSE_S = 3600.0
_TAIL_BYTES = 4096


class SolutionLog:
    def __init__(self, name: str, warn: Warn, is_live: bool) -> None:
        self._file, path = LiveFile(name, warn, append=True), Path(name).expanduser()
        self._last_s = _last_epoch_s(path) if path.is_file() else None
        if self._last_s is None:
            self._begin()
        # A receiver that has been reset along with the node does not know the date.
        self._is_recent = is_live and time.time() - path.stat().st_mtime < _LONGEST_PAUSE_S

    def write(self, solution: Solution) -> None:
        if (last_s := self._last_s) is not None:
            self._last_s, is_undated = None, solution.reason is Reason.NO_TIME or last_s < WEEK_S
            is_next = 0 < solution.time.gps_s - last_s < _LONGEST_PAUSE_S
            if not (is_next or (is_undated and self._is_recent)):
                self._begin()
        self._file.write(csv_row(solution))

    def close(self) -> None:
        self._file.close()

    def _begin(self) -> None:
        self._file.clear()
        self._file.write(HEADER)


def _last_epoch_s(path: Path) -> float | None:
    """None unless the file has today's columns, and ends in a whole row."""
    with path.open("rb") as stream:
        header = stream.read(len(HEADER))
        stream.seek(max(path.stat().st_size - _TAIL_BYTES, len(HEADER)))
        rows = stream.read().decode(errors="replace").split("\n")
    if header != HEADER.encode() or not rows[1:] or rows[-1]:
        return None
    try:
        week, tow_s = map(float, rows[-2].split(",")[:2])
    except ValueError:
        return None
    return week * WEEK_S + tow_s
