"""One run hands its state to the next, on simulated drives."""

from contextlib import closing
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from estimation.scenes import errors_m, simulate

from akf_nav import Anchor, Epoch, Navigator, Settings, Status
from akf_nav.api import navigate
from akf_nav.estimation.navigator import feed
from akf_nav.estimation.smoothing.smoother import Smoother
from akf_nav.estimation.solution import Fault, Reason
from akf_nav.formats.state.state_file import StateFile, decode_state, encode_state
from akf_nav.gnss.geodesy import Geodetic
from akf_nav.gnss.time import GpsTime
from akf_nav.simulation.obstructions import Roof
from akf_nav.simulation.trajectories import demo_drive

SHIFT_M = np.array([6.0, -4.0, 3.0])  # A base that is badly surveyed.
START = GpsTime(2369, 295_740.0)  # A minute before new Galileo ephemerides.


def lapping(elapsed_s):
    return demo_drive(elapsed_s + 60)


@cache
def drive(duration_s, *roofs, **scene):
    return simulate(duration_s, trajectory=lapping, obstructions=roofs, **{"start": START, **scene})


def span(scene, first_s, last_s=np.inf):
    """The epochs of that span, and the navigation data that arrived within it."""
    receiver, items = scene
    now_s, chosen = -1.0, []
    for item in items:
        now_s = item.time.since(receiver.start) if isinstance(item, Epoch) else now_s
        if first_s - 0.1 < now_s < last_s:
            chosen.append(item)
    return chosen


@cache
def saved_after_40_s(**settings):
    receiver, _ = scene = drive(41)
    time, navigator = START.plus(20), Navigator(Settings(**settings))
    anchor = Anchor(time, receiver.truth(time).ecef_m + SHIFT_M, 0.01**2 * np.eye(3))
    list(feed(navigator, [anchor, *span(scene, -2, 40.5)]))
    return decode_state(encode_state(StateFile(navigator.saved_state()))).state


def resumed(scene, first_s, saved=None, **settings):
    items = [saved or saved_after_40_s(), *span(scene, first_s)]
    solutions = list(navigate(items, Settings(**settings)))
    placed = [one for one in solutions if one.estimate]
    error_m = np.linalg.norm(errors_m(scene[0], placed) - SHIFT_M, axis=1)
    sigma_m = np.sqrt([one.estimate.covariance_enu_m2.trace() for one in placed])
    return solutions, error_m, sigma_m


@pytest.mark.parametrize(
    ("down_s", "roofs"),
    [(2, ()), (20, ()), (20, (Roof(45, 10),)), (120, ())],
    ids=["at once", "locked", "power cycle", "new ephemerides"],
)
def test_the_centimetres_outlive_the_process(down_s, roofs):
    solutions, error_m, sigma_m = resumed(drive(60 + down_s, *roofs), 40 + down_s)
    assert len(error_m) == len(solutions) == 20
    assert (error_m < 3 * sigma_m).all()
    assert (error_m[5:].max() < 0.1, sigma_m[-1] < 0.2) == (True, True)
    assert {(one.status, one.faults) for one in solutions[3:]} == {(Status.FIX, ())}
    assert solutions[-1].anchors.age_s == pytest.approx(39 + down_s, abs=0.1)
    assert solutions[-1].odometry.sigma_m < 0.1


def test_the_smoothed_odometry_begins_where_the_run_resumes():
    items = [saved_after_40_s(), *span(drive(80), 60)]
    with closing(Smoother(Settings())) as smoother:
        forward = list(smoother.forward(items))
        list(smoother.backward())
        smoothed = list(smoother.solutions())
    assert len(smoothed) == len(forward) == 20
    assert max(one.odometry.sigma_m for one in smoothed) < 1.5 * forward[-1].odometry.sigma_m < 0.1


@pytest.mark.parametrize("moved_m", [0.0, 0.25, 1.0])
@pytest.mark.parametrize("roofs", [(), (Roof(45, 10),)], ids=["locked", "power cycle"])
def test_a_static_antenna_that_was_moved_while_the_node_was_down(moved_m, roofs):
    def trajectory(elapsed_s):
        return (elapsed_s > 50)[:, None] * np.array([moved_m, 0, 0])

    receiver, _ = scene = simulate(80, start=START, trajectory=trajectory, obstructions=roofs)
    time, navigator = START.plus(20), Navigator(Settings(static=True))
    anchor = Anchor(time, receiver.truth(time).ecef_m + SHIFT_M, 0.01**2 * np.eye(3))
    list(feed(navigator, [anchor, *span(scene, -2, 40.5)]))
    solutions, error_m, sigma_m = resumed(scene, 55, navigator.saved_state(), static=True)
    assert len(solutions) == 25 <= len(error_m) + 1
    assert (error_m < 3 * sigma_m).all()
    assert max(error_m[-1], sigma_m[-1] / 2) < 0.08
    assert {it for one in solutions for it in one.faults} == (
        {Fault.STATIC_MOVED} if moved_m else set()
    )


def test_after_a_long_stop_the_frame_still_holds():
    solutions, error_m, sigma_m = resumed(
        drive(30, start=START.plus(9000)), -2, require_anchor=True
    )
    assert (error_m < 3 * sigma_m).all()
    assert error_m[-1] < 2
    assert (solutions[-1].status, solutions[-1].faults) == (Status.FIX, ())


def test_a_robot_that_was_moved_while_it_was_off():
    receiver, items = simulate(
        80, start=START, trajectory=lambda t: lapping(t) + [300, 0, 0] * (t > 50)[:, None]
    )
    _, error_m, sigma_m = resumed((receiver, items), 60)
    assert (error_m < 3 * sigma_m).all()
    assert error_m[-1] < 0.1


@pytest.mark.parametrize(
    ("scene", "settings", "fault", "keeps_frame"),
    [
        ({"start": START.plus(-600)}, {}, Fault.STATE_FROM_FUTURE, False),
        ({"origin": Geodetic(48, 8.5, 500)}, {}, Fault.STATE_FROM_ELSEWHERE, False),
        ({}, {"filter": "paper"}, Fault.STATE_OF_OTHER_SETTINGS, False),
        ({}, {"range_error": False}, Fault.STATE_OF_OTHER_SETTINGS, True),
    ],
)
def test_what_does_not_apply_is_set_aside_with_a_warning(scene, settings, fault, keeps_frame):
    own = drive(20, **{"start": START.plus(50), **scene})
    solutions, error_m, _ = resumed(own, -2, **settings)
    assert (solutions[0].faults, solutions[-1].faults) == ((fault,), ())
    assert (error_m[-1] < 3) == keeps_frame
    if fault is Fault.STATE_FROM_FUTURE:
        *_, afresh = navigate(own[1])
        assert (solutions[-1].estimate.ecef_m == afresh.estimate.ecef_m).all()


def test_a_run_without_a_position_hands_on_what_it_was_given():
    navigator, saved = Navigator(), saved_after_40_s()
    epoch = span(drive(45), 44)[0]
    list(feed(navigator, [saved, replace(epoch.only(epoch.satellite < 0))]))
    assert all(now is was for now, was in zip(navigator.saved_state(), saved, strict=True))


def test_require_anchor_holds_back_the_fix():
    receiver, items = drive(41)
    time = START.plus(20)
    anchor = Anchor(time, receiver.truth(time).ecef_m, 0.01**2 * np.eye(3))
    solutions = list(navigate([anchor, *items], Settings(require_anchor=True)))
    assert [one.status for one in solutions] == [Status.COARSE] * 20 + [Status.FIX] * 21
    assert solutions[19].reason is Reason.NO_ANCHOR
