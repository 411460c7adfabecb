"""Navigation data and epochs in, a Solution per epoch out. Causal and deterministic."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import deepcopy

import numpy as np

from akf_nav.estimation.anchors.anchor import Anchor
from akf_nav.estimation.coasting import Coasting, RobotInput
from akf_nav.estimation.epoch_processor import EpochProcessor, EpochResult
from akf_nav.estimation.filter_interface import Filter, FilterState, Findings, Vector
from akf_nav.estimation.measurements.observations import satellite_count
from akf_nav.estimation.measurements.selection import Selection, Selector
from akf_nav.estimation.presets import FILTER_TYPES
from akf_nav.estimation.saved_state import Resumption, SavedState, model_of
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import (
    AnchorVerdict,
    CorrectionReport,
    Reason,
    Solution,
    Status,
)
from akf_nav.estimation.timeline import Tag, Timeline
from akf_nav.estimation.track.odometer import Odometer
from akf_nav.estimation.tuning import Outage
from akf_nav.estimation.wheels.saved_pose import SavedPose
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.ephemeris import BroadcastData
from akf_nav.gnss.epoch import Epoch
from akf_nav.gnss.orbits import Orbits
from akf_nav.gnss.products import NavigationData
from akf_nav.gnss.ssr import Corrections
from akf_nav.gnss.time import GpsTime, tabulated_leap_s

Aid = NavigationData | Corrections | RobotInput | SavedState
Input = Epoch | Aid


class Navigator:
    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings()
        self._orbits = Orbits()
        self._selector = Selector(self._settings, self._orbits)
        self._processor: EpochProcessor | None = None
        self._coasting = robot = Coasting(self._settings)
        self._faults, self._wheels, self._anchoring = robot.faults, robot.wheels, robot.anchoring
        self._odometer: Odometer | None = None  # From the first fix on.
        self._timeline = Timeline()
        self._resumption = Resumption(self._settings, self._orbits, self._faults)
        self._last_position: tuple[GpsTime, Floats] | None = None
        self._leap_s: int | None = None
        self._restarted = False

    def add(self, data: Aid) -> None:
        """Take anything but an epoch. A saved state replaces the filter at the next position."""
        if isinstance(data, SavedState):
            self.reset()
            self._resumption.add(data)
            self._wheels.resume(data.wheel_calibration, data.pose)
        elif isinstance(data, RobotInput):
            self._coasting.add(data)
        elif self._settings.takes_corrections or not isinstance(data, Corrections):
            self._orbits.add(data)

    def preview(self, anchor: Anchor) -> AnchorVerdict:
        """Whether the anchor would be accepted, going by the latest epoch. Changes nothing."""
        published_m = self._processor.published_m if self._processor else None
        return self._anchoring.preview(anchor, published_m)

    def coasting(self) -> Coasting:
        """A copy that can go on without epochs, and leaves this Navigator as it is."""
        return deepcopy(self._coasting)

    def saved_pose(self) -> SavedPose | None:
        return self._wheels.saved_pose()

    def ephemerides(self) -> list[BroadcastData]:
        """The newest of each satellite, and the ionosphere model."""
        return self._orbits.broadcast.newest()

    def saved_state(self) -> SavedState | None:
        """For the next run. None if there has been no position, and no state was given."""
        if (pending := self._resumption.pending) or not self._last_position:
            return pending and pending._replace(pose=self.saved_pose())
        anchoring, offset = self._anchoring, self._anchoring.frame_offset
        interval_s = self._timeline.interval_s
        tracking = self._processor.tracking(interval_s) if self._processor else None
        if offset and (dispute_m2 := anchoring.lasting_inflation_m2) is not None:
            offset, tracking = offset.plus(Vector(np.zeros(3), dispute_m2)), None
        return SavedState(
            *self._last_position,
            model_of(self._settings),
            self.ephemerides(),
            offset,
            anchoring.accepted_s,
            self._wheels.calibration,
            tracking,
            self.saved_pose(),
        )

    def reset(self) -> None:
        """Restart the filter. Navigation data, the odometry and the anchors' frame stay."""
        self._restarted = self._restarted or self._processor is not None
        self._processor = None
        self._anchoring.restart()
        self._selector.restart()

    def step(self, epoch: Epoch) -> Solution | None:
        """None for an epoch that is repeated or a little late, which changes nothing."""
        time = epoch.time
        if (tag := self._timeline.judge(time)) is Tag.STALE:
            return None
        if tag is Tag.JUMPED:
            return self._without_time(time, Reason.TIME_JUMP)
        self._coasting.advance(time.gps_s)  # In a shed, a receiver may never learn the date.
        if tag is Tag.UNDATED:
            self._anchoring.note_no_position(time.gps_s)
            return self._without_time(time, Reason.NO_TIME)
        self._restart_if_cut_off(time)
        self._resumption.prepare_orbits(time)
        leap_s = self._leap_seconds(epoch)
        try:
            with np.errstate(all="ignore"):  # NaN marks absent values, and propagates.
                selected = self._select(epoch)
                if selected is Reason.TIME_JUMP:
                    self._timeline.disbelieve()
                    return self._without_time(time, selected)
                if isinstance(selected, Reason):
                    return self._without_position(time, leap_s, selected)
                return self._estimate(time, selected, leap_s)
        except np.linalg.LinAlgError:
            self.reset()
            return self._without_position(time, leap_s, Reason.INCONSISTENT)

    def _restart_if_cut_off(self, time: GpsTime) -> None:
        """After a seek, a long gap, or a fault that lasts."""
        if processor := self._processor:
            is_near = 0 <= time.since(processor.time) <= Outage.longest_s
            if not is_near or processor.gate.needs_restart(time.gps_s):
                self.reset()

    def _leap_seconds(self, epoch: Epoch) -> int:
        if epoch.leap_s is not None:
            self._leap_s = epoch.leap_s
        return tabulated_leap_s(epoch.time.gps_s) if self._leap_s is None else self._leap_s

    def _select(self, epoch: Epoch) -> Selection | Reason:
        expected_m = self._processor.expected_position_m(epoch.time) if self._processor else None
        selected = self._selector.select(epoch, expected_m)
        if self._selector.needs_restart:
            self.reset()
        if selected is Reason.INCONSISTENT and self._processor:
            self._processor.gate.note_inconsistency(epoch.time.gps_s)
        return selected

    def _estimate(self, time: GpsTime, selection: Selection, leap_s: int) -> Solution:
        wheel_step, is_new = self._wheels.reckoner.step(), not self._processor
        start_m = selection.linearisation.origin_m
        processor = self._processor = self._processor or self._new_processor(time, start_m)
        # A new filter's step does not begin where that of the wheels does.
        own_step = None if is_new else wheel_step
        result = processor.step(time, self._timeline.gap_s, selection, own_step)
        output, estimate, reason = result.output, result.estimate, result.reason
        restarted, self._restarted = self._restarted, False
        if processor.gate.keeps_slipping:
            self._selector.check_carriers_again()
        if reason is Reason.FEW_SIGNALS and self._selector.most_lack_ephemerides:
            reason = Reason.FEW_EPHEMERIDES
        if self._odometer:
            is_revised = any(output.findings)
            self._odometer.follow(
                time, output.motion, restarted, output.is_carried, is_revised, wheel_step
            )
        elif not reason:
            first = processor.filter.mark_origin()
            self._odometer = Odometer(self._settings, time, first, estimate.ecef_m)
        self._faults.note(*dict(output.findings.contradicted))
        self._last_position = time, estimate.ecef_m
        self._wheels.follow(estimate, output, is_new, self._anchoring.frame_offset is not None)
        return self._solution(time, leap_s, reason, result, restarted)

    def _new_processor(self, time: GpsTime, start_m: Floats) -> EpochProcessor:
        tracking = None
        if saved := self._resumption.take(time, start_m):
            self._anchoring.resume(saved.frame_offset, saved.anchored_s)
            tracking, time = saved.tracking, saved.time if saved.tracking else time
        new_filter = self._new_filter(start_m, tracking.filter if tracking else None)
        processor = EpochProcessor(self._settings, self._orbits, self._anchoring, time, new_filter)
        if tracking:
            processor.resume(tracking)
        return processor

    def _new_filter(self, start_m: Floats, saved: FilterState | None) -> Filter:
        filter_type = FILTER_TYPES[self._settings.filter]
        return filter_type(self._settings, start_m, self._anchoring.frame_offset, saved)

    def _without_position(self, time: GpsTime, leap_s: int, reason: Reason) -> Solution:
        self._anchoring.note_no_position(time.gps_s)
        if self._odometer:
            self._odometer.coast(time, wheel_step=self._wheels.reckoner.step())
        return self._solution(time, leap_s, reason)

    def _without_time(self, tag: GpsTime, reason: Reason) -> Solution:
        if self._odometer and self._timeline.time:
            wheel_step = self._wheels.reckoner.step() if reason is Reason.NO_TIME else None
            self._odometer.coast(self._timeline.time, self._timeline.perhaps_later_s, wheel_step)
        return self._solution(tag, 0, reason)

    def _solution(
        self,
        time: GpsTime,
        leap_s: int,
        reason: Reason | None,
        result: EpochResult | None = None,
        restarted: bool = False,
    ) -> Solution:
        now, estimate = self._timeline.time, result.estimate if result else None
        findings = result.output.findings if result else Findings()
        dock_m2 = self._anchoring.dock_inflation_m2
        return Solution(
            time=time,
            leap_s=leap_s,
            status=(Status.COARSE if reason else Status.FIX) if estimate else Status.NONE,
            reason=reason,
            estimate=estimate,
            satellites=satellite_count(result.output.signal_results.used) if result else 0,
            signals=result.signals if result else None,
            motion_noise=result.output.motion_noise if result else 0.0,
            restarted=restarted,
            repairs=findings.repaired,
            repairs_taken_back=findings.taken_back,
            odometry=self._odometer.odometry if self._odometer else None,
            anchors=self._anchoring.report(now.gps_s) if now else None,
            faults=self._selector.faults + self._faults.recent(),
            wheels=None if reason is Reason.TIME_JUMP else self._wheels.report(estimate, dock_m2),
            corrections=self._correction_report(now.gps_s, result) if now else None,
            resumed=self._resumption.report(),
        )

    def _correction_report(
        self, gps_s: float, result: EpochResult | None
    ) -> CorrectionReport | None:
        if not (source := (store := self._orbits.corrections).source):
            return None
        used = set(result.signals.satellite[result.signals.used].tolist()) if result else set()
        count = len(used & self._orbits.corrected)
        return CorrectionReport(source, gps_s - store.newest_s, count, store.fits_ephemerides)


def feed(navigator: Navigator, items: Iterable[Input]) -> Iterator[Solution]:
    """Give the navigator each item in turn, and yield the solutions."""
    for item in items:
        if not isinstance(item, Epoch):
            navigator.add(item)
        elif solution := navigator.step(item):
            yield solution
