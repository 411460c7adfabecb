"""Between a quaternion and ROS's roll, pitch and yaw. A quaternion may have any length."""

from __future__ import annotations

import math

STEEPEST_RAD = math.radians(60)  # No robot drives so. It is lifted, or its axes are not ROS's.
_TILT_DECIMALS = 6  # So that a trip through a quaternion changes no bit.


def yaw_of(x: float, y: float, z: float, w: float) -> float:
    """NaN if the quaternion is zero or not finite."""
    sine, cosine = 2 * (w * z + x * y), w * w + x * x - y * y - z * z
    return math.atan2(sine, cosine) if 0 < abs(sine) + abs(cosine) < math.inf else math.nan


def up_of(x: float, y: float, z: float, w: float) -> tuple[float, float, float]:
    """The vertical in the turned frame, times the square of the quaternion's length."""
    return 2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z


def tilt_of(up_x: float, up_y: float, up_z: float) -> tuple[float, ...]:
    """The roll and the pitch. Empty for exact zeros, which come from what measures neither."""
    if not (up_x or up_y):
        return ()
    angles_rad = math.atan2(up_y, up_z), math.atan2(-up_x, math.hypot(up_y, up_z))
    tilt_rad = tuple(round(it, _TILT_DECIMALS) + 0.0 for it in angles_rad)
    is_upright = math.atan2(math.hypot(up_x, up_y), up_z) <= STEEPEST_RAD
    return tilt_rad if is_upright and any(tilt_rad) else ()


def quaternion(yaw_rad: float, roll_rad: float = 0.0, pitch_rad: float = 0.0) -> dict[str, float]:
    (cy, sy), (cr, sr), (cp, sp) = (
        (math.cos(it / 2), math.sin(it / 2)) for it in (yaw_rad, roll_rad, pitch_rad)
    )
    return {
        "x": sr * cp * cy - cr * sp * sy,
        "y": cr * sp * cy + sr * cp * sy,
        "z": cr * cp * sy - sr * sp * cy,
        "w": cr * cp * cy + sr * sp * sy,
    }
