"""The parameters that akf_nav_node has beside the Navigator's `Settings`."""

from __future__ import annotations

from dataclasses import dataclass

from akf_nav.errors import InputError
from akf_nav.setting_fields import check_place, check_settings, setting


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
        1000,
        "How many messages of each input topic can wait. Topics other than RAWX get at least 400.",
        limits=(1, 5000),
    )
    frame_id: str = setting("gps", "The antenna's frame.")
    odometry_frame_id: str = setting("gps_enu", "The east-north-up frame about the datum.")
    continuous_frame_id: str = setting("gps_odom", "The frame of the continuous odometry.")
    publish_tf: bool = setting(
        False, "Broadcast the continuous pose, from continuous_frame_id to frame_id."
    )
    publish_map_tf: bool = setting(False, "With wheels, broadcast the transform from map to odom.")
    home: tuple[float, ...] = setting(
        (),
        "Where the antenna is when ~/at_home is called: latitude and longitude in degrees, and "
        "ellipsoidal height in metres.",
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
    state_file: str = setting(
        "", "A file that keeps the filter's state and home over a restart. Empty for none."
    )
    precise_sigma_m: float | None = setting(
        None, "Under this horizontal sigma, the status is GBAS_FIX.", limits=(0.001, 100.0)
    )
    output: str = setting("", "A solution CSV to write. Empty for none.")

    def __post_init__(self) -> None:
        check_settings(self)
        check_place("home", self.home)
        for name in "frame_id", "odometry_frame_id", "continuous_frame_id":
            if not getattr(self, name):
                raise InputError(f"{name} cannot be empty; name the frame")
        if self.publish_tf and self.continuous_frame_id == self.frame_id:
            raise InputError("publish_tf cannot join a frame to itself; change continuous_frame_id")
