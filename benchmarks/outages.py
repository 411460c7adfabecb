"""Slip repair after made-up outages of real recordings: how often, how soon, and whether rightly.

The outages are clean cuts, and then the roofs with edges of edged_outages.py. Prints the tables of
docs/accuracy.md. Exits 1 if a wrong repair reaches a published fix, or a fix is beyond 4 sigma.
"""

from __future__ import annotations

import argparse
import math
import os
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import edged_outages
import numpy as np
from accuracy import chosen_cases
from accuracy_tables import markdown
from cases import Case, load_cases
from recordings import data_folder
from repair_audit import AuditedNavigator, CleanRun

from akf_nav import Anchor, Epoch, InputError, Status
from akf_nav.estimation.navigator import Input, feed
from akf_nav.evaluation.odometry_drift import TRUTH_NOISE_M
from akf_nav.gnss.signals import SIGNALS
from akf_nav.simulation.obstructions import Obstructions, Roof

CASES = (
    "more-drive",
    "car",
    "city",
    "roof-long",
    "odom-robot",
    "smooth-robot",
    "walk",
    "canopy-forest",
)
LENGTHS_S = 1, 3, 10, 30, 100, 300  # The edges of the table's rows.
SETTLED_S, WATCHED_S = 30, 40  # Before the first outage, and after each.
ANCHOR_SIGMA_M = 0.01
RECOVERED_M = 0.1  # A horizontal sigma that only a repair can give.
WRONG_SIGMAS = 4.0
_IS_UPPER = np.array([signal.band.centre_hz > 1.5e9 for signal in SIGNALS])


class Outcome(NamedTuple):
    name: str
    roof: Roof
    bands: int
    repaired_s: float  # After the roof's end; infinite if never.
    taken_back: bool
    is_wrong: bool  # A fix had a repair with a wrong integer.
    worst_sigmas: float  # Of any fix after the roof, from the uninterrupted track.


class Job(NamedTuple):
    case: Case
    one_band: bool
    count: int
    seed: int


def outcomes(job: Job) -> list[Outcome]:
    items = replace(job.case, anchors=None, obstruction=None).inputs(next(job.case.windows()))
    if job.one_band:
        items = [it.only(_IS_UPPER[it.signal]) if isinstance(it, Epoch) else it for it in items]
    clean = CleanRun(items)
    roofs = sorted(_roofs(job, clean.first_fix_s + SETTLED_S, clean.last_s))
    navigator, found = AuditedNavigator(), []
    for at, item in enumerate(items):
        if not isinstance(item, Epoch):
            navigator.add(item)
            continue
        # The last position before the roof is an anchor, so that the sigma shows what was lost.
        while roofs and item.time.gps_s >= roofs[0].start_s and item.time in clean.position_m:
            own, start_m = deepcopy(navigator), clean.position_m[item.time]
            own.add(Anchor(item.time, start_m, ANCHOR_SIGMA_M**2 * np.eye(3)))
            roof = roofs.pop(0)._replace(start_s=item.time.gps_s + 0.01)
            sky = Obstructions([roof], seed=job.seed + len(found))
            found.append(_outcome(job, own, items[at:], sky, clean))
        navigator.step(item)
    return found


def _roofs(job: Job, first_s: float, last_s: float) -> Iterator[Roof]:
    """Their lengths are uniform on a logarithmic scale, as far as the recording has room."""
    random = np.random.default_rng(job.seed)
    longest_s = min(LENGTHS_S[-1], last_s - first_s - WATCHED_S)
    for length_s in np.exp(random.uniform(0, math.log(longest_s), job.count)).tolist():
        yield Roof(random.uniform(first_s, last_s - WATCHED_S - length_s), length_s)


def _outcome(
    job: Job,
    navigator: AuditedNavigator,
    items: Sequence[Input],
    sky: Obstructions,
    clean: CleanRun,
) -> Outcome:
    (roof,), start = sky.events, items[0].time
    navigator.audit(sky, clean)
    repaired_s, taken_back, is_wrong, worst_sigmas = math.inf, False, False, 0.0
    for solution in feed(navigator, _obstructed(items, sky)):
        taken_back |= bool(solution.repairs_taken_back)
        if solution.status is Status.FIX and solution.time.gps_s > roof.end_s:
            sigma_m = math.sqrt(solution.estimate.covariance_enu_m2[:2, :2].trace())
            if sigma_m < RECOVERED_M:
                repaired_s = min(repaired_s, solution.time.gps_s - roof.end_s)
            is_wrong |= navigator.has_wrong_repair
            off_m = clean.off_m(start, solution.time, solution.estimate.ecef_m)
            worst_sigmas = max(worst_sigmas, off_m / math.hypot(sigma_m, TRUTH_NOISE_M))
    bands = 1 if job.one_band or job.case.name == "more-drive" else 2
    return Outcome(job.case.name, roof, bands, repaired_s, taken_back, is_wrong, worst_sigmas)


def _obstructed(items: Sequence[Input], sky: Obstructions) -> Iterator[Input]:
    (roof,) = sky.events
    for item in items:
        if isinstance(item, Epoch) and item.time.gps_s > roof.end_s + WATCHED_S:
            return
        yield sky.obstructed(item) if isinstance(item, Epoch) else item


def table(results: Sequence[Outcome]) -> str:
    rows = []
    for bands in 2, 1:
        for least_s, most_s in pairwise(LENGTHS_S):
            own = [
                it for it in results if it.bands == bands and least_s <= it.roof.length_s < most_s
            ]
            rows += [[str(bands), f"{least_s} to {most_s}", *_cells(own)]] if own else []
    heads = ["outages", "repaired", "median time (s)", "taken back", "wrong"]
    by_case = [
        [f"`{name}`", *_cells([it for it in results if it.name == name])]
        for name in dict.fromkeys(it.name for it in results)
    ]
    return f"{markdown(['bands', 'gap (s)'], heads, rows)}\n\n{markdown(['case'], heads, by_case)}"


def _cells(own: Sequence[Outcome]) -> list[str]:
    times_s = [it.repaired_s for it in own if math.isfinite(it.repaired_s)]
    return [
        str(len(own)),
        f"{len(times_s) / len(own):.0%}",
        f"{median(times_s):.1f}" if times_s else "",
        str(sum(it.taken_back for it in own)),
        str(sum(map(_is_wrong, own))),
    ]


def _is_wrong(outcome: Outcome) -> bool:
    return outcome.is_wrong or outcome.worst_sigmas > WRONG_SIGMAS


def jobs(cases: Sequence[Case], count: int, seed: int) -> list[Job]:
    """Each recording on two bands is also cut down to one."""
    kinds = [(case, cut) for case in cases for cut in (False, True)]
    kinds = [(case, cut) for case, cut in kinds if not (cut and case.name == "more-drive")]
    each = math.ceil(count / len(kinds))
    return [
        Job(case, cut, each, 10_000 * (100 * seed + at)) for at, (case, cut) in enumerate(kinds)
    ]


def clean_outages(pool: Executor, cases: Sequence[Case], count: int, seed: int) -> bool:
    """Prints their tables, and returns whether any is wrong."""
    results = [it for own in pool.map(outcomes, jobs(cases, count, seed)) for it in own]
    print(f"\n<!-- outages -->\n{table(results)}\n")
    print(f"The worst fix is {max(it.worst_sigmas for it in results):.1f} sigma off.")
    for outcome in (wrong := list(filter(_is_wrong, results))):
        print(f"Wrong: {outcome}")
    return bool(wrong)


def roofs_with_edges(pool: Executor, own_jobs: Sequence[edged_outages.Job]) -> bool:
    """Likewise."""
    results = [it for own in pool.map(edged_outages.outcomes, own_jobs) for it in own]
    print(f"\n<!-- edged outages -->\n{edged_outages.table(results)}\n")
    print("The recordings and their truth are real. The roofs and the anchors are made up.")
    for outcome in (wrong := [it for it in results if it.is_wrong]):
        print(f"Wrong: {outcome}")
    unjudged = {it.scene for it in results} - {it.scene for it in results if it.fixes}
    for scene in sorted(unjudged):
        print(f"Wrong: {scene} has no fix to judge.")
    return bool(wrong or unjudged)


def run(args: argparse.Namespace) -> int:
    known = load_cases(data_folder())
    if args.roof:
        (outcome,) = edged_outages.outcomes(edged_outages.named_job(known, args.roof))
        print(outcome)
        return int(outcome.is_wrong)
    if not (cases := chosen_cases(known, args.names)):
        raise InputError("there is no recording; docs/install.md says where to get them")
    is_wrong = False
    with ProcessPoolExecutor(args.jobs) as pool:
        if args.outages > 0:
            is_wrong |= clean_outages(pool, cases, args.outages, args.seed)
        if edged := edged_outages.jobs({it.name: it for it in cases}, args.roofs):
            is_wrong |= roofs_with_edges(pool, edged)
    return int(is_wrong)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="CASE", nargs="*", default=CASES)
    parser.add_argument("--outages", type=int, default=1000, help="at least; by default 1000")
    parser.add_argument("--seed", type=int, default=0, help="of those")
    parser.add_argument("--roofs", type=int, default=2000, help="with edges; by default 2000")
    parser.add_argument("--roof", metavar="NAME", help="show each epoch of one, such as robot:17")
    parser.add_argument("--jobs", type=int, default=min(os.cpu_count() or 1, 8))
    try:
        return run(parser.parse_args())
    except InputError as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    sys.exit(main())
