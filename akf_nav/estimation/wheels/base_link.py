"""From the antenna to base_link, by the lever arm."""

from __future__ import annotations

import cmath
import math
from typing import NamedTuple

import numpy as np

from akf_nav.estimation.solution import BaseLink, Estimate
from akf_nav.gnss.geodesy import Geodetic

_LEVEL = np.diag([1.0, 1.0, 0.0])


class Attitude(NamedTuple):
    yaw_rad: float
    yaw_sigma_rad: float
    yaw_rate_radps: float
    lever_arm_m: complex  # Forward + i left.
    height_m: float
    lever_arm_m2: float  # In each level axis, with what a slope does to the height.


def base_link(antenna: Estimate | BaseLink, attitude: Attitude) -> BaseLink:
    """The less the yaw is known, the more the lever arm goes from the place into its variance."""
    known = math.exp(-(attitude.yaw_sigma_rad**2) / 2)  # The mean cosine of the yaw's error.
    arm_m = known * attitude.lever_arm_m * cmath.exp(1j * attitude.yaw_rad)
    arm_m2 = (1 - known**2) * abs(attitude.lever_arm_m) ** 2 + attitude.lever_arm_m2
    rate_radps, axes = attitude.yaw_rate_radps, Geodetic.from_ecef(antenna.ecef_m).enu_axes()
    swing_mps = rate_radps * np.array([-arm_m.imag, arm_m.real, 0])
    return BaseLink(
        ecef_m=antenna.ecef_m - np.array([arm_m.real, arm_m.imag, attitude.height_m]) @ axes,
        covariance_enu_m2=antenna.covariance_enu_m2 + arm_m2 * _LEVEL,
        velocity_enu_mps=antenna.velocity_enu_mps - swing_mps,
        velocity_covariance_enu_m2ps2=(
            antenna.velocity_covariance_enu_m2ps2 + rate_radps**2 * arm_m2 * _LEVEL
        ),
    )
