"""The launch files, on the real launch packages."""

import csv
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

# Not `launch`, which from the checkout is our own folder of that name.
pytest.importorskip("launch_ros", reason="launch_ros has no wheel; source a ROS 2 installation")

from composition_interfaces.srv import LoadNode
from fake_caster import LOGIN, PASSWORD, FakeCaster
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import Parameter
from ros.launches import launched, process_id
from sensor_msgs.msg import NavSatFix, NavSatStatus
from std_srvs.srv import Trigger

from akf_nav.cli.main import main as akf_nav
from akf_nav.formats.messages.correction_messages import DatedCorrections
from akf_nav.ros.driver_messages import message_class
from akf_nav.ros.installed import is_installed
from akf_nav.simulation.corrections import SimulatedStream
from akf_nav.simulation.trajectories import standing_still
from akf_nav.ublox.messages import encode

# In the place of another package's executable: it writes down how it was started.
WITNESS = """#!{python}
import json, pathlib, sys, time
files = [path for flag, path in zip(sys.argv, sys.argv[1:]) if flag == "--params-file"]
told = dict(words=sys.argv[1:], files=[pathlib.Path(path).read_text() for path in files])
pathlib.Path("{note}.part").write_text(json.dumps(told))
pathlib.Path("{note}.part").rename("{note}")
time.sleep(100)
"""


@pytest.fixture
def witness(ros, monkeypatch):
    """Installs one. The function that it returns gives its arguments and its parameters."""
    prefix = ros.folder / "prefix"
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(prefix), prepend=os.pathsep)

    def install(package, executable):
        note, script = prefix / f"{executable}.json", prefix / "lib" / package / executable
        marker = prefix / "share/ament_index/resource_index/packages" / package
        for path, text in (marker, ""), (script, WITNESS.format(python=sys.executable, note=note)):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        script.chmod(0o755)

        def testimony(node=None):
            ros.wait(note.exists)
            told, parameters = json.loads(note.read_text()), {}
            for text in told["files"]:
                for name, section in yaml.full_load(text).items():
                    parameters |= section["ros__parameters"] if name.endswith(f"/{node}") else {}
            return told["words"], parameters

        return testimony

    return install


@pytest.mark.parametrize(
    ("storage", "player"),
    [(None, "auto"), ("sqlite3", "builtin"), ("mcap", "builtin"), ("sqlite3", "rosbag2")],
)
def test_replay_under_launch_testing(ros, drive, solved, storage, player):
    if player == "rosbag2":
        pytest.importorskip("ros2bag")
    bag, output = drive, ros.folder / "run.csv"
    if storage:
        pytest.importorskip("rosbags")
        bag = ros.folder / "bag"
        assert akf_nav(["convert", str(drive), "-o", str(bag), "--storage", storage]) == 0
    test = Path(__file__).parent / "launch_tests" / "replay.py"
    arguments = f"bag:={bag}", f"output:={output}", "rate:=10", f"player:={player}", "epochs:=30"
    subprocess.run(["launch_test", test, *arguments], check=True, timeout=200)
    assert output.read_text().startswith(solved(drive))


def test_replay_ends_by_itself_and_takes_a_parameter_file_but_not_its_cache(ros, drive):
    file, cache, output = (ros.folder / name for name in ("own.yaml", "cache", "run.csv"))
    own = {"systems": ["gps"], "ephemeris_cache": str(cache)}
    file.write_text(yaml.safe_dump({"/**/akf_nav": {"ros__parameters": own}}))
    arguments = {"bag": drive, "rate": 0, "params_file": file, "output": output, "namespace": "a"}
    with launched(ros, "replay", **arguments) as launch:
        assert ros.exit_status(launch) == 0
    assert 4 <= int(output.read_text().splitlines()[-1].split(",")[19]) < 12
    assert not cache.exists()


@pytest.mark.parametrize(
    ("name", "arguments", "cure"),
    [
        ("receiver", {"params_file": "absent.yaml"}, "absent.yaml does not exist"),
        ("receiver", {"rate": 100, "device": "./absent"}, "give 0.1 to 25"),
        ("receiver", {"driver": "none", "record": "a.ubx"}, "only driver:=builtin"),
        ("receiver", {"docked": "dock", "record": "a.ubx"}, "cannot hold the input of docked:="),
        ("receiver", {"driver": "none", "namespace_tf": "r1"}, "write true or false"),
        ("receiver", {"driver": "none", "record": "."}, "exists already"),
        ("localization", {"datum": "51.7"}, "write latitude_deg,longitude_deg"),
        ("replay", {"bag": "absent"}, "absent does not exist"),
        ("replay", {"bag": "launch.log", "output": "launch.log"}, "would be lost"),
    ],
)
def test_a_mistake_fails_the_launch_with_its_cure(ros, name, arguments, cure):
    if arguments.get("record") == ".":  # A bag.
        pytest.importorskip("ros2bag")
    with launched(ros, name, **arguments) as launch:
        assert ros.exit_status(launch) != 0
    assert cure in ros.log()


@pytest.mark.parametrize("driver", ["ublox_gps", "ublox_dgnss"])
def test_a_missing_driver_fails_the_launch_before_anything_starts(ros, driver):
    if is_installed(driver):
        pytest.skip(f"{driver} is installed")
    with launched(ros, "receiver", driver=driver) as launch:
        assert ros.exit_status(launch) != 0
    assert f"install ros-$ROS_DISTRO-{driver.replace('_', '-')}" in ros.log()
    assert "process started" not in ros.log()


def test_a_recorded_bag_solves_as_the_log_and_replays_as_it_solves(ros, oxford, solved):
    for module in "pyubx2", "ros2bag", "rosbags":
        pytest.importorskip(module)
    from ros.fake_receiver import FakeReceiver

    device, bag, output = (ros.folder / name for name in ("ttyFake", "bag", "run.csv"))
    expected = solved(oxford)
    arguments = {"device": device, "record": bag, "ephemeris_cache": "none"}
    with FakeReceiver(device) as fake:
        fake.to_send.append(oxford.read_bytes())  # From before the launch, and in one burst.
        with launched(ros, "receiver", **arguments) as launch:
            ros.wait(lambda: ros.heard["diagnostics"] and ros.figures()["sfrbx"] == "1242")
            ros.wait_for_figure("rawx", 114)
            assert ros.interrupt(launch) == 0
    assert solved(bag) == expected
    with launched(ros, "replay", bag=bag, player="rosbag2", output=output) as launch:
        assert ros.exit_status(launch) == 0
    assert output.read_text() == expected


def test_both_players_repeat_a_live_run_with_an_anchor(ros, northward):
    for module in "pyubx2", "ros2bag", "rosbags":
        pytest.importorskip(module)
    from ros.fake_receiver import FakeReceiver

    device, bag, live, file = (ros.folder / it for it in ("ttyFake", "bag", "live.csv", "own.yaml"))
    receiver = replace(northward, trajectory=standing_still)
    before, whole = (b"".join(map(encode, receiver.messages(span_s))) for span_s in (20, 25))
    own = {"home": list(receiver.origin), "output": str(live)}
    file.write_text(yaml.safe_dump({"/**/akf_nav": {"ros__parameters": own}}))
    arguments = {"device": device, "record": bag, "params_file": file, "ephemeris_cache": "none"}
    with (
        FakeReceiver(device) as fake,
        launched(ros, "receiver", namespace="a", **arguments) as launch,
    ):
        fake.to_send.append(before)
        ros.wait(lambda: live.exists() and live.read_text().count("\n") == 21)
        assert ros.call(Trigger, "a/akf_nav/at_home").success
        fake.to_send.append(whole.removeprefix(before))
        ros.wait(lambda: live.read_text().count("\n") == 26)
        assert ros.interrupt(launch) == 0
    assert list(csv.DictReader(live.read_text().splitlines()))[-1]["anchor_age_s"]
    for player in "builtin", "rosbag2":
        output = ros.folder / f"{player}.csv"
        with launched(ros, "replay", bag=bag, player=player, rate=5, output=output) as launch:
            assert ros.exit_status(launch) == 0
        assert output.read_text() == live.read_text()


def test_both_players_repeat_a_live_run_with_corrections(ros, northward, solved):
    for module in "pyubx2", "ros2bag", "rosbags":
        pytest.importorskip(module)
    from ros.fake_receiver import FakeReceiver

    device, bag, live, file = (ros.folder / it for it in ("ttyFake", "bag", "live.csv", "own.yaml"))
    before, whole = (b"".join(map(encode, northward.messages(span_s))) for span_s in (5, 25))
    file.write_text(yaml.safe_dump({"/**/akf_nav": {"ros__parameters": {"output": str(live)}}}))
    arguments = {"device": device, "record": bag, "params_file": file, "ephemeris_cache": "none"}
    with (
        FakeReceiver(device) as fake,
        FakeCaster(ros.folder) as caster,
        launched(ros, "receiver", corrections=caster.file(), **arguments) as launch,
    ):
        fake.to_send.append(before)
        ros.wait(lambda: live.exists() and live.read_text().count("\n") == 6 and caster.requests)
        dated = ros.listen(
            message_class(DatedCorrections.TYPE), f"akf_nav/{DatedCorrections.TOPIC}"
        )
        ros.node.create_timer(0.5, lambda: caster.send(SimulatedStream(northward).frames(-5)))
        ros.wait(lambda: len(dated) > 10)
        fake.to_send.append(whole.removeprefix(before))
        ros.wait(lambda: live.read_text().count("\n") == 26)
        assert ros.interrupt(launch) == 0
    assert int(list(csv.DictReader(live.read_text().splitlines()))[-1]["corrected_satellites"]) >= 6
    assert solved(bag) == live.read_text()
    for player in "builtin", "rosbag2":
        output = ros.folder / f"{player}.csv"
        with launched(ros, "replay", bag=bag, player=player, rate=5, output=output) as launch:
            assert ros.exit_status(launch) == 0
        assert output.read_text() == live.read_text()
    written = b"".join(it.read_bytes() for it in [*ros.folder.rglob("*.log"), *bag.iterdir()])
    assert not [it for it in (PASSWORD, LOGIN) if it.encode() in written]


def test_a_node_that_is_killed_comes_back_with_its_state_and_the_bag_replays_from_it(
    ros, northward
):
    for module in "pyubx2", "ros2bag", "rosbags":
        pytest.importorskip(module)
    from ros.fake_receiver import FakeReceiver

    device, bag, live, file = (ros.folder / it for it in ("ttyFake", "bag", "live.csv", "own.yaml"))
    receiver, state = replace(northward, rtk_until_s=10), ros.folder / "home/akf_nav/filter.state"
    before, missed, whole = (b"".join(map(encode, receiver.messages(it))) for it in (20, 30, 40))
    own = {"anchor_source": "receiver", "output": str(live)}
    file.write_text(yaml.safe_dump({"/**/akf_nav": {"ros__parameters": own}}))
    arguments = {"device": device, "params_file": file}
    with (
        FakeReceiver(device) as fake,
        launched(ros, "receiver", respawn="true", **arguments) as launch,
    ):
        fake.to_send.append(before)
        ros.wait(lambda: state.exists() and live.read_text().count("\n") == 21)
        os.kill(process_id(ros, "akf_nav_node"), 9)
        ros.wait_for_log("Resuming from")
        assert ros.interrupt(launch) == 0
    with FakeReceiver(device) as fake, launched(ros, "receiver", record=bag, **arguments) as launch:
        fake.to_send.append(whole.removeprefix(missed))
        ros.wait(lambda: live.read_text().count("\n") == 31)
        assert ros.interrupt(launch) == 0
    assert float(list(csv.DictReader(live.read_text().splitlines()))[-1]["cov_ee_m2"]) < 0.05**2
    header, *rows = live.read_text().splitlines()
    for player in "builtin", "rosbag2":
        output = ros.folder / f"{player}.csv"
        with launched(ros, "replay", bag=bag, player=player, rate=5, output=output) as launch:
            assert ros.exit_status(launch) == 0
        assert output.read_text().splitlines() == [header, *rows[20:]]


def test_rtk_sets_up_the_driver_and_the_node(ros):
    for module in "rtcm_msgs", "nmea_msgs":
        pytest.importorskip(module)
    with launched(ros, "receiver", device="./absent", rtk="true"):
        node = ros.call(GetParameters, "akf_nav/get_parameters", names=["anchor_source"])
        driver = ros.call(GetParameters, "ubx_receiver/get_parameters", names=["rtk"])
    assert (node.values[0].string_value, driver.values[0].bool_value) == ("receiver", True)


def test_a_replay_through_rosbag2_that_lacks_messages_fails(ros, drive):
    for module in "ros2bag", "rosbags":
        pytest.importorskip(module)
    metadata = ros.folder / "bag" / "metadata.yaml"
    assert akf_nav(["convert", str(drive), "-o", str(metadata.parent)]) == 0
    metadata.write_text(metadata.read_text().replace("message_count: 30\n", "message_count: 31\n"))
    with launched(ros, "replay", bag=metadata.parent, player="rosbag2", rate=10) as launch:
        assert ros.exit_status(launch) != 0
    assert "the node received 30 of 31 RAWX" in ros.log()


def test_receiver_gives_fixes_records_and_keeps_ephemerides(ros, drive):
    pytest.importorskip("pyubx2")
    from ros.fake_receiver import FakeReceiver

    ros.listen(NavSatFix, "rover/akf_nav/fix")
    device, fixes = ros.folder / "ttyFake", ros.heard["fix"]
    arguments = {"device": device, "rate": 2, "frame_id": 1, "namespace": "rover", "record": "true"}
    with FakeReceiver(device) as fake, launched(ros, "receiver", **arguments) as launch:
        fake.to_send.extend([drive.read_bytes()] * 100)
        ros.wait(lambda: any(fix.status.status == 0 for fix in fixes))
        assert ros.interrupt(launch) == 0
    assert fixes[-1].header.frame_id == "1"
    assert fake.ram["CFG_RATE_MEAS"] == 500
    assert next(ros.folder.glob("akf_nav-*.ubx")).stat().st_size > 10_000
    assert (ros.folder / "home/akf_nav/rover/ephemerides.cache").exists()
    assert ros.log().count("process has finished cleanly") == 2


def test_ublox_gps_is_started_as_a_rover_with_raw_output(ros, witness):
    driver = witness("ublox_gps", "ublox_gps_node")
    with launched(ros, "receiver", driver="ublox_gps", device="./port", rate=2):
        words, parameters = driver("ublox_gps_node")
    assert "~/navpvt:=navpvt" in words
    assert (parameters["device"], repr(parameters["rate"])) == ("./port", "2.0")
    assert (parameters["tmode3"], parameters["publish.rxm.sfrb"]) == (0, True)


def test_ublox_dgnss_is_loaded_with_deep_queues_and_the_node_takes_its_messages(ros, witness):
    pytest.importorskip("ublox_ubx_msgs")
    witness("rclcpp_components", "component_container_mt")
    witness("ublox_dgnss_node", "ublox_dgnss_node")
    requests = []

    def load(request, response):
        requests.append(request)
        response.success = True
        return response

    ros.node.create_service(LoadNode, "/a/ublox_dgnss_container/_container/load_node", load)
    with launched(ros, "receiver", driver="ublox_dgnss", rate=10, namespace="a"):
        ros.wait(lambda: requests and ros.node.count_subscribers("/a/ubx_rxm_sfrbx"))
    parameters = {it.name: Parameter.from_parameter_msg(it).value for it in requests[0].parameters}
    assert (parameters["CFG_RATE_MEAS"], parameters["CFG_MSGOUT_UBX_RXM_SFRBX_USB"]) == (100, 1)
    assert parameters["qos_overrides./a/ubx_rxm_sfrbx.publisher.depth"] > 100


def test_heading_gnss_gives_our_heading_to_the_ekf_and_navsat_transform(ros, witness):
    ekf = witness("robot_localization", "ekf_node")
    navsat = witness("robot_localization", "navsat_transform_node")
    with launched(ros, "localization", heading="gnss", datum="51,-1.25"):
        words, parameters = ekf("ekf_map")
        assert {"heading:=akf_nav/heading", "imu:=imu/data"} <= set(words)
        assert (parameters["imu0_config"][5], parameters["imu1_config"][5]) == (False, True)
        assert parameters["odom1_config"][11]
        assert "imu:=akf_nav/heading" in navsat("navsat_transform")[0]


def test_receiver_gives_the_node_its_wheels_its_dock_and_its_imu(ros):
    inputs = {"wheels": "base/odom", "docked": "charging", "imu": "imu/data"}
    with launched(ros, "receiver", driver="none", namespace="mower", **inputs):
        ros.wait(lambda: all(ros.node.count_subscribers(f"/mower/{it}") for it in inputs.values()))
        ros.wait_for_log("Nothing publishes the wheels' Odometry on /mower/base/odom")


def test_localization_wires_the_fix_the_heading_and_the_antenna(ros, witness):
    ekf = witness("robot_localization", "ekf_node")
    navsat = witness("robot_localization", "navsat_transform_node")
    transform = witness("tf2_ros", "static_transform_publisher")
    with launched(ros, "localization", antenna="-0.2,0,0.6", use_sim_time="true"):
        fixes = ros.node.create_publisher(NavSatFix, "akf_nav/fix", 1)
        fix = NavSatFix(status=NavSatStatus(status=0), latitude=51.0, longitude=-1.25)
        ros.wait(lambda: fixes.publish(fix) or "The map's datum" in ros.log())
        words, parameters = navsat("navsat_transform")
        assert {"gps/fix:=akf_nav/fix", "imu:=imu/data"} <= set(words)
        assert (parameters["use_sim_time"], parameters["use_odometry_yaw"]) == (True, False)
        assert (parameters["wait_for_datum"], list(parameters["datum"])) == (True, [51, -1.25, 0])
        assert ekf("ekf_map")[1]["world_frame"] == "map"
        assert " ".join(transform()[0]).startswith("--x -0.2 --y 0.0 --z 0.6 --frame-id base_link")
