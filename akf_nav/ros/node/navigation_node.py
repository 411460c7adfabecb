"""akf_nav_node: raw measurements, anchors and wheels in; NavSatFix, Odometry and heading out."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path

from std_srvs.srv import Trigger

from akf_nav.errors import InputError
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Reason, Solution, Status
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.messages.wheel_messages import DatedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.state.state_file import StateFile, encode_state
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.chore import Chore
from akf_nav.ros.driver_messages import kept_kinds, make, message_class
from akf_nav.ros.executable import LONGEST_WAIT_S, Executable, run_executable
from akf_nav.ros.inbox import Received
from akf_nav.ros.node.anchor_inputs import AnchorInputs
from akf_nav.ros.node.beat import Beat
from akf_nav.ros.node.correction_inputs import CorrectionInputs
from akf_nav.ros.node.diagnostics import Diagnostics
from akf_nav.ros.node.dock import Dock
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.header_stamps import HeaderStamper
from akf_nav.ros.node.heading_input import HeadingInput
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.input_queue import InputQueue, decoded
from akf_nav.ros.node.outputs import Outputs
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.node.solution_log import SolutionLog
from akf_nav.ros.node.state_keeper import StateKeeper
from akf_nav.ros.node.wheel_inputs import WheelInputs
from akf_nav.ros.outlet import LATCHED
from akf_nav.ros.parameters import declare, report_misspellings
from akf_nav.ros.static_frames import StaticFrames
from akf_nav.ublox.messages import Rawx, Sfrbx

_CACHE_PERIOD_S = 10.0
_RECKONED_AGO_NS = 30 * 10**6  # So that the wheels have a pose of that instant.
_HEADING_KEPT = "Resumed the heading, since the wheels' frame has gone on unbroken"
_HEADING_LOST = "The saved heading is not used, since the wheel odometry may have restarted"


class NavigationNode(Executable):
    def __init__(self) -> None:
        super().__init__("akf_nav")
        filter_settings = declare(self, Settings)
        settings = declare(self, NodeSettings)
        report_misspellings(self)
        cache = Path(settings.ephemeris_cache).expanduser() if settings.ephemeris_cache else None
        self._pipeline = Pipeline(filter_settings, cache, self.warn)
        state_file = Path(settings.state_file).expanduser() if settings.state_file else None
        self._keeper = StateKeeper(state_file, self._pipeline, self.warn)
        self._stamper, self._gps_clock = HeaderStamper(), GpsClock(self._keeper.last_run)
        self._health = Health(time.monotonic(), filter_settings.systems)
        self._status = Status.NONE
        is_live = not self.is_time_simulated
        self._csv = SolutionLog(settings.output, self.warn, is_live) if settings.output else None

        frames = StaticFrames(self)
        self._outputs = Outputs(self, filter_settings, settings, frames)
        self._wheels = WheelInputs(
            self, settings, self._health, self._feed, self._gps_clock, frames
        )
        self._heading = HeadingInput(self, settings, self._gps_clock, self._feed)
        self._corrections = None
        if filter_settings.takes_corrections and DatedCorrections in kept_kinds():
            self._corrections = CorrectionInputs(self, self._health.corrections, self._feed)
        self._anchors = AnchorInputs(self, filter_settings, settings, self._health)
        self._dock = Dock(
            self, filter_settings, settings, self._pipeline, self._anchors, self._keeper
        )
        self._is_resumed = self._resume(filter_settings)
        self.create_service(Trigger, "~/reset", self._reset)
        takes_nav_pvt = filter_settings.anchor_source == "receiver"
        self._queue, self._beat = InputQueue(self, settings, takes_nav_pvt), Beat()
        extras = {
            "wheels": self._wheels.inbox.subscription,
            "imu": self._wheels.imu_inbox.subscription,
            "docked": self._dock.docked.subscription,
        }
        if self._corrections:
            extras["corrections"] = self._corrections.inbox.subscription
        inputs = self._queue.subscriptions
        self._diagnostics = Diagnostics(self, settings, self._health, inputs, extras)

    def run(self) -> None:
        chores = Chore(1.0, self._report), Chore(_CACHE_PERIOD_S, self._pipeline.save_cache)
        while True:
            # In simulated time it is /clock that ends the wait.
            wait_s = LONGEST_WAIT_S if self.is_time_simulated else self._beat.wait_s(self.now_ns())
            self.spin_once(wait_s, until=self._has_urgent_input)
            if (now_ns := self.now_ns()) and not self._beat.wait_s(now_ns):
                self._on_beat(now_ns)
            elif self._queue.is_urgent:
                self._take_queue()
            for chore in chores:
                chore.do_if_due()

    def close(self) -> None:
        self._take_queue()
        self._pipeline.save_cache()
        self._outputs.close()
        self._keeper.close()
        if self._csv:
            self._csv.close()

    def _resume(self, settings: Settings) -> bool:
        """From the state file. The message is latched, for a recorder that starts later."""
        self._logs_heading = False
        if not (state := self._keeper.starting_state(settings)):
            return False
        self._logs_heading = state.pose is not None
        self.get_logger().info(f"Resuming from {self._keeper.path}")
        starting = StartingState(encode_state(StateFile(self._pipeline.with_cache(state))))
        self._pipeline.feed(starting)
        topic, kind = f"~/{StartingState.TOPIC}", message_class(StartingState.TYPE)
        self.create_publisher(kind, topic, LATCHED).publish(starting.to_ros(make))
        return True

    def _on_beat(self, now_ns: int) -> None:
        self._beat.note_taken(now_ns)
        self._guarded(self._wheels.take)
        self._guarded(partial(self._heading.take, now_ns))
        self._take_corrections_and_queue()
        if self._beat.is_silent(now_ns):
            self._guarded(partial(self._reckon, now_ns - _RECKONED_AGO_NS))

    def _has_urgent_input(self) -> bool:
        return self._queue.is_urgent and self.now_ns() > 0

    def _guarded(self, work: Callable[[], object]) -> None:
        try:
            work()
        except Exception:  # A bad message must not end the node.
            self._health.note_fault(time.monotonic())
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=10.0)

    def _report(self) -> None:
        self._take_corrections_and_queue()  # A simulated clock that has stopped gives no beat.
        self._dock.docked.suit_publishers()
        is_awaited = self._outputs.ready.get_subscription_count() > 0
        self._diagnostics.report(self._outputs.readiness, is_awaited)

    def _take_corrections_and_queue(self) -> None:
        if self._corrections:
            self._guarded(self._corrections.take)
        self._take_queue()

    def _take_queue(self) -> None:
        """Input waits there until simulated time starts, so that no stamp is zero."""
        if self.now_ns():
            if (batch := self._queue.take()) and self.is_time_simulated:
                self.poll()  # For a /clock message that arrived with the batch.
            for received in batch:
                self._guarded(partial(self._handle, received))
            self._queue.confirm(batch)
            self._queue.wake_for_subframes(self._beat.expects_epoch)

    def _handle(self, received: Received) -> None:
        try:
            message = decoded(received)
        except InputError as error:  # Only an anchor and a state are checked as they are decoded.
            self._anchors.refuse(error)
            return
        if isinstance(message, Rawx | Sfrbx):
            self._health.note_send_time(received.sent_ns)
        if isinstance(message, Sfrbx):
            self._health.note_sfrbx()
        if isinstance(message, Rawx):
            self._solve(message)
        elif not (isinstance(message, StartingState) and self._is_resumed):  # That is its own echo.
            self._feed(message)

    def _feed(self, message: RecordedMessage) -> None:
        if isinstance(message, DatedWheels):
            self._outputs.base.note_frames(message.wheels[-1])
        self._pipeline.feed(message)

    def _solve(self, rawx: Rawx) -> None:
        now_ns, steady_s = self.now_ns(), time.monotonic()
        if solution := self._pipeline.feed(rawx):
            gps_s = None if solution.utc_unix_s is None else solution.time.gps_s
            arrival_s = now_ns / 1e9 if self.is_time_simulated else steady_s
            ros_ns = self._stamper.stamp_ns(gps_s, now_ns, arrival_s)
            self._publish(solution, ros_ns)
            done_s = time.monotonic()
            self._health.note_epoch(solution, self._stamper.lag_s, done_s - steady_s, done_s)
            self._health.note_skipped(self._pipeline.skipped)
            self._record(solution, ros_ns)
        self._health.note_rawx(rawx)  # Last, so that it does not delay the fix.

    def _keep_datum(self, ros_ns: int) -> None:
        """The map stays in place over a respawn."""
        if not self._outputs.datum and (run := self._gps_clock.continued_run(ros_ns)) and run.datum:
            self._outputs.offer_datum(Geodetic(*run.datum))

    def _publish(self, solution: Solution, ros_ns: int) -> None:
        self._keep_datum(ros_ns)
        stamp_ns = self._outputs.publish_epoch(solution, ros_ns)
        self._anchors.clock.note_epoch(solution, stamp_ns, ros_ns)
        self._gps_clock.note_epoch(solution, ros_ns)
        if self._corrections:
            self._corrections.note_epoch(solution, ros_ns)
        if solution.reason is Reason.TIME_JUMP:  # The wheels stand in for it.
            return
        self._beat.note_epoch(ros_ns)
        is_undated = solution.wheels and not solution.wheels.odom_pose
        if not (is_undated and self._gps_clock.has_just_changed(ros_ns)):
            self._publish_pose(solution, ros_ns)

    def _reckon(self, ros_ns: int) -> None:
        self._keep_datum(ros_ns)
        solution = self._pipeline.reckon(self._gps_clock.gps_ns(ros_ns) / 1e9)
        self._publish_pose(solution, ros_ns)
        self._health.note_pose(solution, time.monotonic())
        self._follow(solution, ros_ns)

    def _publish_pose(self, solution: Solution, ros_ns: int) -> None:
        if self._logs_heading and solution.wheels and solution.wheels.is_resumed is not None:
            self._logs_heading, is_kept = False, solution.wheels.is_resumed
            self.get_logger().info(_HEADING_KEPT if is_kept else _HEADING_LOST)
        self._outputs.publish_pose(solution, ros_ns)

    def _record(self, solution: Solution, ros_ns: int) -> None:
        if solution.resumed:
            self.get_logger().info(f"Resumed {solution.resumed}")
        if solution.status is Status.FIX and self._status is not Status.FIX:
            self.get_logger().info(
                f"Fix, from {solution.satellites} satellites", throttle_duration_sec=10.0
            )
        self._status = solution.status
        if self._csv:
            self._csv.write(solution)
        self._keeper.note_epoch(solution)
        if solution.reason is not Reason.TIME_JUMP:
            self._follow(solution, ros_ns)

    def _follow(self, solution: Solution, ros_ns: int) -> None:
        """After an epoch has been published, or what the wheels give in its place."""
        for warning in solution.anchors.warnings if solution.anchors else ():
            self.warn(warning)
        if (home := self._dock.note(solution)) and not solution.estimate:
            self._outputs.offer_datum(home)
        if solution.wheels and solution.wheels.odom_pose:
            offset_ns = self._gps_clock.gps_ns(ros_ns) - ros_ns
            self._keeper.note_pose(solution.time.gps_s, self._outputs.datum, offset_ns)

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._pipeline.reset()
        response.success = True
        response.message = (
            "The filter restarts. Ephemerides, datum, odometry and frame offset stay."
        )
        return response


def main() -> int:
    return run_executable(NavigationNode)
