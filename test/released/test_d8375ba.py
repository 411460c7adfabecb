"""What the manual of d8375ba offered still works, and what that commit wrote still opens.

The files in d8375ba/ are never rewritten. That commit wrote the bags, of 16 s of its simulator at
rest with three anchors, and solved them into solution.csv. anchors.csv has the same anchors as
its manual lays them out, and parameters.yaml is its config/akf_nav.yaml with home and datum set.
"""

import csv
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from cli import commands
from released import interfaces

import akf_nav
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.reader import read_messages
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.ros.receiver.settings import ReceiverSettings
from akf_nav.ublox.messages import Rawx, Sfrbx

STORED = Path(__file__).parent / "d8375ba"
BAG = STORED / "bag_sqlite3"
HOME = 47.28511, 8.56579, 550.5  # Where every anchor is, about 2 m from the unanchored fix.
ANCHORED_TOW_S = [295_210, 295_211, 295_213]
FIRST_ANCHORED_ROW = 10
TOLERANCE_M = 0.03  # The filter may change, so its numbers need not be the same.

SIGNATURES = {  # Positional, and keyword-only.
    "solve": ("paths settings", "namespace warn anchors home smooth"),
    "read_recording": ("paths", "namespace warn"),
    "read_parameters": ("path", ""),
    "Navigator": ("settings", ""),
    "Anchor": ("time ecef_m covariance_enu_m2", ""),
}
SOLVING_FLAGS = "-o --output --filter --static --smooth --config --anchors --home --namespace"
FLAGS = {
    "": "--version",
    "solve": SOLVING_FLAGS,
    "info": "--namespace",
    "compare": "--missing --lost --horizontal --vertical --peak --drift --skip --rtk --json "
    "--namespace",
    "report": SOLVING_FLAGS,
    "convert": "-o --output --storage --namespace",
    "reproduce": "-o --output --truth --seeds",
}
LAUNCH_ARGUMENTS = {
    "receiver": "driver device rate frame_id namespace params_file rtk record ephemeris_cache",
    "replay": "bag rate params_file output player loop namespace",
    "localization": "fix_topic imu_topic odom_topic heading datum odom_ekf continuous_topic "
    "antenna frame_id namespace params_file use_sim_time",
}
EXECUTABLES = "akf-nav akf_nav_node navsat_datum odometry_transform player ubx_receiver"
FILTER_PARAMETERS = (
    "filter static systems elevation_mask_deg cn0_mask_dbhz max_satellites fix_sigma_m datum "
    "anchor_source anchor_frame_sigma_m home_sigma_m fading_floor band_variances adaptive_r "
    "adaptive_q range_error"
)


def stored_rows():
    return list(csv.DictReader((STORED / "solution.csv").read_text().splitlines()))


def stored_parameters(node):
    return yaml.safe_load((STORED / "parameters.yaml").read_text())[f"/**/{node}"][
        "ros__parameters"
    ]


def column(rows, name):
    return [row[name] for row in rows]


def anchored_m(rows, names=("x_m", "y_m", "z_m")):
    return np.array([[float(row[name]) for name in names] for row in rows[FIRST_ANCHORED_ROW:]])


def assert_as_stored(result):
    assert (result.status, result.err) == (0, "")
    rows, stored = result.rows, stored_rows()
    assert list(rows[0])[:25] == list(stored[0])
    for name in "gps_week", "gps_tow_s", "utc", "anchor_age_s":
        assert column(rows, name) == column(stored, name)
    assert set(column(rows, "status")[FIRST_ANCHORED_ROW:]) == {"fix"}
    for names in ("x_m", "y_m", "z_m"), ("odom_e_m", "odom_n_m", "odom_u_m"):
        assert anchored_m(rows, names) == pytest.approx(anchored_m(stored, names), abs=TOLERANCE_M)


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_functions_take_their_arguments(name):
    interfaces.assert_takes(getattr(akf_nav, name), *SIGNATURES[name])


def test_an_anchor_can_be_made_from_a_place():
    make = akf_nav.Anchor.from_geodetic
    interfaces.assert_takes(make, "time latitude_deg longitude_deg height_m sigma_m", "")
    assert make((2369, 0.0), *HOME).covariance_enu_m2 == pytest.approx(0.03**2 * np.eye(3))


def test_the_classes_have_their_members():
    navigator = akf_nav.Navigator()
    for item in akf_nav.read_recording(BAG):
        if isinstance(item, akf_nav.Epoch):
            epoch, solution = item, navigator.step(replace(item))
        else:
            navigator.add(item)
    assert isinstance(solution, akf_nav.Solution)
    assert (solution.anchors.accepted, solution.anchors.refused) == (3, 0)
    assert not interfaces.missing_members(
        (navigator, "add step reset"),
        (epoch, "time code_m phase_cycles doppler_hz cn0_dbhz"),
        (solution, "time utc_unix_s status reason faults satellites estimate odometry anchors"),
        (solution.time, "week tow_s"),
        (solution.estimate, "ecef_m geodetic velocity_enu_mps covariance_enu_m2"),
        (solution.estimate, "velocity_covariance_enu_m2ps2"),
        (solution.estimate.geodetic, "latitude_deg longitude_deg height_m"),
        (solution.odometry, "position_enu_m velocity_enu_mps covariance_enu_m2 sigma_m"),
        (solution.anchors, "accepted refused age_s frame_offset_enu_m warnings"),
        (akf_nav.Status, "NONE COARSE FIX"),
    )
    assert issubclass(akf_nav.InputError, ValueError)


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_have_their_flags(command):
    assert set(FLAGS[command].split()) <= interfaces.flags("akf_nav.cli", *command.split())


def test_the_player_has_its_flags():
    pytest.importorskip("rclpy", reason="needs ROS 2; run `make test`")
    released = {"--rate", "--loop", "--namespace", "--wait-for-node", "--rosbag2"}
    assert released <= interfaces.flags("akf_nav.ros.player")


@pytest.mark.parametrize("name", EXECUTABLES.split())
def test_the_executables_are_installed(name):
    assert interfaces.source_of_executable(name).is_file()


@pytest.mark.parametrize("name", LAUNCH_ARGUMENTS)
def test_the_launch_files_have_their_arguments(name):
    assert set(LAUNCH_ARGUMENTS[name].split()) <= interfaces.launch_arguments(name)


@pytest.mark.parametrize("name", ["akf", "paper", "rae", "iae", "fading", "classic"])
def test_each_filter_gives_a_position(name):
    *_, last = akf_nav.solve(BAG, akf_nav.Settings(filter=name), anchors="none")
    assert np.linalg.norm(last.estimate.ecef_m - anchored_m(stored_rows())[-1]) < 10


def test_the_parameter_file_opens_and_each_value_arrives():
    stored = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in stored_parameters("akf_nav").items()
    }
    of_filter = {name: stored.pop(name) for name in FILTER_PARAMETERS.split()}
    assert akf_nav.read_parameters(STORED / "parameters.yaml") == akf_nav.Settings(**of_filter)
    assert stored.items() <= asdict(NodeSettings(**stored)).items()
    assert stored["home"] == HOME
    of_driver = stored_parameters("ubx_receiver")
    assert of_driver.items() <= asdict(ReceiverSettings(**of_driver)).items()


def test_the_csv_opens_whole():
    rows, track = stored_rows(), read_track(STORED / "solution.csv", pytest.fail)
    assert (len(rows), len(rows[0])) == (16, 25)
    assert track.is_fix.tolist() == [status == "fix" for status in column(rows, "status")]
    assert track.ecef_m[FIRST_ANCHORED_ROW:].tolist() == anchored_m(rows).tolist()
    fixes = [row for row in rows if row["status"] == "fix"]
    assert track.vertical_m2[track.is_fix].tolist() == list(map(float, column(fixes, "cov_uu_m2")))


@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_the_bags_open_whole_and_their_anchors_are_used(storage):
    bag = STORED / f"bag_{storage}"
    items = akf_nav.read_recording(bag, warn=pytest.fail)
    assert [it.time.tow_s for it in items if isinstance(it, akf_nav.Anchor)] == ANCHORED_TOW_S
    assert_as_stored(commands.akf_nav("solve", bag))


def test_the_anchors_csv_opens_whole(tmp_path):
    messages = read_messages(BAG, pytest.fail)
    log = commands.write_log(
        tmp_path / "log", [it for it in messages if isinstance(it, Rawx | Sfrbx)]
    )
    assert_as_stored(commands.akf_nav("solve", log, "--anchors", STORED / "anchors.csv"))


@pytest.mark.parametrize("keywords", [{"smooth": True}, {"anchors": "none", "home": HOME}])
def test_smoothing_and_home_reach_the_anchors_place(keywords):
    solutions = list(akf_nav.solve(BAG, warn=pytest.fail, **keywords))
    before_m = solutions[FIRST_ANCHORED_ROW - 1].estimate.ecef_m
    assert before_m == pytest.approx(anchored_m(stored_rows())[0], abs=0.1)
