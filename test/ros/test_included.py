"""The launch files inside a robot's own, with the real programs that they start."""

import os
import re
import socket
import subprocess
from base64 import b64encode
from pathlib import Path

import pytest

pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")
pytest.importorskip("pyubx2")

from fake_caster import FakeCaster
from nav_msgs.msg import Odometry
from ros.fake_receiver import RTCM, FakeReceiver
from ros.launches import (
    include,
    launched,
    listen_to_static,
    needs,
    parameter,
    parameter_file,
    parent,
    process_id,
    pushed,
)
from sensor_msgs.msg import NavSatFix, NavSatStatus

from akf_nav.simulation.corrections import SimulatedStream

MAP_TF = {"publish_map_tf": True}


@needs("robot_localization", "tf2_ros")
def test_both_files_keep_the_lever_arm_and_its_end_is_the_launchs(ros):
    heard = listen_to_static(ros, "/tf_static")
    own = include("receiver", driver="none"), include("localization", antenna="-0.2,0,0.6")
    # The parent sees none of our defaults.
    with parent(ros, *own, '<log message="frame_id is $(var frame_id unset)"/>') as launch:
        ros.wait(lambda: heard)
        os.kill(process_id(ros, "static_transform_publisher"), 9)
        ros.exit_status(launch)
    assert heard["gps"].transform.translation.z == 0.6
    assert "frame_id is unset" in ros.log()


@needs("robot_localization", "tf2_ros", "ros2bag")
def test_under_a_pushed_namespace_fixes_reach_the_ekf_and_the_bag(ros, drive, solved):
    device, bag = ros.folder / "ttyFake", ros.folder / "bag"
    own = include("receiver", device=device, record=bag), include("localization", antenna="0,0,1")
    positions, wheels = (
        ros.listen(Odometry, "/r1/odometry/gps"),
        Odometry(child_frame_id="base_link"),
    )
    odometry = ros.node.create_publisher(Odometry, "/r1/odom", 1)
    fixes = ros.node.create_publisher(NavSatFix, "/r1/akf_nav/fix", 1)
    ros.listen(NavSatFix, "/r1/akf_nav/fix")

    def has_a_position():
        """The log ends before navsat_transform has started, so its last fix is repeated."""
        fix = ros.heard["fix"][-1]
        fix.header.stamp = wheels.header.stamp = ros.node.get_clock().now().to_msg()
        odometry.publish(wheels)
        fixes.publish(fix)
        return positions

    with FakeReceiver(device) as fake, parent(ros, pushed("r1", *own)) as launch:
        ros.wait_for_log("Listening")
        ros.wait(
            lambda: ros.heard["diagnostics"] and ros.node.count_publishers(fixes.topic_name) == 2
        )
        fake.to_send.append(drive.read_bytes())
        ros.wait_for("fix", 30)
        ros.wait(has_a_position)
        assert ros.node.count_subscribers("/r1/odometry/gps") == 2
        assert {space for _, space in ros.node.get_node_names_and_namespaces()} == {"/", "/r1"}
        assert ros.interrupt(launch) == 0
    assert solved(bag) == solved(drive)
    assert (ros.folder / "home/akf_nav/r1/ephemerides.cache").exists()


@needs("robot_localization")
def test_each_robot_takes_its_own_datum_and_the_parents_clock(ros):
    datum = {"wait_for_datum": True, "datum": [10.0, 20.0, 0.0]}
    own = include("localization", params_file=parameter_file(ros, {"/a/navsat_transform": datum}))
    clock = '<set_parameter name="use_sim_time" value="true"/>'
    fixes = ros.node.create_publisher(NavSatFix, "/b/akf_nav/fix", 1)
    fix = NavSatFix(status=NavSatStatus(status=0), latitude=51.0, longitude=-1.25)
    with parent(ros, pushed("a", own), pushed("b", clock, own)):
        ros.wait(lambda: fixes.publish(fix) or "The map's datum" in ros.log())
        for robot, latitude_deg in ("a", 10), ("b", 51):
            assert parameter(ros, f"{robot}/navsat_transform", "datum")[0] == latitude_deg
            for node in "navsat_transform", "ekf_map":
                assert parameter(ros, f"{robot}/{node}", "use_sim_time") == (robot == "b")


@needs("robot_localization")
def test_a_parents_argument_sets_every_clock(ros):
    own = include("receiver", driver="none"), include("localization", datum="51,-1")
    with parent(ros, '<arg name="use_sim_time" default="True"/>', *own):
        for node in "akf_nav", "ekf_map", "navsat_transform":
            assert parameter(ros, node, "use_sim_time") is True


@needs("robot_localization", "tf2_ros")
def test_a_parent_that_pushes_its_argument_namespace_as_nav2_does_and_keeps_tf_in_it(ros):
    declared = '<arg name="namespace" default="r1"/><arg name="namespace_tf" default="true"/>'
    own = (
        include(
            "receiver", driver="none", params_file=parameter_file(ros, {"/**/akf_nav": MAP_TF})
        ),
        include("localization", datum="51,-1", antenna="0,0,1", odom_ekf="true"),
    )
    static = listen_to_static(ros, "/r1/tf_static")
    with parent(ros, declared, pushed("$(var namespace)", *own)):
        for node in "akf_nav", "ekf_map", "ekf_odom", "navsat_transform", "ekf_helper":
            parameter(ros, f"r1/{node}", "use_sim_time")
        ros.wait(lambda: static and ros.node.count_publishers("/r1/tf") >= 3)
        assert {space for _, space in ros.node.get_node_names_and_namespaces()} == {"/", "/r1"}
        assert not {"/tf", "/tf_static"} & set(dict(ros.node.get_topic_names_and_types()))


@needs("robot_localization", "tf2_ros")
def test_localization_respawns_even_the_node_that_waited_for_a_datum(ros):
    fixes = ros.node.create_publisher(NavSatFix, "akf_nav/fix", 1)
    fix = NavSatFix(status=NavSatStatus(status=0), latitude=51.0, longitude=-1.25)
    with launched(ros, "localization", respawn="true", antenna="0,0,1") as launch:
        ros.wait(lambda: fixes.publish(fix) or "The map's datum" in ros.log())
        names = "navsat_transform_node", "static_transform_publisher", "ekf_helper"
        killed = {name: process_id(ros, name) for name in names}
        for pid in killed.values():
            os.kill(pid, 9)
        ros.wait(lambda: all(process_id(ros, name) != pid for name, pid in killed.items()))
        assert parameter(ros, "navsat_transform", "datum")[0] == 51
        assert launch.poll() is None


def test_a_dump_of_the_parameters_loads_again(ros):
    dump = ros.folder / "dump.yaml"
    with launched(ros, "receiver", driver="none", frame_id="mast"):
        parameter(ros, "akf_nav", "frame_id")
        command = ["ros2", "param", "dump", "--no-daemon", "--spin-time", "3", "/akf_nav"]
        dump.write_bytes(subprocess.check_output(command, timeout=60))
    with launched(ros, "receiver", driver="none", params_file=dump):
        assert parameter(ros, "akf_nav", "frame_id") == "mast"


@needs("ublox_dgnss_node")
def test_ublox_dgnss_takes_a_wildcard_section_and_the_namespace(ros):
    file = parameter_file(ros, {"/**/ublox_dgnss": {"FRAME_ID": "mast"}})
    with parent(ros, pushed("r1", include("receiver", driver="ublox_dgnss", params_file=file))):
        assert parameter(ros, "r1/ublox_dgnss", "FRAME_ID") == "mast"
        depth = "qos_overrides./r1/ubx_rxm_sfrbx.publisher.depth"
        assert parameter(ros, "r1/ublox_dgnss", depth) > 100


@needs("ublox_dgnss_node")
def test_a_ublox_dgnss_that_fails_to_load_fails_the_launch(ros):
    file = parameter_file(ros, {"/**/ublox_dgnss": {"use_sim_time": "perhaps"}})
    with launched(ros, "receiver", driver="ublox_dgnss", params_file=file) as launch:
        assert ros.exit_status(launch) != 0
    assert "ublox_dgnss could not be loaded" in ros.log()


def test_a_casters_ssr_reaches_the_node_of_a_pushed_namespace(ros, northward, drive):
    from rtcm_msgs.msg import Message

    device, dated = ros.folder / "ttyFake", ros.listen(Message, "r1/akf_nav/corrections/gps_time")
    with FakeReceiver(device) as fake, FakeCaster(ros.folder) as caster:
        fake.to_send.append(drive.read_bytes())
        ros.node.create_timer(1.0, lambda: caster.send(SimulatedStream(northward).frames(-5)))
        with parent(
            ros, pushed("r1", include("receiver", device=device, corrections=caster.file()))
        ):
            ros.wait(lambda: dated)
    assert not fake.rtcm


@needs("ntrip_client")
def test_corrections_come_once_the_caster_is_there_and_the_password_stays_hidden(ros):
    device, password = ros.folder / "ttyFake", "made-up-secret"
    with socket.socket() as caster, FakeReceiver(device) as fake:
        caster.bind(("127.0.0.1", 0))
        caster.settimeout(60)
        host, port = caster.getsockname()
        login = {"mountpoint": "M", "username": "u", "password": password}
        file = parameter_file(ros, {"/**/ntrip_client": {"host": host, "port": port, **login}})
        with parent(ros, pushed("r1", include("receiver", device=device, ntrip=file))):
            ros.wait(lambda: re.search(r"ntrip_ros.py-\d+\]: process has died", ros.log()))
            caster.listen()
            with caster.accept()[0] as connection:
                assert b64encode(f"u:{password}".encode()) in connection.recv(4096)
                connection.sendall(b"ICY 200 OK\r\n\r\n")
                ros.wait(lambda: connection.sendall(RTCM) or RTCM in fake.rtcm)
                command_line = Path(f"/proc/{process_id(ros, 'ntrip_ros.py')}/cmdline").read_text()
    logs = "".join(it.read_text() for it in ros.folder.rglob("*.log"))
    assert password not in logs + command_line
