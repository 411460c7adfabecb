"""A run against a reference and limits: the public `compare`."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from akf_nav.errors import InputError
from akf_nav.estimation.solution import Solution
from akf_nav.evaluation.comparison import Differences, differences, due_at, figures, gaps_in
from akf_nav.evaluation.late_stamps import on_the_runs_epochs
from akf_nav.evaluation.output_differences import output_figures
from akf_nav.formats.files.source import Warn
from akf_nav.formats.messages.rtk_grade import Rtk
from akf_nav.formats.recording.inventory import date_text
from akf_nav.formats.recording.kinds import RECEIVER_KINDS, identify
from akf_nav.formats.solutions.track import Track, point_ecef_m
from akf_nav.formats.solutions.track_reader import read_track

Run = str | Path | Iterable[Solution] | Track

LIMITS = {
    "missing_epochs": 0,
    "lost_fixes": 0,
    "horizontal_m": 0.05,
    "vertical_m": 0.1,
    "peak_m": math.inf,
    "drift10_m": math.inf,
}
_HEADING_DEG, _SIGMA_FACTOR = 1.0, 1.4  # For each default horizontal_m. A doubled variance fails.


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    figures: dict[str, float]
    limits: dict[str, float]
    differences: Differences

    @property
    def failed(self) -> list[str]:
        """A figure that could not be measured is NaN, and so fails."""
        return [name for name, limit in self.limits.items() if not self.figures[name] <= limit]

    @property
    def passed(self) -> bool:
        return not self.failed

    @property
    def verdict(self) -> str:
        return "within tolerance" if self.passed else f"outside tolerance: {', '.join(self.failed)}"

    def rows(self) -> Iterator[tuple[str, str, str, str]]:
        """Each figure's name, value, limit and result, as text."""
        for name, value in self.figures.items():
            shown = str(value) if isinstance(value, int) else f"{value:.3f}".replace("nan", "-")
            if name in self.limits:
                yield name, shown, f"{self.limits[name]:g}", "FAIL" if name in self.failed else "ok"
            else:
                yield name, shown, "", ""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        rows = ("figure", "value", "limit", ""), *self.rows()
        lines = ("{:16}{:>10} {:>9}  {}".format(*row).rstrip() for row in rows)
        return "\n".join([*lines, self.verdict])


def compare(
    run: Run,
    reference: Run | tuple[float, float, float],
    *,
    skip_s: float = 0.0,
    rtk: str = "any",
    namespace: str | None = None,
    warn: Warn = warnings.warn,
    **limits: float,
) -> Comparison:
    """`limits` are named as their figures. The result is true if the run is within them."""
    chosen = _all_limits(limits)
    if rtk.upper() not in Rtk.__members__:
        raise InputError(f"rtk cannot be {rtk!r}; write any, float or fixed")
    _refuse_recording(run)
    track = _track(run, warn, namespace=namespace)
    if point_m := _point_m(reference):
        due = due_at(track.gps_s, np.array(point_m))
    else:
        near_s = float(np.median(track.gps_s))
        due = _track(reference, warn, near_s=near_s, rtk=Rtk[rtk.upper()], namespace=namespace)
        due = on_the_runs_epochs(track, due, warn)
    if track.gps_s[-1] < due.gps_s[0] - 1 or due.gps_s[-1] < track.gps_s[0] - 1:
        own, other = (
            f"{date_text(it.gps_s[0])} to {date_text(it.gps_s[-1])}" for it in (track, due)
        )
        warn(f"the run is of {own}, and the reference of {other}; check their dates and clocks")
    found = differences(track, due, skip_s)
    if not found.due_fixes:
        name = str(reference).strip() if isinstance(reference, str | Path) else "the reference"
        raise InputError(
            f"{name} has no fix to compare with after the first {skip_s:g} s; "
            "give another reference or a shorter --skip"
        )
    measured = figures([found]) | output_figures(track, due, skip_s)
    if point_m:  # A point has no epochs, so count the gaps in the run instead.
        measured["missing_epochs"] = gaps_in(track.gps_s[-found.epochs :])
    applied = {name: it for name, it in chosen.items() if name in measured and it < math.inf}
    return Comparison(measured, applied, found)


def _all_limits(given: Mapping[str, float]) -> dict[str, float]:
    """Those beyond the position follow horizontal_m, so that a loose check is loose in all."""
    limits = LIMITS | dict(given)
    horizontal_m, vertical_m = limits["horizontal_m"], limits["vertical_m"]
    up_m, looseness = max(horizontal_m, vertical_m), horizontal_m / LIMITS["horizontal_m"]
    is_loose = _HEADING_DEG * looseness >= 180
    following = {
        "velocity_mps": horizontal_m,
        "velocity_up_mps": given.get("velocity_mps", up_m),
        "odometry_m": horizontal_m,
        "odometry_up_m": given.get("odometry_m", up_m),
        "heading_deg": math.inf if is_loose else _HEADING_DEG * looseness,
        "sigma_factor": math.inf if is_loose else _SIGMA_FACTOR**looseness,
    }
    for name, limit in given.items():
        if name not in LIMITS | following or not limit >= 0:
            names = ", ".join(LIMITS | following)
            raise InputError(f"{name}={limit} is no limit; give a number from 0 up for {names}")
    return LIMITS | following | dict(given)


def _refuse_recording(run: Run) -> None:
    """It would be read as the receiver's own track, so the filter would not be tested."""
    kind = None
    with suppress(InputError):
        kind = identify(Path(run)) if isinstance(run, str | Path) else None
    if kind in RECEIVER_KINDS:
        raise InputError(
            f"{run} is a recording, not a run of the filter; "
            f"run `akf-nav solve {run} -o run.csv` and compare run.csv, or use `akf-nav check`"
        )


def _track(source: Any, warn: Warn, **options: Any) -> Track:
    if isinstance(source, str | Path):
        return read_track(Path(source), warn, **options)
    track = source if isinstance(source, Track) else Track.of_solutions(source)
    if not len(track.gps_s):
        raise InputError(
            "there is no dated solution to compare; an iterator gives its own only once"
        )
    return track


def _point_m(reference: Any) -> tuple[float, float, float] | None:
    is_sequence = isinstance(reference, tuple | list | np.ndarray)
    if is_sequence and len(reference) and isinstance(reference[0], Real):
        return point_ecef_m(",".join(f"{it:.12f}" for it in reference))
    is_text = isinstance(reference, str) and re.fullmatch(r"[-+\d., ]+", reference)
    return point_ecef_m(reference) if is_text and not Path(reference).exists() else None
