from dataclasses import replace

import numpy as np
import pytest

from akf_nav.estimation.settings import Settings
from akf_nav.estimation.solution import BaseLink, Reason, Solution, Status, WheelReport
from akf_nav.formats.parameters.node_settings import NodeSettings
from akf_nav.gnss.time import GpsTime
from akf_nav.ros.node.readiness import Readiness


def place(sigma_m):
    return BaseLink(np.zeros(3), sigma_m**2 / 2 * np.eye(3), np.zeros(3), np.eye(3))


def on_wheels(sigma_m=0.05, **changes):
    wheels = WheelReport(0.0, 0.01, 0.0, place(sigma_m), (0j, 0.0), 1.0, 0, 0, 0, is_anchored=True)
    silent = Solution(GpsTime(0, 0), 0, Status.NONE, Reason.NO_EPOCHS)
    return replace(silent, wheels=replace(wheels, **changes))


def alone(reason=None, sigma_m=0.05):
    status = Status.COARSE if reason else Status.FIX
    return Solution(GpsTime(0, 0), 0, status, reason, place(sigma_m))


def states(solutions, needs_wheels=False, precise_sigma_m=0.1):
    """At 5 Hz. Also the last cause."""
    settings = NodeSettings(precise_sigma_m=precise_sigma_m)
    readiness, ready = Readiness(Settings(require_anchor=True), settings, needs_wheels), []
    for at, solution in enumerate(solutions):
        readiness.note(solution, at / 5, has_datum=True)
        ready.append(readiness.is_ready)
    return ready, readiness.cause


@pytest.mark.parametrize(
    ("good", "bad", "cause"),
    [
        (on_wheels(), on_wheels(yaw_sigma_rad=0.5), "no heading"),
        (on_wheels(), on_wheels(is_anchored=False), "anchors' frame"),
        (on_wheels(), on_wheels(base=None), "no position"),
        (on_wheels(), on_wheels(0.11), "0.11 m, over the limit of 0.10 m"),
        (alone(), alone(Reason.NO_ANCHOR), "anchors' frame"),
        (alone(), alone(Reason.NO_EPOCHS), "the receiver is silent"),
        (alone(), alone(sigma_m=0.11), "over the limit"),
    ],
)
def test_it_rises_after_two_seconds_and_falls_at_once_with_the_cause(good, bad, cause):
    ready, said = states([good] * 15 + [bad])
    assert ready == [False] * 10 + [True] * 5 + [False]
    assert cause in said


def test_a_sigma_that_hovers_about_the_limit_does_not_make_it_flicker():
    sigmas_m = 0.1 + 0.004 * np.sin(np.arange(300) / 8)
    ready, _ = states([on_wheels()] * 15 + list(map(on_wheels, sigmas_m)) + [on_wheels(0.098)] * 60)
    assert np.count_nonzero(np.diff(ready)) == 3
    assert ready[-1]


def test_one_interrupted_epoch_does_not_stop_the_robot():
    assert states([alone()] * 15 + [alone(Reason.INTERRUPTED)])[0][-1]


def test_wheels_that_are_expected_must_come():
    assert "no pose of the wheels" in states([alone()], needs_wheels=True)[1]


def test_without_a_limit_of_its_own_the_wheels_must_be_as_good_as_a_fix():
    assert states([on_wheels(5.0)] * 15, precise_sigma_m=None)[0][-1]
    assert not states([on_wheels(7.0)] * 15, precise_sigma_m=None)[0][-1]
