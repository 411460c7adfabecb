"""The time and memory of solving real recordings, as ratios to a baseline and to RTKLIB.

Times are processor times. Exits 1 if a ratio is over its limit.

solve   `akf-nav solve`, with its start and reading. The peers take turns of 25 ms on one core.
step    The median and the mean of Navigator.step. The baseline takes over after every 20 steps,
        and each step counts with its least time over the rounds.
roof    The slowest step after the first, in cases with made-up roofs, beside the median step.
length  A simulated recording, beside ten runs of a tenth of its length.

RTKLIB gets a UBX log already converted, and runs PPP on all systems, ionosphere-free where there
are two bands. If that solves under half of the epochs, it runs single-point positioning, which is
far less work, and the row says so. Debian's 2.4.3 manages PPP only on the station day.
"""

from __future__ import annotations

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path
from statistics import mean, median

from simulated import drive  # First: it sets BLAS to one thread.

# isort: split
import numpy as np
import step_timer
from baseline import BASELINE_LIMIT, add_baseline_flags, checkouts, environment_of
from cases import Case, load_cases
from process_cost import SOLVE, Job, cost_of, costs_of, total
from ratios import Ratio, print_ratios
from recordings import data_folder
from rtklib import Rtklib, add_rtklib_flags, chosen_rtklib, unpacked
from rtklib_modes import TIMED_ONE_BAND_PPP, TIMED_PPP, timed_mode
from step_costs import step_times_ms

from akf_nav import Epoch, InputError, Navigator, Settings

# By the name of its case: a recording's title, and the PPP of RTKLIB that suits its bands.
RECORDINGS = {
    "more-drive": ("The 44 km drive", TIMED_ONE_BAND_PPP),
    "walk": ("The walk", TIMED_PPP),
    "city": ("Between towers", TIMED_PPP),
    "open-sky": ("The station day", TIMED_PPP),
}
ROOFS = "roof-drive", "roof-car", "roof-city", "roof-walk"
CORRECTED, CORRECTED_LIMIT = ("ssr-anchored", "has-anchored"), 1.15
SLOWEST_LIMIT = 20.0  # To the median step.
TIME_LIMIT, MEMORY_LIMIT = 11.0, 1.1  # Ratios to a run of a tenth of the length.
SHORT_S = 600


def present_cases(names: Sequence[str]) -> list[Case]:
    """A run that measures nothing must not pass."""
    cases = load_cases(data_folder())
    for name in names:
        if missing := cases[name].missing_files:
            print(f"Skipped {name}: there is no {missing[0]}.", file=sys.stderr)
    if present := [cases[name] for name in names if not cases[name].missing_files]:
        return present
    raise InputError("there is no recording to time; docs/install.md says where to get them")


def step_ratios(sides: Sequence[Path], folder: Path, case: Case, rounds: int) -> Iterator[Ratio]:
    title, _ = RECORDINGS[case.name]
    ours_ms, theirs_ms = [], []
    for window in case.windows():
        times_ms = step_times_ms(sides, [*case.write(window, folder), *case.products], rounds)
        ours_ms += times_ms[0]
        theirs_ms += times_ms[1]
    for name, average in ("median", median), ("mean", mean):
        what = f"{title}: {name} step"
        yield Ratio(what, average(ours_ms), "baseline", average(theirs_ms), "ms", BASELINE_LIMIT)


def roof_ratios(case: Case, rounds: int) -> Iterator[Ratio]:
    """The integer search is at its longest just after a roof. The first step is no such case."""
    items = case.inputs(next(case.windows()))
    times_ms = np.min([list(step_timer.step_times_ms(items)) for _ in range(rounds)], axis=0)[1:]
    what = f"`{case.name}`: slowest step"
    yield Ratio(what, max(times_ms), "median step", median(times_ms), "ms", SLOWEST_LIMIT)


def correction_ratios(case: Case, rounds: int) -> Iterator[Ratio]:
    """Two filters take turns at each epoch. The mean counts, since most epochs bring no news."""
    items, times_s = case.inputs(next(case.windows())), []
    for _ in range(rounds):
        navigators = [Navigator(Settings(use_corrections=it)) for it in (True, False)]
        for item in items:
            for navigator in navigators:
                began_s = time.process_time()
                (navigator.step if isinstance(item, Epoch) else navigator.add)(item)
                times_s.append(time.process_time() - began_s)
    epochs = sum(isinstance(it, Epoch) for it in items)
    ours_ms, plain_ms = 1e3 * np.reshape(times_s, (rounds, -1, 2)).min(axis=0).sum(axis=0) / epochs
    what = f"`{case.name}`: mean step"
    yield Ratio(what, ours_ms, "without corrections", plain_ms, "ms", CORRECTED_LIMIT)


def solve_ratios(
    sides: Sequence[Path], folder: Path, case: Case, rounds: int, rtklib: Rtklib | None
) -> Iterator[Ratio]:
    title, ppp = RECORDINGS[case.name]
    costs, products = [], unpacked(case.products, folder)

    def rtklib_inputs(observations: Sequence[Path]) -> list[Path]:
        return [*chain.from_iterable(map(rtklib.as_rinex, observations)), *products]

    mode = None
    if rtklib:
        first = next(case.windows())
        mode = timed_mode(rtklib, ppp, rtklib_inputs(case.write(first, folder)), len(first))
        if not mode:
            print(f"RTKLIB is left out of {case.name}, since it cannot solve it.", file=sys.stderr)
    for window in case.windows():
        observations = case.write(window, folder)
        jobs = [_solving(checkout, *observations, *products) for checkout in sides]
        if mode:
            command = rtklib.command(mode.options, rtklib_inputs(observations), folder / "run.pos")
            jobs.append(Job(command))
        costs += [costs_of(*jobs) for _ in range(rounds)]
    totals = [total(own, rounds) for own in zip(*costs, strict=True)]
    (ours_s, ours_mb), (theirs_s, theirs_mb) = totals[:2]
    yield Ratio(f"{title}: time", ours_s, "baseline", theirs_s, "s", BASELINE_LIMIT)
    yield Ratio(f"{title}: peak memory", ours_mb, "baseline", theirs_mb, "MB", BASELINE_LIMIT)
    if mode:
        yield Ratio(f"{title}: time", ours_s, f"RTKLIB, {mode.name}", totals[2].processor_s, "s")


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


def _arguments() -> argparse.Namespace:
    parts = "solve", "step", "roof", "corrections", "length"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, nargs="+", default=parts, help="by default, all")
    parser.add_argument(
        "--cases", choices=RECORDINGS, nargs="+", default=list(RECORDINGS), help="by default, all"
    )
    parser.add_argument("--rounds", type=int, default=5, help="by default, 5")
    add_baseline_flags(parser)
    add_rtklib_flags(parser)
    args = parser.parse_args()
    if args.rounds < 1:
        parser.error("--rounds must be at least 1")
    return args


def _ratios(
    args: argparse.Namespace, sides: Sequence[Path], folder: Path, rtklib: Rtklib | None
) -> Iterator[Ratio]:
    parts = []
    for case in present_cases(args.cases) if {"solve", "step"} & {*args.only} else ():
        if "solve" in args.only:
            parts.append(solve_ratios(sides, folder, case, args.rounds, rtklib))
        if "step" in args.only:
            parts.append(step_ratios(sides, folder, case, args.rounds))
    if "roof" in args.only:
        parts += [roof_ratios(case, args.rounds) for case in present_cases(ROOFS)]
    if "corrections" in args.only:
        parts += [correction_ratios(case, args.rounds) for case in present_cases(CORRECTED)]
    if "length" in args.only:
        parts.append(length_ratios(sides, folder))
    return chain.from_iterable(parts)


def main() -> int:
    args = _arguments()
    try:
        rtklib = chosen_rtklib(args) if "solve" in args.only else None
        with checkouts(args) as sides, tempfile.TemporaryDirectory() as folder:
            return 0 if print_ratios(_ratios(args, sides, Path(folder), rtklib)) else 1
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
