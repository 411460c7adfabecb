"""What an epoch gives of the antenna: ~/fix, ~/odometry, ~/velocity and ~/time_reference."""

from __future__ import annotations

from geometry_msgs.msg import TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix, TimeReference

from akf_nav.estimation.solution import Solution, Status
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.executable import Executable
from akf_nav.ros.node import output_messages
from akf_nav.ros.outlet import Outlet


class AntennaOutput:
    def __init__(self, node: Executable, settings: NodeSettings) -> None:
        self._settings = settings
        self._fix = Outlet(node, NavSatFix, "~/fix")
        self._odometry = Outlet(node, Odometry, "~/odometry")
        self._velocity = Outlet(node, TwistWithCovarianceStamped, "~/velocity")
        self._time_reference = Outlet(node, TimeReference, "~/time_reference")
        self._last_place: Geodetic | None = None

    def publish(
        self, stamp_ns: int, utc_ns: int | None, solution: Solution, datum: Geodetic | None
    ) -> None:
        antenna, estimate = self._settings.frame_id, solution.estimate
        header, limit_m = output_messages.header(stamp_ns, antenna), self._settings.precise_sigma_m
        self._last_place = estimate.geodetic if estimate else self._last_place or datum
        self._fix.offer(output_messages.nav_sat_fix, header, solution, limit_m, self._last_place)
        if solution.status is Status.FIX and estimate and datum:
            local = output_messages.header(stamp_ns, self._settings.odometry_frame_id)
            self._odometry.offer(output_messages.odometry, local, antenna, estimate, datum)
            self._velocity.offer(output_messages.velocity, local, estimate)
        if utc_ns:
            self._time_reference.offer(output_messages.time_reference, header, utc_ns)
