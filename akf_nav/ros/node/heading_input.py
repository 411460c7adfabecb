"""~/initialpose. This only dates its heading."""

from __future__ import annotations

from dataclasses import replace

from geometry_msgs.msg import PoseWithCovarianceStamped

from akf_nav.errors import InputError
from akf_nav.formats.messages.heading_messages import DatedHeading
from akf_nav.formats.messages.wheel_messages import MAP_FRAME
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.node.beat import MARGIN_NS
from akf_nav.ros.node.gps_clock import GpsClock
from akf_nav.ros.node.kept_input import Feed, KeptInput


class HeadingInput:
    def __init__(
        self, node: Executable, settings: NodeSettings, clock: GpsClock, feed: Feed
    ) -> None:
        self._node, self._clock = node, clock
        self._frames = "", MAP_FRAME, settings.odometry_frame_id
        self._dated = KeptInput(node, DatedHeading, feed)
        self._inbox = Inbox(node, PoseWithCovarianceStamped, "~/initialpose", 10)

    def take(self, now_ns: int) -> None:
        """A heading is of the present, whatever its stamp."""
        for message in (received.deserialized() for received in self._inbox.take()):
            try:
                if (frame := message.header.frame_id.lstrip("/")) not in self._frames:
                    raise InputError(
                        f"an initial pose is left out, since it is in the frame {frame}; "
                        f"give it in {MAP_FRAME}, which in RViz is the fixed frame"
                    )
                heading = DatedHeading.from_ros(message)
            except InputError as error:
                self._node.warn(str(error))
            else:
                self._dated.put(replace(heading, gps_ns=self._clock.gps_ns(now_ns + MARGIN_NS)))
