"""The wheels, and a dock's anchors, while the receiver is silent.

A node reports from a copy, so its solutions do not depend on when it looked. The Navigator's own
follows far enough behind that no late epoch can come before it, at instants that the poses fix.
"""

from __future__ import annotations

import math
from collections import deque

from akf_nav.estimation.anchors.anchor import Anchor, Home
from akf_nav.estimation.anchors.anchoring import Anchoring
from akf_nav.estimation.anchors.recent_track import LONGEST_DELAY_S
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import FaultLog, Reason, Solution, Status
from akf_nav.estimation.wheels.given_heading import GivenHeading
from akf_nav.estimation.wheels.wheel_fusion import WheelFusion
from akf_nav.estimation.wheels.wheel_track import WheelPose
from akf_nav.gnss.time import DAY_S, GpsTime

RobotInput = WheelPose | GivenHeading | Anchor | Home

_STEP_S = 0.5
_BEHIND_S = 15.0


class Coasting:
    def __init__(self, settings: Settings) -> None:
        self.faults = FaultLog()
        self.wheels = WheelFusion(settings, self.faults)
        self.anchoring = Anchoring(settings, self.wheels.reckoner, self.wheels.headings)
        self._instants_s: deque[float] = deque()
        self._last_s = -math.inf

    def add(self, data: RobotInput) -> None:
        if isinstance(data, Anchor | Home):
            self.anchoring.add(data)
        elif isinstance(data, GivenHeading):
            self.wheels.headings.add(data)
        else:
            self.wheels.add(data)
            # Only a node's poses are sure to come in step with the epochs.
            if data.usable_s > 0 and not 0 <= data.time.gps_s - self._last_s < _STEP_S:
                self._last_s = data.time.gps_s
                self._catch_up(self._last_s - _BEHIND_S)
                self._instants_s.append(self._last_s)

    def add_now(self, data: RobotInput) -> None:
        """For a copy, which no replay has to match."""
        self.add(data._replace(usable_s=-math.inf) if isinstance(data, WheelPose) else data)

    def advance(self, gps_s: float) -> None:
        """To an epoch."""
        self._catch_up(gps_s - LONGEST_DELAY_S)
        self.faults.gps_s = gps_s
        self.wheels.advance(gps_s)

    def reckon(self, gps_s: float) -> Solution:
        self._coast(gps_s)
        return Solution(
            GpsTime.from_seconds(gps_s),
            leap_s=0,
            status=Status.NONE,
            reason=Reason.NO_EPOCHS,
            anchors=self.anchoring.report(gps_s),
            faults=self.faults.recent(),
            wheels=self.wheels.report(None, self.anchoring.dock_inflation_m2),
        )

    def _catch_up(self, gps_s: float) -> None:
        """An instant over a day away is on a clock that has ended."""
        while self._instants_s and not 0 < self._instants_s[0] - gps_s < DAY_S:
            instant_s = self._instants_s.popleft()
            if not 0 <= self.faults.gps_s - instant_s < DAY_S:
                self._coast(instant_s)

    def _coast(self, gps_s: float) -> None:
        self.faults.gps_s = gps_s
        self.wheels.advance(gps_s)
        self.anchoring.note_silence(gps_s)
