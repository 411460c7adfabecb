"""The rate of a recording's epochs, and how many of them are missing."""

from __future__ import annotations

import math
from collections import Counter

_STEADY_STEPS = 4  # This many equal steps in a row mean a changed rate, not lost epochs.
_LONGEST_LOSS_S = 100.0  # A longer gap is a pause in the recording.
_RARE_SHARE = 0.02  # A step this rare comes from a stray time tag.
# A line that is too slow leaves many gaps. On a sound one, a few long gaps are restarts.
_SOUND_SHARE = 0.1
_LONG_GAP, _MOST_RESTARTS = 3, 5  # Epochs, and gaps.


class EpochRate:
    def __init__(self) -> None:
        self.steps_s: Counter[float] = Counter()
        self._unsteady_steps_s: Counter[float] = Counter()
        self._last_step_s, self._repeats = math.nan, 0

    def add(self, step_s: float) -> None:
        step_s = round(step_s, 2)
        self._repeats = self._repeats + 1 if abs(step_s - self._last_step_s) < 0.015 else 0
        self._last_step_s = step_s
        self.steps_s[step_s] += 1
        self._unsteady_steps_s[step_s] += self._repeats < _STEADY_STEPS

    def missing(self) -> int:
        """How many more epochs the shortest usual step would have fitted into the gaps."""
        fewest = _RARE_SHARE * self.steps_s.total()
        usual_s = [step_s for step_s, count in self.steps_s.items() if count > fewest]
        interval_s = min((step_s for step_s in usual_s if step_s > 0), default=math.inf)
        gaps = [
            (round(step_s / interval_s) - 1, count)
            for step_s, count in self._unsteady_steps_s.items()
            if interval_s < step_s < _LONGEST_LOSS_S
        ]
        in_short_gaps = sum(lack * count for lack, count in gaps if lack < _LONG_GAP)
        long_gaps = sum(count for lack, count in gaps if lack >= _LONG_GAP)
        if long_gaps <= _MOST_RESTARTS and in_short_gaps <= _SOUND_SHARE * self.steps_s.total():
            return in_short_gaps
        return sum(lack * count for lack, count in gaps)
