"""The driver's side of RTK: RTCM in from `rtcm`, GGA out on `nmea`, and their diagnostics.

The topics, types and QoS are those of the ROS package ntrip_client.
"""

from __future__ import annotations

import time
from collections import deque
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock, ClockType
from std_msgs.msg import Header

from akf_nav.errors import InputError
from akf_nav.ros.driver_messages import make, message_class
from akf_nav.ros.executable import Executable
from akf_nav.ros.inbox import Inbox
from akf_nav.ros.outlet import Outlet
from akf_nav.ros.qos import DEPTH
from akf_nav.ros.receiver.gga import gga_sentence
from akf_nav.ros.receiver.rtk_status import STALE_S, RtkStatus
from akf_nav.ros.receiver.settings import ReceiverSettings
from akf_nav.ublox.messages import NavPvt

_RTCM_TYPE, _NMEA_TYPE = "rtcm_msgs/msg/Message", "nmea_msgs/msg/Sentence"


class RtkBridge:
    """Without the parameter `rtk`, a topic whose message package is missing is left out."""

    def __init__(self, node: Executable, settings: ReceiverSettings) -> None:
        self._node, self._settings = node, settings
        self._status = RtkStatus()
        self._waiting: deque[tuple[float, bytes]] = deque(maxlen=DEPTH)  # With their arrival times.
        self._started_s = time.monotonic()
        self._gga_second: int | None = None
        self._rtcm = self._nmea = None
        if (settings.configure or settings.rtk) and (rtcm := self._message_class(_RTCM_TYPE)):
            self._rtcm = Inbox(node, rtcm, "rtcm", DEPTH)
        if sentence := self._message_class(_NMEA_TYPE):
            self._nmea = Outlet(node, sentence, "nmea", 10)
        self._diagnostics = Outlet(node, DiagnosticArray, "/diagnostics", 10)
        node.create_timer(1.0, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def take_corrections(self) -> bytes:
        """What has arrived since the last call, without what has gone stale meanwhile."""
        self._take_rtcm()
        oldest_s = time.monotonic() - STALE_S
        corrections = b"".join(data for at_s, data in self._waiting if at_s >= oldest_s)
        self._waiting.clear()
        return corrections

    def note_pvt(self, pvt: NavPvt) -> None:
        """Publishes GGA once a second, since ntrip_client sends every sentence to the caster."""
        self._status.note_pvt(pvt, time.monotonic())
        second = pvt.i_tow // 1000
        if self._nmea and second != self._gga_second and (text := gga_sentence(pvt)):
            self._gga_second = second
            self._nmea.offer(self._sentence, text)

    def _sentence(self, text: str) -> Any:
        header = Header(stamp=self._node.get_clock().now().to_msg())
        return make(_NMEA_TYPE, header=header, sentence=text)

    def _message_class(self, type_name: str) -> Any:
        try:
            return message_class(type_name)
        except InputError:
            if self._settings.rtk:
                raise
            return None

    def _take_rtcm(self) -> None:
        for received in self._rtcm.take() if self._rtcm else ():
            now_s, data = time.monotonic(), bytes(received.deserialized().message)
            self._waiting.append((now_s, data))
            self._status.note_rtcm(len(data), now_s)

    def _report(self) -> None:
        self._take_rtcm()  # Also while there is no receiver, so that they go stale.
        if not (self._settings.rtk or self._status.has_had_corrections):
            return
        now_s = time.monotonic()
        warning = self._status.warning(now_s)
        if warning:
            warning = self._type_mismatch() or warning
            if now_s - self._started_s > STALE_S:  # Until then, the link is still coming up.
                self._node.warn(warning)
        self._diagnostics.offer(self._message, warning, now_s)

    def _message(self, warning: str | None, now_s: float) -> DiagnosticArray:
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if warning else DiagnosticStatus.OK,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: corrections",
            message=warning or "RTK fixed",
            hardware_id=self._settings.device,
            values=[KeyValue(key=k, value=text) for k, text in self._status.figures(now_s).items()],
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = self._node.get_clock().now().to_msg()
        return array

    def _type_mismatch(self) -> str | None:
        """ntrip_client's node publishes mavros_msgs unless it is told otherwise."""
        if self._rtcm:
            topic = self._rtcm.subscription.topic_name
            for publisher in self._node.get_publishers_info_by_topic(topic):
                if publisher.topic_type != _RTCM_TYPE:
                    return (
                        f"{topic} is published as {publisher.topic_type}: "
                        "set ntrip_client's rtcm_message_package to rtcm_msgs"
                    )
        return None
