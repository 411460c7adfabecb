"""`solve(smooth=True)`, against the simulator's exact truth."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from cli.commands import akf_nav, write_log
from estimation.scenes import errors_m, largest_step_m

from akf_nav import Anchor, Settings, Status, read_recording, solve
from akf_nav.api import navigate
from akf_nav.estimation.smoothing import smoother
from akf_nav.estimation.smoothing.smoother import navigation_data_first
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.receiver import SimulatedReceiver
from akf_nav.simulation.trajectories import demo_drive
from akf_nav.ublox.messages import Rawx

RECEIVER = SimulatedReceiver(lambda elapsed_s: demo_drive(elapsed_s + 60), satellites=14)
SHIFT_M = np.array([1.5, -1.0, 1.0])


@pytest.fixture(scope="module")
def cold(tmp_path_factory):
    return write_log(tmp_path_factory.mktemp("smooth") / "cold.ubx", RECEIVER.messages(70))


@pytest.fixture(scope="module")
def smoothed(cold):
    return list(solve(cold, smooth=True))


def anchors_at(*elapsed_s):
    times = [RECEIVER.start.plus(float(one)) for one in elapsed_s]
    true_m = (
        RECEIVER.origin.ecef_m()
        + RECEIVER.trajectory(np.array(elapsed_s)) @ RECEIVER.origin.enu_axes()
    )
    return [
        Anchor(time, m + SHIFT_M, np.eye(3) / 1e4) for time, m in zip(times, true_m, strict=True)
    ]


def assert_honest(solutions, error_m):
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2.trace() for one in solutions])
    assert (np.linalg.norm(error_m, axis=1) < 3 * sigma_m).all()


def test_a_cold_start_has_a_steady_fix_from_its_first_epoch(cold, smoothed):
    forward = list(solve(cold))
    assert forward[3].status is Status.NONE
    assert [one.time for one in smoothed] == [one.time for one in forward]
    assert {one.status for one in smoothed} == {Status.FIX}
    error_m = errors_m(RECEIVER, smoothed)
    assert np.ptp(error_m, axis=0).max() < 0.08
    assert_honest(smoothed, error_m)
    track_m = np.array([one.estimate.ecef_m for one in smoothed])
    track_m = (track_m - track_m[0]) @ smoothed[0].estimate.geodetic.enu_axes().T
    np.testing.assert_allclose([one.odometry.position_enu_m for one in smoothed], track_m, 0, 1e-3)


def test_the_last_epoch_is_the_forward_filters(tmp_path):
    log = write_log(tmp_path / "warm.ubx", replace(RECEIVER, head_start_s=40).messages(17))
    settings = Settings(fix_sigma_m=0.01)  # Without a fix there is no easing.
    forward = list(navigate(navigation_data_first(read_recording(log)), settings))
    smoothed = list(solve(log, settings, smooth=True))
    for name in "ecef_m", "velocity_enu_mps", "covariance_enu_m2":
        ours, theirs = (getattr(run[-1].estimate, name) for run in (smoothed, forward))
        np.testing.assert_allclose(ours, theirs, 0, 1e-5)
    assert (smoothed[0].estimate.ecef_m != forward[0].estimate.ecef_m).all()


def test_the_length_of_a_segment_changes_nothing(cold, smoothed, monkeypatch):
    monkeypatch.setattr(smoother, "_SEGMENT_EPOCHS", 7)
    assert (errors_m(RECEIVER, solve(cold, smooth=True)) == errors_m(RECEIVER, smoothed)).all()


def test_one_anchor_puts_the_epochs_before_it_into_its_frame_too(cold):
    solutions = list(solve(cold, anchors=anchors_at(50), smooth=True))
    error_m = errors_m(RECEIVER, solutions) - SHIFT_M
    assert abs(error_m).max() < 0.06
    assert_honest(solutions, error_m)
    sigma_m = [np.sqrt(one.estimate.covariance_enu_m2.trace()) for one in solutions]
    assert sigma_m[50] < sigma_m[0] < 0.15


def test_slips_tunnels_and_a_restart(tmp_path, monkeypatch):
    monkeypatch.setattr(smoother, "_SEGMENT_EPOCHS", 10)
    messages, epoch = [], 0
    for message in RECEIVER.messages(410):
        if isinstance(message, Rawx):
            epoch, measurements = epoch + 1, message.measurements.copy()
            measurements["phase_cycles"][0] += 7 * (epoch > 20)
            is_dark = 30 < epoch <= 42 or 55 < epoch <= 390
            message = replace(message, measurements=measurements[: 0 if is_dark else None])
        messages.append(message)
    solutions = list(
        solve(write_log(tmp_path / "log", messages), anchors=anchors_at(400), smooth=True)
    )
    placed = [one for one in solutions if one.estimate]
    assert (len(solutions), len(placed), sum(one.restarted for one in solutions)) == (410, 63, 1)
    assert all(one.odometry for one in solutions)
    error_m = errors_m(RECEIVER, placed) - SHIFT_M
    assert largest_step_m(error_m[:30]) < 0.03
    assert abs(error_m[-20:]).max() < 0.06
    moved_m = placed[0].estimate.ecef_m - next(solve(tmp_path / "log", smooth=True)).estimate.ecef_m
    offset_enu_m = placed[-1].anchors.frame_offset_enu_m  # It reaches the first run too.
    assert RECEIVER.origin.enu_axes() @ moved_m == pytest.approx(offset_enu_m, abs=1e-3)
    assert_honest(placed, error_m)


def test_a_repair_carries_an_anchor_back_under_a_roof_and_the_odometry_is_spread(tmp_path):
    receiver = replace(RECEIVER, head_start_s=40, obstructions=(Roof(25, 20),), satellites=18)
    log = write_log(tmp_path / "log", receiver.messages(75))

    def first_sigma_m(solutions):
        return np.sqrt(solutions[0].estimate.covariance_enu_m2[:2, :2].trace())

    solutions = list(solve(log, anchors=anchors_at(70), smooth=True))
    unrepaired = list(solve(log, Settings(slip_repair=False), anchors=anchors_at(70), smooth=True))
    assert first_sigma_m(solutions) < 0.08 < 0.16 < first_sigma_m(unrepaired)
    assert abs(errors_m(receiver, solutions[:25]) - SHIFT_M).max() < 0.1
    steps_m = np.diff([one.odometry.position_enu_m for one in solutions[24:46]], axis=0)
    assert np.ptp(steps_m, axis=0).max() < 1e-3 < np.hypot(*steps_m[0, :2])


def test_another_filter_is_refused(cold):
    result = akf_nav("solve", cold, "--smooth", "--filter", "paper")
    assert (result.status, result.out) == (2, "")
    assert "has no smoother" in result.err


def test_a_full_disk_is_explained_and_nothing_is_left(cold, tmp_path):
    """A limit on the size of files stands for the full disk."""
    program = (
        "import resource, sys\n"
        "from akf_nav.cli.main import main\n"
        "from akf_nav.estimation.smoothing import spill\n"
        "spill._IN_MEMORY_BYTES = 1\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))\n"
        "sys.exit(main())"
    )
    command = [sys.executable, "-c", program, "solve", cold, "--smooth", "-o", tmp_path / "run.csv"]
    run = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"TMPDIR": str(tmp_path)}
    )
    assert run.returncode == 2
    assert f"free space in {tmp_path}, or set TMPDIR" in run.stderr
    assert not list(tmp_path.iterdir())
