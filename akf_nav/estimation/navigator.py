"""Navigation data and epochs in, a Solution per epoch out. Causal and deterministic."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.least_squares import FEWEST_SATELLITES
from akf_nav.estimation.observations import Observations, SignalChooser, tabulate
from akf_nav.estimation.roster import Roster
from akf_nav.estimation.run import Run
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution, Status
from akf_nav.estimation.view import View, rough_view
from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.time import WEEK_S, GpsTime, tabulated_leap_s

# An epoch further back than both of these is a seek, a loop or another recording.
_LATE_S, _LATE_STEPS = 10.0, 2.5
_SAME_EPOCH_S = 0.002
_LONGEST_OUTAGE_S = 100.0  # After more, no ambiguity or satellite error is worth keeping.
_LAST_WEEK = 10_000


class Navigator:
    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings()
        self._orbits = Orbits()
        self._chooser = SignalChooser(self._settings)
        self._roster = Roster(self._settings.max_satellites)
        self._run: Run | None = None
        self._time: GpsTime | None = None
        self._late_s = _LATE_S
        self._leap_s: int | None = None
        self._restarted = False

    def add(self, data: NavigationData) -> None:
        """Take an ephemeris, an ionosphere model or a precise product."""
        self._orbits.add(data)

    def ephemerides(self) -> list[BroadcastData]:
        """The newest of each satellite, and the ionosphere model."""
        return self._orbits.broadcast.newest()

    def reset(self) -> None:
        """Restart the filter. Navigation data stays."""
        self._restarted = self._restarted or self._run is not None
        self._run = None

    def step(self, epoch: Epoch) -> Solution | None:
        """None for an epoch that is repeated or a little late, which changes nothing."""
        time = epoch.time
        if not (0 < time.week < _LAST_WEEK and -1 <= time.tow_s <= WEEK_S + 1):
            return Solution(time, 0, Status.NONE, Reason.NO_TIME)
        if not self._advance_to(time):
            return None
        if epoch.leap_s is not None:
            self._leap_s = epoch.leap_s
        leap_s = tabulated_leap_s(time.gps_s) if self._leap_s is None else self._leap_s
        try:
            with np.errstate(all="ignore"):  # NaN is how an absent value travels.
                observed = self._observe(epoch)
                if isinstance(observed, Reason):
                    return Solution(time, leap_s, Status.NONE, observed)
                seen, view = observed
                self._run = self._run or Run(self._settings, self._orbits, time, view.origin_m)
                restarted, self._restarted = self._restarted, False
                return self._run.step(time, seen, view, leap_s, restarted)
        except np.linalg.LinAlgError:
            self.reset()
            return Solution(time, leap_s, Status.NONE, Reason.INCONSISTENT)

    def _advance_to(self, time: GpsTime) -> bool:
        step_s = time.since(self._time) if self._time else math.inf
        if -self._late_s <= step_s < _SAME_EPOCH_S:
            return False
        self._time = time
        if 0 < step_s <= _LONGEST_OUTAGE_S:
            self._late_s = max(_LATE_S, _LATE_STEPS * step_s)
        if run := self._run:
            cut_off = step_s < 0 or time.since(run.time) > _LONGEST_OUTAGE_S
            if cut_off or run.gate.has_given_up(time.gps_s):
                self.reset()
        return True

    def _observe(self, epoch: Epoch) -> tuple[Observations, View] | Reason:
        """The satellites to use, or why there are too few."""
        time, run, orbits = epoch.time, self._run, self._orbits
        tracked = self._chooser.choose(epoch)
        if len(tracked.satellite) < FEWEST_SATELLITES:
            return Reason.FEW_SIGNALS
        known = tracked.only(orbits.prepare(time, tracked.satellite))
        satellites, code_m = known.satellite, known.any_code_m(epoch)
        if len(satellites) < FEWEST_SATELLITES:
            return Reason.FEW_EPHEMERIDES

        states = orbits.at_transmission(time, satellites, code_m)
        view = rough_view(states, code_m, run.expected_position_m(time) if run else None)
        if view is None or 2 * np.count_nonzero(view.plausible) <= len(satellites):
            if run:
                run.gate.doubt(time.gps_s)
            return Reason.INCONSISTENT

        sine = view.sight.sin_elevation
        lowest = math.sin(math.radians(self._settings.elevation_mask_deg))
        eligible = view.plausible & (sine >= lowest)
        precise = orbits.precise[satellites]
        rows = self._roster.pick(satellites, known.phases(epoch), sine, precise, eligible)
        if len(rows) < FEWEST_SATELLITES:
            return Reason.FEW_SIGNALS
        return tabulate(epoch, known.only(rows), orbits), view.only(rows)
