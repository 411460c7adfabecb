"""What the diagnostics say of the corrections: their source and age, and what is wrong."""

from __future__ import annotations

import math
from collections.abc import Iterable

from akf_nav.estimation.solution import Solution
from akf_nav.gnss.ssr import HAS_PAGES, NO_MATCH, OLDEST_S
from akf_nav.rtcm.ssr import why_unusable

_PATIENCE_S = 30.0  # Of a stream's data. By then it has sent each kind of message.


class CorrectionMonitor:
    """Every `now_s` is read from one steady clock."""

    def __init__(self) -> None:
        self._solution: Solution | None = None
        self._first_s, self._last_s = math.inf, -math.inf  # Of the stream's present run of chunks.
        self._numbers: set[int] = set()  # Of the messages in that run.
        self._dated_s = math.inf  # Since when the epochs have had a date.
        self._damaged = 0

    def note_chunk(self, numbers: Iterable[int], damaged: int, now_s: float) -> None:
        if now_s - self._last_s > OLDEST_S:
            self._first_s, self._numbers = now_s, set()
        self._numbers.update(numbers)
        self._last_s, self._damaged = now_s, damaged

    def note_epoch(self, solution: Solution, now_s: float) -> None:
        self._solution = solution
        self._dated_s = min(self._dated_s, now_s) if solution.estimate else math.inf

    def warning(self, now_s: float) -> str | None:
        report = self._solution.corrections if self._solution else None
        is_flowing = now_s - self._last_s <= OLDEST_S
        is_overdue = is_flowing and self._last_s - self._first_s > _PATIENCE_S
        if is_overdue and (cause := why_unusable(self._numbers)):
            return f"The correction stream holds {cause}"
        if report and report.age_s <= OLDEST_S:
            return None if report.fits_ephemerides else NO_MATCH.capitalize()
        if is_overdue and self._last_s - self._dated_s > _PATIENCE_S:
            return (
                f"The corrections are stale: they arrive over {OLDEST_S:.0f} s from the receiver's "
                "time; check the link's delay, and that they are not a recording"
            )
        if not is_flowing and (self._numbers or report):
            is_pages = report and report.source == HAS_PAGES and not self._numbers
            cure = "the view of the sky" if is_pages else "the network, and the NTRIP client's log"
            return f"The corrections are stale, so the fix drifts again: check {cure}"
        return None

    def figures(self) -> dict[str, str]:
        report = self._solution.corrections if self._solution else None
        return {
            "corrected_satellites": str(report.satellites if report else 0),
            "correction_source": report.source if report else "",
            "correction_age_s": f"{report.age_s:.1f}" if report else "",
            "damaged_correction_frames": str(self._damaged),
        }
