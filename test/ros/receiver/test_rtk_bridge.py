"""ubx_receiver between a receiver on a pseudo-terminal and an NTRIP client's topics."""

import random
from dataclasses import replace

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")
pytest.importorskip("pyubx2")
pytest.importorskip("rtcm_msgs")
pytest.importorskip("nmea_msgs")

from nmea_msgs.msg import Sentence
from ros.fake_receiver import FakeReceiver
from rtcm_msgs.msg import Message
from std_msgs.msg import String
from ublox_msgs.msg import NavPVT, RxmRAWX

from akf_nav.ublox.messages import NavPvt, Rawx, encode

RAWX = encode(Rawx.from_payload(bytes(16)))
FIXED = NavPvt(fix_type=3, flags=0x83, lat=517_588_000, lon=-12_564_000)


@pytest.fixture
def fake(tmp_path):
    with FakeReceiver(tmp_path / "ttyFake") as receiver:
        yield receiver


def rtcm_frames(count):
    """Of any length up to RTCM's longest, with every byte value. The CRC is random too."""
    dice = random.Random(1)
    sizes = [1023, *(dice.randint(2, 1023) for _ in range(count - 1))]
    return [b"\xd3" + size.to_bytes(2, "big") + dice.randbytes(size + 3) for size in sizes]


@pytest.mark.parametrize("rtk", [True, False])
def test_the_receiver_gets_our_rtcm_byte_for_byte(ros, fake, rtk):
    publisher, frames = ros.node.create_publisher(Message, "rtcm", 100), rtcm_frames(60)
    fake.to_send.extend([RAWX + encode(FIXED)] * 20_000)
    ros.start("receiver", device=fake.device, rtk=rtk)
    ros.wait_for_log("Listening")
    ros.wait(publisher.get_subscription_count)
    first, *rest = frames
    for data in first[:500], first[500:], *rest:  # A message need not hold a whole frame.
        publisher.publish(Message(message=data))
    ros.wait(lambda: len(fake.rtcm) >= sum(map(len, frames)))
    assert fake.rtcm == b"".join(frames)
    assert ("CFG_USBINPROT_RTCM3X" in fake.ram) == rtk
    assert fake.ram["CFG_MSGOUT_UBX_NAV_PVT_USB"] == 1

    status = ros.wait_for_diagnosis("RTK fixed")
    assert (status.name, status.level) == ("ubx_receiver: corrections", b"\x00")
    figures = ros.wait_for_figure("rtcm_bytes", len(fake.rtcm))
    assert float(figures["correction_age_s"]) >= 0


def test_nav_pvt_is_published_at_every_epoch_and_gga_once_a_second(ros, fake):
    own_fixes, sentences = ros.listen(NavPVT, "navpvt"), ros.listen(Sentence, "nmea")
    ros.start("receiver", device=fake.device)
    for seconds in range(100, 10_000):  # Until DDS has connected both topics.
        fake.to_send.append(RAWX + encode(replace(FIXED, i_tow=1000 * seconds, min=1)))
        ros.wait(lambda: not fake.to_send)
        if own_fixes and sentences:
            break
    for ms in range(0, 3000, 200):
        pvt = replace(FIXED, i_tow=ms, sec=ms // 1000, nano=ms % 1000 * 10**6)
        fake.to_send.append(RAWX + encode(pvt))
    ros.wait(lambda: own_fixes[-1].i_tow == 2800 and "000002.00" in sentences[-1].sentence)
    assert [it.i_tow for it in own_fixes[-15:]] == list(range(0, 3000, 200))
    assert [it.sentence.split(",")[1:7] for it in sentences[-3:]] == [
        [f"00000{second}.00", "5145.52800", "N", "00115.38400", "W", "4"] for second in range(3)
    ]


def test_missing_corrections_and_another_message_type_are_explained(ros, fake):
    fake.to_send.extend([RAWX + encode(replace(FIXED, flags=1))] * 20_000)
    ros.start("receiver", device=fake.device, rtk=True)
    assert ros.wait_for_diagnosis("start an NTRIP client").level == b"\x01"
    ros.node.create_publisher(String, "rtcm", 10)
    ros.wait_for_diagnosis("set ntrip_client's rtcm_message_package to rtcm_msgs")


def test_only_rtk_needs_the_message_packages(ros, fake, monkeypatch):
    for package in "rtcm_msgs", "nmea_msgs":
        (ros.folder / f"{package}.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(ros.folder), prepend=":")
    assert ros.exit_status(ros.start("receiver", device=fake.device, rtk=True)) == 2
    assert "ros-$ROS_DISTRO-rtcm-msgs" in ros.log()

    ros.listen(RxmRAWX, "rxmraw")
    fake.to_send.extend([RAWX + encode(FIXED)] * 20_000)
    receiver = ros.start("receiver", device=fake.device)
    ros.wait_for("rxmraw", 3)
    assert ros.interrupt(receiver) == 0
