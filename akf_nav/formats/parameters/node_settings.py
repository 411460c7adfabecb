"""The parameters that akf_nav_node has beside the Navigator's `Settings`."""

from __future__ import annotations

from dataclasses import dataclass

from akf_nav.errors import InputError
from akf_nav.estimation.setting_fields import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class NodeSettings:
    input_messages: str = setting(
        "ublox_msgs",
        "The message package of the input: ublox_ubx_msgs is the ublox_dgnss driver's.",
        choices=("ublox_msgs", "ublox_ubx_msgs"),
    )
    input_reliability: str = setting(
        "reliable",
        "The input's QoS. best_effort suits every publisher, but may lose messages.",
        choices=("reliable", "best_effort"),
    )
    input_depth: int = setting(
        1000, "How many messages of each input topic can wait.", limits=(1, 5000)
    )
    frame_id: str = setting("gps", "The antenna's frame.")
    odometry_frame_id: str = setting("gps_enu", "The east-north-up frame about the datum.")
    datum: tuple[float, ...] = setting(
        (),
        "The odometry's origin: latitude and longitude in degrees, and ellipsoidal height in "
        "metres. Unset, it is the first fix.",
    )
    full_covariance: bool = setting(
        False,
        "Keep the east-up and north-up terms in the published covariances. They make "
        "robot_localization diverge in two_d_mode.",
    )
    stamp_source: str = setting(
        "ros",
        "Stamp the measurement instant on the ROS clock, or in UTC from the receiver.",
        choices=("ros", "gnss"),
    )
    ephemeris_cache: str = setting(
        "", "A file that keeps the ephemerides over a restart. Empty for none."
    )
    output: str = setting("", "A solution CSV to write. Empty for none.")

    def __post_init__(self) -> None:
        check_settings(self)
        if not self.frame_id or not self.odometry_frame_id:
            raise InputError("frame_id and odometry_frame_id cannot be empty; name the frames")
        if self.datum and not _is_place(self.datum):
            raise InputError(
                f"datum cannot be {list(self.datum)}; give [latitude_deg, longitude_deg, height_m]"
            )


def _is_place(numbers: tuple[float, ...]) -> bool:
    if len(numbers) != 3:
        return False
    latitude_deg, longitude_deg, height_m = numbers
    return abs(latitude_deg) <= 90 and abs(longitude_deg) <= 180 and abs(height_m) < 1e6
