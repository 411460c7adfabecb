"""~/odometry/continuous, and its transform."""

from __future__ import annotations

from nav_msgs.msg import Odometry

from akf_nav.estimation.solution import ContinuousOdometry
from akf_nav.formats.messages.wheel_messages import TF_MESSAGE
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.node import output_messages
from akf_nav.ros.outlet import Outlet


class ContinuousOutput:
    def __init__(self, node: Executable, settings: NodeSettings) -> None:
        self._settings = settings
        self._odometry = Outlet(node, Odometry, "~/odometry/continuous")
        self._tf = None
        if settings.publish_tf:
            self._tf = Outlet(node, message_class(TF_MESSAGE), "/tf")
        self._yaw_rad = 0.0

    def publish(self, stamp_ns: int, odometry: ContinuousOdometry) -> None:
        # At rest the course is noise, so the pose keeps the last one.
        if odometry.is_moving:
            self._yaw_rad = odometry.course_rad
        frames = self._settings.continuous_frame_id, self._settings.frame_id
        place_m, yaw_rad = odometry.position_enu_m, self._yaw_rad
        self._odometry.offer(
            lambda: output_messages.odometry_at(
                output_messages.header(stamp_ns, frames[0]), frames[1], place_m, yaw_rad, odometry
            )
        )
        if self._tf:
            self._tf.offer(output_messages.tf_message, stamp_ns, frames, tuple(place_m), yaw_rad)
