"""ubx_receiver: sets a u-blox receiver up, and publishes its RAWX, SFRBX and own fix."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing
from itertools import product
from pathlib import Path

from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Header

from akf_nav.ros.chore import Chore
from akf_nav.ros.driver_messages import create_outlets, to_publish, wait_for_subscribers
from akf_nav.ros.executable import Executable, run_executable
from akf_nav.ros.live_file import LiveFile
from akf_nav.ros.outlet import Outlet
from akf_nav.ros.parameters import declare, report_misspellings
from akf_nav.ros.receiver.own_fix import nav_sat_fix
from akf_nav.ros.receiver.rate_monitor import RateMonitor
from akf_nav.ros.receiver.rtk_bridge import RtkBridge
from akf_nav.ros.receiver.serial_port import PortError, SerialPort
from akf_nav.ros.receiver.settings import ReceiverSettings
from akf_nav.ublox import configuration
from akf_nav.ublox.configuration import Port
from akf_nav.ublox.frames import Frame, FrameReader
from akf_nav.ublox.messages import NavPvt, Rawx, parse

_BAUDS = (38_400, 115_200, 460_800, 230_400, 921_600, 9_600, 57_600, 19_200)  # Likeliest first.
_ANSWER_S = 1.2  # A receiver answers, and sends something of its own, within a second.
_SILENCE_S = 5.0  # Plus the time between two epochs.
_RETRY_S = 0.5
_NEW_BAUD_S = 0.25  # The receiver hears nothing for about 0.1 s.
_POLL_S = 0.05
_SPIN_S = 0.25  # While it listens, the executor serves only diagnostics and parameters.


class Receiver(Executable):
    def __init__(self) -> None:
        super().__init__("ubx_receiver")
        self._settings = settings = declare(self, ReceiverSettings)
        report_misspellings(self)
        self._rtk = RtkBridge(self, settings)
        log_file = settings.log_file
        self._log = LiveFile(log_file, self.warn, append=True) if log_file else None
        self._outlets = create_outlets(self)
        self._fix = Outlet(self, NavSatFix, "~/fix")
        self._spinning = Chore(_SPIN_S, self.spin_once)
        self._rate = RateMonitor(settings.rate) if settings.configure else None
        self._reader = FrameReader()
        self._baud = settings.baud or _BAUDS[0]  # The last that worked.

    def run(self) -> None:
        wait_for_subscribers(self, self._outlets, self._settings.wait_for_subscribers)
        while True:
            try:
                with closing(SerialPort(self._settings.device, self._baud)) as connection:
                    self._reader = FrameReader()
                    while True:  # Reopening the port would discard what has arrived.
                        self._serve(connection)
            except PortError as error:
                self.warn(str(error))
                self.sleep(_RETRY_S)

    def close(self) -> None:
        if self._log:
            self._log.close()

    def _serve(self, connection: SerialPort) -> None:
        """Returns once RAWX has stopped, since a receiver that restarts loses its configuration."""
        if self._settings.configure:
            self._configure(connection)
        else:
            self._find_baud(connection, None)
        self.get_logger().info(f"Listening to {connection.device}", throttle_duration_sec=30.0)
        silence_s = _SILENCE_S + 1 / self._settings.rate
        while any(
            frame.message == Rawx.MESSAGE
            for frame in self._listen(connection, silence_s, pass_corrections=True)
        ):
            pass
        self.warn(
            f"No RAWX from {connection.device}: the receiver must have raw output (F9P, F9T, M8T), "
            "with UBX-RXM-RAWX enabled on this port; check configure and port"
        )

    def _configure(self, connection: SerialPort) -> None:
        set_rate = configuration.set_rate(self._settings.rate)
        self._check(self._find_baud(connection, set_rate), f"a rate of {self._settings.rate:g} Hz")
        known_port = self._port(connection)
        ports = [known_port] if known_port else _likely_ports(connection.device)
        if ports[0].is_uart and connection.is_serial:
            self._fit_baud(connection, ports[0], set_rate)
        for port in ports:
            enable = configuration.enable_raw_output(port)
            self._check(self._ask(connection, enable), f"raw output on {port.name}")
            if self._settings.rtk:
                accept = configuration.enable_rtcm_input(port)
                self._check(self._ask(connection, accept), f"RTCM input on {port.name}")
        if self._settings.ignore_gps_l5_health:
            override = configuration.ignore_gps_l5_health()
            self._check(self._ask(connection, override), "the use of GPS L5")
            self._check(self._ask(connection, configuration.enable_gps_l5()), "the signal GPS L5")
        if self._settings.quiet_other_ports:
            # After a wrong guess at the port, silencing UBX would silence the port in use.
            quiet = configuration.quiet_other_ports(ports[0], ubx_too=bool(known_port))
            self._check(self._ask(connection, quiet), "quiet on its other ports")

    def _find_baud(self, connection: SerialPort, command: Frame | None) -> bool | None:
        """Tries each rate until a frame arrives. Returns whether the command was acknowledged."""
        first, *others = dict.fromkeys((self._baud, *_BAUDS * connection.is_serial))
        tries = [(first, False), (first, True), *product(others, [False]), *product(others, [True])]
        for baud, wakes in tries:
            if wakes and not command:
                continue
            connection.set_baud(baud)
            wake = configuration.enable_ubx_output(*self._possible_ports())
            # Waking comes only after silence, since it may have to wake every port.
            if wakes and not self._exchange(connection, wake):
                continue
            if frames := self._exchange(connection, command):
                self._baud = baud
                return configuration.acknowledgement(command, frames[-1]) if command else None
        raise PortError(
            f"No UBX from {connection.device} at any baud rate: check the power, the wiring, "
            "and that the receiver's port takes the UBX protocol as input"
        )

    def _possible_ports(self) -> list[Port]:
        if self._settings.port == "auto":
            return [Port.UART1, Port.UART2, Port.USB]
        return [Port[self._settings.port.upper()]]

    def _fit_baud(self, connection: SerialPort, port: Port, probe: Frame) -> None:
        wanted = self._settings.baud
        if wanted and wanted != self._baud:
            # The answer is ignored, since the change of baud rate may garble it.
            self._ask(connection, configuration.set_baud(port, wanted))
            self._baud = wanted
            self.sleep(_NEW_BAUD_S)
            self._find_baud(connection, probe)
        if self._baud < (needed := configuration.needed_baud(self._settings.rate)):
            self.warn(
                f"{self._baud} baud is too slow for {self._settings.rate:g} Hz, which takes up to "
                f"{needed:.0f}: use USB, set baud to 460800 or 921600, or lower rate"
            )

    def _port(self, connection: SerialPort) -> Port | None:
        if self._settings.port != "auto":
            return Port[self._settings.port.upper()]
        answers = map(configuration.port_in, self._exchange(connection, configuration.WHICH_PORT))
        return next((port for port in answers if port is not None), None)

    def _check(self, acknowledged: bool | None, request: str) -> None:
        if acknowledged is None:
            self.warn(f"The receiver did not acknowledge {request}: check its RX wire")
        elif not acknowledged:
            self.warn(
                f"The receiver refused (NAK) {request}: check that this model can do it, or set "
                "it up with u-center and set configure to false"
            )

    def _ask(self, connection: SerialPort, command: Frame) -> bool | None:
        frames = self._exchange(connection, command)
        return configuration.acknowledgement(command, frames[-1]) if frames else None

    def _exchange(self, connection: SerialPort, command: Frame | None) -> list[Frame]:
        """The frames up to the command's ACK or NAK; without a command, up to the first."""
        if command:
            connection.write(command.encode())
        frames = []
        for frame in self._listen(connection, _ANSWER_S):
            frames.append(frame)
            if not command or configuration.acknowledgement(command, frame) is not None:
                break
        return frames

    def _listen(
        self, connection: SerialPort, span_s: float, pass_corrections: bool = False
    ) -> Iterator[Frame]:
        """Publishes and logs each chunk before yielding, since the caller may stop early."""
        deadline_s = time.monotonic() + span_s
        while time.monotonic() < deadline_s:
            if self.is_time_simulated:  # /clock cannot wait.
                self.spin_once()
            self._spinning.do_if_due()
            # During set-up, the baud rate may still be wrong.
            if pass_corrections and (corrections := self._rtk.take_corrections()):
                connection.write(corrections)
            chunk = connection.read(_POLL_S)
            frames = self._reader.feed(chunk)
            for message in filter(None, map(parse, frames)):
                self._outlets[type(message)].offer(to_publish, message)
                if isinstance(message, Rawx) and self._rate:
                    if warning := self._rate.warning(message.tow_s):
                        self.warn(warning)
                elif isinstance(message, NavPvt):
                    self._rtk.note_pvt(message)
                    self._fix.offer(self._own_fix, message)
            if self._log:
                self._log.write(chunk)
            yield from frames

    def _own_fix(self, pvt: NavPvt) -> NavSatFix:
        stamp = self.get_clock().now().to_msg()
        return nav_sat_fix(Header(stamp=stamp, frame_id=self._settings.frame_id), pvt)


def _likely_ports(device: str) -> list[Port]:
    """The receiver's USB port appears as ttyACM. Another device may lead to UART1 or USB."""
    is_usb = Path(device).resolve().name.startswith("ttyACM")
    return [Port.USB] if is_usb else [Port.UART1, Port.USB]


def main() -> int:
    return run_executable(Receiver)
