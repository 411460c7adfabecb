"""What a Navigator hands on to the next run, and how much of that still applies there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.filter_interface import FilterState, Vector
from akf_nav.estimation.measurements.single_point import BLUNDER_M
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, FaultLog
from akf_nav.estimation.tuning import Outage, Vehicle
from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.time import GpsTime

# The settings that give the filter's states their meaning.
MODEL_SETTINGS = "filter", "static", "range_error"


class Tuning:
    same_site_m = 30_000.0  # Beyond this, a saved frame offset may be that of another base station.


class Tracking(NamedTuple):
    """What carries the phases into the next run. It lasts as long as an outage may."""

    filter: FilterState
    step_s: float  # Between two epochs.
    locks: dict[int, tuple[int, int, float]]  # By slot: the signal, its flags and its lock time.
    clock_m: float
    phase_ahead_m: float  # Of the code, by whole milliseconds.
    orbits_m: dict[int, list[float]]  # By satellite: x, y, z and clock, as they were modelled.


class SavedState(NamedTuple):
    time: GpsTime
    ecef_m: Floats
    model: dict[str, object]  # The values of MODEL_SETTINGS.
    ephemerides: list[BroadcastData]
    frame_offset: Vector | None = None
    anchored_s: float | None = None  # When the last anchor was accepted.
    wheel_calibration: Vector | None = None  # Yaw drift, turn scale and scale.
    tracking: Tracking | None = None
    pose: SavedPose | None = None


def model_of(settings: Settings) -> dict[str, object]:
    return {name: getattr(settings, name) for name in MODEL_SETTINGS}


class Resumption:
    """Holds a saved state until the first position shows how much of it applies."""

    def __init__(self, settings: Settings, orbits: Orbits, faults: FaultLog) -> None:
        self._settings, self._orbits, self._faults = settings, orbits, faults
        self.pending: SavedState | None = None
        self._has_met_an_epoch = False
        self._summary = ""

    def add(self, saved: SavedState) -> None:
        self.pending, self._has_met_an_epoch = saved, False

    def prepare_orbits(self, time: GpsTime) -> None:
        """Before each epoch's satellites are chosen."""
        saved = self.pending
        if not saved or self._has_met_an_epoch or time.since(saved.time) <= 0:
            return
        self._has_met_an_epoch = True
        for data in saved.ephemerides:
            self._orbits.add(data)
        if saved.tracking and time.since(saved.time) <= Outage.longest_s:
            orbits_m = saved.tracking.orbits_m
            modelled_m = np.array(list(orbits_m.values())).reshape(-1, 4)
            self._orbits.resume(saved.time, np.array(list(orbits_m), int), modelled_m)

    def take(self, time: GpsTime, position_m: Floats) -> SavedState | None:
        saved, self.pending = self.pending, None
        if saved:
            saved, *faults = _applicable(saved, self._settings, time, position_m)
            self._faults.note(*filter(None, faults))
            self._summary = _summary(saved, time)
        return saved

    def report(self) -> str:
        """What has been taken. Each is reported once."""
        summary, self._summary = self._summary, ""
        return summary


def _summary(saved: SavedState, time: GpsTime) -> str:
    phases = (
        f"the phases of {len(saved.tracking.filter.signals)} satellites" if saved.tracking else ""
    )
    frame = "the anchors' frame" if saved.frame_offset else ""
    kept = " and ".join(filter(None, [phases, frame])) or "neither the phases nor an anchor"
    return f"{kept}, from {time.since(saved.time):.0f} s ago"


def _applicable(
    saved: SavedState, settings: Settings, time: GpsTime, position_m: Floats
) -> tuple[SavedState, Fault | None]:
    """The part that holds at this first epoch with a position, and why the rest does not."""
    stopped_s, distance_m = time.since(saved.time), math.dist(saved.ecef_m, position_m)
    untracked = saved._replace(tracking=None)
    unanchored = untracked._replace(frame_offset=None, anchored_s=None)
    if stopped_s <= 0:
        return unanchored, Fault.STATE_FROM_FUTURE
    if distance_m > Tuning.same_site_m:
        return unanchored, Fault.STATE_FROM_ELSEWHERE
    if saved.model != model_of(settings):
        is_same_filter = saved.model.get("filter") == settings.filter
        return untracked if is_same_filter else unanchored, Fault.STATE_OF_OTHER_SETTINGS
    # A robot may be moved while it is off, but one that is static is not expected to be.
    reach_m = BLUNDER_M + Vehicle.fastest_mps * stopped_s * (not settings.static)
    if stopped_s > Outage.longest_s or distance_m > reach_m:
        return untracked, None
    return saved, None
