"""Reports the node's health, and mistakes in the ROS graph, on /diagnostics and in the log."""

from __future__ import annotations

import time
from collections.abc import Iterator
from functools import cache

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.qos import ReliabilityPolicy
from rclpy.subscription import Subscription

from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.formats.messages.wheel_messages import ODOMETRY
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.ros.chore import Chore
from akf_nav.ros.executable import Executable
from akf_nav.ros.node.health import NO_RAWX, STARTING, Finding, Health, Level
from akf_nav.ros.node.output_messages import time_message
from akf_nav.ros.node.readiness import Readiness
from akf_nav.ros.outlet import Outlet
from akf_nav.ublox.drivers import TOPICS
from akf_nav.ublox.messages import Rawx

_GRAPH_S = 4.0  # Between two looks at a topic's publishers, which are costly.
_EXTRAS = {
    "wheels": ("the wheels' Odometry", ODOMETRY, "give the topic of the robot's Odometry"),
    "docked": ("whether the robot is docked", "std_msgs/msg/Bool", "give the topic of a Bool"),
    "imu": ("the Imu", "sensor_msgs/msg/Imu", "give the topic of an Imu"),
    "corrections": (
        "the corrections",
        DatedCorrections.TYPE,
        "set ntrip_client's rtcm_message_package to rtcm_msgs",
    ),
}


class Diagnostics:
    def __init__(
        self,
        node: Executable,
        settings: NodeSettings,
        health: Health,
        inputs: list[Subscription],
        extras: dict[str, Subscription],
    ) -> None:
        """`inputs` ends with RAWX. `extras` are the optional ones, by their private names."""
        self._rawx_topic = inputs[-1].topic_name
        self._extras = extras
        self._node, self._settings, self._health, self._inputs = node, settings, health, inputs
        self._publishers = cache(node.get_publishers_info_by_topic)
        self._forgetting = Chore(_GRAPH_S, self._publishers.cache_clear)
        self._outlet = Outlet(node, DiagnosticArray, "/diagnostics", 10)

    def report(self, readiness: Readiness, is_awaited: bool) -> None:
        """That the pose is not ready is a warning only if somebody listens for it."""
        self._forgetting.do_if_due()
        findings = list(self._health.findings(time.monotonic()))
        if findings != [STARTING]:
            findings += self._findings_in_extras()
        if findings and findings != [STARTING]:
            # A mistake in the graph is the cause of the other findings, so it replaces them.
            if mistakes := list(self._findings_in_graph()):
                findings = mistakes
                self._publishers.cache_clear()  # Once it is mended, it must hide nothing.
            findings = [self._explain_no_rawx() if it == NO_RAWX else it for it in findings]
            for finding in findings:
                self._node.warn(finding.text)
        if readiness.cause and is_awaited:
            findings.append(Finding(Level.WARN, f"Not ready, {readiness.cause}"))
        self._outlet.offer(self._message, findings, readiness)

    def _message(self, findings: list[Finding], readiness: Readiness) -> DiagnosticArray:
        figures = self._health.figures()
        figures |= {"ready": str(readiness.is_ready).lower(), "not_ready": readiness.cause or ""}
        status = DiagnosticStatus(
            level=bytes([max((finding.level for finding in findings), default=Level.OK)]),
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: navigation",
            message=". ".join(finding.text for finding in findings) or "Fix",
            hardware_id=self._settings.frame_id,
            values=[KeyValue(key=key, value=text) for key, text in figures.items()],
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = time_message(self._node.now_ns() or time.time_ns())
        return array

    def _findings_in_graph(self) -> Iterator[Finding]:
        if not self._node.now_ns():
            yield Finding(
                Level.ERROR,
                "Simulated time has not started, and input waits for it: publish /clock "
                "(ros2 bag play --clock) or set use_sim_time to false",
            )
        for topic in (source.topic_name for source in self._inputs):
            if self._settings.input_reliability == "reliable" and self._is_best_effort(topic):
                yield Finding(
                    Level.ERROR,
                    f"QoS mismatch: {topic} is published best effort; "
                    "set input_reliability to best_effort",
                )
        if not self._publishers(self._rawx_topic):
            for package, topics in TOPICS.items():
                is_other = package != self._settings.input_messages
                if is_other and self._publishers(topics[Rawx]):
                    yield Finding(
                        Level.ERROR, f"{topics[Rawx]} is published: set input_messages to {package}"
                    )

    def _findings_in_extras(self) -> Iterator[Finding]:
        """A topic that is remapped is wanted. One of another type would stay silent."""
        for name, source in self._extras.items():
            topic, (what, type_name, cure) = source.topic_name, _EXTRAS[name]
            types = {it.topic_type for it in self._publishers(topic)}
            if not types and topic != f"{self._node.get_fully_qualified_name()}/{name}":
                text = f"Nothing publishes {what} on {topic}: check its name and driver"
                yield Finding(Level.WARN, text)
            elif types and type_name not in types:
                yield Finding(Level.WARN, f"{topic} is published as {min(types)}: {cure}")

    def _explain_no_rawx(self) -> Finding:
        """If a driver is already running, the fault lies between it and the receiver."""
        topic = self._rawx_topic
        publishers = self._publishers(topic)
        if not publishers:
            return NO_RAWX
        names = " and ".join(sorted({publisher.node_name for publisher in publishers}))
        return Finding(
            Level.ERROR,
            f"No RAWX is arriving, though {names} advertises {topic}: see that node's log, and "
            "check the receiver's cable and device",
        )

    def _is_best_effort(self, topic: str) -> bool:
        return any(
            publisher.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT
            for publisher in self._publishers(topic)
        )
