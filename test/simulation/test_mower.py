"""The mower that can be steered, its garden and its tracking loops."""

import math
from pathlib import Path

import numpy as np
import pytest

import akf_nav
from akf_nav.formats.parameters.parameter_file import read_node_parameters
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.simulation.drive_train import COMMAND_TIMEOUT_S, DriveTrain
from akf_nav.simulation.garden import CROWN_CENTRE_M, garden_shade
from akf_nav.simulation.mower import DOCK_YAW_RAD, SimulatedMower
from akf_nav.ublox.messages import Rawx, Sfrbx, Tracking, encode

UP, EAST, WEST = [0, 0, 1], [1, 0, 0.2], [-1, 0, 0.2]


def fade_db(antenna_m, direction):
    unit = np.array([direction]) / np.linalg.norm(direction)
    return garden_shade(np.array(antenna_m), unit).fade_db[0]


def driven(mower, span_s, forward_mps=0.0, turn_radps=0.0):
    sent = []
    for _ in range(round(span_s / 0.25)):
        mower.drive.command(forward_mps, turn_radps)
        sent += mower.advance(mower.drive.elapsed_s + 0.25)
    return sent


def last_signals(sent):
    return [it for it in sent if isinstance(it, Rawx)][-1].measurements


def test_the_shed_lets_signals_in_only_by_its_door():
    assert fade_db([0, 0, 0.4], EAST) == 0
    for direction in UP, WEST, [0, 1, 0.3], [-1, 0, 0.6]:  # The last meets a seam.
        assert fade_db([0, 0, 0.4], direction) > 30
    assert fade_db([1, 0, 0.4], UP) == pytest.approx(6, abs=0.1)  # As at any knife edge.
    assert fade_db([2.5, 0, 0.4], UP) == fade_db([2.5, 0.69, 0.4], [1, 0.01, 0.2]) == 0
    assert fade_db([2.5, 0, 0.4], WEST) > 6


def test_the_tree_fades_only_the_signals_that_cross_its_crown():
    antenna_m = np.array([5.0, 1.0, 0.4])
    assert fade_db(antenna_m, CROWN_CENTRE_M - antenna_m) > 5
    assert fade_db(antenna_m, [0, 1, 1]) == fade_db(antenna_m, antenna_m - CROWN_CENTRE_M) == 0


def test_a_command_holds_until_the_timeout_and_the_odometry_errs():
    drive = DriveTrain(math.pi / 2, seed=0)
    drive.command(0.2, 0.0)
    drive.advance(10.0)
    assert drive.truth.place_m == pytest.approx(0.2j * COMMAND_TIMEOUT_S, abs=0.005)
    assert drive.truth.forward_mps == 0
    assert drive.odometry.place_m == pytest.approx(0.1, abs=0.01)
    assert drive.odometry.yaw_rad > 0.01


def test_the_shipped_parameters_describe_the_dock():
    file = Path(__file__).parents[2] / "config/simulated.yaml"
    shipped, receiver = read_node_parameters(file, "/akf_nav"), SimulatedMower().receiver
    assert shipped["datum"] == list(receiver.origin)
    home_m = Geodetic(*shipped["home"]).ecef_m()
    assert home_m == pytest.approx(receiver.truth(receiver.start).ecef_m, abs=0.001, rel=0)
    assert shipped["home_heading_deg"] == (90 - math.degrees(DOCK_YAW_RAD)) % 360


def test_there_is_no_fix_in_the_shed_and_outside_the_fix_follows_the_steering(tmp_path):
    mower, log = SimulatedMower(rate_hz=1), tmp_path / "mower.ubx"
    sent = driven(mower, 40)
    assert mower.is_docked
    assert len({(it.gnss_id, it.sv_id) for it in sent if isinstance(it, Sfrbx)}) < 4
    sent += driven(mower, 6, -0.5) + driven(mower, 45)
    before_m = mower.drive.truth.place_m
    sent += driven(mower, 4, -0.5) + driven(mower, 3)
    assert not mower.is_docked
    log.write_bytes(b"".join(map(encode, sent)))
    solutions = list(akf_nav.solve(log))
    assert not any(it.estimate for it in solutions[:40])
    step_m = solutions[-1].estimate.ecef_m - solutions[-8].estimate.ecef_m
    east_m, north_m, _ = mower.receiver.origin.enu_axes() @ step_m
    assert complex(east_m, north_m) == pytest.approx(mower.drive.truth.place_m - before_m, abs=0.2)


def test_an_unplugged_receiver_is_silent_and_must_lock_again():
    mower = SimulatedMower(rate_hz=1)
    locked = last_signals(driven(mower, 6, -0.5) + driven(mower, 20))
    mower.is_plugged_in = False
    assert driven(mower, 3) == []
    mower.is_plugged_in = True
    again = last_signals(driven(mower, 2))
    assert np.median(locked["lock_time_ms"]) > 10_000
    assert 0 < again["lock_time_ms"].max() <= 2000
    assert len(again) < len(locked)
    assert not all(again["tracking"] & Tracking.HALF_CYCLE_RESOLVED)
