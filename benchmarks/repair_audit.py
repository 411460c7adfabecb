"""Holds a filter's repairs against the whole cycles that a made-up obstruction has added."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from akf_nav import Navigator, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf.integer_search import without
from akf_nav.estimation.akf.observation_model import Fit
from akf_nav.estimation.akf.open_slips import Integers, OpenSlips
from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.filter_interface import FilterState, Findings
from akf_nav.estimation.measurements.preprocessing import Measurements
from akf_nav.estimation.navigator import Input
from akf_nav.gnss.arrays import Floats, Ints
from akf_nav.gnss.signals import SIGNALS
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.obstructions import Obstructions


class CleanRun:
    """The same recording without an obstruction."""

    def __init__(self, items: Sequence[Input]) -> None:
        solutions = [it for it in navigate(items) if it.estimate]
        self._odometry_m = {it.time: it.odometry.position_enu_m for it in solutions if it.odometry}
        self.position_m = {it.time: it.estimate.ecef_m for it in solutions if it.odometry}
        first_fix = next(it for it in solutions if it.status is Status.FIX)
        self._axes = first_fix.estimate.geodetic.enu_axes()
        self.first_fix_s, self.last_s = first_fix.time.gps_s, solutions[-1].time.gps_s
        self._arcs: dict[tuple[float, int], tuple[int, float]] = {}  # By time and slot.
        latest: dict[int, tuple[int, float]] = {}
        for solution in solutions:
            report, gps_s, before, latest = solution.signals, solution.time.gps_s, latest, {}
            # An absence ends an arc too: after a long one, the filter reports no slip.
            for at in np.isfinite(report.phase_residual_m).nonzero()[0]:
                signal = int(report.signal[at])
                slot = 2 * int(report.satellite[at]) + (SIGNALS[signal].band.centre_hz < 1.5e9)
                is_same = not report.slipped[at] and before.get(slot, (None,))[0] == signal
                self._arcs[gps_s, slot] = latest[slot] = (
                    before[slot] if is_same else (signal, gps_s)
                )

    def unbroken_signal(self, slot: int, from_s: float, to_s: float) -> int | None:
        """The signal in this slot, if its phase has no slip of its own between the two times."""
        signal, began_s = self._arcs.get((to_s, slot), (None, math.inf))
        return signal if began_s <= from_s else None

    def off_m(self, start: GpsTime, end: GpsTime, position_m: Floats) -> float:
        """How far, horizontally, from where this run's odometry leads from its start."""
        if end not in self._odometry_m:
            return 0.0
        own_m = self._odometry_m[end] - self._odometry_m[start]
        return math.hypot(*(self._axes @ (position_m - self.position_m[start]) - own_m)[:2])


class _AuditedSlips(OpenSlips):
    def __init__(self) -> None:
        super().__init__()
        self.watched: tuple[Obstructions, CleanRun] | None = None
        self._returned: set[int] = set()
        self._true_cycles: dict[int, float] = {}  # By key. NaN for the recording's own.

    def open(self, slots: Ints, wavelength_m: Floats, gps_s: float) -> Ints:
        keys = super().open(slots, wavelength_m, gps_s)
        if self.watched:
            for slot, key in zip(slots.tolist(), keys.tolist(), strict=True):
                self._true_cycles[key] = self._made_up_cycles(slot, gps_s, *self.watched)
        return keys

    def is_wrong(self, integers: Integers) -> bool:
        """It can check only the combinations of slips that are made up."""
        cycles = np.array([self._true_cycles.get(it, math.nan) for it in self.keys.tolist()])
        table = integers.table
        for slip in np.isnan(cycles).nonzero()[0]:
            table = without(table, slip)
        return bool((table[:, :-1] @ np.nan_to_num(cycles) != table[:, -1]).any())

    def _made_up_cycles(self, slot: int, gps_s: float, sky: Obstructions, clean: CleanRun) -> float:
        (roof,) = sky.events
        if gps_s < roof.end_s or slot in self._returned:
            return math.nan
        self._returned.add(slot)
        if (signal := clean.unbroken_signal(slot, roof.start_s - 5, gps_s)) is None:
            return math.nan
        return float(sky.reception(np.r_[slot // 2], np.r_[signal], gps_s).cycles[0])


class _AuditedFilter(PppFilter):
    """A tentative repair is judged by its sigma alone, since that allows for a wrong integer."""

    slips_type = _AuditedSlips
    has_wrong_repair = False

    def validate(self, measured: Measurements, fit: Fit) -> Findings:
        repair = self.provisional.updates[0]
        self.has_wrong_repair |= self.slips.is_wrong(repair.proven)
        return super().validate(measured, fit)


class AuditedNavigator(Navigator):
    def _new_filter(self, start_m: Floats, saved: FilterState | None) -> PppFilter:
        self._filter = _AuditedFilter(self._settings, start_m, self._anchoring.frame_offset, saved)
        return self._filter

    def audit(self, sky: Obstructions, clean: CleanRun) -> None:
        self._filter.slips.watched = sky, clean

    @property
    def has_wrong_repair(self) -> bool:
        """Committed, or still believed."""
        own = self._filter
        return own.has_wrong_repair or own.slips.is_wrong(own.provisional.updates[0].integers)
