import errno
import fcntl
import os

import pytest
from serial import SerialException

from akf_nav.ros.receiver.serial_port import PortError, SerialPort, explain

TIOCGEXCL = 0x80045440  # Reads what TIOCEXCL sets. Python's termios lacks it.


def test_missing_rights_get_the_dialout_cure():
    refusal = SerialException(errno.EACCES, "could not open port")  # No file refuses root.
    assert "usermod -aG dialout" in explain("/dev/ttyACM0", refusal)


def test_a_port_takes_one_reader():
    ends = os.openpty()
    first = SerialPort(os.ttyname(ends[1]), 38_400)
    with pytest.raises(PortError, match="is in use"):
        SerialPort(os.ttyname(ends[1]), 38_400)
    first.close()
    for end in ends:
        os.close(end)


def test_the_kernel_keeps_the_port_exclusive_until_it_is_closed():
    def is_exclusive():  # Asked, not tried, since root may open it regardless.
        return any(fcntl.ioctl(ends[1], TIOCGEXCL, bytes(4)))

    ends = os.openpty()
    port = SerialPort(os.ttyname(ends[1]), 38_400)
    assert is_exclusive()
    port.close()
    assert not is_exclusive()
    for end in ends:
        os.close(end)


@pytest.mark.parametrize("device", [__file__, "tcp://127.0.0.1"])
def test_what_is_no_port_is_refused(device):
    with pytest.raises(PortError, match="socket://HOST:PORT"):
        SerialPort(device, 38_400)
