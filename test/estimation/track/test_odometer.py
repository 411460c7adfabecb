"""The continuous odometry, against the simulator's exact truth."""

from dataclasses import replace

import numpy as np
import pytest
from estimation.faults import CODE_FAULTS, OTHER_FAULTS, Scene
from estimation.scenes import each_epoch, in_tunnel, largest_step_m, simulate

from akf_nav import Anchor, Epoch, Navigator, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.solution import Reason
from akf_nav.gnss.time import WEEK_S, GpsTime
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.trajectories import demo_drive, long_drive, straight_run


def lapping(elapsed_s):
    return demo_drive(elapsed_s + 60)


@pytest.fixture(scope="module")
def lap():
    return simulate(50, trajectory=lapping, rate_hz=2)


def drift(receiver, solutions):
    """The error and the sigma at each epoch from the first fix on, which all have odometry."""
    solutions = list(solutions)
    track = solutions[[one.status for one in solutions].index(Status.FIX) :]
    assert not any(one.odometry for one in solutions[: -len(track)])
    track = [one for one in track if one.time.week]
    true_m = np.array([receiver.truth(one.time).ecef_m for one in track])
    true_m = (true_m - true_m[0]) @ track[0].estimate.geodetic.enu_axes().T
    error_m = np.array([one.odometry.position_enu_m for one in track]) - true_m
    sigma_m = np.array([one.odometry.sigma_m for one in track])
    assert (np.hypot(*error_m[:, :2].T) < 3 * sigma_m + 0.01).all()
    return error_m, sigma_m


def test_it_starts_at_zero_and_drifts_by_centimetres(lap):
    error_m, sigma_m = drift(lap[0], navigate(lap[1]))
    assert not error_m[0].any()
    assert abs(error_m[:, :2]).max() < 0.04
    assert (np.diff(sigma_m) >= 0).all()
    assert 0.005 < sigma_m[-1] < 0.08


def test_with_a_datum_it_starts_at_the_first_fix_in_that_frame(lap):
    datum = lap[0].origin._replace(latitude_deg=47.2)
    first = next(one for one in navigate(lap[1], Settings(datum=tuple(datum))) if one.odometry)
    expected_m = datum.enu_axes() @ (first.estimate.ecef_m - datum.ecef_m())
    assert first.odometry.position_enu_m == pytest.approx(expected_m, abs=1e-6)


def roofed(duration_s, roof, **scene):
    receiver, items = simulate(duration_s, obstructions=(roof,), **scene)
    return receiver, list(navigate(items))


@pytest.mark.parametrize("rate_hz", [1, 5])
def test_under_a_roof_it_rests_and_afterwards_it_catches_up_smoothly(rate_hz):
    receiver, solutions = roofed(50, Roof(20, 10), trajectory=straight_run(2, 0), rate_hz=rate_hz)
    error_m, sigma_m = drift(receiver, solutions)
    under = [one.odometry for one in solutions[20 * rate_hz + 1 : 30 * rate_hz]]
    assert not np.diff([one.position_enu_m for one in under], axis=0).any()
    assert not any(one.velocity_enu_mps.any() for one in under)
    assert (np.diff([one.sigma_m for one in under]) > 0).all()

    after = [one.odometry for one in solutions[32 * rate_hz :]]
    assert [one.velocity_enu_mps[1] for one in after] == pytest.approx([2] * len(after), abs=0.1)
    assert largest_step_m(error_m) * rate_hz < 4.5  # 22 m within 8 s.
    assert largest_step_m(np.diff(error_m[-19 * rate_hz :], axis=0)) * rate_hz**2 < 2.5
    assert abs(error_m[-9 * rate_hz :, :2]).max() < 0.1
    assert abs(error_m[-1, :2]).max() < sigma_m[-1] * 3 < 0.3


def test_a_robot_that_parks_in_a_shed_does_not_drive_on():
    def parking(elapsed_s):
        return straight_run(0.5, 90)(np.minimum(elapsed_s, 20))

    receiver, solutions = roofed(70, Roof(20, 40), trajectory=parking)
    assert abs(drift(receiver, solutions)[0][:, :2]).max() < 1.0


def test_a_restart_after_a_long_outage_is_caught_up_too():
    receiver, solutions = roofed(375, Roof(15, 340), trajectory=straight_run(1.0, 90.0))
    error_m, _ = drift(receiver, solutions)
    assert sum(one.restarted for one in solutions) == 1
    assert largest_step_m(error_m) < 1.5 * 345 / 8
    assert abs(error_m[-9:, :2]).max() < 3


def test_a_receiver_without_its_week_leaves_it_unsure():
    receiver, items = simulate(60, trajectory=straight_run(15, 0))
    epoch = [item for item in items if isinstance(item, Epoch)][20]
    solutions = list(navigate(OTHER_FAULTS["week 0"](Scene(items, epoch.time, None))))
    for seconds, solution in enumerate(solutions[20:32], 1):
        assert solution.reason is Reason.NO_TIME
        assert solution.odometry.sigma_m > 15 * seconds
    assert abs(drift(receiver, solutions)[0][-1, :2]).max() < 0.1


def test_at_rest_an_outage_moves_nothing():
    receiver, items = simulate(32, trajectory=straight_run(0.0, 0.0))
    solutions = list(navigate(in_tunnel(receiver, items, 12, 30)))
    assert (solutions[11].odometry.position_enu_m == solutions[29].odometry.position_enu_m).all()


@pytest.mark.parametrize("event", ["reset", "anchor"])
def test_the_fix_steps_and_the_odometry_does_not(lap, event):
    receiver, items = lap
    navigator, solutions = Navigator(), []
    for item in items:
        if not isinstance(item, Epoch):
            navigator.add(item)
            continue
        if len(solutions) == 60 and event == "reset":
            navigator.reset()
        elif len(solutions) == 60:
            navigator.add(Anchor(item.time, receiver.truth(item.time).ecef_m + 2, np.eye(3) / 1e4))
        solutions.append(navigator.step(item))
    before_m, after_m = (
        s.estimate.ecef_m - receiver.truth(s.time).ecef_m for s in solutions[59:61]
    )
    assert np.linalg.norm(after_m - before_m) > 0.2
    assert largest_step_m(drift(receiver, solutions)[0]) < 0.04


def test_the_end_of_a_week():
    receiver, items = simulate(30, trajectory=lapping, start=GpsTime(2369, WEEK_S - 20.0))
    solutions = list(navigate(items))
    assert solutions[-1].time.week == 2370
    assert largest_step_m(drift(receiver, solutions)[0]) < 0.04


def test_without_phase_the_doppler_carries_it_and_the_sigma_grows(lap):
    receiver, items = lap

    def change(epoch):
        is_lost = 20 < epoch.time.since(receiver.start) < 30
        return replace(epoch, phase_cycles=epoch.phase_cycles * (np.nan if is_lost else 1))

    error_m, sigma_m = drift(receiver, navigate(each_epoch(items, change)))
    assert largest_step_m(error_m) < 0.15
    assert sigma_m[-1] < 0.05 < sigma_m.max() < 0.5  # The receiver has kept its lock.


@pytest.mark.parametrize(
    "fault",
    ["ephemeris 10 m off", "orbit 500 m off", "80 m code step", "everything slips", "clock jump"],
)
def test_no_fault_makes_it_jump(lap, fault):
    _, items = lap
    epoch = [item for item in items if isinstance(item, Epoch)][50]
    items = (CODE_FAULTS | OTHER_FAULTS)[fault](Scene(items, epoch.time, epoch.satellite[0]))
    track_m = np.array([one.odometry.position_enu_m for one in navigate(items) if one.odometry])
    clean_m = np.array([one.odometry.position_enu_m for one in navigate(lap[1]) if one.odometry])
    assert largest_step_m(track_m - clean_m) < 0.1


def test_a_leap_of_every_range_is_not_taken_for_movement():
    here, items = simulate(40, trajectory=lapping)
    _, elsewhere = simulate(40, trajectory=lambda t: lapping(t) + np.array([500, 0, 0]))
    leap = [at for at, item in enumerate(items) if isinstance(item, Epoch)][20]
    solutions = list(navigate(items[:leap] + elsewhere[leap:]))
    assert (
        np.linalg.norm(solutions[-1].estimate.ecef_m - here.truth(solutions[-1].time).ecef_m) > 490
    )
    assert largest_step_m(drift(here, solutions)[0]) < 1


def test_gentle_bends_at_a_high_rate_do_not_drag_it():
    scene = {"trajectory": lambda t: long_drive(t + 70), "rate_hz": 20, "satellites": 14}
    receiver, items = simulate(50, **scene)
    assert abs(drift(receiver, navigate(items))[0][:, :2]).max() < 0.05
