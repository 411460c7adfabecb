"""What the manual of 0e6d252 added still works, and what that commit wrote still opens.

The files in 0e6d252/ are never rewritten. That commit wrote them from its simulator, with ROBOT and
RECEIVER as below. `state` is of the first 40 s, with one anchor at the dock and a home. The bag has
that state, and seconds 50 to 65 with wheels and no anchor; wheels.csv has the same wheels, and
solution.csv is what it gave. parameters.yaml is config/akf_nav.yaml with every optional key set.
check/ is an accepted folder of the first 22 s.
"""

import csv
import json
import shutil
import zlib
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
import yaml
from cli import commands
from released import interfaces

import akf_nav
from akf_nav.estimation.navigator import feed
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.recording.reader import read_messages
from akf_nav.formats.state.state_file import StateFile, decode_state, encode_state
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.ros.receiver.settings import ReceiverSettings
from akf_nav.simulation.corrections import SimulatedStream
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.robot import Robot, Stage
from akf_nav.ublox.messages import Rawx, Sfrbx

STORED = Path(__file__).parent / "0e6d252"
BAG, STATE, PARAMETERS = STORED / "bag", STORED / "state", STORED / "parameters.yaml"
ROBOT = Robot(
    (Stage(14), Stage(8, 0.8), Stage(6, 0.5, 0.4), Stage(14, 0.8), Stage(6, 0.5, -0.3),
     Stage(30, 0.8))
)  # fmt: skip
RECEIVER = SimulatedReceiver(ROBOT.antenna, satellites=12, head_start_s=40)
SHIFT_M = np.array([6.0, -4.0, 3.0])  # Of the anchor's frame.
BAG_S = np.arange(50, 66)

SIGNATURES = {  # Positional, and keyword-only.
    "solve": ("paths settings", "namespace warn anchors home smooth wheels state"),
    "to_table": ("solutions datum", ""),
    "compare": ("run reference", "skip_s rtk peak_m"),
    "read_parameters": ("path namespace", ""),
    "Anchor": ("time ecef_m covariance_enu_m2 heading_deg", ""),
    "WheelPose": ("time x_m y_m yaw_rad", ""),
}
LIMIT_FLAGS = (
    "--missing --lost --horizontal --vertical --peak --drift --skip --rtk --velocity --odometry "
    "--heading --sigma"
)
FLAGS = {
    "solve": "--wheels --state",
    "compare": LIMIT_FLAGS,
    "report": f"--wheels --state --reference {LIMIT_FLAGS}",
    "check": f"--accept --config --jobs --junit --reports --namespace {LIMIT_FLAGS}",
}
LAUNCH_ARGUMENTS = {
    "receiver": "ntrip wheels state respawn use_sim_time",
    "localization": "heading_topic",
}
FILTER_PARAMETERS = (
    "filter static systems elevation_mask_deg cn0_mask_dbhz max_satellites fix_sigma_m datum "
    "anchor_source anchor_frame_sigma_m home_sigma_m fading_floor band_variances adaptive_r "
    "adaptive_q range_error slip_repair require_anchor home_heading_deg antenna_offset_m"
)
BANDS = {
    "GPS": "L1 L2 L5",
    "GALILEO": "E1 E5b E5a",
    "BEIDOU": "B1I B1C B2I B3I B2a",
    "GLONASS": "G1 G2",
    "QZSS": "L1 L2 L5",
}


def members(data):
    return json.loads(zlib.decompress(data.partition(b"\n")[2]))


def keys(value, path=""):
    """Every key within, with the keys that lead to it."""
    if isinstance(value, dict):
        return {path}.union(*(keys(it, f"{path}/{key}") for key, it in value.items()))
    return {path}.union(*(keys(it, path) for it in value)) if isinstance(value, list) else {path}


def stored_rows():
    return list(csv.DictReader((STORED / "solution.csv").read_text().splitlines()))


def numbers(rows, *names):
    return np.array([[row[name] for name in names] for row in rows], float)


def assert_resumed(result):
    """With no anchor since the state, only its tracking can give centimetres in its frame."""
    assert (result.status, result.err) == (0, "")
    rows, stored = result.rows, stored_rows()
    assert list(rows[0])[:27] == list(stored[0])
    for name in "gps_week", "gps_tow_s", "utc", "status", "anchor_age_s":
        assert [row[name] for row in rows] == [row[name] for row in stored]
    true_m = [RECEIVER.truth(RECEIVER.start.plus(it)).ecef_m + SHIFT_M for it in BAG_S.tolist()]
    error_m = (numbers(rows, "x_m", "y_m", "z_m") - true_m) @ RECEIVER.origin.enu_axes().T
    off_m = np.hypot(*error_m[:, :2].T)
    sigma_m = np.sqrt(numbers(rows, "cov_ee_m2", "cov_nn_m2").sum(axis=1))
    assert off_m.max() < 0.05
    assert abs(error_m[:, 2]).max() < 0.1
    assert (off_m < 3 * sigma_m).all()
    assert 0.02 < sigma_m.min() <= sigma_m.max() < 0.1
    true_deg = 90 - np.degrees(ROBOT.base_link(BAG_S[-1:])[0, 3])
    assert abs((float(rows[-1]["heading_deg"]) - true_deg + 180) % 360 - 180) < 2


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_functions_take_their_arguments(name):
    interfaces.assert_takes(getattr(akf_nav, name), *SIGNATURES[name])


def test_the_classes_have_their_members():
    *_, last = solutions = list(akf_nav.solve(BAG, warn=pytest.fail))
    assert not interfaces.missing_members(
        (last, "repairs repairs_taken_back wheels"),
        (last.wheels, "heading_deg heading_sigma_deg scale slip_m base"),
        (last.wheels.base, "ecef_m covariance_enu_m2"),
        (akf_nav.compare(solutions, solutions), "figures limits failed passed"),
    )
    assert {*stored_rows()[0], "east_m", "north_m", "up_m"} <= set(akf_nav.to_table(solutions))


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_have_their_flags(command):
    assert set(FLAGS[command].split()) <= interfaces.flags("akf_nav.cli", command)


@pytest.mark.parametrize("name", LAUNCH_ARGUMENTS)
def test_the_launch_files_have_their_arguments(name):
    assert set(LAUNCH_ARGUMENTS[name].split()) <= interfaces.launch_arguments(name)


def test_the_parameter_file_opens_and_each_value_arrives():
    document = yaml.safe_load(PARAMETERS.read_text())
    stored = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in document["/**/akf_nav"]["ros__parameters"].items()
    }
    of_filter = {name: stored.pop(name) for name in FILTER_PARAMETERS.split()}
    assert akf_nav.read_parameters(PARAMETERS) == akf_nav.Settings(**of_filter)
    assert stored.items() <= asdict(NodeSettings(**stored)).items()
    assert {"publish_map_tf", "state_file", "precise_sigma_m"} <= stored.keys()
    of_driver = document["/**/ubx_receiver"]["ros__parameters"]
    assert of_driver.items() <= asdict(ReceiverSettings(**of_driver)).items()


def test_the_bag_resumes_from_its_starting_state_with_its_wheels():
    assert_resumed(commands.akf_nav("solve", BAG, "--config", PARAMETERS))


def test_a_log_resumes_from_the_state_with_the_wheels_csv_and_home_is_kept(tmp_path):
    raw = [it for it in read_messages(BAG, pytest.fail) if isinstance(it, Rawx | Sfrbx)]
    log, state = commands.write_log(tmp_path / "log", raw), shutil.copy(STATE, tmp_path)
    given = "--config", PARAMETERS, "--state", state, "--wheels", STORED / "wheels.csv"
    assert_resumed(commands.akf_nav("solve", log, *given))
    saved, home = decode_state(Path(state).read_bytes())
    assert saved.time.since(RECEIVER.start) == pytest.approx(BAG_S[-1], abs=0.01)
    dock_m = RECEIVER.truth(RECEIVER.start).ecef_m + SHIFT_M
    assert Geodetic(*home.place).ecef_m() == pytest.approx(dock_m, abs=0.001)
    assert (home.heading_deg, home.instead_of) == (32.7, (47.0, 8.0, 500.0))


@pytest.mark.parametrize("flags", [(), ("--smooth",)])
def test_the_state_resumes_with_corrections_that_it_never_saw(tmp_path, flags):
    SimulatedStream(RECEIVER).write_log(log := tmp_path / "log.rtcm3", int(BAG_S[-1]))
    assert_resumed(result := commands.akf_nav("solve", BAG, log, "--config", PARAMETERS, *flags))
    assert min(int(row["corrected_satellites"]) for row in result.rows) >= 5


def test_without_its_tracking_the_state_still_gives_the_frame_and_the_wheels_scale():
    navigator = akf_nav.Navigator()
    saved, *items = akf_nav.read_recording(BAG, warn=pytest.fail)
    solutions = list(feed(navigator, [saved._replace(tracking=None), *items]))
    true_m = RECEIVER.truth(solutions[-1].time).ecef_m + SHIFT_M
    off_m = RECEIVER.origin.enu_axes()[:2] @ (solutions[-1].estimate.ecef_m - true_m)
    assert np.hypot(*off_m) < 2  # The frames are 7 m apart.
    assert abs(solutions[0].wheels.scale - 1) == pytest.approx(0.02, abs=0.005)


def test_every_stored_value_is_read_and_written_back_as_it_was():
    data = STATE.read_bytes()
    assert members(encode_state(decode_state(data))) == members(data)


def test_a_new_state_of_that_scene_has_the_released_keys_and_element_names(tmp_path):
    (state := tmp_path / "state").write_bytes(STATE.read_bytes())  # For its home.
    files = {it: STORED / "check" / f"mow.{it}.csv" for it in ("anchors", "wheels")}
    settings = akf_nav.read_parameters(STORED / "check" / "mow.yaml")
    list(akf_nav.solve(STORED / "check" / "mow.ubx", settings, warn=len, state=state, **files))
    new, released = members(state.read_bytes()), members(STATE.read_bytes())
    assert new["time"] < released["time"]
    assert new.pop("pose")  # It came later, and may be absent.
    assert keys(new) == keys(released) - {"/tracking/learnt/reflected_share"}  # Each is optional.
    assert sorted(new["tracking"]["names"]) == sorted(released["tracking"]["names"])


def test_the_bias_of_every_band_keeps_its_name():
    """The simulator has few bands, so the others are added to the state."""
    saved, *items = akf_nav.read_recording(BAG, warn=pytest.fail)
    own = saved.tracking.filter
    every = {f"{system} {it} bias" for system, bands in BANDS.items() for it in bands.split()}
    more = len(added := sorted(every - set(own.names)))
    own = own._replace(
        names=own.names + added,
        mean=np.pad(own.mean, (0, more)),
        covariance=np.pad(own.covariance, (0, more)) + np.diag([0] * len(own.names) + [1] * more),
        processes=np.pad(own.processes, ((0, more), (0, 0))),
    )
    navigator = akf_nav.Navigator()
    list(feed(navigator, [saved._replace(tracking=saved.tracking._replace(filter=own)), *items]))
    written = members(encode_state(StateFile(navigator.saved_state())))
    assert every <= set(written["tracking"]["names"])


def test_the_solution_csv_opens_whole():
    rows, table = stored_rows(), akf_nav.to_table(STORED / "solution.csv")
    assert (len(rows), len(rows[0])) == (16, 27)
    for name in "x_m", "cov_en_m2", "odom_sigma_m", "anchor_age_s", "heading_sigma_deg":
        assert table[name][1:] == pytest.approx(numbers(rows[1:], name)[:, 0], abs=1e-6)


def test_the_check_folder_passes_and_needs_each_of_its_files(tmp_path):
    folder = Path(shutil.copytree(STORED / "check", tmp_path / "check"))
    # The filter changes. Before the anchor, its sigma is close to what a first fix needs.
    limits = "--jobs", 1, "--skip", 10, "--horizontal", 0.1, "--vertical", 0.2
    result = commands.akf_nav("check", folder, *limits)
    assert (result.status, "1 pass" in result.out) == (0, True)
    for name in "mow.anchors.csv", "mow.wheels.csv":
        (folder / name).rename(tmp_path / name)
        assert commands.akf_nav("check", folder, *limits).status == 1
        (tmp_path / name).rename(folder / name)
