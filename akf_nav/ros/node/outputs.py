"""All that the node publishes of a solution, about one datum."""

from __future__ import annotations

from std_msgs.msg import Bool

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.messages.frame_tree import FrameTree
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable
from akf_nav.ros.node import output_messages
from akf_nav.ros.node.antenna_output import AntennaOutput
from akf_nav.ros.node.base_output import BaseOutput
from akf_nav.ros.node.continuous_output import ContinuousOutput
from akf_nav.ros.node.readiness import Readiness
from akf_nav.ros.outlet import LATCHED, Outlet


class Outputs:
    def __init__(
        self,
        node: Executable,
        filter_settings: Settings,
        settings: NodeSettings,
        static_frames: FrameTree,
    ) -> None:
        self._log, self._settings = node.get_logger(), settings
        self.datum = Geodetic(*filter_settings.datum) if filter_settings.datum else None
        self._antenna = AntennaOutput(node, settings)
        self._continuous = ContinuousOutput(node, settings)
        self.base = BaseOutput(node, settings, static_frames)
        is_remapped = not node.resolve_topic_name("~/wheels").startswith(
            node.get_fully_qualified_name() + "/"
        )
        self.readiness = Readiness(
            filter_settings, settings, is_remapped or settings.publish_map_tf
        )
        self.ready = Outlet(node, Bool, "~/ready", LATCHED).publisher
        self.ready.publish(Bool(data=False))
        self._stamps_ahead_ns = 0  # Of the ROS clock.

    def offer_datum(self, place: Geodetic) -> None:
        """The first counts."""
        if self.datum is None:
            self.datum = place
            self._log.info("The datum is [{:.9f}, {:.9f}, {:.3f}]".format(*place))

    def publish_epoch(self, solution: Solution, ros_ns: int) -> int:
        """Returns its stamp."""
        if not self._settings.full_covariance:
            solution = output_messages.without_up_correlations(solution)
        utc_ns = None if solution.utc_unix_s is None else round(solution.utc_unix_s * 1e6) * 1000
        stamp_ns = utc_ns if utc_ns and self._settings.stamp_source == "gnss" else ros_ns
        self._stamps_ahead_ns = stamp_ns - ros_ns
        if solution.status is Status.FIX and solution.estimate:
            self.offer_datum(solution.estimate.geodetic)
        self._antenna.publish(stamp_ns, utc_ns, solution, self.datum)
        if solution.odometry:
            self._continuous.publish(stamp_ns, solution.odometry)
        return stamp_ns

    def publish_pose(self, solution: Solution, ros_ns: int) -> None:
        """Of an epoch, or of the wheels alone."""
        if wheels := solution.wheels:
            self.base.publish(ros_ns, ros_ns + self._stamps_ahead_ns, wheels, self.datum)
        was_ready = self.readiness.is_ready
        self.readiness.note(solution, ros_ns / 1e9, has_datum=self.datum is not None)
        if self.readiness.is_ready != was_ready:
            self.ready.publish(Bool(data=not was_ready))
            self._log.info(f"Not ready: {self.readiness.cause}" if was_ready else "Ready")

    def close(self) -> None:
        if self.readiness.is_ready:
            self.ready.publish(Bool(data=False))
