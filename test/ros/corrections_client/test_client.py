"""From a caster on loopback, through the client and the node, and back from a bag."""

import csv
from itertools import groupby
from pathlib import Path

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")
pytest.importorskip("rtcm_msgs")

from fake_caster import HANG_UP, LOGIN, PASSWORD, FakeCaster
from rcl_interfaces.srv import ListParameters
from ros.bench import Driver
from rosgraph_msgs.msg import Clock
from rtcm_msgs.msg import Message
from std_msgs.msg import String

from akf_nav.formats.bags.writer import write_bag
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.ros.node.output_messages import time_message
from akf_nav.simulation.corrections import SimulatedStream


def test_a_casters_stream_corrects_the_fix_and_a_bag_repeats_it(ros, northward, solved):
    live, replayed, bag = (ros.folder / it for it in ("live.csv", "replayed.csv", "bag"))
    first = list(northward.messages(5))
    later = list(northward.messages(12))[len(first) :]
    frames = SimulatedStream(northward).frames(-5)
    raw, dated = (ros.listen(Message, f"akf_nav/corrections{it}") for it in ("", "/gps_time"))
    clock = ros.node.create_publisher(Clock, "/clock", 10)  # It stands still.
    ticking = ros.node.create_timer(0.1, lambda: clock.publish(Clock(clock=time_message(10**12))))
    node = ros.start("node", output=live, use_sim_time=True)
    driver = Driver(ros).connect()
    for _, of_one_kind in groupby(first, type):  # Just after discovery, a topic may fall behind.
        driver.send(of_one_kind)
        driver.flush()
    ros.wait(lambda: live.exists() and live.read_text().count("\n") == 6)
    with FakeCaster(ros.folder) as caster:
        client = ros.start("corrections_client", caster.file())
        sending = ros.node.create_timer(0.5, lambda: caster.send(b"\0" + frames, size=333))
        ros.wait(lambda: raw and frames in b"".join(bytes(it.message) for it in dated))
        sending.cancel()
        assert ros.interrupt(client) == 0
    driver.send(later)
    figures = ros.wait_for_figure("rawx", 12)
    assert ros.interrupt(node) == 0
    counts = [
        int(row["corrected_satellites"]) for row in csv.DictReader(live.read_text().splitlines())
    ]
    assert counts[:5] == [0] * 5
    assert min(counts[5:]) >= 6
    assert figures["corrected_satellites"] == str(counts[-1])
    assert (figures["correction_source"], figures["correction_age_s"]) == (
        "RTCM provider 0/0",
        "16.0",
    )

    write_bag(bag, [*first, *map(DatedCorrections.from_ros, dated), *later], "sqlite3")
    assert solved(bag) == live.read_text()
    ticking.cancel()
    node = ros.start("node", output=replayed, use_sim_time=True)
    assert ros.exit_status(ros.start("player", bag, "--rate", 0, "--wait-for-node")) == 0
    assert ros.interrupt(node) == 0
    assert replayed.read_text() == live.read_text()


def test_the_client_connects_again_and_shows_its_password_nowhere(ros):
    heard = ros.listen(Message, "akf_nav/corrections")
    with FakeCaster(ros.folder) as caster:
        caster.to_send.put(HANG_UP)
        client = ros.start("corrections_client", caster.file())
        ros.wait_for_log("Trying again in 5 s")
        ros.node.create_timer(0.5, lambda: caster.send(b"again"))
        ros.wait(lambda: heard)
        assert (bytes(heard[0].message), len(caster.requests)) == (b"again", 2)
        ros.wait_for_diagnosis("Connected")
        names = ros.call(ListParameters, "corrections_client/list_parameters").result.names
        shown = Path(f"/proc/{client.pid}/cmdline").read_text() + str(ros.heard["diagnostics"])
        assert ros.interrupt(client) == 0
    assert set(names) <= {"use_sim_time", "start_type_description_service"}
    assert not [it for it in (PASSWORD, LOGIN) if it in shown + ros.log()]


def test_a_wrong_password_is_explained_and_a_file_without_a_host_refused(ros):
    with FakeCaster(ros.folder) as caster:
        ros.start("corrections_client", caster.file(password="wrong"))
        assert ros.wait_for_diagnosis("check username and password").level == b"\x01"
        assert ros.exit_status(ros.start("corrections_client", caster.file(host=""))) == 2
    assert "names no hosts" in ros.log()


def test_the_node_names_a_publisher_of_another_type(ros):
    ros.start_node()
    ros.node.create_publisher(String, "akf_nav/corrections", 10)
    ros.wait_for_diagnosis("rtcm_message_package to rtcm_msgs")
