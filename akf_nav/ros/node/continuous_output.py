"""~/odometry/continuous, and its transform."""

from __future__ import annotations

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Header

from akf_nav.estimation.solution import ContinuousOdometry
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.node import output_messages
from akf_nav.ros.qos import DEPTH

_TF_MESSAGE = "tf2_msgs/msg/TFMessage"


class ContinuousOutput:
    def __init__(self, node: Node, settings: NodeSettings) -> None:
        self._settings = settings
        self._odometry = node.create_publisher(Odometry, "~/odometry/continuous", DEPTH)
        self._tf = None
        if settings.publish_tf:
            self._tf = node.create_publisher(message_class(_TF_MESSAGE), "/tf", DEPTH)
        self._yaw_rad = 0.0

    def publish(self, stamp: Time, odometry: ContinuousOdometry) -> None:
        # At rest the course is noise, so the pose keeps the last one.
        if odometry.is_moving:
            self._yaw_rad = odometry.course_rad
        header = Header(stamp=stamp, frame_id=self._settings.continuous_frame_id)
        message = output_messages.odometry_at(
            header, self._settings.frame_id, odometry.position_enu_m, self._yaw_rad, odometry
        )
        self._odometry.publish(message)
        if self._tf:
            self._tf.publish(make(_TF_MESSAGE, transforms=[_transform(message)]))


def _transform(odometry: Odometry) -> TransformStamped:
    stamped = TransformStamped(header=odometry.header, child_frame_id=odometry.child_frame_id)
    position, translation = odometry.pose.pose.position, stamped.transform.translation
    translation.x, translation.y, translation.z = position.x, position.y, position.z
    stamped.transform.rotation = odometry.pose.pose.orientation
    return stamped
