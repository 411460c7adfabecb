"""The parameters of ubx_receiver."""

from __future__ import annotations

from dataclasses import dataclass

from akf_nav.setting_fields import check_settings, setting


@dataclass(frozen=True, kw_only=True)
class ReceiverSettings:
    device: str = setting("/dev/ttyACM0", "A serial port, or socket://HOST:PORT.")
    configure: bool = setting(True, "Set the receiver up, in RAM. If false, no command is sent.")
    rate: float = setting(5.0, "Epochs a second.", limits=(0.1, 25.0))
    baud: int = setting(
        0,
        "The baud rate to try first, and to switch a UART to. 0 keeps the one that is found.",
        limits=(0, 921_600),
    )
    port: str = setting(
        "auto",
        "The receiver's port at the other end of the cable. auto asks the receiver.",
        choices=("auto", "usb", "uart1", "uart2"),
    )
    quiet_other_ports: bool = setting(True, "Turn off NMEA and UBX output on its other ports.")
    ignore_gps_l5_health: bool = setting(
        False, "Let an L1/L5 receiver use GPS L5, although it is flagged as pre-operational."
    )
    rtk: bool = setting(
        False, "Expect corrections on rtcm: enable RTCM 3 input, and warn while there is no RTK."
    )
    wait_for_subscribers: int = setting(
        0, "Open the port only once RAWX and SFRBX have this many subscribers.", limits=(0, 100)
    )
    frame_id: str = setting("gps", "The antenna's frame, for the receiver's own fix.")
    log_file: str = setting("", "A .ubx file to append the receiver's bytes to. Empty for none.")

    def __post_init__(self) -> None:
        check_settings(self)
