"""Commands that set an F9 receiver up for raw output, by the keys of UBX-18010854."""

from __future__ import annotations

from enum import IntEnum

from akf_nav.ublox.frames import Frame

_VALSET = b"\x06\x8a"
_ACK, _NAK = b"\x05\x01", b"\x05\x00"
_RAM_ONLY = b"\x00\x01\x00\x00"  # Version 0 and the RAM layer: a power cycle undoes everything.
_VALUE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4}  # By the size code in a key's top digit.

# Without a payload, CFG-PRT asks about the port that the question came in on.
WHICH_PORT = Frame(b"\x06\x00", b"")


class Port(IntEnum):
    """Numbered as in CFG-PRT. The keys of each port follow in this order too."""

    I2C = 0
    UART1 = 1
    UART2 = 2
    USB = 3
    SPI = 4

    @property
    def is_uart(self) -> bool:
        return self in (Port.UART1, Port.UART2)


_RATE_MEAS, _RATE_NAV = 0x30210001, 0x30210002
_MSGOUT_I2C = {"RAWX": 0x209102A4, "SFRBX": 0x20910231, "NAV-PVT": 0x20910006}
_OUTPROT_UBX = {port: 0x10720001 + 0x20000 * port for port in Port}
_OUTPROT_NMEA = {port: key + 1 for port, key in _OUTPROT_UBX.items()}
_INPROT_RTCM3X = {port: 0x10710004 + 0x20000 * port for port in Port}
_BAUDRATE = {Port.UART1: 0x40520001, Port.UART2: 0x40530001}
# From the application note UBX-21038688. The interface description does not list it.
_GPS_L5_HEALTH_OVERRIDE = 0x10320001
_GPS_L5_ENABLED = 0x10310004  # Off in a ZED-F9P-15B from the factory.

_EPOCH_BYTES = 24 + 32 * 70 + 100  # RAWX with 70 signals, and NAV-PVT.
_SFRBX_BYTES_PER_S = 1400
_BITS_PER_BYTE = 10  # With the start and stop bits.


def set_rate(rate_hz: float) -> Frame:
    return _valset({_RATE_MEAS: round(1000 / rate_hz), _RATE_NAV: 1})


def enable_ubx_output(*ports: Port) -> Frame:
    """Without it a port obeys commands but cannot answer, as UART2 from the factory."""
    return _valset({_OUTPROT_UBX[port]: 1 for port in ports})


def enable_raw_output(port: Port) -> Frame:
    messages = {key + port: 1 for key in _MSGOUT_I2C.values()}
    return _valset(messages | {_OUTPROT_UBX[port]: 1, _OUTPROT_NMEA[port]: 0})


def enable_rtcm_input(port: Port) -> Frame:
    return _valset({_INPROT_RTCM3X[port]: 1})


def quiet_other_ports(port: Port, ubx_too: bool) -> Frame:
    """All ports share one output buffer, which a slow or unread one overruns. RTCM stays on."""
    protocols = [_OUTPROT_NMEA, _OUTPROT_UBX] if ubx_too else [_OUTPROT_NMEA]
    return _valset({keys[other]: 0 for keys in protocols for other in Port if other is not port})


def enable_gps_l5() -> Frame:
    return _valset({_GPS_L5_ENABLED: 1})


def ignore_gps_l5_health() -> Frame:
    """The receiver then takes the health of L1 C/A for L5, which is flagged as pre-operational."""
    return _valset({_GPS_L5_HEALTH_OVERRIDE: 1})


def set_baud(port: Port, baud: int) -> Frame:
    return _valset({_BAUDRATE[port]: baud})


def needed_baud(rate_hz: float) -> float:
    """Under open sky, with every system on two bands."""
    return _BITS_PER_BYTE * (_EPOCH_BYTES * rate_hz + _SFRBX_BYTES_PER_S)


def acknowledgement(command: Frame, answer: Frame) -> bool | None:
    """True for an ACK of the command, False for a NAK, and None for any other frame."""
    if answer.message in (_ACK, _NAK) and answer.payload == command.message:
        return answer.message == _ACK
    return None


def port_in(answer: Frame) -> Port | None:
    """None unless the frame answers WHICH_PORT."""
    if answer.message == WHICH_PORT.message and answer.payload and answer.payload[0] < len(Port):
        return Port(answer.payload[0])
    return None


def _valset(values: dict[int, int]) -> Frame:
    items = (
        key.to_bytes(4, "little") + value.to_bytes(_VALUE_BYTES[key >> 28], "little")
        for key, value in values.items()
    )
    return Frame(_VALSET, _RAM_ONLY + b"".join(items))
