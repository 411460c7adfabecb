"""What the manual of 358b58a offered still works, and what that commit wrote still opens.

The files in 358b58a/ are its own output for 12 s of the simulator. They are never rewritten.
"""

import csv
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
import yaml
from cli import commands
from released import interfaces

import akf_nav
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.formats.solutions.track_reader import read_track
from akf_nav.formats.state.ephemeris_cache import read_cache
from akf_nav.ros.receiver.settings import ReceiverSettings

STORED = Path(__file__).parent / "358b58a"
SIGNATURES = {  # Positional, and keyword-only.
    "solve": ("paths settings", "namespace warn"),
    "read_recording": ("paths", "namespace warn"),
    "read_parameters": ("path", ""),
    "Navigator": ("settings", ""),
}
FLAGS = {
    "solve": "-o --output --filter --static --config --namespace",
    "info": "--namespace",
    "compare": "--missing --lost --horizontal --vertical --peak --drift --skip --rtk --json",
    "report": "-o --output --filter --static --config --namespace",
    "convert": "-o --output --storage --namespace",
    "reproduce": "-o --output --truth --seeds",
}
LAUNCH_ARGUMENTS = {
    "receiver": "driver device rate frame_id namespace params_file record ephemeris_cache",
    "replay": "bag rate params_file output player loop namespace",
    "localization": "fix_topic imu_topic odom_topic antenna frame_id namespace params_file "
    "use_sim_time",
}
EXECUTABLES = ["akf-nav", "akf_nav_node", "player", "ubx_receiver"]


def stored_rows():
    return list(csv.DictReader((STORED / "solution.csv").read_text().splitlines()))


@pytest.mark.parametrize("name", SIGNATURES)
def test_the_functions_take_their_arguments(name):
    interfaces.assert_takes(getattr(akf_nav, name), *SIGNATURES[name])


def test_the_classes_have_their_members():
    navigator = akf_nav.Navigator(akf_nav.Settings(filter="akf", static=False))
    for item in akf_nav.read_recording(STORED / "bag_sqlite3"):
        if isinstance(item, akf_nav.Epoch):
            epoch, solution = item, navigator.step(item)
        else:
            navigator.add(item)
    navigator.reset()
    members = [
        (epoch, "time code_m phase_cycles doppler_hz cn0_dbhz"),
        (solution, "time utc_unix_s status reason satellites estimate"),
        (solution.time, "week tow_s"),
        (solution.estimate, "ecef_m geodetic velocity_enu_mps covariance_enu_m2"),
        (solution.estimate, "velocity_covariance_enu_m2ps2"),
        (akf_nav.Status, "NONE COARSE FIX"),
    ]
    assert not interfaces.missing_members(*members)
    assert issubclass(akf_nav.InputError, ValueError)


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_have_their_flags(command):
    assert set(FLAGS[command].split()) <= interfaces.flags("akf_nav.cli", command)


def test_the_simulators_example(tmp_path):
    from akf_nav.simulation.receiver import SimulatedReceiver
    from akf_nav.simulation.trajectories import hard_start

    receiver = SimulatedReceiver(hard_start(wait_s=60), rate_hz=5)
    receiver.write_log(tmp_path / "simulated.ubx", duration_s=90)
    *_, last = akf_nav.solve(tmp_path / "simulated.ubx")
    assert np.linalg.norm(last.estimate.ecef_m - receiver.truth(last.time).ecef_m) < 3


@pytest.mark.parametrize("name", EXECUTABLES)
def test_the_executables_are_installed(name):
    assert interfaces.source_of_executable(name).is_file()


@pytest.mark.parametrize("name", LAUNCH_ARGUMENTS)
def test_the_launch_files_have_their_arguments(name):
    assert set(LAUNCH_ARGUMENTS[name].split()) <= interfaces.launch_arguments(name)


def test_the_parameter_file_opens_and_each_parameter_exists():
    assert akf_nav.read_parameters(STORED / "parameters.yaml").filter == "akf"
    stored = yaml.safe_load((STORED / "parameters.yaml").read_text())
    known = {member.name for kind in (akf_nav.Settings, NodeSettings) for member in fields(kind)}
    assert {"datum", *stored["/**/akf_nav"]["ros__parameters"]} <= known
    assert ReceiverSettings(**stored["/**/ubx_receiver"]["ros__parameters"]).rate == 5


def test_the_csv_opens_and_its_columns_still_come_first():
    rows, track = stored_rows(), read_track(STORED / "solution.csv", pytest.fail)
    assert track.is_fix.tolist() == [row["status"] == "fix" for row in rows]
    assert track.ecef_m[-1].tolist() == [float(rows[-1][f"{axis}_m"]) for axis in "xyz"]
    assert list(commands.akf_nav("solve", STORED / "bag_mcap").rows[0])[:20] == list(rows[0])


@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_the_bags_open_whole(storage):
    solutions = list(akf_nav.solve(STORED / f"bag_{storage}", warn=pytest.fail))
    assert [f"{it.time.tow_s:.7f}" for it in solutions] == [it["gps_tow_s"] for it in stored_rows()]
    stored_m = read_track(STORED / "solution.csv", pytest.fail).ecef_m[-1]
    assert np.linalg.norm(solutions[-1].estimate.ecef_m - stored_m) < 1


def test_the_ephemeris_cache_gives_a_position_at_the_first_epoch():
    items = akf_nav.read_recording(STORED / "bag_sqlite3")
    epoch = next(item for item in items if isinstance(item, akf_nav.Epoch))
    navigator = akf_nav.Navigator()
    for data in read_cache(STORED / "ephemerides.cache", epoch.time.gps_s):
        navigator.add(data)
    assert navigator.step(epoch).satellites == int(stored_rows()[0]["satellites"]) > 4
