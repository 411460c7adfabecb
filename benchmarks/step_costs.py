"""The processor time of each step of the Navigator, in several checkouts that take turns."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from baseline import environment_of
from process_cost import share_a_core

_TIMER = Path(__file__).resolve().with_name("step_timer.py")
_STEPS_PER_TURN = 20


def step_times_ms(sides: Sequence[Path], files: Sequence[Path], rounds: int) -> list[list[float]]:
    """Other load only ever adds time, so each step counts with its least over the rounds."""
    return np.min([_one_round_ms(sides, files) for _ in range(rounds)], axis=0).tolist()


def _one_round_ms(sides: Sequence[Path], files: Sequence[Path]) -> list[list[float]]:
    """Only one side runs at a time, and turns are short, so that any load falls on both alike."""
    with ExitStack() as stack:
        timers = [stack.enter_context(_timer(checkout, files)) for checkout in sides]
        share_a_core(timers)

        def turn_ms(steps: int) -> list[list[float]]:
            return [_ask_ms(it, steps, side) for it, side in zip(timers, sides, strict=True)]

        times_ms = turn_ms(0)  # Waits until each has read the files.
        while any(more_ms := turn_ms(_STEPS_PER_TURN)):
            for own_ms, own_more_ms in zip(times_ms, more_ms, strict=True):
                own_ms += own_more_ms
    return times_ms


def _timer(checkout: Path, files: Sequence[Path]) -> subprocess.Popen[str]:
    return subprocess.Popen(
        [sys.executable, _TIMER, *files],
        env=environment_of(checkout),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _ask_ms(timer: subprocess.Popen[str], steps: int, checkout: Path) -> list[float]:
    print(steps, file=timer.stdin, flush=True)
    if not (line := timer.stdout.readline()):
        sys.exit(f"The filter of {checkout} failed; its message is above.")
    return list(map(float, line.split()))
