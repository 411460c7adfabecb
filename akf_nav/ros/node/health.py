"""The content of the diagnostics: why there is no fix, what to do, and running statistics."""

from __future__ import annotations

import math
import statistics
from collections import Counter, deque
from collections.abc import Collection, Iterator
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Fault, Reason, Solution, WheelReport
from akf_nav.gnss.signals import System, system_of
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.anchor_monitor import AnchorMonitor
from akf_nav.ros.node.band_monitor import BandMonitor
from akf_nav.ros.node.correction_monitor import CorrectionMonitor
from akf_nav.ublox.messages import Rawx

_SILENCE_S = 5.0  # Plus the time between two epochs.
_SFRBX_SILENCE_S = 10.0  # Of GPS time. Any tracked satellite sends one within 6 s.
_LAG_S = 0.5
_FAULT_MEMORY_S = 10.0
_COUNTS = (
    "epochs", "missed_epochs", "rawx", "sfrbx", "out_of_order", "skipped", "slips", "repairs",
    "repairs_taken_back", "rejections", "restarts", "faults",
)  # fmt: skip

_ADVICE = {
    Reason.NO_TIME: "this takes up to a minute under open sky; after that, check the antenna",
    Reason.NO_ANCHOR: "call ~/at_home on the dock, wait for RTK, or turn require_anchor off",
    Reason.NO_EPOCHS: "check its cable and driver",
    Reason.TIME_JUMP: "the next epoch settles it; if this recurs, check the link",
    Reason.FEW_SIGNALS: "check the antenna, its cable and its view of the sky",
    Reason.FEW_EPHEMERIDES: "they come in SFRBX, in about 30 s of clear sky",
    Reason.INCONSISTENT: "move away from walls and sources of interference",
    Reason.INTERRUPTED: "the fix returns at the next epoch; if this recurs, check the link",
    Reason.UNCERTAIN: "wait under open sky, or raise fix_sigma_m",
}
_NO_SFRBX = (
    "RAWX arrives without SFRBX, which carries the ephemerides: enable UBX-RXM-SFRBX in the "
    "receiver, and check the topic's name (ublox_dgnss needs version 0.7.3)"
)
_ONE_BAND = "One band only, which costs accuracy: use a dual-band antenna and enable L2 or L5"
# BeiDou and GLONASS get no warning, since each F9P model tracks one of them on only one band.
_ONE_BAND_OF = {
    System.GPS: (
        "GPS has one band only, which costs accuracy: enable L2C or, on an L1/L5 receiver, set "
        "ubx_receiver's ignore_gps_l5_health"
    ),
    System.GALILEO: "Galileo has one band only, which costs accuracy: enable E5a or E5b",
}


class Level(IntEnum):
    """As in DiagnosticStatus."""

    OK = 0
    WARN = 1
    ERROR = 2


class Finding(NamedTuple):
    level: Level
    text: str


STARTING = Finding(Level.WARN, "Waiting for the first RAWX")
NO_RAWX = Finding(
    Level.ERROR,
    "No RAWX is arriving, since nothing publishes it: start a driver (receiver.launch.py), and "
    "check the topic's name and namespace. The ublox_gps driver never publishes it for an F9P",
)


def satellites_by_system(solution: Solution) -> Counter[System]:
    """Counts the satellites that were used."""
    signals = solution.signals
    return Counter(map(system_of, set(signals.satellite[signals.used].tolist()) if signals else ()))


class Health:
    """Every `now_s` is read from one steady clock."""

    def __init__(self, now_s: float, systems: Collection[str] = Settings().systems) -> None:
        self._solution: Solution | None = None
        self._faults: tuple[Fault, ...] = ()
        self._wheels: WheelReport | None = None
        self._time: GpsTime | None = None  # The last that was believed.
        self._counts = dict.fromkeys(_COUNTS, 0)
        self.anchors = AnchorMonitor()
        self.corrections = CorrectionMonitor()
        self._bands = BandMonitor(systems)
        self._rawx_at_s = now_s
        self._fault_at_s = -math.inf
        self._wheel_warning, self._wheels_warned_s = "", -math.inf
        self._without_sfrbx_s = 0.0
        self._lag_s = 0.0
        self._sent_ns = 0
        self._steps_s: deque[float] = deque(maxlen=9)
        self._work_s: deque[float] = deque(maxlen=100)

    def note_rawx(self, rawx: Rawx) -> None:
        self._counts["rawx"] += 1
        self._bands.note_rawx(rawx)

    def note_send_time(self, sent_ns: int) -> None:
        """Counts a RAWX or SFRBX that DDS delivered out of order, which can change the solution."""
        self._counts["out_of_order"] += sent_ns < self._sent_ns
        self._sent_ns = sent_ns

    def note_sfrbx(self) -> None:
        self._counts["sfrbx"] += 1
        self._without_sfrbx_s = 0.0

    def note_skipped(self, total: int) -> None:
        self._counts["skipped"] = total

    def note_fault(self, now_s: float) -> None:
        self._counts["faults"] += 1
        self._fault_at_s = now_s

    def note_wheel_warning(self, text: str, now_s: float) -> None:
        self._wheel_warning, self._wheels_warned_s = text, now_s

    def note_epoch(self, solution: Solution, lag_s: float, work_s: float, now_s: float) -> None:
        if solution.utc_unix_s is not None:
            self._note_step(solution.time.since(self._time) if self._time else 0.0)
            self._time = solution.time
        elif solution.reason is Reason.NO_TIME:
            self._time = None
        self._solution, self._lag_s, self._rawx_at_s = solution, lag_s, now_s
        self._work_s.append(work_s)
        self._counts["epochs"] += 1
        self.note_pose(solution, now_s)
        if not (solution.signals and np.isfinite(solution.signals.phase_residual_m).any()):
            self._note_obstruction(solution.reason)
        self._counts["restarts"] += solution.restarted
        self._counts["repairs"] += solution.repairs
        self._counts["repairs_taken_back"] += solution.repairs_taken_back
        self.corrections.note_epoch(solution, now_s)
        if solution.signals:
            self._bands.note_signals(solution.signals, self._interval_s())
            self._counts["slips"] += int(solution.signals.slipped.sum())
            self._counts["rejections"] += int(solution.signals.rejected.sum())

    def note_pose(self, solution: Solution, now_s: float) -> None:
        """Of an epoch, or of the wheels alone."""
        self._faults, self._wheels = solution.faults, solution.wheels
        if solution.anchors:
            self.anchors.note_report(solution.anchors, now_s)

    def _note_obstruction(self, reason: Reason | None) -> None:
        """A receiver must lock again and then wait for a subframe to begin."""
        if self._counts["sfrbx"] and reason is not Reason.FEW_EPHEMERIDES:
            self._without_sfrbx_s = -_SFRBX_SILENCE_S

    def _note_step(self, step_s: float) -> None:
        if step_s > 0:
            self._steps_s.append(step_s)
            self._counts["missed_epochs"] += max(round(step_s / self._interval_s()) - 1, 0)
            self._without_sfrbx_s += min(step_s, self._interval_s())

    def _interval_s(self) -> float:
        return statistics.median_low(self._steps_s or [0.0])

    def findings(self, now_s: float) -> Iterator[Finding]:
        """The most severe first; none when all is well."""
        if now_s - self._fault_at_s < _FAULT_MEMORY_S:
            yield Finding(Level.ERROR, "A message could not be handled; the log says why")
        is_silent = now_s - self._rawx_at_s > _SILENCE_S + self._interval_s()
        if self._solution is None:
            yield NO_RAWX if is_silent else STARTING
        elif is_silent:
            yield Finding(Level.ERROR, "No RAWX is arriving any more: check the cable and driver")
        else:
            yield from self._findings_in(self._solution)
        for fault in self._faults:
            yield Finding(Level.WARN, f"Faulty input, {fault.value}")
        for warning in filter(None, [self.anchors.warning(now_s), self.corrections.warning(now_s)]):
            yield Finding(Level.WARN, warning)
        if now_s - self._wheels_warned_s < _FAULT_MEMORY_S:
            yield Finding(Level.WARN, f"Faulty input, {self._wheel_warning}")

    def _findings_in(self, solution: Solution) -> Iterator[Finding]:
        reason, signals = solution.reason, solution.signals
        is_overdue = self._without_sfrbx_s > _SFRBX_SILENCE_S
        if is_overdue and reason not in (Reason.NO_TIME, Reason.FEW_SIGNALS):
            yield Finding(Level.ERROR, _NO_SFRBX)
        if reason:
            yield Finding(Level.WARN, f"No fix, {reason.value}: {_ADVICE[reason]}")
        if self._lag_s > _LAG_S:
            yield Finding(
                Level.WARN,
                "RAWX arrives with a growing lag: lower the rate, use USB or 460800 baud, "
                "and check the processor's load",
            )
        if signals and self._bands.has_one_band_only:
            yield Finding(Level.WARN, _ONE_BAND)
        else:
            for system in self._bands.one_band_systems():
                if system in _ONE_BAND_OF:
                    yield Finding(Level.WARN, _ONE_BAND_OF[system])

    def figures(self) -> dict[str, str]:
        figures: dict[str, object] = {**self._counts, **self.anchors.figures()}
        figures |= self.corrections.figures()
        if solution := self._solution:
            used = satellites_by_system(solution)
            figures |= {"status": solution.status.value, "satellites": solution.satellites}
            figures |= {f"satellites_{system.name.lower()}": used[system] for system in System}
            one_band = [system.name.lower() for system in self._bands.one_band_systems()]
            figures["one_band_systems"] = ", ".join(one_band)
            figures["lag_s"] = f"{self._lag_s:.3f}"
            figures["processing_time_ms"] = f"{1e3 * statistics.median(self._work_s):.2f}"
            if solution.estimate:
                east, north, up = solution.estimate.covariance_enu_m2.diagonal()
                figures["horizontal_sigma_m"] = f"{math.sqrt(east + north):.3f}"
                figures["vertical_sigma_m"] = f"{math.sqrt(up):.3f}"
            if solution.odometry:
                figures["odometry_sigma_m"] = f"{solution.odometry.sigma_m:.3f}"
        if self._wheels:
            figures |= _wheel_figures(self._wheels)
        return {name: str(value) for name, value in figures.items()}


def _wheel_figures(wheels: WheelReport) -> dict[str, str]:
    heading_deg = wheels.heading_deg
    return {
        "heading_deg": "" if heading_deg is None else f"{heading_deg:.2f}",
        "heading_sigma_deg": f"{wheels.heading_sigma_deg:.2f}",
        "wheel_scale": f"{wheels.scale:.4f}",
        "wheel_turn_scale": f"{wheels.turn_scale:.4f}",
        "wheel_drift_radps": f"{wheels.drift_radps:.5f}",
        "wheel_lag_s": f"{wheels.lag_s:.3f}",
        "wheel_slip_m": f"{wheels.slip_m:.2f}",
    }
