"""The player and the node, in processes of their own, against `akf-nav solve`."""

import csv
import os
import re
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

from ros.bench import Driver, seconds
from rosgraph_msgs.msg import Clock
from ublox_msgs.msg import RxmRAWX, RxmSFRBX

from akf_nav.formats.recording.ubx_log import read_ubx
from akf_nav.ublox.drivers import TYPE_NAMES, from_driver
from akf_nav.ublox.messages import Rawx, Sfrbx


@pytest.fixture
def busy_cores():
    command = [sys.executable, "-c", "import time\nwhile time.process_time() < 100: pass"]
    hogs = [subprocess.Popen(command) for _ in range(min(os.cpu_count(), 8))]
    yield
    for hog in hogs:
        hog.kill()
        hog.wait()


def replay(ros, log, rate, **parameters):
    output = ros.folder / "node.csv"
    node = ros.start_node(output=output, **parameters)
    assert ros.exit_status(ros.start("player", log, "--rate", rate, "--wait-for-node")) == 0
    ros.wait_for("fix", len(output.read_text().splitlines()) - 1)
    assert ros.interrupt(node) == 0
    assert "Traceback" not in ros.log()
    return output.read_text()


@pytest.mark.usefixtures("busy_cores")
def test_a_real_log_at_full_speed_on_busy_cores_gives_the_fixes_of_solve(ros, oxford, solved):
    expected = solved(oxford)
    assert replay(ros, oxford, 0, use_sim_time=True) == expected

    for row, fix in zip(csv.DictReader(expected.splitlines()), ros.heard["fix"], strict=True):
        assert fix.status.status == (0 if row["status"] == "fix" else -1)
        assert np.isfinite([fix.latitude, fix.longitude, fix.altitude]).all()
        assert np.linalg.eigvalsh(fix.position_covariance.reshape(3, 3)).min() > 0
        if row["status"] != "none":
            assert f"{fix.latitude:.9f}" == row["latitude_deg"]
            assert f"{fix.longitude:.9f}" == row["longitude_deg"]
            assert f"{fix.altitude:.4f}" == row["height_m"]
            assert f"{fix.position_covariance[1]:.7g}" == row["cov_en_m2"]
            assert fix.position_covariance_type == fix.COVARIANCE_TYPE_KNOWN
    places = [(fix.latitude, fix.longitude) for fix in ros.heard["fix"] if fix.status.status == 0]
    assert len(places) >= 50
    assert np.allclose(places, (51.7588, -1.2564), rtol=0, atol=0.002)


def test_real_time_gives_the_fixes_of_solve_stamped_with_the_recorded_time(ros, northward, solved):
    log = ros.folder / "short.ubx"
    replace(northward, rate_hz=5).write_log(log, 4)
    started_s = time.monotonic()
    assert replay(ros, log, 1, use_sim_time=True) == solved(log)
    assert time.monotonic() - started_s > 3.8
    for reference in ros.wait_for("time_reference", 20):
        # An epoch early, at the worst: /clock and RAWX are topics without a common order.
        assert -0.21 < seconds(reference.header.stamp) - seconds(reference.time_ref) < 0.01


@pytest.mark.parametrize("package", TYPE_NAMES)
def test_a_backlog_of_either_driver_waits_for_the_clock_and_keeps_its_order(
    ros, oxford, solved, package
):
    if package != "ublox_msgs":
        pytest.importorskip(package)
    output, expected = ros.folder / "node.csv", solved(oxford)
    node = ros.start_node(
        use_sim_time=True, input_messages=package, input_depth=5000, output=output
    )
    driver = Driver(ros, package).connect()
    driver.send(read_ubx(oxford, print))
    driver.flush()
    ros.wait_for_diagnosis("Simulated time has not started")
    assert not ros.heard["fix"]
    assert all(seconds(array.header.stamp) for array in ros.heard["diagnostics"])

    clock, now = ros.node.create_publisher(Clock, "/clock", 1), Clock()
    now.clock.sec = 1000
    ros.wait(lambda: clock.publish(now) or ros.heard["fix"])
    assert ros.interrupt(node) == 0
    assert output.read_text() == expected


def test_a_loop_repeats_its_results_and_its_stamps(ros, drive):
    ros.start_node(use_sim_time=True)
    player = ros.start("player", drive, "--rate", 0, "--loop", "--wait-for-node")
    fixes = ros.wait_for("fix", 60)
    assert ros.interrupt(player) == 0
    places = [(fix.status.status, fix.latitude, fix.longitude) for fix in fixes]
    assert places[:30] == places[30:60]
    assert places[29][0] == 0
    assert seconds(fixes[31].header.stamp) < seconds(fixes[29].header.stamp)


def test_the_player_waits_for_any_subscriber_and_loses_nothing(ros, drive):
    player = ros.start("player", drive, "--rate", 0)
    ros.wait_for_log("Waiting for a subscriber")
    ros.listen(RxmSFRBX, "rxmsfrb")
    ros.listen(RxmRAWX, "rxmraw")
    assert ros.exit_status(player) == 0
    for kind, topic in (Rawx, "rxmraw"), (Sfrbx, "rxmsfrb"):
        sent = [it.payload() for it in read_ubx(drive, print) if isinstance(it, kind)]
        assert [from_driver(it).payload() for it in ros.wait_for(topic, len(sent))] == sent


def test_a_second_node_that_is_awaited_misses_nothing(ros, drive, solved):
    outputs = ros.folder / "first.csv", ros.folder / "second.csv"
    nodes = [ros.start_node(output=outputs[0])]
    player = ros.start("player", drive, "--rate", 0, "--min-nodes", 2)
    ros.wait_for_log("Waiting for a subscriber")
    nodes.append(ros.start("node", "--ros-args", "-r", "__node:=second", output=outputs[1]))
    assert (ros.exit_status(player), *map(ros.interrupt, nodes)) == (0, 0, 0)
    assert [it.read_text() for it in outputs] == [solved(drive)] * 2


def test_the_player_refuses_a_missing_file_at_once(ros):
    assert ros.exit_status(ros.start("player", ros.folder / "absent.ubx")) == 2
    (line,) = ros.log().splitlines()
    assert "absent.ubx" in line


def test_the_demo_saves_what_its_subscriber_received(ros):
    pytest.importorskip("matplotlib")
    assert ros.exit_status(ros.start("demo", "-o", ros.folder)) == 0
    rows = list(csv.DictReader((ros.folder / "demo.csv").read_text().splitlines()))
    assert len(rows) == 265
    assert re.fullmatch("n+c+f+n+c*f+", "".join(row["status"][0] for row in rows))
    assert {row["input"] for row in rows} == {"simulated mower"}
    assert (ros.folder / "demo.png").read_bytes().startswith(b"\x89PNG")
    wheels_m, alone_m, ours_m = map(float, re.findall(r"(?m)^  ([\d.]+) m ", ros.log("demo")))
    assert ours_m < 0.08 < min(alone_m, wheels_m)
