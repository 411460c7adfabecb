"""Made-up roofs and cycle slips, for the simulated receiver and for real recordings.

After a roof, each satellite's code returns within a second, and its phases up to three seconds
later, whole cycles off.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from akf_nav.gnss.arrays import Bools, Floats, Ints
from akf_nav.gnss.epoch import LOST_LOCK, Epoch

_CODE_RETURN_S, _PHASE_RETURN_S = 1.0, 3.0
_MOST_CYCLES = 200
_PULL_IN_S = 15.0


class Roof(NamedTuple):
    """No signal gets through."""

    start_s: float
    length_s: float
    satellite: int | None = None  # A branch hides only this one.
    glimpse_s: float = math.inf  # The code is back for a second, until so long before the end.

    @property
    def end_s(self) -> float:
        return self.start_s + self.length_s


class Slips(NamedTuple):
    """Each phase slips by up to so many cycles either way, and the receiver does not notice."""

    time_s: float
    most_cycles: int = 2


class Reception(NamedTuple):
    """By signal."""

    has_code: Bools
    cycles: Floats  # Added to the phase. NaN where there is no phase.
    locked_s: Floats  # Since the phase returned; infinite if it has never been lost.
    pull_in: Floats  # An error of 1 sigma as the code returns, which fades as it is smoothed again.


class _Arc(NamedTuple):
    lost_s: float  # When the arc before it ends.
    code_s: float  # When its code returns, and its phase.
    phase_s: float
    cycles: int
    pull_in: float = 0.0
    glimpsed_s: float = -math.inf  # When a second of code ends.


class Obstructions:
    """Deterministic: what happens to a signal depends only on the events and the seed."""

    def __init__(self, events: Sequence[Roof | Slips], seed: int = 0) -> None:
        self.events, self._seed = sorted(events, key=lambda event: event[0]), seed
        self._arcs: dict[tuple[int, int], list[_Arc]] = {}  # By satellite and signal.
        self._last_s = -math.inf

    def reception(self, satellites: Ints, signals: Ints, time_s: float) -> Reception:
        each = map(self._of_signal, satellites.tolist(), signals.tolist(), [time_s] * len(signals))
        has_code, *rest = np.array(list(each), float).reshape(-1, 4).T
        return Reception(has_code > 0, *rest)

    def obstructed(self, epoch: Epoch) -> Epoch:
        """Takes the epochs in order, and the events' times as GPS seconds. It adds no noise."""
        reception = self.reception(epoch.satellite, epoch.signal, epoch.time.gps_s)
        has_code, cycles, locked_s, _ = reception
        step_s, self._last_s = epoch.time.gps_s - self._last_s, epoch.time.gps_s
        return replace(
            epoch,
            phase_cycles=epoch.phase_cycles + cycles,
            lock_time_s=np.minimum(epoch.lock_time_s, locked_s),
            flags=epoch.flags | LOST_LOCK * (locked_s < step_s),
        ).only(has_code)

    def _of_signal(self, satellite: int, signal: int, time_s: float) -> tuple[float, ...]:
        if (satellite, signal) not in self._arcs:
            self._arcs[satellite, signal] = list(self._draw(satellite, signal))
        cycles, locked_s, pull_in = 0, math.inf, 0.0
        for arc in self._arcs[satellite, signal]:
            if time_s >= arc.lost_s:
                if time_s < arc.code_s:
                    return 0 <= arc.glimpsed_s - time_s < 1, math.nan, 0.0, 0.0
                cycles, locked_s = cycles + arc.cycles, min(locked_s, time_s - arc.phase_s)
                pull_in += arc.pull_in * math.exp((arc.code_s - time_s) / _PULL_IN_S)
        return True, cycles if locked_s >= 0 else math.nan, max(locked_s, 0.0), pull_in

    def _draw(self, satellite: int, signal: int) -> Iterator[_Arc]:
        delays = random.Random(f"{self._seed} {satellite}")
        cycles = random.Random(f"{self._seed} {satellite} {signal}")
        errors = random.Random(f"{self._seed} {satellite} {signal} code")
        for event in self.events:
            if isinstance(event, Slips):
                slip = cycles.randint(-event.most_cycles, event.most_cycles)
                yield _Arc(event.time_s, -math.inf, -math.inf, slip)
            elif event.satellite in (None, satellite):
                code_s = event.end_s + delays.uniform(0, _CODE_RETURN_S)
                phase_s = code_s + delays.uniform(0, _PHASE_RETURN_S)
                slip = cycles.randint(-_MOST_CYCLES, _MOST_CYCLES)
                pull_in, glimpsed_s = errors.gauss(0, 1), event.end_s - event.glimpse_s
                yield _Arc(event.start_s, code_s, phase_s, slip, pull_in, glimpsed_s)
