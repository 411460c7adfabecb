"""ubx_receiver against a receiver on a pseudo-terminal."""

import socket
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")
pytest.importorskip("pyubx2")

from ros.fake_receiver import NMEA, RTCM, FakeReceiver
from sensor_msgs.msg import NavSatFix
from std_msgs.msg import Header
from ublox_msgs.msg import NavPVT, RxmRAWX, RxmSFRBX

from akf_nav.formats.recording.ubx_log import read_ubx
from akf_nav.ros.receiver.own_fix import nav_sat_fix
from akf_nav.ublox.messages import NavPvt, Rawx, Sfrbx, encode

UNDATED = encode(Sfrbx(1, 120, 0, 0, 0, 2, ())) + encode(Rawx.from_payload(bytes(16)))


@pytest.fixture
def device(tmp_path):
    return tmp_path / "ttyFake"


@pytest.fixture(scope="module")
def epoch(northward):
    return next(it for it in northward.messages(1) if isinstance(it, Rawx))


def test_a_real_log_among_nmea_and_rtcm_reaches_a_subscriber_as_fixes(ros, device, oxford):
    stream = b"".join(NMEA + encode(message) + RTCM for message in read_ubx(oxford, print))
    own_fixes, log = ros.listen(NavPVT, "navpvt"), ros.folder / "raw.ubx"
    fallback = []
    ros.node.create_subscription(NavSatFix, "ubx_receiver/fix", lambda it: fallback.append(it), 200)
    ros.start_node()
    with FakeReceiver(device) as fake:
        receiver = ros.start("receiver", device=device, rate=10, log_file=log)
        ros.wait_for_log("Listening")
        # As after power-up, until DDS has connected both topics.
        ros.wait(lambda: fake.to_send.append(UNDATED) or ros.heard["fix"])
        ros.wait(lambda: fake.to_send.append(UNDATED) or ros.figures()["sfrbx"] != "0")
        fake.to_send.append(stream)
        ros.wait(lambda: log.read_bytes().endswith(stream))
        ros.wait(lambda: sum(fix.status.status == 0 for fix in ros.heard["fix"]) >= 50)
        assert ros.interrupt(receiver) == 0

    assert ros.heard["fix"][-1].latitude == pytest.approx(51.7588, abs=0.002)
    assert own_fixes[-1].lat / 1e7 == pytest.approx(51.7588, abs=0.002)
    assert (fallback[0].status.status, fallback[0].header.frame_id) == (1, "gps")
    assert (fake.ram["CFG_RATE_MEAS"], fake.ram["CFG_RATE_NAV"]) == (100, 1)
    assert fake.ram["CFG_MSGOUT_UBX_RXM_SFRBX_USB"] == fake.ram["CFG_USBOUTPROT_UBX"] == 1
    assert fake.ram["CFG_USBOUTPROT_NMEA"] == fake.ram["CFG_UART1OUTPROT_UBX"] == 0
    settings = [command for command in fake.commands if command.identity == "CFG-VALSET"]
    assert {(command.ram, command.bbr, command.flash) for command in settings} == {(1, 0, 0)}
    (warning,) = (line for line in ros.log("receiver").splitlines() if "WARN" in line)
    assert "delivers 1.0 of the 10 epochs a second" in warning


def test_it_waits_for_the_device_and_sets_it_up_again_after_a_replug(ros, device, epoch):
    epochs = ros.listen(RxmRAWX, "rxmraw")
    ros.start("receiver", device=device)
    ros.wait_for_log("does not exist: plug the receiver in")
    for week in 2369, 2370:
        with FakeReceiver(device) as fake:
            fake.to_send.extend([encode(replace(epoch, week=week))] * 20_000)
            ros.wait(lambda week=week: epochs and epochs[-1].week == week)
        ros.wait_for_log("Lost")
    assert "Traceback" not in ros.log()


def test_it_finds_the_baud_rate_and_warns_of_a_slow_link(ros, device):
    with FakeReceiver(device, port="UART2", baud=115_200) as fake:
        ros.start("receiver", device=device, rate=5.0)
        ros.wait_for_log("115200 baud is too slow for 5 Hz")
        ros.wait(lambda: fake.ram.get("CFG_MSGOUT_UBX_RXM_RAWX_UART2"))


def test_it_raises_the_baud_rate_when_told_to(ros, device):
    with FakeReceiver(device, port="UART1", baud=38_400) as fake:
        ros.start("receiver", device=device, baud=460_800)
        ros.wait_for_log("Listening")
        assert "WARN" not in ros.log().partition("Listening")[0]
    assert fake.ram["CFG_UART1_BAUDRATE"] == 460_800
    assert fake.ram["CFG_MSGOUT_UBX_RXM_RAWX_UART1"] == 1


def test_gps_l5_is_turned_on_only_when_asked_for(ros, device):
    for count, is_asked in enumerate([False, True], start=1):
        with FakeReceiver(device) as fake:
            receiver = ros.start("receiver", device=device, ignore_gps_l5_health=is_asked)
            ros.wait(lambda count=count: ros.log().count("Listening") == count)
            assert ros.interrupt(receiver) == 0
        override = bytes.fromhex("0100321001")
        assert any(override in (it.payload or b"") for it in fake.commands) == is_asked
        assert fake.ram.get("CFG_SIGNAL_GPS_L5_ENA", 0) == is_asked


def test_a_receiver_without_l5_is_still_set_up(ros, device):
    with FakeReceiver(device, has_l5=False) as fake:
        ros.start("receiver", device=device, ignore_gps_l5_health=True)
        ros.wait_for_log("Listening")
    assert "refused (NAK)" in ros.log()
    assert fake.ram["CFG_MSGOUT_UBX_RXM_RAWX_USB"] == 1


@pytest.mark.parametrize(("port", "baud"), [("UART2", 38_400), ("UART1", 115_200), ("USB", None)])
def test_a_port_whose_ubx_output_is_off_is_woken(ros, device, epoch, port, baud):
    epochs = ros.listen(RxmRAWX, "rxmraw")
    with FakeReceiver(device, port=port, baud=baud) as fake:
        fake.ram[f"CFG_{port}OUTPROT_UBX"] = 0
        ros.start("receiver", device=device, rate=1)
        ros.wait(lambda: fake.to_send.append(encode(epoch)) or epochs)
        assert "WARN" not in ros.log()  # Unplugging it gives one.


def test_it_opens_the_port_only_once_its_subscribers_are_there(ros, device, epoch):
    with FakeReceiver(device) as fake:
        fake.to_send.extend([UNDATED, encode(epoch)])
        ros.start_node()  # First, since it may take longer to start than the driver waits.
        ros.start("receiver", device=device, wait_for_subscribers=2)
        ros.wait(lambda: ros.node.count_publishers("rxmraw"))
        ros.wait_for("diagnostics", len(ros.heard["diagnostics"]) + 3)
        assert not fake.commands
        ros.listen(RxmSFRBX, "rxmsfrb")
        ros.listen(RxmRAWX, "rxmraw")
        assert (len(ros.wait_for("rxmraw", 2)), len(ros.wait_for("rxmsfrb", 1))) == (2, 1)
        assert ros.wait_for_figure("rawx", 2)["sfrbx"] == "1"


def test_a_nak_is_reported_and_the_rest_is_still_set_up(ros, device):
    with FakeReceiver(device, port="UART1", refuse=["CFG_RATE_MEAS", "CFG-PRT"]) as fake:
        ros.start("receiver", device=device, rate=25)
        ros.wait_for_log("Listening")
    assert "refused (NAK) a rate of 25 Hz" in ros.log()
    assert fake.ram["CFG_MSGOUT_UBX_RXM_RAWX_UART1"] == 1
    assert fake.ram["CFG_USBOUTPROT_UBX"] == 1  # The port was only guessed.


def test_silence_is_reported_and_the_receiver_is_set_up_when_it_wakes(ros, device):
    with FakeReceiver(device) as fake:
        ros.start("receiver", device=device)
        ros.wait_for_log("Listening")
        fake.mute.set()
        fake.ram.clear()
        ros.wait_for_log("No RAWX from")
        ros.wait_for_log("at any baud rate: check the power")
        fake.mute.clear()
        ros.wait(lambda: fake.ram.get("CFG_MSGOUT_UBX_RXM_RAWX_USB"))


def test_a_receiver_that_sends_no_rawx_for_a_while_keeps_its_connection(ros, epoch):
    frame = encode(epoch)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        url = "socket://{}:{}".format(*server.getsockname())
        epochs = ros.listen(RxmRAWX, "rxmraw")
        ros.start("receiver", device=url, configure=False, wait_for_subscribers=1)
        with server.accept()[0] as connection:
            # UBX keeps coming, but no RAWX.
            ros.wait(lambda: connection.sendall(encode(NavPvt())) or "No RAWX from" in ros.log())
            ros.wait(lambda: connection.sendall(frame) or epochs)


def test_without_configure_it_only_listens_also_on_a_socket(ros, epoch):
    epochs = ros.listen(RxmRAWX, "rxmraw")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        url = "socket://{}:{}".format(*server.getsockname())
        receiver = ros.start("receiver", device=url, configure=False)
        with server.accept()[0] as connection:
            ros.wait(lambda: connection.sendall(encode(epoch)) or epochs)
            connection.shutdown(socket.SHUT_WR)
            assert connection.recv(100) == b""
        assert ros.interrupt(receiver) == 0


@pytest.mark.parametrize(("flags", "status"), [(0, -1), (1, 0), (0x43, 1), (0x83, 2)])
def test_its_own_fix_has_the_status_of_rtk_drivers(flags, status):
    fix = nav_sat_fix(Header(), NavPvt(fix_type=3, flags=flags, lat=470_000_000, h_acc=300))
    assert (fix.status.status, fix.latitude) == (status, 47.0 * bool(flags))
    assert fix.position_covariance[0] == pytest.approx(0.09 if flags else 1e14)
