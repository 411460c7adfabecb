"""What the diagnostics say of the anchors."""

from __future__ import annotations

import math

from akf_nav.estimation.solution import AnchorReport

_MEMORY_S = 10.0  # How long a refusal or a warning stays on show.


class AnchorMonitor:
    """Every `now_s` is read from one steady clock."""

    def __init__(self) -> None:
        self._report = AnchorReport(0, 0, None, None, None, ())
        self._invalid = 0  # Messages that never reached the Navigator.
        self._warning, self._warned_at_s = "", -math.inf

    def note_invalid(self, cause: str, now_s: float) -> None:
        self._invalid += 1
        self._warning, self._warned_at_s = cause, now_s

    def note_report(self, report: AnchorReport, now_s: float) -> None:
        if report.warnings:
            self._warning, self._warned_at_s = report.warnings[-1], now_s
        elif report.refusal and report.refused > self._report.refused:
            self._warning, self._warned_at_s = report.refusal, now_s
        self._report = report

    def warning(self, now_s: float) -> str | None:
        return self._warning if now_s - self._warned_at_s < _MEMORY_S else None

    def figures(self) -> dict[str, object]:
        report = self._report
        figures: dict[str, object] = {
            "anchors": report.accepted,
            "anchors_refused": report.refused + self._invalid,
        }
        if report.age_s is not None:
            figures["anchor_age_s"] = f"{report.age_s:.1f}"
        if report.frame_offset_enu_m is not None:
            for axis, offset_m in zip(
                ("east", "north", "up"), report.frame_offset_enu_m, strict=True
            ):
                figures[f"frame_offset_{axis}_m"] = f"{offset_m:.3f}"
        return figures
