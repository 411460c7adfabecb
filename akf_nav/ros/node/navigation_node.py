"""akf_nav_node: raw measurements, anchors and wheels in; NavSatFix, Odometry and heading out."""

from __future__ import annotations

import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TextIO, cast

from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import NavSatFix, TimeReference
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from akf_nav.errors import InputError
from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Estimate, Solution, Status
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.messages.recorded_messages import RecordedMessage
from akf_nav.formats.messages.state_messages import StartingState
from akf_nav.formats.messages.wheel_messages import DatedWheels
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.solutions.solution_csv import CsvWriter
from akf_nav.formats.state.state_file import StateFile, encode_state
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.chore import Chore
from akf_nav.ros.driver_messages import kept_kinds, make, message_class
from akf_nav.ros.executable import LONGEST_WAIT_S, Executable, run_executable
from akf_nav.ros.inbox import Received
from akf_nav.ros.live_file import LiveFile
from akf_nav.ros.node import output_messages
from akf_nav.ros.node.anchor_inputs import AnchorInputs
from akf_nav.ros.node.base_output import BaseOutput
from akf_nav.ros.node.beat import Beat
from akf_nav.ros.node.continuous_output import ContinuousOutput
from akf_nav.ros.node.correction_inputs import CorrectionInputs
from akf_nav.ros.node.diagnostics import Diagnostics
from akf_nav.ros.node.dock import Dock
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.header_stamps import HeaderStamper
from akf_nav.ros.node.health import Health
from akf_nav.ros.node.input_queue import InputQueue, decoded
from akf_nav.ros.node.pipeline import Pipeline
from akf_nav.ros.node.state_keeper import StateKeeper
from akf_nav.ros.node.wheel_inputs import WheelInputs
from akf_nav.ros.outlet import Outlet
from akf_nav.ros.parameters import declare, report_misspellings
from akf_nav.ros.static_frames import StaticFrames
from akf_nav.ublox.messages import Rawx, Sfrbx

_CACHE_PERIOD_S = 10.0
_LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class NavigationNode(Executable):
    def __init__(self) -> None:
        super().__init__("akf_nav")
        filter_settings = declare(self, Settings)
        self._settings = settings = declare(self, NodeSettings)
        report_misspellings(self)
        cache = Path(settings.ephemeris_cache).expanduser() if settings.ephemeris_cache else None
        self._pipeline = Pipeline(filter_settings, cache, self.warn)
        state_file = Path(settings.state_file).expanduser() if settings.state_file else None
        self._keeper = StateKeeper(state_file, self._pipeline, self.warn)
        self._datum = Geodetic(*filter_settings.datum) if filter_settings.datum else None
        self._stamper = HeaderStamper()
        self._health = Health(time.monotonic(), filter_settings.systems)
        self._status = Status.NONE
        self._output = LiveFile(settings.output, self.warn) if settings.output else None
        self._csv = CsvWriter(cast(TextIO, self._output)) if self._output else None

        self._fix = Outlet(self, NavSatFix, "~/fix")
        self._odometry = Outlet(self, Odometry, "~/odometry")
        self._velocity = Outlet(self, TwistWithCovarianceStamped, "~/velocity")
        self._time_reference = Outlet(self, TimeReference, "~/time_reference")
        self._continuous = ContinuousOutput(self, settings)
        self._base = BaseOutput(self, settings)
        self._gps_clock, frames = GpsClock(), StaticFrames(self)
        self._wheels = WheelInputs(
            self, settings, self._health, self._feed, self._gps_clock, frames
        )
        self._corrections = None
        if filter_settings.takes_corrections and DatedCorrections in kept_kinds():
            self._corrections = CorrectionInputs(self, self._health.corrections, self._feed)
        self._anchors = AnchorInputs(self, filter_settings, settings, self._health)
        self._dock = Dock(
            self, filter_settings, settings, self._pipeline, self._anchors, self._keeper
        )
        self._resume()
        self.create_service(Trigger, "~/reset", self._reset)
        takes_nav_pvt = filter_settings.anchor_source == "receiver"
        self._queue, self._beat = InputQueue(self, settings, takes_nav_pvt), Beat()
        extras = {"wheels": self._wheels.inbox.subscription}
        if self._corrections:
            extras["corrections"] = self._corrections.inbox.subscription
        inputs = self._queue.subscriptions
        self._diagnostics = Diagnostics(self, settings, self._health, inputs, extras)

    def run(self) -> None:
        chores = Chore(1.0, self._report), Chore(_CACHE_PERIOD_S, self._pipeline.save_cache)
        while True:
            # In simulated time it is /clock that ends the wait.
            is_simulated = self.get_clock().ros_time_is_active
            self.spin_once(LONGEST_WAIT_S if is_simulated else self._beat.wait_s(self._now_ns()))
            if (now_ns := self._now_ns()) and not self._beat.wait_s(now_ns):
                self._beat.note_taken(now_ns)
                self._guarded(self._wheels.take)
                self._take_corrections_and_queue()
            elif self._queue.is_urgent:
                self._take_queue()
            for chore in chores:
                chore.do_if_due()

    def close(self) -> None:
        self._take_queue()
        self._pipeline.save_cache()
        self._keeper.close()
        if self._output:
            self._output.close()

    def _resume(self) -> None:
        """From the state file. The message is latched, for a recorder that starts later."""
        if self._keeper.at_start:
            starting = StartingState(encode_state(StateFile(self._keeper.at_start.state)))
            self._pipeline.feed(starting)
            topic, kind = f"~/{StartingState.TOPIC}", message_class(StartingState.TYPE)
            self.create_publisher(kind, topic, _LATCHED).publish(starting.to_ros(make))

    def _now_ns(self) -> int:
        return int(self.get_clock().now().nanoseconds)

    def _guarded(self, work: Callable[[], object]) -> None:
        try:
            work()
        except Exception:  # A bad message must not end the node.
            self._health.note_fault(time.monotonic())
            self.get_logger().error(traceback.format_exc(), throttle_duration_sec=10.0)

    def _report(self) -> None:
        self._take_corrections_and_queue()  # A simulated clock that has stopped gives no beat.
        self._diagnostics.report()

    def _take_corrections_and_queue(self) -> None:
        if self._corrections:
            self._guarded(self._corrections.take)
        self._take_queue()

    def _take_queue(self) -> None:
        """Input waits there until simulated time starts, so that no stamp is zero."""
        if self._now_ns():
            if (batch := self._queue.take()) and self.get_clock().ros_time_is_active:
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
        if isinstance(message, StartingState) and self._keeper.at_start:  # Its own echo.
            return
        self._feed(message)

    def _feed(self, message: RecordedMessage) -> None:
        now_ns, steady_s = self._now_ns(), time.monotonic()
        if isinstance(message, DatedWheels):
            self._base.note_frames(message.wheels[-1])
        if solution := self._pipeline.feed(message):
            gps_s = None if solution.utc_unix_s is None else solution.time.gps_s
            arrival_s = now_ns / 1e9 if self.get_clock().ros_time_is_active else steady_s
            self._publish(solution, self._stamper.stamp_ns(gps_s, now_ns, arrival_s))
            done_s = time.monotonic()
            self._health.note_epoch(solution, self._stamper.lag_s, done_s - steady_s, done_s)
            self._health.note_skipped(self._pipeline.skipped)
            self._record(solution)
        if isinstance(message, Rawx):  # Last, so that it does not delay the fix.
            self._health.note_rawx(message)

    def _publish(self, solution: Solution, ros_ns: int) -> None:
        if not self._settings.full_covariance:
            solution = output_messages.without_up_correlations(solution)
        utc_ns = None if solution.utc_unix_s is None else round(solution.utc_unix_s * 1e6) * 1000
        in_utc = self._settings.stamp_source == "gnss"
        stamp_ns = utc_ns if utc_ns and in_utc else ros_ns
        header = output_messages.header(stamp_ns, self._settings.frame_id)
        precise_sigma_m = self._settings.precise_sigma_m
        self._fix.offer(output_messages.nav_sat_fix, header, solution, precise_sigma_m)
        if solution.status is Status.FIX and solution.estimate:
            local = output_messages.header(stamp_ns, self._settings.odometry_frame_id)
            self._publish_motion(local, solution.estimate)
        if solution.odometry:
            self._continuous.publish(stamp_ns, solution.odometry)
        if solution.wheels:
            self._base.publish(stamp_ns, solution.wheels, self._datum)
        if utc_ns:
            self._time_reference.offer(output_messages.time_reference, header, utc_ns)
        self._anchors.clock.note_epoch(solution, stamp_ns, ros_ns)
        self._beat.note_epoch(ros_ns)
        self._gps_clock.note_epoch(solution, ros_ns)
        if self._corrections:
            self._corrections.note_epoch(solution, ros_ns)

    def _publish_motion(self, header: Header, estimate: Estimate) -> None:
        if self._datum is None:
            self._datum = estimate.geodetic
            self.get_logger().info("The datum is [{:.9f}, {:.9f}, {:.3f}]".format(*self._datum))
        antenna = self._settings.frame_id
        self._odometry.offer(output_messages.odometry, header, antenna, estimate, self._datum)
        self._velocity.offer(output_messages.velocity, header, estimate)

    def _record(self, solution: Solution) -> None:
        if solution.status is Status.FIX and self._status is not Status.FIX:
            self.get_logger().info(
                f"Fix, from {solution.satellites} satellites", throttle_duration_sec=10.0
            )
        self._status = solution.status
        for warning in solution.anchors.warnings if solution.anchors else ():
            self.warn(warning)
        if self._csv:
            self._csv.write(solution)
        self._dock.note_epoch(solution)
        self._keeper.note_epoch(solution)

    def _reset(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._pipeline.reset()
        response.success = True
        response.message = (
            "The filter restarts. Ephemerides, datum, odometry and frame offset stay."
        )
        return response


def main() -> int:
    return run_executable(NavigationNode)
