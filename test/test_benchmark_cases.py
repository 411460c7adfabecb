import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cli.commands import write_log

from akf_nav import Epoch, InputError, read_recording
from akf_nav.evaluation.comparison import due_at
from akf_nav.gnss.signals import SIGNALS
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import standing_still
from benchmarks.cases import load_cases
from benchmarks.cases.anchor_plan import AnchorPlan
from benchmarks.cases.rinex_writer import write_rinex

ROOT = Path(__file__).resolve().parents[1]


def own_case(folder, file, **keys):
    entry = {"observations": [file], "truth": {}, "limits": {}, "skip_s": 0} | keys
    (folder / "cases.json").write_text(json.dumps({"a": entry}))
    return load_cases(folder)["a"]


def benchmark(script, folder, *arguments):
    path = os.pathsep.join([str(ROOT), *sys.path])
    environment = os.environ | {"AKF_NAV_DATA": str(folder), "PYTHONPATH": path}
    command = [sys.executable, ROOT / "benchmarks" / script, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


@pytest.fixture
def epochs(tmp_path):
    """Of a simulated log, which is in the files `log` and, as RINEX, `obs`."""
    items = read_recording(write_log(tmp_path / "log"))
    epochs = [item for item in items if isinstance(item, Epoch)]
    write_rinex(epochs, tmp_path / "obs")
    return epochs


def test_windows_of_rinex_written_from_a_simulated_log(tmp_path, epochs):
    windows = list(own_case(tmp_path, "obs", window_s=4, every_s=10).windows())
    assert [len(window) for window in windows] == [4, 4, 4]
    for name in "code_m", "phase_cycles", "doppler_hz":
        written, given = (np.sort(getattr(epoch, name)) for epoch in (windows[2][1], epochs[21]))
        np.testing.assert_allclose(written, given, 0, 6e-4)


def test_only_the_chosen_signals_are_kept(tmp_path, epochs):
    (window,) = own_case(tmp_path, "obs", signals={"G": ["1C"]}).windows()
    kept = {SIGNALS[signal] for epoch in window for signal in epoch.signal}
    assert [(signal.band.system.letter, signal.code) for signal in kept] == [("G", "1C")]


def test_the_same_epochs_are_lost_each_time(tmp_path, epochs):
    case = own_case(tmp_path, "log", lost_share=0.5)
    first, second = ([epoch.time for epoch in next(case.windows())] for _ in range(2))
    assert first == second
    assert 0.2 * len(epochs) < len(first) < 0.8 * len(epochs)


def test_anchors_follow_their_plan_where_the_truth_is_known():
    times_s = 1.3e9 + np.arange(12) + 0.004 * (np.arange(12) % 2)
    true_m = np.tile([6378137.0, 0, 0], (12, 1))
    true_m[[0, 7]] = np.nan
    plan = AnchorPlan(for_s=2, first_s=1, every_s=5, shift_enu_m=[1, 2, 3])
    anchors = plan.anchors(due_at(times_s, plan.shifted(true_m)))
    assert [round(anchor.time.gps_s - 1.3e9) for anchor in anchors] == [1, 2, 6, 11]
    np.testing.assert_allclose(anchors[0].ecef_m, [6378140, 1, 2], atol=1e-6)


def test_a_limit_is_missed_from_the_right_side(tmp_path):
    case = load_cases(tmp_path)["car"]
    assert not case.misses(case.limits)
    misses = case.misses(case.limits | {"availability": 0.5, "vertical_m": np.nan, "drift10_m": 0})
    assert [miss.split()[1] for miss in misses] == ["availability", "vertical_m"]


def test_a_misspelt_key_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cases\.json.*windows_s"):
        own_case(tmp_path, "obs", windows_s=4)


def test_the_benchmark_skips_by_name_and_fails_on_a_miss(tmp_path, epochs):
    own_case(tmp_path, "log", truth={"ecef_m": [6378137, 0, 0]}, limits={"horizontal_m": 1})
    run = benchmark("accuracy.py", tmp_path, "--no-rtklib")
    assert run.returncode == 1, run.stderr
    assert "Skipped open-sky: there is no " in run.stdout
    assert "\n| a | " in run.stdout
    assert "\na: horizontal_m is " in run.stdout


@pytest.mark.parametrize(("jump_m", "status"), [(0, 0), (1, 1)])
def test_the_roofs_with_edges_fail_if_a_fix_is_far_from_the_truth(tmp_path, jump_m, status):
    """The truth jumps after the last anchor that any roof has."""
    receiver = SimulatedReceiver(standing_still, satellites=14, head_start_s=40)
    log = write_log(tmp_path / "log", receiver.messages(125))
    seconds = np.arange(125)
    true_m = receiver.origin.ecef_m() + np.outer(seconds >= 83, [0, jump_m, 0])
    rows = np.column_stack([receiver.start.tow_s + seconds, true_m])
    np.savetxt(tmp_path / "truth", rows, "%.4f", ",", header="gps_tow_s,x_m,y_m,z_m", comments="")
    car = {"observations": [log.name], "products": [], "truth": {"csv": "truth"}}
    (tmp_path / "cases.json").write_text(json.dumps({"car": car}))
    run = benchmark("outages.py", tmp_path, "car", "--outages", "0", "--roofs", "15")
    assert (run.returncode, run.stderr) == (status, "")
    assert "| All | 3 | " in run.stdout
    assert "are made up" in run.stdout
    wrong = re.findall(r"Wrong: ((car:\d).*)", run.stdout)
    assert bool(wrong) == bool(status)
    for line, name in wrong[:1]:
        assert benchmark("outages.py", tmp_path, "--roof", name).stdout.endswith(f"{line}\n")


def test_the_speed_benchmark_gives_each_ratio_of_a_recording_with_its_limit(tmp_path):
    """The times themselves are not judged here."""
    walk = {"observations": [write_log(tmp_path / "log").name], "products": []}
    (tmp_path / "cases.json").write_text(json.dumps({"walk": walk}))
    flags = "--no-rtklib", "--baseline", ROOT, "--rounds", "2", "--only", "solve", "step"
    run = benchmark("speed.py", tmp_path, *flags)
    rows = [line.split("|")[1:-1] for line in run.stdout.splitlines() if "| The walk" in line]
    assert {row[0].strip(): row[-1].split(",")[0].strip() for row in rows} == {
        "The walk: time": "1.15",
        "The walk: peak memory": "1.15",
        "The walk: median step": "1.15",
        "The walk: mean step": "1.15",
    }, run.stderr
    assert run.returncode == ("FAILED" in run.stdout)
    assert "Skipped more-drive: there is no " in run.stderr


@pytest.mark.parametrize(
    ("script", "arguments", "cause"),
    [
        ("accuracy.py", ["nowhere"], "there is no case nowhere"),
        ("outages.py", ["--roof", "barn:1"], "there is no roof barn:1"),
        ("speed.py", ["--rtklib", "/no/rnx2rtkp"], "no program with convbin"),
        ("speed.py", ["--no-rtklib", "--baseline", "/no/checkout"], "has no akf_nav package"),
        ("speed.py", ["--no-rtklib", "--revision", "no-such-tag"], "cannot export"),
        ("speed.py", ["--rounds", "0"], "at least 1"),
        ("speed.py", ["--no-rtklib", "--baseline", ROOT], "there is no recording to time"),
    ],
)
def test_a_bad_argument_is_explained(tmp_path, script, arguments, cause):
    run = benchmark(script, tmp_path, *arguments)
    assert run.returncode
    assert cause in run.stderr
    assert "Traceback" not in run.stderr
