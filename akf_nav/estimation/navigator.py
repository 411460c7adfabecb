"""Navigation data and epochs in, a Solution per epoch out. Causal and deterministic."""

from __future__ import annotations

import math

import numpy as np

from akf_nav.estimation.least_squares import FEWEST_SATELLITES, locate
from akf_nav.estimation.measuring import Measurer
from akf_nav.estimation.model import Filter, Measurements, Outcome, median
from akf_nav.estimation.observations import Observations, SignalChooser, tabulate
from akf_nav.estimation.presets import make_filter
from akf_nav.estimation.publishing import Publisher
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, SignalReport, Solution, Status
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.orbits import Orbits, SatelliteStates
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.sight import Sight, look
from akf_nav.gnss.time import WEEK_S, GpsTime, tabulated_leap_s

_LATE_S = 10.0  # An epoch further back than this is a seek, a loop or a new recording.
_LONGEST_OUTAGE_S = 100.0
_LOST_M = 15.0  # Code that scatters more about the prediction puts the prediction in doubt.
_DOUBT_S = 5.0  # How long most of the code may contradict the filter before it restarts.


class _Run:
    """All that a restart throws away."""

    def __init__(self, settings: Settings, orbits: Orbits, time: GpsTime, start_m: Floats) -> None:
        self.filter: Filter = make_filter(settings, start_m)
        self.measurer = Measurer(settings, orbits)
        self.publisher = Publisher(settings)
        self.time = time
        self.consistent_at = time


class Navigator:
    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings()
        self._orbits = Orbits()
        self._chooser = SignalChooser(self._settings)
        self._run: _Run | None = None
        self._time: GpsTime | None = None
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
        if time.week <= 0 or not -1 <= time.tow_s <= WEEK_S + 1:
            return Solution(time, 0, Status.NONE, Reason.NO_TIME)
        if self._time is not None and -_LATE_S <= time.since(self._time) < 1e-4:
            return None
        self._time = time
        if epoch.leap_s is not None:
            self._leap_s = epoch.leap_s
        if self._run and not 0 < time.since(self._run.time) <= _LONGEST_OUTAGE_S:
            self.reset()
        try:
            with np.errstate(all="ignore"):  # NaN is how an absent value travels.
                return self._solve(epoch)
        except np.linalg.LinAlgError:
            self.reset()
            return self._unsolved(time, Reason.INCONSISTENT)

    def _solve(self, epoch: Epoch) -> Solution:
        time = epoch.time
        satellites, places = self._chooser.choose(epoch)
        if len(satellites) < FEWEST_SATELLITES:
            return self._unsolved(time, Reason.FEW_SIGNALS)
        known = self._orbits.prepare(time, satellites)
        if known.sum() < FEWEST_SATELLITES:
            return self._unsolved(time, Reason.FEW_EPHEMERIDES)
        seen = tabulate(epoch, satellites[known], places[known], self._orbits)
        states = self._orbits.at_transmission(time, seen.satellite, seen.any_code_m)

        step_s = time.since(self._run.time) if self._run else 0.0
        if (rough := self._rough_position(seen, states, step_s)) is None:
            return self._unsolved(time, Reason.INCONSISTENT)
        origin_m, sight = rough
        high = sight.sin_elevation >= math.sin(math.radians(self._settings.elevation_mask_deg))
        if high.sum() < FEWEST_SATELLITES:
            return self._unsolved(time, Reason.FEW_SIGNALS)
        if not high.all():
            seen = seen.only(high)
            states = SatelliteStates._make(None if a is None else a[high] for a in states)
            sight = Sight(*sight[:2], *(a[high] for a in sight[2:]))

        run = self._run = self._run or _Run(self._settings, self._orbits, time, origin_m)
        run.time = time
        measured = run.measurer.measure(time.gps_s, step_s, origin_m, seen, states, sight)
        outcome = run.filter.step(measured)
        run.measurer.note_slips(seen.satellite[(outcome.slipped & ~measured.new_arc).any(axis=1)])
        return self._conclude(run, measured, outcome)

    def _rough_position(
        self, seen: Observations, states: SatelliteStates, step_s: float
    ) -> tuple[Floats, Sight] | None:
        """Where to linearise: at the prediction, unless the code points far from it."""
        code_m, predicted = seen.any_code_m, None
        if self._run:
            origin_m = self._run.filter.expected_position_m(step_s)
            predicted = origin_m, look(states, origin_m)
            residual_m = code_m - predicted[1].range_m
            if median(abs(residual_m - median(residual_m))) < _LOST_M:
                return predicted
        located_m = locate(states, code_m)
        return predicted if located_m is None else (located_m, look(states, located_m))

    def _conclude(self, run: _Run, measured: Measurements, outcome: Outcome) -> Solution:
        time, step_s = run.time, measured.step_s
        for covariance in outcome.position_m2, outcome.velocity_m2ps2:
            if not np.isfinite(np.linalg.cholesky(covariance) @ outcome.position_m).all():
                raise np.linalg.LinAlgError("the state is not finite")
        signals = _report(measured, outcome)
        consistent = 2 * signals.rejected.sum() < len(signals.rejected)
        satellites = int(outcome.used.any(axis=1).sum())
        estimate = run.publisher.estimate(outcome, step_s, measured.sight.enu_axes)
        reason = run.publisher.objection(estimate, step_s, satellites, consistent)
        restarted, self._restarted = self._restarted, False
        if consistent:
            run.consistent_at = time
        elif time.since(run.consistent_at) > _DOUBT_S:
            self.reset()
        status = Status.COARSE if reason else Status.FIX
        return Solution(
            time, self._leap_at(time), status, reason, estimate, satellites, signals,
            outcome.motion_noise, restarted,
        )  # fmt: skip

    def _unsolved(self, time: GpsTime, reason: Reason) -> Solution:
        return Solution(time, self._leap_at(time), Status.NONE, reason)

    def _leap_at(self, time: GpsTime) -> int:
        return tabulated_leap_s(time.gps_s) if self._leap_s is None else self._leap_s


def _report(measured: Measurements, outcome: Outcome) -> SignalReport:
    present = measured.seen.signal >= 0
    row = np.nonzero(present)[0]
    return SignalReport(
        satellite=measured.seen.satellite[row],
        signal=measured.seen.signal[present],
        azimuth_rad=measured.sight.azimuth_rad[row],
        elevation_rad=measured.sight.elevation_rad[row],
        code_residual_m=outcome.code_residual_m[present],
        phase_residual_m=outcome.phase_residual_m[present],
        code_sigma_m=np.sqrt(outcome.code_m2[present]),
        used=outcome.used[present],
        slipped=outcome.slipped[present],
        rejected=outcome.rejected[present],
        precise=measured.precise[row],
    )
