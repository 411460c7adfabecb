"""The serial port or socket to a receiver."""

from __future__ import annotations

import errno
import fcntl
import select
import termios
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import serial

_DEVICE_ADVICE = {
    errno.ENOENT: "does not exist: plug the receiver in, or set device (ls /dev/serial/by-id)",
    errno.EACCES: "is not yours to open: run `sudo usermod -aG dialout $USER` and log in again",
    errno.EBUSY: "is in use: stop the other program, which may be gpsd or ModemManager",
    errno.EAGAIN: "is in use: stop the other program, which may be a second ubx_receiver",
}


class PortError(Exception):
    """The receiver cannot be reached for now. The message gives the cause and the cure."""


class SerialPort:
    def __init__(self, device: str, baud: int) -> None:
        self.device = device
        try:
            self._port = serial.serial_for_url(
                device, baud, timeout=0, write_timeout=1, exclusive=True
            )
        except (OSError, ValueError, termios.error) as error:
            raise PortError(explain(device, error)) from None
        # pyserial's lock is advisory. With this, the kernel refuses another open, except by root.
        self._control_terminal(termios.TIOCEXCL)

    @property
    def is_serial(self) -> bool:
        return "://" not in self.device

    def set_baud(self, baud: int) -> None:
        with self._as_port_error():
            if baud != self._port.baudrate:
                self._port.baudrate = baud

    def read(self, timeout_s: float) -> bytes:
        """Returns the available bytes as soon as there are any, or none after the timeout."""
        with self._as_port_error():
            select.select([self._port], [], [], timeout_s)
            return bytes(self._port.read(65536))

    def write(self, data: bytes) -> None:
        with self._as_port_error():
            self._port.write(data)

    def close(self) -> None:
        self._control_terminal(termios.TIOCNXCL)  # Otherwise the lock outlasts this descriptor.
        self._port.close()

    def _control_terminal(self, request: int) -> None:
        if self.is_serial:
            with suppress(OSError):  # An unplugged device is reported by the next read.
                fcntl.ioctl(self._port.fileno(), request)

    @contextmanager
    def _as_port_error(self) -> Iterator[None]:
        try:
            yield
        except (OSError, ValueError, termios.error) as error:
            raise PortError(f"Lost {self.device}: check the cable ({error})") from None


def explain(device: str, error: Exception) -> str:
    if cure := _DEVICE_ADVICE.get(getattr(error, "errno", 0)):
        return f"{device} {cure}"
    return f"Cannot open {device}: set device to a serial port or socket://HOST:PORT ({error})"
