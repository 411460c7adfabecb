"""Made-up roofs with edges over the real recordings, each held against the recording's truth.

A Navigator runs through the recording with anchors now and then. Each roof takes a copy of it
before its first edge, and gives that no further anchor. A roof's name, such as `robot:17`, decides
all about it, so it is the same in a run of any size.
"""

from __future__ import annotations

import math
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from accuracy_tables import markdown
from cases import Case
from cases.anchor_plan import AnchorPlan
from cases.lines_of_sight import lines_of_sight
from cases.wheel_plan import WheelPlan

from akf_nav import Anchor, Epoch, InputError, Navigator, Solution, Status, WheelPose
from akf_nav.estimation.navigator import Input, feed
from akf_nav.evaluation.odometry_drift import TRUTH_NOISE_M
from akf_nav.gnss.arrays import Floats
from akf_nav.simulation.roof_edges import SLOW_EDGES, EdgedRoof, EdgedRoofs, Edges

WRONG_SIGMAS = 4.0
REPAIRED_M = 0.1
LONGEST_S, WATCHED_S = 30.0, 30.0  # A roof; and how long a repair is awaited after its last edge.
SLOW_SHARE = 0.25
_ANCHORS = AnchorPlan(first_s=20, for_s=20, every_s=40, shift_enu_m=(1.5, -1, 1))
_ANCHORED_S = 35.0  # No edge comes earlier.


class Scene(NamedTuple):
    title: str
    case: str  # It gives the recording and its truth.
    share: float  # Of all the roofs.
    wheels: WheelPlan | None = None


SCENES = {
    "drive": Scene("Drive on one band", "more-drive", 0.25),
    "car": Scene("Short drive", "car", 0.2),
    "towers": Scene("F9P between towers", "city", 0.1),
    "rest": Scene("Receiver at rest", "roof-long", 0.05),
    "walk": Scene("Walk", "walk", 0.025),
    "robot": Scene("Ground robot on six satellites", "odom-robot", 0.15),
    "robot-a": Scene("Its other run", "smooth-robot", 0.125),
    "wheels": Scene(
        "The first run, with made-up wheels", "odom-robot", 0.1, WheelPlan(1.02, 0.002)
    ),
}


class Sample(NamedTuple):
    """One epoch. Its error is NaN where the position or the truth is missing."""

    solution: Solution
    since_s: float  # From the roof's start.
    off_m: float
    sigma_m: float

    @property
    def sigmas(self) -> float:
        return self.off_m / math.hypot(self.sigma_m, TRUTH_NOISE_M)

    @property
    def is_fix(self) -> bool:
        return self.solution.status is Status.FIX

    @property
    def is_repaired(self) -> bool:
        """Where the truth has a gap, the sigma alone decides."""
        return self.is_fix and self.sigma_m < REPAIRED_M and not self.off_m >= REPAIRED_M

    def __str__(self) -> str:
        own = self.solution
        return (
            f"{self.since_s:6.1f} s  {own.status.value:6} {own.satellites:2} satellites  "
            f"{self.off_m:6.3f} m off  sigma {self.sigma_m:6.3f} m  {self.sigmas:4.1f} sigmas  "
            f"{own.repairs} repairs, {own.repairs_taken_back} taken back"
        )


class Outcome(NamedTuple):
    scene: str
    number: int
    roof: EdgedRoof  # Its start counts from the recording's.
    is_repaired: bool  # In the end, both the sigma and the error are under REPAIRED_M.
    fixes: int  # From the first edge on, where there is a truth.
    worst_sigmas: float

    @property
    def is_wrong(self) -> bool:
        return self.worst_sigmas > WRONG_SIGMAS

    def __str__(self) -> str:
        kind = "slow" if self.roof.edges == SLOW_EDGES else "quick"
        return (
            f"{self.scene}:{self.number}, {self.roof.length_s:.1f} s from second "
            f"{self.roof.start_s:.0f} with {kind} edges: {self.worst_sigmas:.1f} sigma, "
            f"{'repaired' if self.is_repaired else 'not repaired'}"
        )


class Job(NamedTuple):
    scene: str
    case: Case
    numbers: Sequence[int]
    is_traced: bool = False  # Prints every epoch.


class _Recording:
    def __init__(self, job: Job) -> None:
        case = replace(
            job.case, anchors=_ANCHORS, obstruction=None, wheels=SCENES[job.scene].wheels
        )
        truth = case.true_track(window := next(case.windows()))
        self.items = _as_received(case.inputs(window))
        self.first_s, self.last_s = truth.gps_s[[0, -1]].tolist()
        self.line_of_sight = lines_of_sight(self.items, truth.ecef_m)
        self._true_m = dict(zip(truth.gps_s.tolist(), truth.ecef_m, strict=True))

    def roof(self, dice: random.Random) -> EdgedRoof:
        """Its length is uniform on a logarithmic scale."""
        first_s, last_s = self.first_s + _ANCHORED_S, self.last_s - WATCHED_S
        length_s = LONGEST_S ** dice.random()
        has_room = last_s - first_s > length_s + 2 * SLOW_EDGES.reach_s
        edges = SLOW_EDGES if dice.random() < SLOW_SHARE and has_room else Edges()
        start_s = dice.uniform(first_s + edges.reach_s, last_s - edges.reach_s - length_s)
        return EdgedRoof(start_s, length_s, edges)

    def watched(self, solutions: Iterable[Solution], roof: EdgedRoof) -> Iterator[Sample]:
        """Up to the first epoch past the last edge that the truth shows to be repaired."""
        for solution in solutions:
            yield (sample := self._sample(solution, roof))
            is_past = sample.since_s > roof.length_s + roof.edges.reach_s
            if is_past and sample.is_repaired and math.isfinite(sample.off_m):
                return

    def _sample(self, solution: Solution, roof: EdgedRoof) -> Sample:
        off_m = sigma_m = math.nan
        if estimate := solution.estimate:
            error_m: Floats = estimate.ecef_m - self._true_m[solution.time.gps_s]
            off_m = math.hypot(*estimate.geodetic.enu_axes()[:2] @ error_m)
            sigma_m = math.sqrt(estimate.covariance_enu_m2[:2, :2].trace())
        return Sample(solution, solution.time.gps_s - roof.start_s, off_m, sigma_m)


def outcomes(job: Job) -> list[Outcome]:
    recording = _Recording(job)
    roofs = {it: recording.roof(random.Random(f"{job.scene}:{it}")) for it in job.numbers}
    first_edges_s = {number: it.start_s - it.edges.reach_s for number, it in roofs.items()}
    navigator, at, found = Navigator(), 0, []
    for number in sorted(roofs, key=first_edges_s.get):
        clear = _until(first_edges_s[number], recording.items[at:])
        list(feed(navigator, clear))
        at, roof = at + len(clear), roofs[number]
        sky = EdgedRoofs([roof], recording.line_of_sight, seed=number)
        items = _until(roof.end_s + roof.edges.reach_s + WATCHED_S, recording.items[at:])
        samples = list(recording.watched(feed(deepcopy(navigator), _obstructed(items, sky)), roof))
        if job.is_traced:
            print(*samples, sep="\n")
        shown = roof._replace(start_s=roof.start_s - recording.first_s)
        found.append(Outcome(job.scene, number, shown, *judged(samples)))
    return sorted(found)


def judged(samples: Sequence[Sample]) -> tuple[bool, int, float]:
    """Whether it ends repaired; how many fixes have a truth; and the worst of those."""
    sigmas = [it.sigmas for it in samples if it.is_fix and math.isfinite(it.off_m)]
    return samples[-1].is_repaired, len(sigmas), max(sigmas, default=0.0)


def _as_received(items: Sequence[Input]) -> list[Input]:
    """Each anchor and wheel pose just before its epoch, so that a copy knows none in advance."""
    timed = sorted(
        (it for it in items if isinstance(it, Anchor | WheelPose)), key=lambda it: -it.time.gps_s
    )
    ordered: list[Input] = []
    for item in (it for it in items if not isinstance(it, Anchor | WheelPose)):
        while isinstance(item, Epoch) and timed and timed[-1].time.since(item.time) < 0.01:
            ordered.append(timed.pop())
        ordered.append(item)
    return ordered


def _until(end_s: float, items: Iterable[Input]) -> list[Input]:
    return list(takewhile(lambda it: not isinstance(it, Epoch) or it.time.gps_s < end_s, items))


def _obstructed(items: Iterable[Input], sky: EdgedRoofs) -> Iterator[Input]:
    for item in items:
        if not isinstance(item, Anchor):
            yield sky.obstructed(item) if isinstance(item, Epoch) else item


def jobs(cases: Mapping[str, Case], count: int) -> list[Job]:
    """For the scenes whose case is given."""
    return [
        Job(name, cases[scene.case], range(math.ceil(count * scene.share)))
        for name, scene in SCENES.items()
        if scene.case in cases and count > 0
    ]


def named_job(cases: Mapping[str, Case], name: str) -> Job:
    """Of one roof, such as robot:17."""
    scene, _, number = name.partition(":")
    if scene not in SCENES or not number.isdecimal():
        raise InputError(f"there is no roof {name}; give one of {', '.join(SCENES)}, as in car:17")
    return Job(scene, cases[SCENES[scene].case], [int(number)], is_traced=True)


def table(results: Sequence[Outcome]) -> str:
    groups = {
        f"{scene.title} (`{name}`)": [it for it in results if it.scene == name]
        for name, scene in SCENES.items()
    }
    rows = [
        [
            title,
            str(len(own)),
            f"{sum(it.is_repaired for it in own) / len(own):.0%}",
            str(sum(it.fixes for it in own)),
            f"{max(it.worst_sigmas for it in own):.1f}",
            str(sum(it.is_wrong for it in own)),
        ]
        for title, own in (groups | {"All": list(results)}).items()
        if own
    ]
    heads = (
        "made-up roofs",
        "repaired",
        "fixes",
        "worst, in sigmas",
        f"over {WRONG_SIGMAS:g}",
    )
    return markdown(["real recording"], heads, rows)
