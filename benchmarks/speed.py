"""The time and memory of the filter, as ratios to a baseline that runs in turns with it.

Times are processor times. Exits 1 if a ratio is over its limit.
"""

from __future__ import annotations

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from statistics import mean, median

from simulated import drive  # First: it sets BLAS to one thread.

# isort: split
import numpy as np
from baseline import add_baseline_flags, checkouts, environment_of
from cases import load_cases
from process_cost import SOLVE, Job, cost_of, costs_of, share_a_core, total
from ratios import Ratio, print_ratios
from recordings import data_folder
from rtklib import Rtklib, add_rtklib_flags, chosen_rtklib, unpacked
from rtklib_modes import TIMED_MODE

from akf_nav import InputError

STEP_LIMIT, STATION_DAY_LIMIT, NO_WORSE = 0.7, 0.85, 1.0  # Ratios to the baseline.
TIME_LIMIT, MEMORY_LIMIT = 11.0, 1.1  # Ratios to a run of a tenth of the length.
SHORT_S = 600
STEPS, STEPS_PER_TURN = 2000, 20
ROUNDS = 5
EVERY_SATELLITE = {"max_satellites": 30, "elevation_mask_deg": 0.0}


def step_ratios(sides: Sequence[Path], folder: Path) -> Iterator[Ratio]:
    for rate_hz in 4, 20:
        log = folder / f"{rate_hz}hz.ubx"
        drive(rate_hz).write_log(log, STEPS / rate_hz)
        ours_ms, theirs_ms = _step_times_ms(sides, log, {})
        for name, average in ("Median", median), ("Mean", mean):
            what = f"{name} step at {rate_hz} Hz"
            yield Ratio(what, average(ours_ms), "baseline", average(theirs_ms), "ms", STEP_LIMIT)
    ours_ms, theirs_ms = _step_times_ms(sides, log, EVERY_SATELLITE)
    what = "Median step at 20 Hz, using all 30 satellites"
    yield Ratio(what, median(ours_ms), "baseline", median(theirs_ms), "ms", NO_WORSE)


def station_day_ratios(
    sides: Sequence[Path], folder: Path, rtklib: Rtklib | None
) -> Iterator[Ratio]:
    case = load_cases(data_folder())["open-sky"]
    if case.missing_files:
        print(f"Skipped the station day: there is no {case.missing_files[0]}.", file=sys.stderr)
        return
    costs, products = [], unpacked(case.products, folder)
    for window in case.windows():
        inputs = [*case.write(window, folder), *products]
        jobs = [_solving(checkout, *inputs) for checkout in sides]
        if rtklib:
            jobs.append(Job(rtklib.command(TIMED_MODE, inputs, folder / "run.pos")))
        costs += [costs_of(*jobs) for _ in range(ROUNDS)]
    totals = [total(own, ROUNDS) for own in zip(*costs, strict=True)]
    (ours_s, ours_mb), (theirs_s, theirs_mb) = totals[:2]
    yield Ratio("The station day", ours_s, "baseline", theirs_s, "s", STATION_DAY_LIMIT)
    yield Ratio("Its peak memory", ours_mb, "baseline", theirs_mb, "MB", NO_WORSE)
    if rtklib:
        yield Ratio("The station day", ours_s, "RTKLIB", totals[2].processor_s, "s")


def length_ratios(sides: Sequence[Path], folder: Path) -> Iterator[Ratio]:
    """Ten short runs go beside the long one, so that they meet the same load."""
    short, long = folder / "short.ubx", folder / "long.ubx"
    drive(1).write_log(short, SHORT_S)
    drive(1).write_log(long, 10 * SHORT_S)
    with ThreadPoolExecutor(1) as pool:
        long_run = pool.submit(cost_of, _solving(sides[0], long))
        short_runs = [cost_of(_solving(sides[0], short)) for _ in range(10)]
    short_s, short_mb = total(short_runs, rounds=10)
    long_s, long_mb = long_run.result()
    peer = f"{SHORT_S} epochs"
    yield Ratio(f"Solving {10 * SHORT_S} epochs", long_s, peer, short_s, "s", TIME_LIMIT)
    yield Ratio("Its peak memory", long_mb, peer, short_mb, "MB", MEMORY_LIMIT)


def _solving(checkout: Path, *files: Path) -> Job:
    return Job([*SOLVE, *files], checkout, environment_of(checkout))


def _step_times_ms(
    sides: Sequence[Path], log: Path, settings: dict[str, float]
) -> list[list[float]]:
    """Other load only ever adds time, so each step counts with its least over the rounds."""
    rounds = [_one_round_ms(sides, log, settings) for _ in range(ROUNDS)]
    return np.min(rounds, axis=0).tolist()


def _one_round_ms(
    sides: Sequence[Path], log: Path, settings: dict[str, float]
) -> list[list[float]]:
    """Only one side runs at a time, and turns are short, so that any load falls on both alike."""
    script = Path(__file__).resolve().with_name("step_timer.py")
    with ExitStack() as stack:
        timers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, script, log, json.dumps(settings)],
                    env=environment_of(checkout),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for checkout in sides
        ]
        share_a_core(timers)
        times_ms: list[list[float]] = [[] for _ in sides]
        for steps in 0, *[STEPS_PER_TURN] * (STEPS // STEPS_PER_TURN):  # 0: wait for the start.
            for checkout, timer, own_ms in zip(sides, timers, times_ms, strict=True):
                print(steps, file=timer.stdin, flush=True)
                if not (line := timer.stdout.readline()):
                    sys.exit(f"The filter of {checkout} failed; its message is above.")
                own_ms += map(float, line.split())
    return times_ms


def main() -> int:
    names = "step", "station", "length"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=names, nargs="+", default=names, help="by default, all")
    add_baseline_flags(parser)
    add_rtklib_flags(parser)
    args = parser.parse_args()
    try:
        rtklib = chosen_rtklib(args) if "station" in args.only else None
        with checkouts(args) as sides, tempfile.TemporaryDirectory() as folder:
            parts = {
                "step": step_ratios(sides, Path(folder)),
                "station": station_day_ratios(sides, Path(folder), rtklib),
                "length": length_ratios(sides, Path(folder)),
            }
            return 0 if print_ratios(chain.from_iterable(map(parts.get, args.only))) else 1
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
