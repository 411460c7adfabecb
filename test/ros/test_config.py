"""config/ and the manual against the code."""

import re
from dataclasses import fields
from pathlib import Path

import pytest
import yaml

from akf_nav.estimation.settings import Settings
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.parameters.parameter_file import read_parameters
from akf_nav.ros.receiver.settings import ReceiverSettings

ROOT = Path(__file__).parents[2]
PARAMETERS = ROOT / "config" / "akf_nav.yaml"
MEMBERS = {
    "akf_nav": (*fields(Settings), *fields(NodeSettings)),
    "ubx_receiver": fields(ReceiverSettings),
}


def section(file, node):
    return yaml.safe_load((ROOT / "config" / file).read_text())[f"/**/{node}"]["ros__parameters"]


@pytest.mark.parametrize("node", MEMBERS)
def test_the_parameter_file_holds_every_default_and_explains_it(node):
    defaults = {
        member.name: list(member.default) if isinstance(member.default, tuple) else member.default
        for member in MEMBERS[node]
        if member.default not in ((), None)  # ROS cannot read these, so each is a comment.
    }
    assert section(PARAMETERS.name, node) == defaults
    for member in MEMBERS[node]:
        assert re.search(rf"# .+\n +(# )?{member.name}:", PARAMETERS.read_text()), member.name


def test_solve_reads_the_same_file():
    assert read_parameters(PARAMETERS) == Settings()


@pytest.mark.parametrize(
    ("node", "page"), [("akf_nav", "node.md"), ("ubx_receiver", "receiver.md")]
)
def test_the_manual_lists_every_parameter(node, page):
    text = (ROOT / "docs" / page).read_text()
    assert [member.name for member in MEMBERS[node] if f"`{member.name}`" not in text] == []


def test_rviz_shows_topics_that_exist_in_their_own_frame():
    view = yaml.safe_load((ROOT / "config/akf_nav.rviz").read_text())["Visualization Manager"]
    assert view["Global Options"]["Fixed Frame"] == NodeSettings().odometry_frame_id
    topics = {it["Topic"]["Value"] for it in view["Displays"] if "Topic" in it}
    assert topics == {"/akf_nav/odometry", "/akf_nav/odometry/base"}


def test_ublox_gps_is_a_rover_at_a_rate_that_it_can_read():
    driver = section("ublox_gps.yaml", "ublox_gps_node")
    assert driver["tmode3"] == 0
    assert isinstance(driver["rate"], float)


def test_ublox_gps_opens_the_port_at_the_factory_baud_rate():
    assert section("ublox_gps.yaml", "ublox_gps_node")["uart1.baudrate"] == 38_400


def test_the_ekf_takes_only_a_position_from_the_fix_and_navsat_never_lacks_a_datum():
    ekf, navsat = (section("localization.yaml", node) for node in ("ekf_map", "navsat_transform"))
    assert {len(ekf[key]) for key in ekf if key.endswith("_config")} == {15}
    assert ekf["odom0"] == "odometry/gps"
    assert not any(ekf["odom0_config"][3:])
    assert not {"wait_for_datum", "datum"} & set(navsat)  # The launch file sets both.


def test_the_ekf_starts_with_an_unknown_position_and_yaw():
    matrix = section("localization.yaml", "ekf_map")["initial_estimate_covariance"]
    assert len(matrix) == 15 * 15
    assert {type(number) for number in matrix} == {float}
    x, y, _, _, _, yaw, *_ = diagonal = matrix[::16]
    assert sum(map(bool, matrix)) == sum(map(bool, diagonal)) == 15
    assert min(x, y) > 100**2
    assert yaw >= 1


@pytest.mark.parametrize(
    ("file", "node"), [("localization.yaml", "ekf_map"), ("localization_odom.yaml", "ekf_odom")]
)
def test_the_ekf_has_process_noise_on_every_state(file, node):
    matrix = section(file, node)["process_noise_covariance"]
    assert len(matrix) == 15 * 15
    assert [index for index, number in enumerate(matrix) if number > 0] == list(range(0, 225, 16))


@pytest.mark.parametrize("node", ["ekf_map", "ekf_odom"])
def test_heading_from_motion_fuses_only_the_yaw_rate(node):
    mask = section("localization_motion.yaml", node)["imu0_config"]
    assert mask == [index == 11 for index in range(15)]
