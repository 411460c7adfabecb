"""A receiver acknowledges a rate that it cannot reach, and then leaves epochs out."""

from __future__ import annotations

_SPAN_S = 10.0
_LEAST_SHARE = 0.9
_LONGEST_STEP_S = 3.0  # Beyond the asked one. A longer step is an outage.


class RateMonitor:
    def __init__(self, asked_hz: float) -> None:
        self._asked_hz = asked_hz
        self._last_s = self._span_s = 0.0
        self._epochs = 0

    def warning(self, tow_s: float) -> str | None:
        """Takes each epoch's own time, so the link's delays do not count."""
        step_s, self._last_s = tow_s - self._last_s, tow_s
        if 0 < step_s < _LONGEST_STEP_S + 1 / self._asked_hz:
            self._span_s, self._epochs = self._span_s + step_s, self._epochs + 1
        if self._span_s < _SPAN_S:
            return None
        rate_hz, self._span_s, self._epochs = self._epochs / self._span_s, 0.0, 0
        if rate_hz >= _LEAST_SHARE * self._asked_hz:
            return None
        return (
            f"The receiver delivers {rate_hz:.1f} of the {self._asked_hz:g} epochs a second that "
            "were asked: lower rate, since with four systems an F9P manages 5 to 9, or raise baud"
        )
