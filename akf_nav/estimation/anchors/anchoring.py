"""Holds each anchor until an epoch reaches it, has it judged, and applies it.

The Navigator keeps this over a restart of the filter, and with it the learnt frame offset.
"""

from __future__ import annotations

import heapq
import math
from collections import deque
from copy import copy
from itertools import count

import numpy as np

from akf_nav.estimation.anchors import anchor_gate, anchor_history
from akf_nav.estimation.anchors.anchor import Anchor, Home
from akf_nav.estimation.anchors.anchor_gate import AnchorGate, Judgement
from akf_nav.estimation.anchors.anchor_history import AnchorHistory
from akf_nav.estimation.anchors.dispute import Dispute
from akf_nav.estimation.anchors.recent_track import LONGEST_DELAY_S, RecentTrack
from akf_nav.estimation.filter_interface import (
    NO_MOVEMENT,
    AnchorMeasurement,
    Filter,
    FilterOutput,
    Motion,
    Vector,
)
from akf_nav.estimation.presets import why_no_anchors
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import AnchorReport, AnchorVerdict, Fault
from akf_nav.estimation.tuning import Validation
from akf_nav.estimation.wheels.dead_reckoner import DeadReckoner
from akf_nav.estimation.wheels.given_heading import GivenHeadings
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import DAY_S

_MOST_WAITING = 200_000  # Bounds the memory when anchors arrive and epochs do not.
_SAME_EPOCH_S = 0.001
_AT_HOME_S = 1.0  # How long the antenna must be seen at rest.
_NOT_YET = "not yet: there is no position to compare the anchor with; try again once there is a fix"
_MOVING = "not yet: the antenna moves at {:.2f} m/s; call again once the robot rests on its dock"
_CARRIED = "the anchor is accepted; there is no sky, so the wheels carry it until there is"
_TOO_LATE = (
    f"an anchor is refused, since it came more than {LONGEST_DELAY_S:g} s late; "
    "send it sooner, and check the clock that stamps it"
)


class Tuning:
    dock_slip_m = 0.25  # Wheels spin against a dock's stop, and without sky nothing else sees that.


class Anchoring:
    def __init__(self, settings: Settings, wheels: DeadReckoner, headings: GivenHeadings) -> None:
        self._wheels, self._headings = wheels, headings
        self.frame_offset: Vector | None = None
        self._unsupported = why_no_anchors(settings)
        self._gate = AnchorGate(settings.anchor_frame_sigma_m)
        self._waiting: list[tuple[float, int, Anchor]] = []  # A heap, by time and then arrival.
        self._arrivals = count()
        self._docked: deque[Anchor] = deque(maxlen=_MOST_WAITING)  # Their clock may change.
        self._home: Home | None = None
        self._first_s = math.inf  # Of any epoch.
        self._track, self._history, self._dispute = RecentTrack(), AnchorHistory(), Dispute()
        self._harm_m = 0.0  # How far off accepted anchors have turned out to be, at most.
        self._retimed: AnchorMeasurement | None = None  # For this epoch.
        self._motion: Motion | None = None  # Of the latest epoch, if it had a position.
        self._last_position_m: Floats | None = None
        self._accepted = self._refused = 0
        self.accepted_s: float | None = None
        self._is_float_alone = False  # The age counts floats only until a better anchor comes.
        self._refusal: str | None = None
        self._warnings: list[str] = []
        self._is_offered = False

    def add(self, anchor: Anchor | Home) -> None:
        self._is_offered = True
        if self._unsupported:
            self._refuse(self._unsupported)
        elif isinstance(anchor, Home):
            self._home = anchor
        elif anchor.is_docked:
            self._docked.append(anchor)
        elif len(self._waiting) < _MOST_WAITING:
            heapq.heappush(self._waiting, (anchor.time.gps_s, next(self._arrivals), anchor))

    def restart(self) -> None:
        self._track, self._motion = RecentTrack(), None
        self._history.restart()

    def resume(self, frame_offset: Vector | None, accepted_s: float | None) -> None:
        """From a saved state."""
        self.frame_offset, self.accepted_s = frame_offset, accepted_s
        self._is_offered |= frame_offset is not None
        self._dispute = Dispute(is_resumed=True)

    @property
    def follows_floats(self) -> bool:
        return self._gate.was_float

    @property
    def inflation_m2(self) -> Floats | None:
        parts_m2 = [
            it for it in (self.lasting_inflation_m2, self.dock_inflation_m2) if it is not None
        ]
        return np.sum(parts_m2, axis=0) if parts_m2 else None

    @property
    def lasting_inflation_m2(self) -> Floats | None:
        """The part that a saved state must hold. A dock would repeat its claim."""
        return self._dispute.inflation_m2

    @property
    def dock_inflation_m2(self) -> Floats | None:
        return self._dispute.dock_m2

    def note_silence(self, gps_s: float) -> None:
        """For an instant without an epoch."""
        self._motion = None
        self._wheels.note_no_position()
        if (docked := self._due_dock(gps_s)) and self._wheels.is_live:
            self._carry(docked, gps_s)

    def note_no_position(self, gps_s: float) -> None:
        """Unless the wheels can carry it, an anchor of such an instant is of no use."""
        self.note_silence(gps_s)
        self._start_on_wheels(gps_s)
        while self._waiting and self._waiting[0][0] <= gps_s:
            anchor = heapq.heappop(self._waiting)[2]
            if self._wheels.is_live and gps_s - anchor.time.gps_s <= LONGEST_DELAY_S:
                self._carry(anchor, gps_s)

    def preview(self, anchor: Anchor, published_m: Floats | None) -> AnchorVerdict:
        """What would become of a dock's anchor, going by the latest epoch. Changes nothing."""
        if (speed_mps := self._speed_mps()) and not self._unsupported:
            return AnchorVerdict(False, math.nan, _MOVING.format(speed_mps))
        gate = copy(self._gate)
        if self._motion is None and self._wheels.is_live:
            return self._judge_without_sky(anchor, gate)
        if self._unsupported or self._motion is None or published_m is None:
            return AnchorVerdict(False, math.nan, self._unsupported or _NOT_YET)
        motion = self._motion._replace(position_m=published_m)  # Slewing may withhold a little.
        movement = self._track.movement_since(anchor.time.gps_s)
        return self._judge(anchor, movement, motion, gate).verdict

    def apply(self, gps_s: float, output: FilterOutput, target: Filter) -> Motion:
        """Takes each epoch's output. Returns its motion, anchored by whatever is due."""
        self._track.append(gps_s, output)
        self._history.note_epoch(self._track.latest_instant_s, output)
        self._start_on_wheels(gps_s)
        if self._home and gps_s - self._track.first_s >= _AT_HOME_S:
            self._start_at(self._home)
        if Fault.ANCHOR_CONTRADICTED in dict(output.findings.contradicted):
            self._gate.note_contradiction()
        self._motion = output.motion
        if docked := self._due_dock(gps_s):
            heapq.heappush(self._waiting, (docked.time.gps_s, next(self._arrivals), docked))
        motion = self._take_carried(gps_s, output, target)
        best: AnchorMeasurement | None = None
        while self._waiting and self._track.has_reached(self._waiting[0][0]):
            measurement = self._admit(heapq.heappop(self._waiting)[2], motion)
            if measurement and measurement.widening_m2:  # The rest are judged in the new frame.
                motion, best = target.anchor(measurement), None
            elif measurement and (best is None or _spread_m2(measurement) <= _spread_m2(best)):
                best = measurement  # Anchors of one step share their errors, so one is enough.
        best, self._retimed = self._retimed or best, None
        if best:
            motion = target.anchor(best)
        self._motion, self.frame_offset = motion, motion.frame_offset
        self._last_position_m = motion.position_m
        return motion

    def report(self, gps_s: float) -> AnchorReport | None:
        """None until an anchor has been offered. Each warning is reported once."""
        if not self._is_offered:
            return None
        offset_enu_m = None
        if self._last_position_m is not None and self.frame_offset:
            axes = Geodetic.from_ecef(self._last_position_m).enu_axes()
            offset_enu_m = axes @ self.frame_offset.m
        age_s = None if self.accepted_s is None else max(gps_s - self.accepted_s, 0.0)
        warnings, self._warnings = tuple(self._warnings), []
        return AnchorReport(
            self._accepted,
            self._refused,
            age_s,
            offset_enu_m,
            self._refusal,
            warnings,
            self.inflation_m2,
            self._harm_m,
        )

    def _take_carried(self, gps_s: float, output: FilterOutput, target: Filter) -> Motion:
        """The anchor that the wheels carry. A sigma that a contradiction has widened stays so."""
        motion, is_new = output.motion, self._wheels.carries_anchor
        keeps = not output.findings.contradicted
        if (keeps or is_new) and (carried := self._wheels.hand_over(motion, gps_s)):
            if measurement := self._admit(carried, motion):
                motion = target.anchor(measurement if is_new else measurement.repeated())
            keeps &= measurement is not None
        if not keeps:
            self._wheels.drop_anchor()
        return motion

    def _speed_mps(self) -> float:
        return self._track.speed_mps(_AT_HOME_S) if self._motion else self._wheels.speed_mps

    def _due_dock(self, gps_s: float) -> Anchor | None:
        """The latest, unless the wheels have set off since."""
        due = None
        while self._docked and not _SAME_EPOCH_S < self._docked[0].time.gps_s - gps_s < DAY_S:
            due = self._docked.popleft()
        if not due and self._dispute.is_dock_silent(gps_s):
            self._dispute.note_dock_silent(has_left=self._speed_mps() > 0)
        is_fresh = due and abs(gps_s - due.time.gps_s) <= Validation.window_s
        return due if is_fresh and not self._wheels.is_moving else None

    def _start_on_wheels(self, gps_s: float) -> None:
        """With wheels from the start, home need not wait for a position."""
        self._first_s = min(self._first_s, gps_s)
        if self._home and self._wheels.is_live and gps_s - self._first_s <= _AT_HOME_S:
            home, self._home = self._home, None
            self._carry(home.anchor(gps_s), gps_s)

    def _carry(self, anchor: Anchor, gps_s: float) -> None:
        verdict = self._judge_without_sky(anchor, self._gate)
        if verdict.accepted:
            self._headings.take_home(anchor)
            self._wheels.carry(anchor, gps_s)
            self._dispute.dock_m2, self._refusal = None, None
            return
        self._refuse(verdict.message)
        if anchor.is_docked and (place := self._wheels.place()):
            self._dispute.note_dock_refused(anchor.time.gps_s, anchor.ecef_m - place.m)

    def _judge_without_sky(self, anchor: Anchor, gate: AnchorGate) -> AnchorVerdict:
        """Only against where the wheels put the robot. It is judged again once there is sky."""
        if not (place := self._wheels.place()):
            return AnchorVerdict(True, 0.0, _CARRIED)
        still, place_m2, frame_offset = NO_MOVEMENT, place.m2, self.frame_offset
        if anchor.is_docked:
            place_m2 = place_m2 + Tuning.dock_slip_m**2 * np.eye(3)
            frame_offset = still if self._wheels.is_anchored() else None
        at_rest = Motion(place.m, still.m, place_m2, still.m2, still, still, frame_offset)
        verdict = gate.judge(anchor, anchor.place, at_rest).verdict
        return verdict._replace(message=_CARRIED) if verdict.accepted else verdict

    def _start_at(self, home: Home) -> None:
        """The first position comes some time after the start, so the antenna may have left."""
        self._home = None
        if speed_mps := self._track.speed_mps(math.inf):
            self._refuse(
                f"home is not used, since the antenna moves at {speed_mps:.2f} m/s when it first "
                "has a position; stay at home for a minute, or add a RINEX navigation file"
            )
        else:
            self.add(home.anchor(self._track.first_s))

    def _admit(self, anchor: Anchor, motion: Motion) -> AnchorMeasurement | None:
        gps_s = anchor.time.gps_s
        if self._track.began_after(gps_s) or self._is_needless(anchor, motion):
            return None
        place, movement, measurement = anchor.place, self._track.movement_since(gps_s), None
        judgement = self._judge(anchor, movement, motion, self._gate)
        verdict, widening_m2, is_notable, correlation_s = judgement
        if not (verdict.accepted and movement):
            self._refuse(verdict.message)
            if motion.frame_offset and movement and not math.isnan(verdict.distance_m):
                if anchor.is_docked:
                    self._dispute.note_dock_refused(gps_s, place.m + movement.m - motion.position_m)
                else:
                    self._dispute.note_refused(place.m + movement.m, motion, motion.frame_offset)
        else:
            measurement = AnchorMeasurement(gps_s, place, movement, widening_m2, correlation_s)
            self._accepted, self._refusal = self._accepted + 1, None
            if self.accepted_s is None or self._is_float_alone or not anchor.is_float:
                self.accepted_s, self._is_float_alone = gps_s, anchor.is_float
            self._dispute.note_accepted(widening_m2 > 0, motion)
            if self._wheels.is_live:
                self._headings.take_home(anchor)
            self._warnings += [verdict.message] * is_notable
        if not (anchor.is_float or anchor.is_docked):
            self._examine(anchor, measurement is not None, motion)
        return measurement

    def _is_needless(self, anchor: Anchor, motion: Motion) -> bool:
        """A float could only spoil a track that better anchors have made better than it."""
        if not anchor.is_float or self._gate.was_float or not motion.frame_offset:
            return False
        return bool(motion.position_m2.trace() < anchor.covariance_enu_m2.trace())

    def _examine(self, anchor: Anchor, is_accepted: bool, motion: Motion) -> None:
        known = self._history.finding
        if not (finding := self._history.note_anchor(anchor, is_accepted)):
            return
        is_new = not (
            known and math.isclose(known.late_s, finding.late_s, rel_tol=0.05, abs_tol=0.05)
        )
        if is_new:
            self._warnings.append(finding.message)
            self._refusal = finding.message
        if not (place := self._history.retimed()):
            return
        # The clock explains the disagreement. If it has also misled the track, the frame is new.
        self._dispute.settle()
        harm_m = finding.harm_m * is_new
        self._harm_m = max(self._harm_m, harm_m)
        is_new_frame = harm_m > anchor_history.Tuning.least_misfit_m or not motion.frame_offset
        if is_new_frame or motion.position_m2.trace() > place.m2.trace():
            widening_m2 = is_new_frame * (1 + math.dist(place.m, motion.position_m) ** 2)
            gps_s, rough_s = self._track.latest_instant_s, anchor_gate.Tuning.float_correlation_s
            self._retimed = AnchorMeasurement(gps_s, place, NO_MOVEMENT, widening_m2, rough_s)

    def _judge(
        self, anchor: Anchor, movement: Vector | None, motion: Motion, gate: AnchorGate
    ) -> Judgement:
        """`movement` is the antenna's since the anchor's instant."""
        if movement is None:
            return Judgement(AnchorVerdict(False, math.nan, _TOO_LATE))
        if (finding := self._history.finding) and not anchor.is_docked:
            distance_m = math.nan if finding.late_s else math.dist(anchor.ecef_m, motion.position_m)
            return Judgement(AnchorVerdict(False, distance_m, finding.message))
        return gate.judge(anchor, anchor.place.plus(movement), motion)

    def _refuse(self, message: str) -> None:
        self._refused += 1
        if self._refusal is None:  # One warning for a run of refusals.
            self._warnings.append(message)
        self._refusal = message


def _spread_m2(measurement: AnchorMeasurement) -> float:
    return float(measurement.place.m2.trace() + measurement.movement.m2.trace())
