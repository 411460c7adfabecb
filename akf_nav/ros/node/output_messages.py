"""A Solution as ROS messages."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistWithCovariance, TwistWithCovarianceStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import NavSatFix, NavSatStatus, TimeReference
from std_msgs.msg import Header

from akf_nav.estimation.solution import BaseLink, ContinuousOdometry, Estimate, Solution, Status
from akf_nav.formats.messages.headers import make_time
from akf_nav.formats.messages.wheel_messages import TF_MESSAGE, transform
from akf_nav.gnss.arrays import Floats
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.signals import System
from akf_nav.ros.driver_messages import make
from akf_nav.ros.node.health import satellites_by_system

_State = Estimate | ContinuousOdometry | BaseLink
_SomeState = TypeVar("_SomeState", Estimate, ContinuousOdometry, BaseLink)

UNOBSERVED = 1e3  # The largest variance that robot_localization takes without complaint.
_NO_POSITION_M2 = 1e14  # The variance when there is no position: an Earth-sized sigma.
_HORIZONTAL_AND_VERTICAL = np.array([[1.0, 1.0, 0.0], [1.0, 1.0, 0.0], [0.0, 0.0, 1.0]])
_SERVICES = {
    System.GPS: NavSatStatus.SERVICE_GPS,
    System.GALILEO: NavSatStatus.SERVICE_GALILEO,
    System.BEIDOU: NavSatStatus.SERVICE_COMPASS,
    System.GLONASS: NavSatStatus.SERVICE_GLONASS,
    System.QZSS: 0,  # NavSatStatus has no bit for it.
}


def time_message(instant_ns: int) -> Time:
    return make_time(make, instant_ns)


def header(stamp_ns: int, frame: str) -> Header:
    return Header(stamp=time_message(stamp_ns), frame_id=frame)


def tf_message(
    stamp_ns: int, frames: tuple[str, str], place_m: tuple[float, ...], yaw_rad: float
) -> Any:
    return make(TF_MESSAGE, transforms=[transform(make, stamp_ns, frames, place_m, yaw_rad)])


def without_up_correlations(solution: Solution) -> Solution:
    """Zeroes the east-up and north-up terms of the position's and the velocity's covariance.

    robot_localization's two_d_mode sets the z variance to 1e-6 and keeps those terms. The matrix
    is then indefinite, and its EKF diverges.
    """
    estimate, continuous = solution.estimate, solution.odometry
    return replace(
        solution,
        estimate=estimate and decoupled(estimate),
        odometry=continuous and decoupled(continuous),
    )


def decoupled(state: _SomeState) -> _SomeState:
    return replace(
        state,
        covariance_enu_m2=state.covariance_enu_m2 * _HORIZONTAL_AND_VERTICAL,
        velocity_covariance_enu_m2ps2=state.velocity_covariance_enu_m2ps2
        * _HORIZONTAL_AND_VERTICAL,
    )


def nav_sat_fix(
    header: Header, solution: Solution, precise_sigma_m: float | None, last_place: Geodetic | None
) -> NavSatFix:
    """Without a position it holds `last_place`, since viewers draw a fix whatever its status."""
    fix = NavSatFix(header=header)
    usable = solution.status is Status.FIX
    fix.status.status = NavSatStatus.STATUS_FIX if usable else NavSatStatus.STATUS_NO_FIX
    fix.status.service = sum(_SERVICES[system] for system in satellites_by_system(solution))
    if estimate := solution.estimate:
        fix.latitude, fix.longitude, fix.altitude = estimate.geodetic
        fix.position_covariance = estimate.covariance_enu_m2.ravel()
        fix.position_covariance_type = NavSatFix.COVARIANCE_TYPE_KNOWN
        if usable and estimate.covariance_enu_m2[:2, :2].trace() < (precise_sigma_m or 0.0) ** 2:
            fix.status.status = NavSatStatus.STATUS_GBAS_FIX
    else:
        fix.latitude, fix.longitude, fix.altitude = map(float, last_place or (0, 0, 0))
        fix.position_covariance = _NO_POSITION_M2 * np.eye(3).ravel()
    return fix


def odometry(header: Header, antenna_frame: str, estimate: Estimate, datum: Geodetic) -> Odometry:
    offset_m = datum.enu_axes() @ (estimate.ecef_m - datum.ecef_m())
    return odometry_at(header, antenna_frame, offset_m, estimate.course_rad, estimate)


def odometry_at(
    header: Header,
    child_frame: str,
    position_m: Floats,
    yaw: float,
    state: _State,
    yaw_rad2: float | None = None,
) -> Odometry:
    """The child frame is level. Unless its yaw has a variance, it is the course over ground."""
    message = Odometry(header=header, child_frame_id=child_frame)
    pose = message.pose.pose
    pose.position.x, pose.position.y, pose.position.z = position_m.tolist()
    pose.orientation.z, pose.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    cos, sin = math.cos(yaw), math.sin(yaw)
    to_child = np.array([[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]])
    velocity_mps = to_child @ state.velocity_enu_mps
    covariance_m2ps2 = to_child @ state.velocity_covariance_enu_m2ps2 @ to_child.T

    if yaw_rad2 is None:
        yaw_rad2 = covariance_m2ps2[1, 1] / velocity_mps[0] ** 2 if state.is_moving else UNOBSERVED
    message.pose.covariance = _six_by_six(state.covariance_enu_m2, yaw_rad2)
    _fill_twist(message.twist, velocity_mps, covariance_m2ps2)
    return message


def velocity(header: Header, estimate: Estimate) -> TwistWithCovarianceStamped:
    message = TwistWithCovarianceStamped(header=header)
    _fill_twist(message.twist, estimate.velocity_enu_mps, estimate.velocity_covariance_enu_m2ps2)
    return message


def time_reference(header: Header, utc_ns: int) -> TimeReference:
    return TimeReference(header=header, time_ref=time_message(utc_ns), source="gnss")


def _fill_twist(twist: TwistWithCovariance, linear_mps: Floats, covariance_m2ps2: Floats) -> None:
    linear = twist.twist.linear
    linear.x, linear.y, linear.z = linear_mps.tolist()
    twist.covariance = _six_by_six(covariance_m2ps2)


def _six_by_six(linear: Floats, yaw: float = UNOBSERVED) -> Floats:
    covariance = np.diag([0.0, 0.0, 0.0, UNOBSERVED, UNOBSERVED, yaw])
    covariance[:3, :3] = (linear + linear.T) / 2
    return covariance.ravel()
