"""The topics and services that each release's manual lists, on running executables."""

import shutil
from pathlib import Path

import pytest
import yaml

pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")

RELEASED = Path(__file__).parents[1] / "released"
FIX, ODOMETRY = "sensor_msgs/msg/NavSatFix", "nav_msgs/msg/Odometry"
TRIGGER, TRANSFORMS = "std_srvs/srv/Trigger", "tf2_msgs/msg/TFMessage"
IMU, STRING = "sensor_msgs/msg/Imu", "std_msgs/msg/String"
DIAGNOSTICS = {"/diagnostics": "diagnostic_msgs/msg/DiagnosticArray"}
RAW = {"/rxmraw": "ublox_msgs/msg/RxmRAWX", "/rxmsfrb": "ublox_msgs/msg/RxmSFRBX"}
DRIVER = RAW | {"/navpvt": "ublox_msgs/msg/NavPVT"}
NODE = DIAGNOSTICS | {
    "/akf_nav/fix": FIX,
    "/akf_nav/odometry": ODOMETRY,
    "/akf_nav/velocity": "geometry_msgs/msg/TwistWithCovarianceStamped",
    "/akf_nav/time_reference": "sensor_msgs/msg/TimeReference",
}


def released_parameters(ros, node, release="d8375ba", **changes):
    document = yaml.safe_load((RELEASED / release / "parameters.yaml").read_text())
    document[f"/**/{node}"]["ros__parameters"] |= changes
    (file := ros.folder / "parameters.yaml").write_text(yaml.safe_dump(document))
    return file


def wait_for(ros, role, node, expected):
    query = getattr(ros.node, f"get_{role}_names_and_types_by_node")

    def is_complete():
        found = query(node, "/") if node in ros.node.get_node_names() else []
        return expected.items() <= {name: types[0] for name, types in found}.items()

    ros.wait(is_complete)


def test_the_graph_of_358b58a(ros, drive):
    ros.start("node")
    ros.start("receiver", device=ros.folder / "absent")
    ros.start("player", drive, "--loop")
    wait_for(ros, "publisher", "akf_nav", NODE)
    wait_for(ros, "publisher", "ubx_receiver", DRIVER)
    wait_for(ros, "publisher", "player", DRIVER | {"/clock": "rosgraph_msgs/msg/Clock"})
    wait_for(ros, "subscriber", "akf_nav", RAW)
    wait_for(ros, "service", "akf_nav", {"/akf_nav/reset": TRIGGER})


def test_what_d8375ba_added_to_the_node_with_its_parameter_file(ros):
    file = released_parameters(ros, "akf_nav", publish_tf=True, anchor_source="receiver")
    ros.start("node", "--ros-args", "--params-file", file)
    dated = {"/akf_nav/anchor/gps_time": FIX}
    added = {"/akf_nav/odometry/continuous": ODOMETRY, "/tf": TRANSFORMS}
    wait_for(ros, "publisher", "akf_nav", NODE | dated | added)
    wait_for(ros, "subscriber", "akf_nav", DRIVER | dated | {"/akf_nav/anchor": FIX})
    wait_for(ros, "service", "akf_nav", {"/akf_nav/at_home": TRIGGER})
    assert "There is no parameter" not in ros.log()


def test_what_d8375ba_added_to_the_driver_with_its_parameter_file(ros):
    for module in "rtcm_msgs", "nmea_msgs":
        pytest.importorskip(module)
    file = released_parameters(ros, "ubx_receiver", device=str(ros.folder / "absent"), rtk=True)
    ros.start("receiver", "--ros-args", "--params-file", file)
    wait_for(ros, "publisher", "ubx_receiver", DIAGNOSTICS | {"/nmea": "nmea_msgs/msg/Sentence"})
    wait_for(ros, "subscriber", "ubx_receiver", {"/rtcm": "rtcm_msgs/msg/Message"})
    assert "There is no parameter" not in ros.log()


def test_the_helpers_of_robot_localization_that_d8375ba_added(ros):
    ros.start("navsat_datum", ros.folder / "datum.yaml")
    ros.start("odometry_transform")
    wait_for(ros, "subscriber", "navsat_datum", {"/gps/fix": FIX})
    inputs = {"/odometry/local": ODOMETRY, "/odometry/continuous": ODOMETRY}
    wait_for(ros, "subscriber", "odometry_transform", inputs | {"/tf_static": TRANSFORMS})
    wait_for(ros, "publisher", "odometry_transform", {"/odometry/gnss": ODOMETRY})


def test_what_0e6d252_added_to_the_node_with_its_parameter_file_and_its_state(ros):
    state = shutil.copy(RELEASED / "0e6d252" / "state", ros.folder)
    file = released_parameters(ros, "akf_nav", "0e6d252", publish_map_tf=True, state_file=state)
    ros.start("node", "--ros-args", "--params-file", file)
    dated = {"/akf_nav/wheels/gps_time": TRANSFORMS, "/akf_nav/starting_state": STRING}
    added = {"/akf_nav/odometry/base": ODOMETRY, "/akf_nav/heading": IMU, "/tf": TRANSFORMS}
    wait_for(ros, "publisher", "akf_nav", NODE | dated | added)
    wait_for(ros, "subscriber", "akf_nav", dated | {"/akf_nav/wheels": ODOMETRY})
    wait_for(ros, "service", "akf_nav", {"/akf_nav/set_home": TRIGGER})
    assert "There is no parameter" not in ros.log()
    assert not list(ros.folder.glob("*.aside"))


def test_with_no_lever_arm_the_node_of_0e6d252_looks_for_one(ros):
    ros.start("node")
    wait_for(ros, "subscriber", "akf_nav", {"/tf_static": TRANSFORMS})
