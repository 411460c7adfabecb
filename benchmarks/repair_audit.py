"""Holds a filter's repairs against the whole cycles that a made-up obstruction has added."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from akf_nav import Navigator, Status
from akf_nav.api import navigate
from akf_nav.estimation.akf.integer_search import without
from akf_nav.estimation.akf.ppp_filter import PppFilter
from akf_nav.estimation.akf.slip_repair import SlipRepair
from akf_nav.estimation.filter_interface import FilterState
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


class _AuditedRepair(SlipRepair):
    sky: Obstructions | None = None

    def watch(self, sky: Obstructions, clean: CleanRun) -> None:
        self.sky, self._clean, self._returned = sky, clean, set()
        self._true_cycles = np.full(len(self.slipped_s), np.nan)  # NaN for the recording's own.
        self._has_committed_wrong = False

    def open(self, slots: Ints, wavelength_m: Floats, gps_s: float) -> Ints:
        keys = super().open(slots, wavelength_m, gps_s)
        if not self.sky:
            return keys
        (roof,) = self.sky.events
        for slot in slots.tolist():
            cycles = math.nan
            if gps_s >= roof.end_s and slot not in self._returned:
                self._returned.add(slot)
                if (
                    signal := self._clean.unbroken_signal(slot, roof.start_s - 5, gps_s)
                ) is not None:
                    (cycles,) = self.sky.reception(np.r_[slot // 2], np.r_[signal], gps_s).cycles
            self._true_cycles[self.signal_slot == slot] = cycles
        return keys

    def settle(self, integers: Floats) -> None:
        if self.sky:
            self._has_committed_wrong |= self.is_wrong(integers)
        super().settle(integers)

    def is_wrong(self, integers: Floats) -> bool:
        """It can check only the combinations of slips that are made up."""
        for slip in np.isnan(self._true_cycles).nonzero()[0]:
            if integers[:, slip].any():
                integers = without(integers, slip)
        return bool((integers[:, :-1] @ np.nan_to_num(self._true_cycles) != integers[:, -1]).any())

    @property
    def has_wrong_repair(self) -> bool:
        return self._has_committed_wrong or self.is_wrong(self.integers)


class _AuditedFilter(PppFilter):
    repair_type = _AuditedRepair


class AuditedNavigator(Navigator):
    def _new_filter(self, start_m: Floats, saved: FilterState | None) -> PppFilter:
        self._filter = _AuditedFilter(self._settings, start_m, self._anchoring.frame_offset, saved)
        return self._filter

    def audit(self, sky: Obstructions, clean: CleanRun) -> None:
        self._repair = self._filter.repair
        self._repair.watch(sky, clean)

    @property
    def has_wrong_repair(self) -> bool:
        return self._repair.has_wrong_repair
