import pytest

from akf_nav.ublox import configuration
from akf_nav.ublox.configuration import Port

pyubx2 = pytest.importorskip("pyubx2")


def values(frame):
    command = pyubx2.UBXReader.parse(frame.encode(), msgmode=pyubx2.SET)
    assert (command.identity, command.ram, command.bbr, command.flash) == ("CFG-VALSET", 1, 0, 0)
    return {key: value for key, value in vars(command).items() if key.startswith("CFG_")}


@pytest.mark.parametrize("port", Port)
def test_raw_output_is_enabled_on_the_one_port(port):
    assert values(configuration.enable_raw_output(port)) == {
        f"CFG_MSGOUT_UBX_RXM_RAWX_{port.name}": 1,
        f"CFG_MSGOUT_UBX_RXM_SFRBX_{port.name}": 1,
        f"CFG_MSGOUT_UBX_NAV_PVT_{port.name}": 1,
        f"CFG_{port.name}OUTPROT_UBX": 1,
        f"CFG_{port.name}OUTPROT_NMEA": 0,
    }


@pytest.mark.parametrize("port", Port)
def test_rtcm_input_is_enabled_on_the_one_port(port):
    assert values(configuration.enable_rtcm_input(port)) == {f"CFG_{port.name}INPROT_RTCM3X": 1}


def test_the_other_ports_are_quieted():
    others = "I2C", "UART1", "UART2", "SPI"
    expected = {f"CFG_{port}OUTPROT_{kind}": 0 for port in others for kind in ("UBX", "NMEA")}
    assert values(configuration.quiet_other_ports(Port.USB, ubx_too=True)) == expected


def test_rate_and_baud():
    assert values(configuration.set_rate(0.5)) == {"CFG_RATE_MEAS": 2000, "CFG_RATE_NAV": 1}
    assert values(configuration.set_baud(Port.UART2, 460_800)) == {"CFG_UART2_BAUDRATE": 460_800}


def test_the_link_budget():
    assert configuration.needed_baud(1) < 38_400 < configuration.needed_baud(2)
    assert 115_200 < configuration.needed_baud(5) < configuration.needed_baud(10) < 460_800


def test_the_gps_l5_override_is_the_frame_that_u_blox_publishes():
    assert configuration.ignore_gps_l5_health().encode().hex(" ") == (
        "b5 62 06 8a 09 00 00 01 00 00 01 00 32 10 01 de ed"
    )
