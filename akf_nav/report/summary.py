"""What a report keeps of a run: exact totals, and a sample whose size has a limit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from akf_nav.estimation.solution import AnchorReport, SignalReport, Solution, Status
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.signals import SATELLITE_SLOTS, SIGNALS
from akf_nav.gnss.time import DAY_S
from akf_nav.ublox.messages import NavPvt

_Item = TypeVar("_Item")

MAX_SAMPLES = 1000  # About one for each pixel of a chart's width.


class Thinned(Generic[_Item]):
    """Evenly spaced items. Each absorbs, through `merge`, those that follow it and are dropped."""

    def __init__(self, merge: Callable[[_Item, _Item], _Item] = lambda kept, _: kept) -> None:
        self.items: list[_Item] = []
        self.stride = 1
        self._merge = merge
        self._count = 0

    def add(self, item: _Item) -> None:
        if len(self.items) == MAX_SAMPLES and self._count % self.stride == 0:
            self.items = list(map(self._merge, self.items[::2], self.items[1::2]))
            self.stride *= 2
        if self._count % self.stride == 0:
            self.items.append(item)
        else:
            self.items[-1] = self._merge(self.items[-1], item)
        self._count += 1


class Sample(NamedTuple):
    """A kept epoch, with the slips, lost fixes and peak of Q of the dropped ones that follow."""

    elapsed_s: float
    solution: Solution
    slipped: frozenset[int]  # Satellites
    lacks_fix: bool
    motion_noise: float

    def merged(self, later: Sample) -> Sample:
        return self._replace(
            slipped=self.slipped | later.slipped,
            lacks_fix=self.lacks_fix or later.lacks_fix,
            motion_noise=max(self.motion_noise, later.motion_noise),
        )


class Totals:
    """Sums over all epochs, by [satellite, signal]."""

    def __init__(self) -> None:
        self._sums = np.zeros((8, SATELLITE_SLOTS, len(SIGNALS)))
        self.offered, self.used, self.slips, self.rejections = self._sums[:4]

    def add(self, signals: SignalReport) -> None:
        residuals_m = np.array([accepted_code_residual_m(signals), signals.phase_residual_m])
        counted = np.isfinite(residuals_m) & signals.used
        self._sums[:, signals.satellite, signals.signal] += [
            np.ones_like(signals.used), signals.used, signals.slipped, signals.rejected,
            *counted, *np.where(counted, residuals_m, 0.0) ** 2,
        ]  # fmt: skip

    def residual_rms_m(self, satellite: int) -> Floats:
        """Of the code and of the phase; NaN where there was none."""
        counts, squares_m2 = self._sums[4:, satellite].sum(axis=-1).reshape(2, 2)
        rms_m: Floats = np.sqrt(squares_m2 / np.where(counts > 0, counts, np.nan))
        return rms_m


class RunSummary:
    def __init__(self, solutions: Iterable[Solution]) -> None:
        self.statuses: Counter[Status] = Counter()
        self.totals = Totals()
        self.duration_s = 0.0
        self.first_fix_s: float | None = None
        self.restarts = self.repairs = self.repairs_taken_back = 0
        self.anchors: AnchorReport | None = None  # The last.
        self.receiver_track: Thinned[Geodetic] = Thinned()
        self.receiver_places: dict[int, Geodetic] = {}  # By index into the samples.
        self._thinned = Thinned(Sample.merged)
        self._last: Solution | None = None
        for solution in solutions:
            self._add(solution)

    @property
    def samples(self) -> list[Sample]:
        return self._thinned.items

    @property
    def stride(self) -> int:
        return self._thinned.stride

    def add_receiver_fixes(self, fixes: Iterable[NavPvt]) -> None:
        rows = {
            _hundredths(sample.solution.time.gps_s - estimate.clock_offset_s): row
            for row, sample in enumerate(self.samples)
            if (estimate := sample.solution.estimate)
        }
        for fix in fixes:
            if (time := fix.time) and (place := fix.position):
                self.receiver_track.add(place)
                if (row := rows.get(_hundredths(time.gps_s))) is not None:
                    self.receiver_places[row] = place

    def _add(self, solution: Solution) -> None:
        self.statuses[solution.status] += 1
        if solution.utc_unix_s is None:
            return
        step_s = solution.time.since(self._last.time) if self._last else 0.0
        self.duration_s += step_s if 0 < step_s < DAY_S else 0.0  # Ignores a faulty time tag.
        self._last = solution
        self.restarts += solution.restarted
        self.repairs += solution.repairs
        self.repairs_taken_back += solution.repairs_taken_back
        self.anchors = solution.anchors or self.anchors
        is_fix = solution.status is Status.FIX
        if is_fix and self.first_fix_s is None:
            self.first_fix_s = self.duration_s
        slipped: frozenset[int] = frozenset()
        if signals := solution.signals:
            self.totals.add(signals)
            slipped = frozenset(signals.satellite[signals.slipped].tolist())
        self._thinned.add(
            Sample(self.duration_s, solution, slipped, not is_fix, solution.motion_noise)
        )


def accepted_code_residual_m(signals: SignalReport) -> Floats:
    return np.where(signals.rejected, np.nan, signals.code_residual_m)


def _hundredths(gps_s: float) -> int:
    return round(gps_s * 100)
