"""Navigation data and epochs in, a Solution per epoch out. Causal and deterministic."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.anchors.anchoring import Anchoring
from akf_nav.estimation.anchors.home import Home
from akf_nav.estimation.epoch_processor import EpochProcessor, EpochResult
from akf_nav.estimation.filter_interface import Filter
from akf_nav.estimation.measurements.carrier_check import CarrierCheck
from akf_nav.estimation.measurements.duplicate_signals import DuplicateSignals
from akf_nav.estimation.measurements.linearisation import Linearisation, linearise
from akf_nav.estimation.measurements.observations import Observations, Tabulator
from akf_nav.estimation.measurements.receiver_biases import ReceiverBiases
from akf_nav.estimation.measurements.satellite_selection import SatelliteSelector
from akf_nav.estimation.measurements.signal_in_space import range_error_model
from akf_nav.estimation.measurements.signal_selection import Candidates, SignalSelector
from akf_nav.estimation.measurements.single_point import FEWEST_SATELLITES
from akf_nav.estimation.presets import make_filter
from akf_nav.estimation.reuse import REFRESH_S
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import AnchorVerdict, Reason, Solution, Status
from akf_nav.estimation.track.odometer import Odometer
from akf_nav.gnss.arrays import Bools, Floats, Ints, count_true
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

Input = Epoch | NavigationData | Anchor | Home


class _Selection(NamedTuple):
    time: GpsTime
    orbits_revision: int
    tracked: Candidates
    used: Candidates
    code_places: Ints  # In the epoch, of the code that dates each satellite's state.


class Navigator:
    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings()
        self._orbits = Orbits()
        self._duplicates, self._carrier_check = DuplicateSignals(), CarrierCheck()
        self._receiver_biases = ReceiverBiases()
        self._signal_selector = SignalSelector(self._settings)
        self._satellite_selector = SatelliteSelector(self._settings.max_satellites)
        self._selection: _Selection | None = None
        self._tabulator = Tabulator(self._orbits)
        self._processor: EpochProcessor | None = None
        self._anchoring = Anchoring(self._settings)
        self._odometer: Odometer | None = None
        self._time: GpsTime | None = None
        self._late_s = _LATE_S
        self._leap_s: int | None = None
        self._restarted = False
        self._most_lack_ephemerides = False

    def add(self, data: NavigationData | Anchor | Home) -> None:
        """Take an ephemeris, an ionosphere model, a precise product or an anchor."""
        if isinstance(data, Anchor | Home):
            self._anchoring.add(data)
        else:
            self._orbits.add(data)

    def preview(self, anchor: Anchor) -> AnchorVerdict:
        """Whether the anchor would be accepted, going by the latest epoch. Changes nothing."""
        published_m = self._processor.published_m if self._processor else None
        return self._anchoring.preview(anchor, published_m)

    def ephemerides(self) -> list[BroadcastData]:
        """The newest of each satellite, and the ionosphere model."""
        return self._orbits.broadcast.newest()

    def reset(self) -> None:
        """Restart the filter. Navigation data, the odometry and the anchors' frame stay."""
        self._restarted = self._restarted or self._processor is not None
        self._processor = None
        self._anchoring.restart()
        self._carrier_check.restart()
        self._receiver_biases.restart()

    def step(self, epoch: Epoch) -> Solution | None:
        """None for an epoch that is repeated or a little late, which changes nothing."""
        time = epoch.time
        if not (0 < time.week < _LAST_WEEK and -1 <= time.tow_s <= WEEK_S + 1):
            return self._solution(time, 0, EpochResult(Status.NONE, Reason.NO_TIME))
        if not self._advance_to(time):
            return None
        leap_s = self._leap_seconds(epoch)
        try:
            with np.errstate(all="ignore"):  # NaN marks absent values, and propagates.
                selected = self._select(epoch)
                if isinstance(selected, Reason):
                    return self._without_position(time, leap_s, selected)
                return self._estimate(time, *selected, leap_s)
        except np.linalg.LinAlgError:
            self.reset()
            return self._without_position(time, leap_s, Reason.INCONSISTENT)

    def _advance_to(self, time: GpsTime) -> bool:
        """False for an epoch to skip. Restarts the filter after a seek, a long gap or a fault."""
        step_s = time.since(self._time) if self._time else math.inf
        if -self._late_s <= step_s < _SAME_EPOCH_S:
            return False
        self._time = time
        if 0 < step_s <= _LONGEST_OUTAGE_S:
            self._late_s = max(_LATE_S, _LATE_STEPS * step_s)
        if processor := self._processor:
            cut_off = step_s < 0 or time.since(processor.time) > _LONGEST_OUTAGE_S
            if cut_off or processor.gate.needs_restart(time.gps_s):
                self.reset()
        return True

    def _leap_seconds(self, epoch: Epoch) -> int:
        if epoch.leap_s is not None:
            self._leap_s = epoch.leap_s
        return tabulated_leap_s(epoch.time.gps_s) if self._leap_s is None else self._leap_s

    def _select(self, epoch: Epoch) -> tuple[Observations, Linearisation] | Reason:
        """The signals and satellites to use, with their geometry; or why there are too few."""
        time, orbits = epoch.time, self._orbits
        epoch = self._carrier_check.corrected(self._duplicates.resolved(epoch))
        tracked = self._signal_selector.choose(epoch, orbits)
        if len(tracked.satellite) < FEWEST_SATELLITES:
            return Reason.FEW_SIGNALS
        has_orbit = orbits.prepare(time, tracked.satellite)
        return self._select_as_before(epoch, tracked) or self._select_anew(
            epoch, tracked, has_orbit
        )

    def _select_as_before(
        self, epoch: Epoch, tracked: Candidates
    ) -> tuple[Observations, Linearisation] | None:
        """Satellites rise and set slowly, so a selection stands for a moment if all else does."""
        time, last = epoch.time, self._selection
        if not (
            last
            and self._processor
            and last.tracked is tracked
            and last.orbits_revision == self._orbits.revision
            and time.since(last.time) < REFRESH_S
            and self._receiver_biases.is_settled
            and not self._carrier_check.needs_restart
        ):
            return None
        epoch = self._receiver_biases.corrected(epoch)
        code_m = epoch.code_m[last.code_places]
        states = self._orbits.at_transmission(time, last.used.satellite, code_m)
        linearisation = Linearisation.at(self._processor.expected_position_m(time), states, code_m)
        if linearisation.fits_the_code and count_true(linearisation.plausible) == len(code_m):
            return self._tabulator.tabulate(epoch, last.used), linearisation
        return None

    def _select_anew(
        self, epoch: Epoch, tracked: Candidates, has_orbit: Bools
    ) -> tuple[Observations, Linearisation] | Reason:
        time, orbits, self._selection = epoch.time, self._orbits, None
        known = tracked.only(has_orbit.nonzero()[0]).healthy(epoch, orbits.unhealthy)
        self._most_lack_ephemerides = 2 * len(known.satellite) < len(tracked.satellite)
        if len(known.satellite) < FEWEST_SATELLITES:
            return Reason.FEW_EPHEMERIDES

        epoch, known = self._receiver_biases.remove(epoch, known, orbits)
        if self._carrier_check.needs_restart or self._receiver_biases.needs_restart:
            self.reset()
        processor, satellites, code_m = self._processor, known.satellite, known.any_code_m(epoch)
        states = orbits.at_transmission(time, satellites, code_m)
        linearisation = linearise(
            states, code_m, processor.expected_position_m(time) if processor else None
        )
        if linearisation is None or 2 * count_true(linearisation.plausible) <= len(satellites):
            if processor:
                processor.gate.note_inconsistency(time.gps_s)
            return Reason.INCONSISTENT

        sine = linearisation.los.sin_elevation
        lowest = math.sin(math.radians(self._settings.elevation_mask_deg))
        eligible = linearisation.plausible & (sine >= lowest)
        range_error_m2 = range_error_model(orbits, satellites)[:, 0]
        rows = self._satellite_selector.pick(
            satellites, known.phases(epoch), sine, range_error_m2, eligible
        )
        if len(rows) < FEWEST_SATELLITES:
            return Reason.FEW_EPHEMERIDES if self._most_lack_ephemerides else Reason.FEW_SIGNALS
        used = known.only(rows)
        if count_true(linearisation.plausible) == len(satellites):
            self._selection = _Selection(time, orbits.revision, tracked, used, used.first_places)
        return self._tabulator.tabulate(epoch, used), linearisation.only(rows)

    def _estimate(
        self, time: GpsTime, observations: Observations, linearisation: Linearisation, leap_s: int
    ) -> Solution:
        processor = self._processor = self._processor or EpochProcessor(
            self._settings,
            self._orbits,
            self._anchoring,
            time,
            self._new_filter(linearisation.origin_m),
        )
        restarted, self._restarted = self._restarted, False
        result, motion = processor.step(time, observations, linearisation)
        if result.reason is Reason.FEW_SIGNALS and self._most_lack_ephemerides:
            result = result._replace(reason=Reason.FEW_EPHEMERIDES)
        if self._odometer:
            self._odometer.advance(time, motion, restarted)
        elif result.status is Status.FIX and result.estimate:
            motion = processor.filter.mark_origin()
            self._odometer = Odometer(self._settings, time, motion, result.estimate.ecef_m)
        return self._solution(time, leap_s, result, restarted)

    def _new_filter(self, start_m: Floats) -> Filter:
        return make_filter(self._settings, start_m, self._anchoring.frame_offset)

    def _without_position(self, time: GpsTime, leap_s: int, reason: Reason) -> Solution:
        self._anchoring.note_no_position(time.gps_s)
        if self._odometer:
            self._odometer.coast(time)
        return self._solution(time, leap_s, EpochResult(Status.NONE, reason))

    def _solution(
        self, time: GpsTime, leap_s: int, result: EpochResult, restarted: bool = False
    ) -> Solution:
        return Solution(
            time,
            leap_s,
            *result,
            restarted=restarted,
            odometry=self._odometer.odometry if self._odometer else None,
            anchors=self._anchoring.report(self._time.gps_s) if self._time else None,
            faults=self._duplicates.faults + self._carrier_check.faults,
        )


def feed(navigator: Navigator, items: Iterable[Input]) -> Iterator[Solution]:
    """Give the navigator each item in turn, and yield the solutions."""
    for item in items:
        if not isinstance(item, Epoch):
            navigator.add(item)
        elif solution := navigator.step(item):
            yield solution
